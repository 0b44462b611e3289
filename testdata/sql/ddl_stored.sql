-- A definition keeps its meaning under other settings, and when it is written out and read again.
CREATE TABLE t (id integer, at timestamptz CHECK (at <> '2020-01-01 12:00'), day date DEFAULT '01/02/2020'::date + 1,
    days date[] DEFAULT '{03/04/2020}', since timestamptz DEFAULT timestamptz '2020-01-01' + interval '1 hour', born timestamptz DEFAULT 'now');
CREATE UNIQUE INDEX recent ON t (id) WHERE at > '2020-01-01';
CREATE VIEW late AS SELECT id, date '05/06/2020' AS day FROM t WHERE at BETWEEN '2020-01-01' AND '2020-01-02' OR at IN ('2021-01-01');
INSERT INTO t (id, at) VALUES (1, '2019-12-31 20:00+00'), (2, '2020-01-01 20:00+00');
SET TimeZone = 'Asia/Tokyo';
SET DateStyle = 'ISO, DMY';
INSERT INTO t (id, at) VALUES (1, '2019-12-31 20:00+00'), (1, '2020-01-01 12:00') RETURNING day, days, since;
INSERT INTO t (id, at) VALUES (3, '2020-01-01 12:00+00');
INSERT INTO t (id, at) VALUES (2, '2021-01-01') ON CONFLICT (id) WHERE at > '2020-01-01 00:00+00' DO NOTHING;
SELECT * FROM late ORDER BY id;
SELECT count(DISTINCT born) FROM t;
RESET ALL;

CREATE TABLE brackets (a integer DEFAULT (ARRAY[5, 6])[2] CHECK ((CASE WHEN a > 0 THEN ARRAY[true] ELSE ARRAY[false] END)[1]), b boolean CHECK ((b OR a > 5) IS NOT NULL));
INSERT INTO brackets DEFAULT VALUES RETURNING *;
INSERT INTO brackets VALUES (0, true);
INSERT INTO brackets VALUES (1, NULL);

CREATE TEMP TABLE brackets (temporary boolean);
SET search_path = public, pg_temp;
SELECT * FROM brackets;
DROP TABLE brackets;
SELECT * FROM brackets;
