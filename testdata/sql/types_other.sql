-- Strings: an explicit cast cuts, an assignment only drops spaces.
SELECT 'ñandú'::varchar(3), 'ab'::char(4), 'ab'::char(4) || '|', 'abc'::char, 'abc'::"char", 'a '::char(3) = 'a', 'a '::varchar = 'a';
SELECT repeat('x', 70)::name, 'a'::name = 'a'::text, 'a'::varchar < 'B', 65::"char", 'A'::"char"::int, '\377'::"char";
CREATE TABLE labels (short varchar(3), fixed char(3) UNIQUE, tags varchar(2)[]);
INSERT INTO labels VALUES ('abc   ', 'a', '{ab}'), (12, 'ñ', NULL);
INSERT INTO labels (short) VALUES ('abcd'); -- message
INSERT INTO labels (short) VALUES (true);
INSERT INTO labels (fixed) VALUES ('a  ');
INSERT INTO labels (tags) VALUES ('{abc}');
SELECT * FROM labels ORDER BY fixed;
SELECT short FROM labels WHERE fixed = 'a';
SELECT 'a'::varchar(0);
SELECT 1::int(3);
SELECT 'a'::text(3);

SELECT 'yes'::bool, 'OFF'::bool, true::text, true > false, 'tr'::bool;
SELECT 'maybe'::bool; -- message
SELECT '\xDEADbeef'::bytea, 'a\000\\'::bytea, '\x00'::bytea < '\x0000', '{A0EEBC999C0B4EF8BB6D6BB9BD380A11}'::uuid;
SELECT '\xf'::bytea;
SELECT 'a0eebc99'::uuid;
SELECT 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'::uuid = 'a'::text;
SELECT '10.0.0.1'::inet, '10.0.0.1'::inet::text, '::1/64'::inet, '(1,2)'::tid, '7'::xid = 7;

-- Object identifiers.
SELECT (-1)::oid, 4294967295::oid::int, 23::oid = 23, 'int4'::regtype, 'integer'::regtype::oid, 1007::regtype, 0::regclass, 'labels'::regclass;
SELECT 'labels'::text::regclass::text, 'pg_catalog'::regnamespace::int, 'pg_class'::regclass = 1259, '1259'::regclass;
SELECT 'absent'::regclass;
SELECT 4294967296::oid;
SELECT '1 2'::int2vector, ('23 25'::oidvector)[0], '1 2'::int2vector::int2[], 2 = ANY ('1 2'::int2vector);

-- Arrays and rows.
SELECT '{1, NULL ,"3"}'::int[], '{{a,"b c"},{"",NULL}}'::text[], '[0:1]={t,f}'::bool[], '{}'::date[], ARRAY['NULL', 'a,b', 'q"\'];
SELECT '{1.005}'::numeric(4, 2)[], '{1.5,2.5}'::numeric[]::int[], ARRAY[INTERVAL '1 day'], ARRAY['\x00'::bytea];
SELECT '{{1},{2,3}}'::int[];
SELECT '{{{{{{{1}}}}}}}'::int[];
SELECT 'a,b'::text[]; -- message
SELECT ARRAY[1, 2] < ARRAY[1, 2, 0], ARRAY[1, NULL] = ARRAY[1, NULL], ARRAY[1, NULL] > ARRAY[1, 2], '[0:0]={1}' = ARRAY[1];
SELECT ARRAY[1] = ARRAY[1.0];
SELECT ARRAY['1'::json] = ARRAY['1'::json];
SELECT a FROM (VALUES ('{2}'::int[]), ('{}'), ('{1,NULL}'), ('{1,5}'), ('{{1},{5}}')) v (a) ORDER BY a;
SELECT ROW(1, 'a b', NULL, '', 'q"\', ARRAY[1, 2], ROW(true, 'x,y')), ARRAY[ROW(1, 'a')];
SELECT a = b, a < b FROM (SELECT ROW(1, NULL::text) a, ROW(1, NULL::text) b) s;
SELECT a = b FROM (SELECT ROW(1) a, ROW(1.0) b) s;
SELECT DISTINCT ROW(x % 2, 'a'::text) FROM generate_series(1, 4) x ORDER BY 1;
SELECT '(1,2)'::record;
SELECT ARRAY['POINT(1 2)'::geometry, 'POINT(3 4)'], '{POINT(1 2):NULL}'::geometry[];
