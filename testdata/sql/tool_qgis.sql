-- The catalog columns, functions and constructs with which QGIS lists, draws and edits a layer.
CREATE TABLE shops (id serial PRIMARY KEY, street text UNIQUE, the_geom geometry(Point, 4326));
CREATE TABLE areas (the_geom geometry);
INSERT INTO shops (street, the_geom) VALUES ('a', 'SRID=4326;POINT(2 41)'), ('b', 'SRID=4326;POINT(3 42)'), ('c', NULL);
INSERT INTO areas VALUES ('SRID=4326;POLYGON((0 0, 1 0, 1 1, 0 0))');
SET application_name = 'QGIS';
SET extra_float_digits = 3;
SET client_min_messages TO error;
SELECT postgis_version() ~ '^3\.\d+ USE_GEOS=1', postgis_geos_version() IS NOT NULL, postgis_proj_version() IS NOT NULL, pg_is_in_recovery();
SELECT has_schema_privilege(n.oid, 'usage') AND has_table_privilege(c.oid, 'select') FROM pg_namespace n, pg_class c
WHERE n.nspname = 'topology' AND c.relnamespace = n.oid;
SELECT l.f_table_name, l.f_geometry_column, upper(l.type), l.srid, l.coord_dimension, c.relkind, obj_description(c.oid),
    array_agg(a.attname ORDER BY a.attnum), count(CASE WHEN t.typname IN ('geometry', 'geography') THEN 1 END)
FROM geometry_columns l, pg_class c, pg_namespace n, pg_attribute a, pg_type t
WHERE c.relname = l.f_table_name AND n.nspname = l.f_table_schema AND n.oid = c.relnamespace AND a.attrelid = c.oid AND t.oid = a.atttypid
    AND a.attnum > 0 AND NOT a.attisdropped AND has_schema_privilege(n.nspname, 'usage') AND has_table_privilege(c.oid, 'select')
GROUP BY 1, 2, 3, 4, 5, 6, c.oid ORDER BY 1;
SELECT array_agg(DISTINCT st_srid(the_geom)::text || ':' || upper(geometrytype(the_geom)) || ':' || st_zmflag(the_geom)) FROM areas;
SELECT has_table_privilege('"public"."shops"', 'DELETE'), has_any_column_privilege('"public"."shops"', 'UPDATE'),
    has_column_privilege('"public"."shops"', 'the_geom', 'UPDATE'), current_schema();
SELECT 1 FROM pg_class WHERE pg_has_role(relowner, 'MEMBER') AND oid = regclass('"public"."shops"')::oid;
SELECT attname, attnotnull, attidentity, indisunique, pg_catalog.format_type(atttypid, atttypmod), pg_catalog.col_description(attrelid, attnum)
FROM pg_attribute LEFT JOIN (SELECT DISTINCT indrelid, indkey, indisunique FROM pg_index WHERE indisunique) u
    ON attrelid = indrelid AND attnum::text = indkey::text
WHERE attrelid = 'shops'::regclass AND attnum > 0 ORDER BY attnum;
SELECT attname FROM pg_index, pg_attribute WHERE indrelid = 'shops'::regclass AND indisprimary AND attrelid = indrelid AND attnum = ANY (indkey);
SELECT count(*) FROM pg_inherits WHERE inhparent = '"public"."shops"'::regclass;
SELECT auth_name, auth_srid, proj4text FROM spatial_ref_sys WHERE srid = 4326;
SELECT st_extent(the_geom), st_3dextent(st_force3d(the_geom)) FROM shops;
BEGIN READ ONLY;
DECLARE qgis_1 CURSOR FOR SELECT st_asbinary(the_geom, 'NDR'), id, street::text FROM "public"."shops"
WHERE the_geom && st_makeenvelope(1, 40, 2.5, 43, 4326);
FETCH FORWARD 2000 FROM qgis_1;
CLOSE qgis_1;
COMMIT;
SELECT st_astext(st_snaptogrid(the_geom, 0.5)), st_astext(st_simplify(st_removerepeatedpoints(the_geom, 0.1), 0.1, true)) FROM areas;
PREPARE addfeatures AS INSERT INTO shops (the_geom, id, street) VALUES (st_geomfromwkb($1::bytea, 4326), nextval('shops_id_seq'::regclass), $2) RETURNING id;
EXECUTE addfeatures ('\x0101000000000000000000f03f0000000000000040', 'd');
DEALLOCATE addfeatures;
