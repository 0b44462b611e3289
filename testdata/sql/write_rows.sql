-- INSERT, UPDATE and DELETE, with joins, CTEs and RETURNING.
CREATE TABLE t (id integer PRIMARY KEY, name varchar(3) DEFAULT 'd', n numeric(4, 1), list integer[]);
INSERT INTO t VALUES (1), (2);
INSERT INTO t (n, id, name) VALUES (1.26, 3.4, DEFAULT), ('2', '4', 5) RETURNING *, id * 2 AS twice;
INSERT INTO t AS x SELECT id + 10, name FROM t RETURNING x.id;
INSERT INTO t SELECT '20', 'u', NULL;
INSERT INTO t SELECT 1 WHERE false;
INSERT INTO t VALUES (5, 'long');
INSERT INTO t VALUES (5, 'ab    ') RETURNING name || '|';
INSERT INTO t (id, n) VALUES (6, 1000);
INSERT INTO t VALUES (true);
INSERT INTO t VALUES (6, 'a', 1, NULL, 1);
INSERT INTO t (id, name) VALUES (6);
INSERT INTO t (id, id) VALUES (6, 6);
INSERT INTO t (nothing) VALUES (6);
INSERT INTO t VALUES (6), (7, 'a');
INSERT INTO t VALUES (6), (7), (1 / 0);
INSERT INTO t VALUES (6) RETURNING count(*);
SELECT count(*) FROM t;

UPDATE t SET n = id, id = n * 100 WHERE n IS NOT NULL RETURNING id, n;
UPDATE t SET (name, n) = ('x', DEFAULT) WHERE id = 1 RETURNING *;
UPDATE t SET (name, n) = (SELECT 'y', t.id) WHERE id = 2 RETURNING *;
UPDATE t SET (name, n) = (SELECT 'y', 1 WHERE false) WHERE id = 2 RETURNING *;
UPDATE t SET list = '{1,2}' WHERE id = 1;
UPDATE t SET list[2] = 5 WHERE id = 1 RETURNING list;
UPDATE t SET n = (SELECT count(*) FROM t u WHERE u.n IS NULL) WHERE id BETWEEN 11 AND 14 RETURNING n;
UPDATE t SET name = 'a', name = 'b';
UPDATE t SET nothing = 1;
UPDATE t SET id = max(id);
UPDATE t x SET name = 'z' WHERE t.id = 1;
UPDATE t SET id = 1 WHERE false RETURNING id;

CREATE TABLE source (id integer, name text);
INSERT INTO source VALUES (1, 'one'), (1, 'one'), (2, 'two'), (99, 'no');
UPDATE t SET name = s.name FROM source s WHERE s.id = t.id RETURNING *; -- unordered
UPDATE t SET n = v.n FROM (VALUES (5, 0.5)) v (id, n) LEFT JOIN source s ON s.id = v.id WHERE t.id = v.id AND s.id IS NULL;
UPDATE t SET n = 1 FROM t;
DELETE FROM t USING source s WHERE s.id = t.id RETURNING t.id, s.name; -- unordered
DELETE FROM t WHERE id IN (SELECT id FROM t ORDER BY id DESC LIMIT 2);
WITH moved AS (DELETE FROM t WHERE id > 12 RETURNING id, name) INSERT INTO source SELECT * FROM moved;
WITH changed AS (UPDATE t SET id = id + 100 RETURNING id) SELECT (SELECT sum(id) FROM changed), (SELECT sum(id) FROM t);
WITH unread AS (INSERT INTO t VALUES (1)) SELECT count(*) FROM t;
WITH doomed AS (DELETE FROM t WHERE id = 1 RETURNING id) UPDATE t SET id = 2 WHERE id IN (SELECT id FROM doomed);
SELECT * FROM t ORDER BY id;
SELECT * FROM source ORDER BY id;
DELETE FROM source;
