-- Writing through views that filter and rename the rows of one table.
CREATE TABLE t (id serial PRIMARY KEY, gone integer, name text DEFAULT 'd', n integer CHECK (n < 100));
CREATE UNIQUE INDEX ON t (lower(name));
INSERT INTO t (name, n) VALUES ('a', 1), ('b', -1), ('c', 3);
ALTER TABLE t DROP gone;
CREATE VIEW v (amount, label, key) AS SELECT x.n, name, id, n * 2 AS twice FROM t x WHERE n > 0 ORDER BY name;
CREATE VIEW nested AS SELECT key, amount AS total, twice FROM public.v WHERE key IN (SELECT id FROM t WHERE name <> 'a');
ALTER TABLE t RENAME n TO quantity;
ALTER TABLE t ADD n integer;

INSERT INTO v VALUES (4) RETURNING *;
INSERT INTO v (label, amount) VALUES ('e', -5), ('f', DEFAULT) RETURNING v.*;
INSERT INTO v VALUES (100, 'g');
INSERT INTO v VALUES (1, 'g', 50, 2);
INSERT INTO v (name) VALUES ('g');
INSERT INTO v AS old VALUES (7, 'A') ON CONFLICT (lower(label)) DO UPDATE SET amount = old.twice + excluded.amount RETURNING *;
INSERT INTO v (key, label) VALUES (2, 'h') ON CONFLICT (key) DO NOTHING;
UPDATE v SET amount = twice RETURNING *; -- unordered
UPDATE v SET twice = 1;
UPDATE v SET amount = 1 WHERE name = 'a';
UPDATE v SET amount = 1 RETURNING ctid;
UPDATE nested SET total = total + s.step FROM (VALUES (1)) s (step) WHERE EXISTS (SELECT WHERE twice > 0) RETURNING *; -- unordered
DELETE FROM nested WHERE total = 9 RETURNING *;
DELETE FROM v WHERE label = 'b';
SELECT * FROM t ORDER BY id;
COPY v FROM STDIN;
\.
TRUNCATE v;

CREATE VIEW doubled AS SELECT id AS a, id AS b FROM t;
INSERT INTO doubled VALUES (20, 21);
UPDATE doubled SET a = 1, b = 2;
CREATE VIEW counted AS SELECT count(*) AS n FROM t;
DELETE FROM counted;
CREATE VIEW joined AS SELECT a.id FROM t a, t b;
INSERT INTO joined VALUES (1);
CREATE VIEW limited AS SELECT * FROM t LIMIT 1;
UPDATE limited SET n = 1;
CREATE VIEW united AS SELECT id FROM t UNION SELECT 1;
DELETE FROM united;
CREATE VIEW over_united AS SELECT * FROM united;
DELETE FROM over_united;
SELECT count(*) FROM t;
