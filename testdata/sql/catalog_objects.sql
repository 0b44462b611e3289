-- Tables, views and sequences in pg_catalog, and how names find them.
CREATE SCHEMA app;
CREATE TABLE app.shops (id int);
CREATE TABLE shops (id serial PRIMARY KEY, gone int, street varchar(80) NOT NULL, tags text[], code bigint GENERATED ALWAYS AS IDENTITY);
ALTER TABLE shops DROP gone;
CREATE TABLE "Visits" (shop int REFERENCES shops CHECK (shop > 0));
CREATE VIEW streets AS SELECT street FROM shops;
CREATE SEQUENCE tickets AS smallint START 5 INCREMENT 5 CYCLE;
CREATE VIEW ours AS SELECT oid FROM pg_class WHERE relname ~ '^(shops|Visits|streets|tickets)';
SELECT c.oid::regclass, relkind, relpersistence, relnatts, relchecks, relhasindex, relhasrules, relhastriggers, relreplident, relispartition,
    relrowsecurity, reloptions, relacl, relam, pg_get_userbyid(relowner) = current_user, pg_table_is_visible(oid), reltype <> 0
FROM pg_class c JOIN ours USING (oid) ORDER BY oid::regclass::text;
SELECT attnum, attname, atttypid, atttypmod, attlen, attndims, attnotnull, atthasdef, attidentity, attgenerated, attisdropped, attcollation, attstorage
FROM pg_attribute WHERE attrelid = 'shops'::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum;
SELECT attname, atttypid FROM pg_attribute WHERE attrelid = 'shops'::regclass AND attisdropped;
SELECT typname, typtype, typcategory, typrelid::regclass, format_type(oid, NULL) FROM pg_type WHERE oid = 'app.shops'::regtype;
SELECT tablename, hasindexes, hastriggers FROM pg_tables WHERE schemaname = 'public' AND tableowner = current_user ORDER BY 1;
SELECT viewname, definition ~ 'FROM shops;$' FROM pg_views WHERE viewname = 'streets';
SELECT sequencename, data_type, start_value, min_value, max_value, increment_by, cycle, cache_size, last_value FROM pg_sequences ORDER BY 1;
SELECT nextval('tickets');
SELECT last_value, seqtypid, seqcycle FROM pg_sequences, pg_sequence WHERE sequencename = 'tickets' AND seqrelid = 'tickets'::regclass;
SELECT objid::regclass, refobjsubid, deptype FROM pg_depend
WHERE classid = 'pg_class'::regclass AND refobjid = 'shops'::regclass AND refobjsubid > 0 ORDER BY refobjsubid;
SELECT DISTINCT ev_class::regclass, refobjsubid FROM pg_depend JOIN pg_rewrite r ON r.oid = objid WHERE refobjid = 'shops'::regclass;
SELECT 'SHOPS'::regclass, ' "Visits" '::regclass, 'public . shops'::regclass, 'app.shops'::regclass, 'pg_class'::regclass::oid, 1::regclass;
SELECT to_regclass('visits'), to_regclass('nowhere.shops'), to_regclass('shops_pkey'), to_regclass('information_schema.tables');
SELECT 'visits'::regclass;
SELECT 'nowhere.shops'::regclass;
SELECT 'two words'::regclass;
SELECT 'a.b.c.d'::regclass;
SELECT 'nowhere'::regnamespace;
SET search_path = app, public;
SELECT 'public.shops'::regclass, 'app.shops'::regclass, pg_table_is_visible('public.shops'::regclass), pg_table_is_visible(0);
CREATE TEMP TABLE shops (id int);
SELECT relpersistence, relnamespace = pg_my_temp_schema(), 'app.shops'::regclass FROM pg_class WHERE oid = 'shops'::regclass;
DROP TABLE shops;
RESET search_path;
COMMENT ON TABLE shops IS 'places';
COMMENT ON COLUMN shops.street IS 'as on the door';
COMMENT ON SCHEMA app IS 'another';
COMMENT ON INDEX shops_pkey IS 'by number';
COMMENT ON CONSTRAINT shops_pkey ON shops IS 'the key';
SELECT obj_description('shops'::regclass), obj_description('shops'::regclass, 'pg_class'), obj_description('shops'::regclass, 'pg_proc'),
    col_description('shops'::regclass, 3), col_description('shops'::regclass, 1), obj_description('app'::regnamespace, 'pg_namespace');
SELECT classoid::regclass, objsubid, description FROM pg_description
WHERE description IN ('places', 'as on the door', 'another', 'by number', 'the key') ORDER BY 3;
-- The catalog follows a transaction's own changes, and only that transaction sees them.
BEGIN;
ALTER TABLE shops ADD rent numeric;
SELECT count(*) FROM pg_attribute WHERE attrelid = 'shops'::regclass AND attname = 'rent';
CREATE TABLE draft ();
\session other
SELECT count(*), to_regclass('draft') FROM pg_class WHERE relname = 'draft';
\session first
SELECT pg_relation_size('streets'), pg_table_size(0), pg_relation_size('app.shops');
INSERT INTO app.shops SELECT generate_series(1, 5000);
SELECT pg_table_size('app.shops') > 8192, pg_indexes_size('app.shops'), pg_database_size(current_database()) >= pg_total_relation_size('app.shops');
SELECT has_table_privilege('shops', 'select, INSERT'), has_table_privilege(current_user, 'shops'::regclass, 'DELETE'), has_table_privilege(0, 'SELECT') IS NOT FALSE,
    has_column_privilege('shops', 'street', 'UPDATE'), has_column_privilege('shops'::regclass, 2::int2, 'SELECT'), has_any_column_privilege('shops', 'INSERT'),
    has_sequence_privilege('tickets', 'USAGE'), has_schema_privilege('app', 'CREATE'), has_database_privilege(current_database(), 'TEMP'),
    has_function_privilege('lower(text)', 'EXECUTE'), has_type_privilege('int', 'USAGE'), pg_has_role(current_user, 'MEMBER');
SELECT has_table_privilege('shops', 'FLY');
SELECT has_table_privilege('nothing', 'SELECT');
SELECT has_table_privilege('nobody_at_all', 'shops', 'SELECT');
SELECT has_column_privilege('shops', 'nothing', 'SELECT');
SELECT has_schema_privilege('nowhere', 'USAGE');
SELECT privilege_type, is_grantable, grantee = relowner FROM pg_class, aclexplode(coalesce(relacl, acldefault('r', relowner)))
WHERE oid = 'shops'::regclass ORDER BY 1;
SELECT * FROM pg_options_to_table(ARRAY['a=1', 'b']);
SELECT datname = current_database(), pg_encoding_to_char(encoding), datcollate, datallowconn, datistemplate, spcname
FROM pg_database JOIN pg_tablespace t ON t.oid = dattablespace WHERE datname = current_database();
SELECT rolcanlogin, rolpassword, rolconnlimit, usesysid = r.oid FROM pg_roles r JOIN pg_user ON usename = rolname WHERE r.oid = current_user::regrole;
