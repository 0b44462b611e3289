-- pg_type, and the functions that name types.
CREATE VIEW common AS SELECT unnest(ARRAY[
    'bool', 'bytea', '"char"', 'int2', 'int4', 'int8', 'text', 'oid', 'json', 'jsonb', 'float4', 'float8', 'bpchar', 'varchar', 'date',
    'time', 'timestamp', 'timestamptz', 'interval', 'numeric', 'uuid', 'regclass', 'regtype', 'regproc', 'int2vector', 'oidvector',
    'xid', 'tid', 'inet', 'record', 'void', 'anyarray', 'int4[]', 'int8[]', 'text[]', 'varchar[]', 'record[]']::regtype[])::oid AS oid;
SELECT oid, typname, typnamespace, typlen, typbyval, typtype, typcategory, typispreferred, typdelim, typelem, typarray, typalign,
    typstorage, typcollation, typnotnull, typbasetype, typtypmod, typndims, typrelid
FROM pg_type JOIN common USING (oid) ORDER BY oid;
SELECT typname, typinput, typoutput, typreceive, typsend, typmodin, typsubscript FROM pg_type JOIN common USING (oid) ORDER BY oid;
SELECT typname, typtype, typcategory, typdelim, typlen, typstorage, typnamespace::regnamespace
FROM pg_type WHERE typname IN ('geometry', '_geometry', 'geography', 'box2d') ORDER BY 1;
SELECT format_type(1043, 84), format_type(1043, -1), format_type(1015, 14), format_type(1700, 524294), format_type(1184, 3);
SELECT format_type(1042, -1), format_type(1042, NULL), format_type(1042, 5), format_type(0, -1), format_type(99999999, -1), format_type(NULL, 1);
SELECT 'int'::regtype, 'varchar(3)'::regtype, 'double precision[]'::regtype, 'pg_catalog.int8'::regtype, 'timestamp with time zone'::regtype::oid;
SELECT to_regtype('nothing'), to_regtype('numeric(3, 1)'), oidvectortypes('23 25'), pg_type_is_visible(23), pg_type_is_visible(1);
SELECT 'nothing'::regtype;
SELECT castcontext FROM pg_cast WHERE (castsource, casttarget) IN ((23, 20), (20, 23), (23, 16)) ORDER BY castsource, casttarget;
SELECT oprname, oprkind, oprresult::regtype FROM pg_operator WHERE oprleft = 1082 AND oprright = 1082 AND oprname IN ('-', '<') ORDER BY 1;
SELECT '+(integer, integer)'::regoperator, '-(NONE, bigint)'::regoperator, 'lower(text)'::regprocedure, 'pg_catalog.array_in'::regproc;
SELECT 'sum'::regproc;
SELECT 'nothing'::regproc;
SELECT 'lower'::regprocedure;
SELECT to_regproc('sum'), to_regprocedure('lower(integer)'), to_regprocedure('count()'), to_regrole('nobody_at_all'), to_regnamespace('public');
SELECT proname, prokind, proretset, provolatile, pronargs, proargtypes, prorettype, pg_get_function_arguments(oid), pg_get_function_result(oid)
FROM pg_proc WHERE oid IN ('generate_series(int, int)'::regprocedure, 'sum(bigint)'::regprocedure, 'row_number()'::regprocedure,
    'random()'::regprocedure, 'concat("any")'::regprocedure) ORDER BY 1;
SELECT collname, collprovider, collcollate FROM pg_collation WHERE oid < 1000 ORDER BY oid;
SELECT pg_encoding_to_char(6), pg_encoding_to_char(24), pg_encoding_to_char(99), pg_char_to_encoding('utf-8'), pg_char_to_encoding('x');
SELECT * FROM pg_get_keywords() WHERE word IN ('abort', 'between', 'day', 'left', 'null', 'select', 'with') ORDER BY 1;
SELECT pg_size_pretty(n) FROM unnest(ARRAY[0, 10239, 10240, -20000, 10485247, 10485248, 5000000000000, 9223372036854775807]) n;
SELECT pg_size_pretty(123456789.4), pg_size_bytes('1.5 MB'), pg_size_bytes('12'), pg_size_bytes('-1e3kb');
SELECT pg_size_bytes('1 parsec');
SELECT name, abbrev, utc_offset, is_dst FROM pg_timezone_names WHERE name IN ('Asia/Kolkata', 'UTC') ORDER BY 1;
