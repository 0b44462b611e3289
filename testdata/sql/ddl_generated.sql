-- Generated columns.
CREATE TABLE t (geom geometry(Point, 4326) GENERATED ALWAYS AS (ST_SetSRID(ST_MakePoint(lon, lat), 4326)) STORED, lon float8, lat float8, name text, slug varchar(3) GENERATED ALWAYS AS (lower(name)) STORED NOT NULL UNIQUE CHECK (slug <> 'bad'));
INSERT INTO t (lon, lat, name) VALUES (1, 2, 'A'), (NULL, 2, 'B') RETURNING ST_AsText(geom), slug;
INSERT INTO t VALUES (DEFAULT, 3, 4, 'C', DEFAULT);
INSERT INTO t VALUES (NULL, 3, 4, 'D');
INSERT INTO t (name, slug) OVERRIDING SYSTEM VALUE VALUES ('E', 'e');
INSERT INTO t (name) VALUES ('a');
INSERT INTO t (name) VALUES ('BAD');
INSERT INTO t (name) VALUES ('LONG');
INSERT INTO t DEFAULT VALUES;
INSERT INTO t (name, lon) VALUES ('b', 9) ON CONFLICT (slug) DO UPDATE SET lon = excluded.lon, name = excluded.slug || 'X' RETURNING ST_AsText(geom), slug;
UPDATE t SET lat = 5, slug = DEFAULT WHERE slug = 'a' RETURNING ST_AsText(geom), slug;
UPDATE t SET slug = 'x';
COPY t FROM STDIN;
7	8	F
\.
COPY t (name, slug) FROM STDIN;
\.
CREATE TABLE pair (a integer, b integer GENERATED ALWAYS AS (a + 0.6) STORED);
INSERT INTO pair VALUES (1);
COPY pair TO STDOUT;

ALTER TABLE t ADD size integer DEFAULT 2, ADD area numeric(4, 1) GENERATED ALWAYS AS (size * lat / 3) STORED;
ALTER TABLE t RENAME lat TO latitude;
UPDATE t SET latitude = 6 WHERE slug = 'c';
SELECT ST_AsText(geom), slug, area FROM t ORDER BY slug;
ALTER TABLE t ALTER size TYPE bigint;
ALTER TABLE t ALTER area TYPE integer;
ALTER TABLE t ALTER area SET DEFAULT 1;
ALTER TABLE t ALTER area DROP DEFAULT;
ALTER TABLE t DROP size;
ALTER TABLE t DROP size CASCADE;
ALTER TABLE t ALTER slug DROP EXPRESSION;
ALTER TABLE t ALTER slug DROP EXPRESSION;
ALTER TABLE t ALTER slug DROP EXPRESSION IF EXISTS;
UPDATE t SET name = 'Z' WHERE slug = 'a' RETURNING lon, latitude, name, slug;

CREATE TABLE plain (LIKE pair INCLUDING DEFAULTS);
CREATE TABLE same (LIKE pair INCLUDING GENERATED);
INSERT INTO plain VALUES (1) RETURNING *;
INSERT INTO same VALUES (1) RETURNING *;
CREATE TABLE parent (id integer PRIMARY KEY);
CREATE TABLE child (id integer REFERENCES parent ON UPDATE CASCADE, next integer GENERATED ALWAYS AS (id + 1) STORED);
INSERT INTO parent VALUES (1);
INSERT INTO child VALUES (1);
UPDATE parent SET id = 5;
SELECT * FROM child;
SELECT column_name, is_generated, generation_expression, column_default FROM information_schema.columns WHERE table_name = 'child' ORDER BY 1;
SELECT attgenerated, atthasdef, pg_get_expr(adbin, adrelid) FROM pg_attribute JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum) WHERE attrelid = 'child'::regclass;

CREATE TABLE bad (a integer GENERATED ALWAYS AS (a) STORED);
CREATE TABLE bad (a integer GENERATED ALWAYS AS (b) STORED, b integer GENERATED ALWAYS AS (1) STORED);
CREATE TABLE bad (a float8 GENERATED ALWAYS AS (random()) STORED);
CREATE TABLE bad (a integer GENERATED ALWAYS AS ((SELECT 1)) STORED);
CREATE TABLE bad (a integer GENERATED ALWAYS AS (true) STORED);
CREATE TABLE bad (a integer GENERATED ALWAYS AS (nothing) STORED);
CREATE TABLE bad (a integer DEFAULT 1 GENERATED ALWAYS AS (1) STORED);
CREATE TABLE bad (a integer GENERATED ALWAYS AS (1) STORED REFERENCES parent ON DELETE SET NULL);
CREATE TABLE bad (d date, label text GENERATED ALWAYS AS ('on ' || d) STORED);

CREATE TABLE house (number integer, street text, address text GENERATED ALWAYS AS (number || ' ' || street) STORED);
CREATE UNIQUE INDEX ON house ((street || number));
INSERT INTO house VALUES (1, 'Quay') RETURNING address;
