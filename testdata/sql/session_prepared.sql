CREATE TABLE t (id serial PRIMARY KEY, name text);
PREPARE put (text) AS INSERT INTO t (name) VALUES ($1) RETURNING id;
PREPARE find AS SELECT * FROM t WHERE id >= $1 ORDER BY id;
PREPARE find AS SELECT 1;
PREPARE vague AS SELECT $2::integer;
PREPARE broken AS SELECT * FROM missing;
EXECUTE put('a');
EXECUTE put(upper('b') || 1);
EXECUTE put(NULL);
EXECUTE find('2');
EXECUTE find(1.6);
EXECUTE find;
EXECUTE find(1, 2);
EXECUTE find('x');
EXECUTE find(true);
EXECUTE missing;
SELECT name, statement, parameter_types, from_sql FROM pg_prepared_statements ORDER BY name;
CREATE TABLE copy AS EXECUTE find(3);
SELECT * FROM copy;

-- A prepared statement outlives a rollback and follows changes to its tables.
BEGIN;
PREPARE names AS SELECT name FROM t ORDER BY id;
ROLLBACK;
ALTER TABLE t ADD COLUMN extra integer;
EXECUTE names;
EXECUTE find(1); -- message
DROP TABLE t;
EXECUTE names;
CREATE TABLE t (name text, id integer);
INSERT INTO t VALUES ('again', 1);
EXECUTE names;
BEGIN READ ONLY;
EXECUTE put('c');
ROLLBACK;

-- The same text is bound again when what it depends on changes.
SELECT * FROM t;
SELECT * FROM t;
SELECT * FROM t;
ALTER TABLE t DROP COLUMN id;
SELECT * FROM t;
CREATE SCHEMA other;
CREATE TABLE other.t AS SELECT 1 AS elsewhere;
SET search_path = other;
SELECT * FROM t;
RESET search_path;

DEALLOCATE find;
DEALLOCATE find;
DEALLOCATE ALL;
EXECUTE names;

-- Sequences.
CREATE SEQUENCE s;
SELECT currval('s');
SELECT nextval('s'), nextval('s'), currval('s'), lastval();
SELECT setval('s', 10), nextval('s'), setval('s', 20, false), nextval('s');
SELECT nextval('t');
BEGIN READ ONLY;
SELECT nextval('s'); -- message
ROLLBACK;

-- Advisory locks.
SELECT pg_advisory_lock(1), pg_advisory_lock_shared(2), pg_try_advisory_lock(0, 3);
\session other
SELECT pg_try_advisory_lock(1), pg_try_advisory_lock(2), pg_try_advisory_lock_shared(2), pg_try_advisory_lock(0, 3), pg_try_advisory_lock(3);
SELECT pg_advisory_unlock(1), pg_advisory_unlock(3), pg_advisory_unlock_shared(2);
BEGIN;
SELECT pg_advisory_xact_lock(4), pg_advisory_lock(5);
\session third
SELECT pg_try_advisory_xact_lock(4);
\session other
COMMIT;
\session third
SELECT pg_try_advisory_xact_lock(4), pg_try_advisory_xact_lock(5);

-- DISCARD ALL leaves a connection as new.
\session other
PREPARE one AS SELECT 1;
CREATE TEMP TABLE scratch ();
DECLARE c CURSOR WITH HOLD FOR SELECT 1;
SET application_name = 'used';
SELECT nextval('s');
DISCARD PLANS;
DISCARD ALL;
EXECUTE one;
SELECT * FROM scratch;
FETCH c;
SHOW application_name;
SELECT lastval();
\session third
SELECT pg_try_advisory_xact_lock(5);
