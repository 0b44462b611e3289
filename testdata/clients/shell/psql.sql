CREATE TABLE owners (id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, name text UNIQUE, since timestamptz(3) DEFAULT now());
CREATE TABLE shops (
    id serial PRIMARY KEY,
    owner bigint REFERENCES owners ON DELETE SET NULL DEFERRABLE,
    street varchar(80) NOT NULL DEFAULT 'unknown',
    kind varchar(10) CHECK (kind IN ('bakery', 'bar')),
    rent numeric(8, 2) DEFAULT 0 CHECK (rent >= 0 AND rent * 12 < 1000000),
    tags text[] DEFAULT '{}',
    the_geom geometry(Point, 4326)
);
CREATE INDEX ON shops USING gist (the_geom);
CREATE UNIQUE INDEX shops_street ON shops (lower(street), rent DESC) WHERE kind IS NOT NULL;
CREATE VIEW shops_located AS SELECT id, street FROM shops WHERE the_geom IS NOT NULL;
COMMENT ON TABLE shops IS 'places to geocode';
COMMENT ON COLUMN shops.rent IS 'a month';
\d shops
\d shops_(id_seq|located|pkey|street)
\d+ owners
\d+ shops
\dt shop*
\di (shop|owner)*
\ds (shop|owner)*
\dv shop*
\dp shops
\dn public_or_none
\dT shop*
\copy shops (street, kind) FROM stdin (FORMAT csv, HEADER)
street,kind
1 Mill Lane,bar
"Plaça d'Espanya, 2",
"3 ""Quay"" Street",bakery
\.
\set service hires_geocoder
SELECT cdb_enough_quota(:'service', 10) AS ten, cdb_enough_quota(:'service', 11) AS eleven;
BEGIN;
UPDATE shops SET the_geom = cdb_geocode_street_point(street);
ROLLBACK;
SELECT count(the_geom), (SELECT used FROM cdb_quotas WHERE service = :'service') FROM shops;
UPDATE shops SET the_geom = cdb_geocode_street_point(street);
\copy (SELECT street, ST_GeometryType(the_geom), ST_SRID(the_geom) FROM shops ORDER BY id) TO stdout (FORMAT csv)
SELECT id, rent, the_geom FROM shops \gdesc
\set FETCH_COUNT 2
SELECT * FROM shops_located ORDER BY id;
\unset FETCH_COUNT
\set ON_ERROR_STOP off
SELECT cdb_geocode_street_point(i || ' Long Road') FROM generate_series(1, 20) i;
\echo :SQLSTATE :LAST_ERROR_MESSAGE
SELECT used FROM cdb_quotas WHERE service = :'service';
