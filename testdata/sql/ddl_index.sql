-- Indexes: their forms, their names, and that they follow the rows.
CREATE TABLE t (id integer, name varchar(20), live boolean, geom geometry, doc json);
INSERT INTO t SELECT i, 'N' || i % 3, i < 3 FROM generate_series(1, 6) i;
CREATE INDEX ON t (name);
CREATE INDEX ON t (name varchar_pattern_ops);
CREATE INDEX ON t USING hash (id);
CREATE INDEX ON t USING gist (geom);
CREATE INDEX ON t (lower(name), (id + 1), (id + 2), id DESC NULLS LAST) INCLUDE (live);
CREATE INDEX CONCURRENTLY named ON t ((id)) WITH (fillfactor = 90);
SELECT indexname FROM pg_indexes WHERE tablename = 't' ORDER BY 1;
CREATE INDEX named ON t (name);
CREATE INDEX IF NOT EXISTS named ON t (name);
CREATE INDEX t ON t (name);
CREATE INDEX ON t (nothing);
CREATE INDEX ON nothing (id);
CREATE INDEX ON t (doc);
CREATE INDEX ON t USING gist (id);
CREATE INDEX ON t USING nothing (id);
CREATE INDEX ON t (id text_pattern_ops);
CREATE INDEX ON t (id nothing_ops);
CREATE UNIQUE INDEX ON t USING hash (id);
CREATE INDEX ON t ((id + random()));
CREATE INDEX ON t (id) WHERE now() > '2020-01-01';
CREATE INDEX ON t (id) WHERE id;
CREATE INDEX ON t ((count(id)));

CREATE UNIQUE INDEX ON t (name); -- message
CREATE UNIQUE INDEX live_names ON t (lower(name)) WHERE live;
INSERT INTO t VALUES (7, 'n1', true); -- message
INSERT INTO t VALUES (7, 'n1', false), (8, NULL, true), (9, NULL, true);
UPDATE t SET live = true WHERE id = 7;
UPDATE t SET live = false WHERE id = 1;
UPDATE t SET live = true WHERE id = 7;
UPDATE t SET name = 'N2' WHERE id = 4;
DELETE FROM t WHERE id = 5;
SELECT id FROM t WHERE name = 'N2' ORDER BY id;
SELECT id FROM t WHERE name = 'N1' ORDER BY id;
REINDEX TABLE t;
REINDEX INDEX live_names;
SELECT name FROM t WHERE id = 4;
DROP INDEX live_names, named;
INSERT INTO t VALUES (10, 'n1', true);
DROP INDEX named;
DROP INDEX IF EXISTS named;
DROP INDEX t;
DROP TABLE t_name_idx;

CREATE TABLE once (a integer, b text, UNIQUE NULLS NOT DISTINCT (a, b));
INSERT INTO once VALUES (1, NULL), (NULL, NULL);
INSERT INTO once VALUES (1, NULL);
DROP INDEX once_a_b_key;
INSERT INTO once SELECT 2, string_agg(md5(i::text), '') FROM generate_series(1, 1000) i;
CREATE TABLE equal (n numeric UNIQUE, f float8 UNIQUE, c char(3) UNIQUE, i interval UNIQUE);
INSERT INTO equal VALUES (1.0, 0, 'a', '1 day');
INSERT INTO equal (n) VALUES (1.00);
INSERT INTO equal (f) VALUES ('-0');
INSERT INTO equal (c) VALUES ('a  ');
INSERT INTO equal (i) VALUES ('24 hours');
