-- Foreign keys: their definition, their actions and their timing.
CREATE TABLE parent (id bigint PRIMARY KEY, code text UNIQUE, free integer, late integer UNIQUE DEFERRABLE);
INSERT INTO parent SELECT i, 'c' || i FROM generate_series(0, 9) i;
CREATE TABLE bad (a integer REFERENCES nothing);
CREATE TABLE bad (a integer REFERENCES parent (free));
CREATE TABLE bad (a integer REFERENCES parent (late));
CREATE TABLE bad (a integer REFERENCES parent (nothing));
CREATE TABLE bad (a text REFERENCES parent);
CREATE TABLE bad (a integer REFERENCES bad);
CREATE TABLE bad (a integer, b integer, FOREIGN KEY (a, b) REFERENCES parent);

CREATE TABLE plain (parent integer REFERENCES parent, code varchar(5) REFERENCES parent (code) ON UPDATE RESTRICT ON DELETE RESTRICT);
INSERT INTO plain VALUES (1, 'c2'), (NULL, NULL);
INSERT INTO plain VALUES (99, NULL); -- message
UPDATE plain SET code = 'x'; -- message
DELETE FROM parent WHERE id = 1; -- message
UPDATE parent SET code = 'x' WHERE id = 2; -- message
UPDATE parent SET free = 1, id = id;
WITH gone AS (DELETE FROM parent WHERE id = 1 RETURNING id) INSERT INTO parent SELECT id, 'c1' FROM gone;
WITH gone AS (DELETE FROM parent WHERE id = 2 RETURNING id) INSERT INTO parent SELECT id, 'c2' FROM gone;
WITH child AS (INSERT INTO plain VALUES (50)) INSERT INTO parent VALUES (50);
TRUNCATE parent;
DROP TABLE parent;
ALTER TABLE parent DROP CONSTRAINT parent_pkey;
ALTER TABLE parent DROP COLUMN code;
ALTER TABLE parent ALTER id TYPE text;
ALTER TABLE parent ALTER id TYPE integer USING id + 100;
ALTER TABLE plain ALTER parent TYPE bigint;

CREATE TABLE follows (id integer PRIMARY KEY, parent smallint REFERENCES parent ON DELETE CASCADE ON UPDATE CASCADE);
CREATE INDEX ON follows (parent);
CREATE TABLE lets_go (follows integer REFERENCES follows ON DELETE SET NULL, parent integer DEFAULT 0 REFERENCES parent ON DELETE SET DEFAULT ON UPDATE SET NULL);
INSERT INTO follows VALUES (1, 3), (2, 3), (3, 4);
INSERT INTO lets_go VALUES (1, 5), (3, 6);
UPDATE parent SET id = id + 10 WHERE id IN (4, 6);
UPDATE parent SET id = 100000 WHERE id = 14;
DELETE FROM parent WHERE id IN (3, 5);
SELECT * FROM follows ORDER BY id;
SELECT * FROM lets_go ORDER BY follows;
DELETE FROM parent WHERE id = 0;

CREATE TABLE tree (id integer PRIMARY KEY, up integer REFERENCES tree ON DELETE CASCADE ON UPDATE CASCADE);
INSERT INTO tree SELECT i, nullif(i + 1, 301) FROM generate_series(1, 300) i;
UPDATE tree SET id = id + 1000;
SELECT min(id), min(up), count(up) FROM tree;
DELETE FROM tree WHERE id = 1298;
SELECT * FROM tree ORDER BY id;

CREATE TABLE pairs (a integer, b text, PRIMARY KEY (a, b));
INSERT INTO pairs VALUES (1, 'x');
CREATE TABLE simple (b text, a integer, FOREIGN KEY (b, a) REFERENCES pairs (b, a) ON UPDATE CASCADE);
CREATE TABLE whole (a integer, b text, FOREIGN KEY (a, b) REFERENCES pairs MATCH FULL);
INSERT INTO simple VALUES ('x', 1), ('y', NULL);
INSERT INTO simple VALUES ('y', 1);
INSERT INTO whole VALUES (NULL, NULL);
INSERT INTO whole VALUES (1, NULL);
UPDATE pairs SET a = 2, b = 'z';
SELECT * FROM simple ORDER BY b;
TRUNCATE pairs, simple;
TRUNCATE pairs CASCADE;
SELECT (SELECT count(*) FROM simple), (SELECT count(*) FROM whole);
DROP TABLE pairs CASCADE;
INSERT INTO whole VALUES (1, NULL);

CREATE TABLE later (parent integer);
INSERT INTO later VALUES (70);
ALTER TABLE later ADD CONSTRAINT waits FOREIGN KEY (parent) REFERENCES parent DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE later ADD CONSTRAINT waits FOREIGN KEY (parent) REFERENCES parent DEFERRABLE INITIALLY DEFERRED NOT VALID;
ALTER TABLE later VALIDATE CONSTRAINT waits;
BEGIN;
INSERT INTO later VALUES (71), (72), (73);
INSERT INTO parent VALUES (70), (71);
DELETE FROM later WHERE parent = 72;
UPDATE later SET parent = 71 WHERE parent = 73;
SAVEPOINT s;
INSERT INTO later VALUES (74);
ROLLBACK TO s;
COMMIT;
ALTER TABLE later VALIDATE CONSTRAINT waits;
BEGIN;
INSERT INTO later VALUES (75);
COMMIT; -- message
INSERT INTO later VALUES (75);
BEGIN;
DELETE FROM parent WHERE id = 70;
INSERT INTO parent VALUES (70);
COMMIT;
BEGIN;
DELETE FROM parent WHERE id = 70;
COMMIT;
BEGIN;
INSERT INTO later VALUES (76);
SAVEPOINT s;
SET CONSTRAINTS waits IMMEDIATE;
ROLLBACK TO s;
ALTER TABLE later ADD COLUMN n integer;
ROLLBACK TO s;
INSERT INTO parent VALUES (76);
SET CONSTRAINTS ALL IMMEDIATE;
ALTER TABLE later ADD COLUMN n integer;
COMMIT;
ALTER TABLE later ALTER CONSTRAINT waits NOT DEFERRABLE;
BEGIN;
INSERT INTO later VALUES (77);
ROLLBACK;
SELECT parent FROM later ORDER BY 1;
ALTER TABLE parent DROP CONSTRAINT parent_pkey CASCADE;
INSERT INTO later VALUES (77);
DROP TABLE parent, plain;

CREATE TABLE kind (id integer PRIMARY KEY);
CREATE TABLE item (kind integer DEFAULT 1 REFERENCES kind ON DELETE SET DEFAULT DEFERRABLE INITIALLY DEFERRED);
INSERT INTO kind VALUES (1);
INSERT INTO item DEFAULT VALUES;
BEGIN;
DELETE FROM kind;
ROLLBACK;
