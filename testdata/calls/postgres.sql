-- Volatile functions for PostgreSQL that count what cdbquota would charge. A
-- sequence keeps its count through a rollback, as the ledger does.
CREATE EXTENSION IF NOT EXISTS postgis;
CREATE SEQUENCE hires_geocoder;
CREATE SEQUENCE isolines;

CREATE FUNCTION cdb_geocode_street_point(searchtext text) RETURNS geometry LANGUAGE plpgsql AS $$
BEGIN
    IF coalesce(btrim(searchtext), '') = '' THEN
        RETURN NULL;
    END IF;
    PERFORM nextval('hires_geocoder');
    RETURN ST_Point(hashtext(searchtext) % 18000 / 100.0::float8, hashtext(searchtext) % 8500 / 100.0::float8, 4326);
END $$;

CREATE FUNCTION cdb_isodistance(source geometry, mode text, ranges integer[])
RETURNS TABLE (center geometry, data_range integer, the_geom geometry) LANGUAGE plpgsql STRICT AS $$
BEGIN
    FOREACH data_range IN ARRAY ranges LOOP
        PERFORM nextval('isolines');
        center := source;
        the_geom := ST_Multi(ST_Buffer(source, 0.01, 2));
        RETURN NEXT;
    END LOOP;
END $$;
