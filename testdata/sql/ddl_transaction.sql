-- Definitions inside transactions, and temporary relations.
\session a
BEGIN;
CREATE TABLE t (id serial PRIMARY KEY, name text);
INSERT INTO t (name) VALUES ('a');
SAVEPOINT s;
ALTER TABLE t ADD COLUMN n integer DEFAULT 1, DROP COLUMN name;
TRUNCATE t;
INSERT INTO t DEFAULT VALUES RETURNING *;
ROLLBACK TO s;
SELECT * FROM t;
DROP TABLE t;
CREATE TABLE t (other boolean);
ROLLBACK TO s;
\session b
SELECT * FROM t;
CREATE TABLE beside (id integer);
\session a
SELECT * FROM beside;
COMMIT;
\session b
SELECT * FROM t;
BEGIN;
ALTER TABLE t ALTER name TYPE integer USING 5;
ALTER TABLE t RENAME TO gone;
DROP TABLE beside;
ROLLBACK;
SELECT * FROM t, beside;
BEGIN;
ALTER TABLE t RENAME TO swap;
ALTER TABLE beside RENAME TO t;
ALTER TABLE swap RENAME TO beside;
COMMIT;
\session a
SELECT * FROM beside;

CREATE TEMP TABLE beside (n serial UNIQUE);
INSERT INTO beside DEFAULT VALUES RETURNING *;
SELECT (SELECT count(*) FROM pg_temp.beside), (SELECT name FROM public.beside);
CREATE VIEW over_temp AS SELECT * FROM beside;
SELECT relpersistence FROM pg_class WHERE oid = 'over_temp'::regclass;
CREATE TEMP TABLE public.bad (n integer);
CREATE TABLE bad (n integer REFERENCES beside (n));
CREATE TEMP TABLE bad (n integer REFERENCES public.beside);
BEGIN;
DELETE FROM beside;
ROLLBACK;
SELECT * FROM over_temp;
\session b
SELECT * FROM beside;
SELECT * FROM over_temp;
\session a
DISCARD TEMP;
SELECT * FROM beside;

CREATE TEMP TABLE emptied (n integer PRIMARY KEY) ON COMMIT DELETE ROWS;
BEGIN;
INSERT INTO emptied VALUES (1);
CREATE TEMP TABLE brief ON COMMIT DROP AS SELECT * FROM emptied;
ALTER TABLE brief ADD COLUMN id serial;
CREATE TEMP VIEW over_brief AS SELECT * FROM brief;
SELECT * FROM over_brief;
COMMIT;
INSERT INTO emptied VALUES (1);
SELECT count(*), to_regclass('brief'), to_regclass('brief_id_seq'), to_regclass('over_brief') FROM emptied;

LOCK TABLE t;
BEGIN READ ONLY;
LOCK TABLE t IN ACCESS SHARE MODE;
CREATE TABLE bad (n integer);
ROLLBACK;
BEGIN;
LOCK TABLE t, beside IN EXCLUSIVE MODE;
\session b
SELECT count(*) FROM t;
BEGIN;
LOCK TABLE t IN SHARE MODE NOWAIT;
ROLLBACK;
SET lock_timeout = '10ms';
INSERT INTO t VALUES (1);
\session a
COMMIT;
\session b
INSERT INTO t VALUES (1);
