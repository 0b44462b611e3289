CREATE TABLE t (n integer PRIMARY KEY);

-- Blocks, and their control outside one.
COMMIT;
ROLLBACK;
BEGIN;
BEGIN;
INSERT INTO t VALUES (1);
ROLLBACK;
START TRANSACTION;
INSERT INTO t VALUES (2);
END;
SELECT * FROM t;
SAVEPOINT a;
RELEASE a;
ROLLBACK TO a;
COMMIT AND CHAIN;
ROLLBACK AND CHAIN;
;

-- A failed block refuses all but its end.
BEGIN;
INSERT INTO t VALUES (3);
SELECT 1 / (n - n) FROM t;
SELECT 1;
SHOW TimeZone;
SAVEPOINT a;
BEGIN;
SELEC 1;
COMMIT;
SELECT * FROM t;
BEGIN;
SELEC 1;
SELECT 1;
ABORT;

-- The statements of one query are one transaction, unless they say otherwise.
INSERT INTO t VALUES (4); INSERT INTO t VALUES (2);
INSERT INTO t VALUES (5); COMMIT; INSERT INTO t VALUES (6); INSERT INTO t VALUES (2);
INSERT INTO t VALUES (7); ROLLBACK; INSERT INTO t VALUES (8);
INSERT INTO t VALUES (9); BEGIN; INSERT INTO t VALUES (10);
ROLLBACK;
INSERT INTO t VALUES (11); SELEC 1;
SELECT 1; SAVEPOINT a;
CREATE TABLE u (a text); INSERT INTO u VALUES ('new'); SELECT * FROM u; DROP TABLE u;
SELECT * FROM t ORDER BY n;
SELECT 1; VACUUM;
SELECT 1; DISCARD ALL;

-- Savepoints.
BEGIN;
DELETE FROM t;
SAVEPOINT a;
INSERT INTO t VALUES (1);
SAVEPOINT b;
INSERT INTO t VALUES (2);
SAVEPOINT a;
INSERT INTO t VALUES (3);
ROLLBACK TO a;
SELECT * FROM t ORDER BY n;
RELEASE a;
INSERT INTO t VALUES (1);
RELEASE b;
ROLLBACK TO nowhere;
ROLLBACK TO b;
SELECT * FROM t ORDER BY n;
ROLLBACK TO a;
ROLLBACK TO b;
ROLLBACK TO a;
INSERT INTO t VALUES (4);
COMMIT;
SELECT * FROM t;

-- Modes.
BEGIN READ ONLY;
SHOW transaction_read_only;
SELECT * FROM t;
INSERT INTO t VALUES (5); -- message
ROLLBACK AND CHAIN;
CREATE TABLE u (); -- message
COMMIT AND CHAIN;
SELECT * FROM t FOR UPDATE;
ROLLBACK AND CHAIN;
SELECT 1;
SET TRANSACTION READ WRITE;
ROLLBACK AND CHAIN;
SET TRANSACTION READ WRITE;
DELETE FROM t WHERE n = 0;
SAVEPOINT a;
SET TRANSACTION READ ONLY;
ROLLBACK TO a;
SHOW transaction_read_only;
SET TRANSACTION ISOLATION LEVEL REPEATABLE READ;
ROLLBACK;
CREATE TEMP TABLE scratch (n integer);
SET default_transaction_read_only = on;
UPDATE t SET n = n;
INSERT INTO scratch VALUES (1);
BEGIN READ WRITE;
UPDATE t SET n = n;
COMMIT;
SET SESSION CHARACTERISTICS AS TRANSACTION READ WRITE, ISOLATION LEVEL READ UNCOMMITTED;
SHOW TRANSACTION ISOLATION LEVEL;
SHOW default_transaction_read_only;
RESET default_transaction_isolation;
BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY, DEFERRABLE;
SELECT current_setting('transaction_isolation'), current_setting('transaction_deferrable');
\session other
INSERT INTO t VALUES (5);
\session first
BEGIN ISOLATION LEVEL REPEATABLE READ;
SELECT 1;
\session other
INSERT INTO t VALUES (6);
\session first
SELECT * FROM t ORDER BY n;
COMMIT;
BEGIN;
SELECT now() = statement_timestamp() AS same, txid_current() = txid_current() AS one_id;
\session other
INSERT INTO t VALUES (7);
\session first
SELECT count(*) FROM t;

-- An error frees the transaction's locks at once.
UPDATE t SET n = n WHERE n = 7;
\session other
SET lock_timeout = '20ms';
UPDATE t SET n = n WHERE n = 7;
\session first
SELECT nowhere;
\session other
RESET lock_timeout;
UPDATE t SET n = n WHERE n = 7;
SET statement_timeout = 200;
SELECT pg_sleep(60); -- message
RESET statement_timeout;
SELECT pg_cancel_backend(pg_backend_pid()), pg_sleep(60); -- message

VACUUM;
VACUUM (FULL, ANALYZE) t (n);
ANALYZE t;
ANALYZE missing;
ANALYZE t (missing);
VACUUM (sideways) t;
CHECKPOINT;
