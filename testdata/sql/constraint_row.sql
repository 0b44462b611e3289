-- NOT NULL, CHECK and unique keys.
CREATE TABLE t (id integer PRIMARY KEY, name text NOT NULL, low integer, high integer, CONSTRAINT ordered CHECK (low <= high), CONSTRAINT a_positive CHECK (low > 0), UNIQUE (name, low));
INSERT INTO t VALUES (1, 'a', 1, 2), (2, 'a', NULL, 2), (3, 'a', NULL, NULL);
INSERT INTO t VALUES (NULL, 'b'); -- message
UPDATE t SET name = NULL; -- message
INSERT INTO t VALUES (4, 'b', 3, 2); -- message
INSERT INTO t VALUES (4, 'b', -1, -2); -- message
INSERT INTO t VALUES (4, 'b'), (4, 'c'); -- message
UPDATE t SET low = 1 WHERE id = 2; -- message
UPDATE t SET id = id + 1;
UPDATE t SET id = id - 1;
UPDATE t SET id = id;
SELECT * FROM t ORDER BY id;
BEGIN;
DELETE FROM t WHERE id = 0;
INSERT INTO t VALUES (0, 'a', 1, 9);
COMMIT;
CREATE TABLE bad (a integer CHECK (a));
CREATE TABLE bad (a integer CHECK (b > 0));
CREATE TABLE bad (a integer CHECK (a > (SELECT 1)));
CREATE TABLE bad (a integer CHECK (sum(a) > 0));
CREATE TABLE bad (a integer CONSTRAINT c CHECK (a > 0), CONSTRAINT c CHECK (a > 1));
CREATE TABLE forms (state varchar(5) CHECK (state IN ('on', 'off')), n integer CHECK (NOT (n BETWEEN 1 AND 3) AND (n + 1) * 2 <> 10), CHECK (NULL));
INSERT INTO forms VALUES ('on', 7);
INSERT INTO forms VALUES ('x', 7);
INSERT INTO forms VALUES ('on', 4);

CREATE TABLE ranks (place integer UNIQUE DEFERRABLE, code integer, CONSTRAINT late UNIQUE (code) INITIALLY DEFERRED);
INSERT INTO ranks VALUES (1, 1), (2, 2), (NULL, NULL), (NULL, NULL);
UPDATE ranks SET place = place + 1;
UPDATE ranks SET place = 1; -- message
INSERT INTO ranks VALUES (2, 9) ON CONFLICT (place) DO NOTHING;
BEGIN;
UPDATE ranks SET code = 2 WHERE place = 2;
UPDATE ranks SET code = 1 WHERE place = 3;
COMMIT;
BEGIN;
UPDATE ranks SET code = 5;
COMMIT; -- message
BEGIN;
SET CONSTRAINTS ranks_place_key DEFERRED;
UPDATE ranks SET place = 1;
SET CONSTRAINTS ALL IMMEDIATE;
ROLLBACK;
BEGIN;
SET CONSTRAINTS t_pkey DEFERRED;
ROLLBACK;
BEGIN;
SET CONSTRAINTS nothing IMMEDIATE;
ROLLBACK;
SELECT * FROM ranks ORDER BY place;
