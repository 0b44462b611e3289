-- The tables that shapes.sql reads, on both servers.
CREATE TABLE t (id integer PRIMARY KEY, a text, k integer, g geometry);
INSERT INTO t SELECT i, i || ' Main Street', i % 5 FROM generate_series(1, 50) i;
CREATE TABLE u (id integer PRIMARY KEY, t_id integer, a text);
INSERT INTO u SELECT i, i % 4 + 1, CASE WHEN i % 3 > 0 THEN i || ' High Street' END FROM generate_series(1, 12) i;
CREATE TABLE sites (id integer PRIMARY KEY, g geometry);
INSERT INTO sites SELECT i, ST_SetSRID(ST_MakePoint(i, 40), 4326) FROM generate_series(1, 6) i;
CREATE TABLE results (id integer PRIMARY KEY, g geometry);
INSERT INTO results VALUES (1), (2), (3);
CREATE TABLE defaulted (id integer, g geometry DEFAULT cdb_geocode_street_point('Main Square'));
CREATE VIEW located AS SELECT id, k, cdb_geocode_street_point(a) AS g FROM t;
