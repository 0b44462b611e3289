-- Statements whose paid calls are counted, one a line, over tables.sql.
-- geo(x) is short for a geocode, and iso(x, ranges) for cdb_isodistance on foot.
-- A remark after a statement names an exception that the manual states:
--   "fewer"      cdbquota makes fewer calls than PostgreSQL, and says how many;
--   "bound"      the estimate is an upper bound, since a paid result steers the statement;
--   "unbounded"  no estimate exists.
-- A shape whose count depends on the join method that PostgreSQL picks does not belong here.

-- Rows and limits
SELECT geo(a) FROM t;
SELECT geo(a) FROM u;
SELECT geo('Main Square');
SELECT geo('Main Square') FROM t;
SELECT geo(a), geo(a) FROM t;
SELECT geo(a) FROM t LIMIT 0;
SELECT geo(a) FROM t LIMIT 5;
SELECT geo(a) FROM t LIMIT 5 OFFSET 10;
SELECT geo(a) FROM t OFFSET 45;
SELECT geo(a) FROM t LIMIT (SELECT count(*) FROM sites);
SELECT geo(a) FROM t ORDER BY id DESC LIMIT 5;
SELECT geo(a) FROM t ORDER BY k, a LIMIT 5;
SELECT geo(a) FROM t ORDER BY k LIMIT 5 OFFSET 3;
SELECT geo(a) FROM t ORDER BY k FETCH FIRST 3 ROWS WITH TIES;
SELECT geo(a) FROM t ORDER BY random() LIMIT 4; -- bound
SELECT geo(a) FROM t ORDER BY 1 LIMIT 5;
SELECT geo(a) FROM t ORDER BY geo(a) LIMIT 5;
SELECT id FROM t ORDER BY ST_X(geo(a)) LIMIT 5;
SELECT geo(a) FROM t ORDER BY ST_X(geo(a)) LIMIT 5; -- bound
SELECT geo(a) FROM t LIMIT 3 FOR UPDATE;
EXPLAIN SELECT geo(a) FROM t;
EXPLAIN ANALYZE SELECT geo(a) FROM t LIMIT 7;
VALUES (geo('a')), (geo('b')), (geo('c')) LIMIT 2;

-- Filters
SELECT geo(a) FROM t WHERE k = 1;
SELECT geo(a) FROM t WHERE id = 7;
SELECT geo(a) FROM t WHERE id IN (1, 2, 2, 3);
SELECT geo(a) FROM t WHERE false;
SELECT id FROM t WHERE geo(a) IS NOT NULL;
SELECT id FROM t WHERE geo(a) IS NOT NULL AND k = 1;
SELECT id FROM t WHERE k = 1 AND geo(a) IS NOT NULL;
SELECT id FROM t WHERE geo(a) IS NOT NULL AND lower(a) LIKE '1%' AND id < 15;
SELECT id FROM t WHERE geo(a) IS NOT NULL AND false;
SELECT id FROM t WHERE geo(a) IS NOT NULL AND current_user = 'nobody';
SELECT id FROM t WHERE geo(a) IS NULL OR k = 1;
SELECT id FROM t WHERE k = 1 OR geo(a) IS NULL;
SELECT id FROM t WHERE geo(a) IS NULL OR true;
SELECT id FROM t WHERE NOT (geo(a) IS NULL OR k <> 1);
SELECT id FROM t WHERE (geo(a) IS NULL AND k = 1) OR (geo(a || '!') IS NULL AND k = 1); -- bound
SELECT id FROM t WHERE geo('Main Square') IS NOT NULL;
SELECT id FROM t WHERE geo(a) IS NOT NULL LIMIT 3; -- bound
SELECT id FROM t WHERE geo(a) IS NOT NULL ORDER BY id LIMIT 3; -- bound
SELECT min(id) FROM t WHERE geo(a) IS NOT NULL; -- bound
SELECT max(k) FROM t WHERE geo(a) IS NOT NULL;
SELECT * FROM located ORDER BY id LIMIT 3;
SELECT * FROM located WHERE id > 10 ORDER BY k LIMIT 3;
SELECT id FROM t WHERE geo(a) IS NOT NULL ORDER BY k LIMIT 3;
SELECT geo(a) FROM t WHERE geo(a) IS NULL; -- bound
SELECT id FROM t WHERE ST_X(geo(a)) BETWEEN -200 AND 200; -- fewer 50
SELECT id FROM t WHERE ST_SRID(geo(a)) IN (1, 2, 3);
SELECT id FROM t WHERE k IN (1, ST_SRID(geo(a)));
SELECT id FROM t WHERE (k, 1) < (3, ST_SRID(geo(a)));
SELECT id FROM t WHERE (k, 1) = (3, ST_SRID(geo(a)));
SELECT id FROM t WHERE ST_SRID(geo(a)) = NULL;
SELECT id FROM t WHERE nullif(geo(a) IS NULL AND k = 1, NULL);

-- Choices
SELECT CASE WHEN k = 1 THEN geo(a) END FROM t;
SELECT CASE WHEN k = 1 THEN NULL WHEN k = 2 THEN geo(a) ELSE geo('x') END FROM t;
SELECT CASE WHEN false THEN geo(a) END FROM t;
SELECT CASE k WHEN 1 THEN geo(a) WHEN 2 THEN geo(a) END FROM t;
SELECT CASE ST_SRID(geo(a)) WHEN 1 THEN 'a' WHEN 2 THEN 'b' END FROM t;
SELECT CASE WHEN geo(a) IS NULL THEN geo(a || ', Spain') END FROM t; -- bound
SELECT coalesce(g, geo(a)) FROM t;
SELECT coalesce(g, geo('x')) FROM sites;
SELECT coalesce(geo(a), geo('Main Square')) FROM u; -- bound
SELECT geo(substr(ST_AsText(geo(a)), 1, ST_SRID(geo(a)))) FROM t;
SELECT nullif(ST_SRID(geo(a)), 0) FROM t;
SELECT greatest(ST_X(geo(a)), ST_Y(geo(a))) FROM t;
SELECT ST_SRID(geo(a)) IS DISTINCT FROM k FROM t;
SELECT k = 1 AND geo(a) IS NULL FROM t;
SELECT ARRAY[geo(a), geo(a)] FROM t LIMIT 2;
SELECT ST_X(geo(a)) / (id - 5) FROM t; -- bound
SELECT geo(a), 1 / 0 FROM t;

-- Subqueries in FROM, and views
SELECT x FROM (SELECT geo(a) x FROM t WHERE id <= 10) s WHERE x IS NOT NULL;
SELECT x, x, ST_X(x) FROM (SELECT geo(a) x FROM t) s;
SELECT x FROM (SELECT id, geo(a) x FROM t) s WHERE id <= 10;
SELECT id FROM (SELECT id, geo(a) x FROM t) s;
SELECT count(*) FROM (SELECT geo(a) FROM t) s;
SELECT x FROM (SELECT id, geo(a) x FROM t) s LIMIT 4;
SELECT x FROM (SELECT id, geo(a) x FROM t) s ORDER BY id DESC LIMIT 4;
SELECT x FROM (SELECT id, geo(a) x FROM t LIMIT 20) s WHERE id > 15;
SELECT x FROM (SELECT id, geo(a) x FROM t OFFSET 0) s WHERE id > 15;
SELECT geo(a) FROM (SELECT a FROM t ORDER BY k, id LIMIT 6) s;
SELECT * FROM (SELECT id FROM t WHERE geo(a) IS NOT NULL) s WHERE id < 5;
SELECT * FROM located WHERE k = 1;
SELECT * FROM located LIMIT 2;
SELECT id FROM located WHERE id = 3;

-- Subqueries in expressions
SELECT EXISTS (SELECT 1 FROM t WHERE geo(a) IS NOT NULL); -- bound
SELECT EXISTS (SELECT geo(a) FROM t);
SELECT (SELECT geo('Main Square')) FROM t;
SELECT (SELECT geo('Main Square')) FROM t WHERE false;
SELECT (SELECT geo(a)) FROM t;
SELECT (SELECT geo(u.a) FROM u WHERE u.t_id = t.id LIMIT 1) FROM t;
SELECT CASE WHEN k > 9 THEN (SELECT geo('x')) END FROM t;
SELECT (SELECT count(ST_Distance(g, (SELECT geo(u.a)))) FROM sites) FROM u;
SELECT (SELECT count(*) FROM sites WHERE id IN (SELECT ST_SRID(geo(u.a)))) FROM u;
SELECT (SELECT geo(place)) FROM (SELECT 'Main Square' AS place FROM t) s;
SELECT (SELECT geo(place)) FROM t LEFT JOIN (SELECT id, 'Main Square' AS place FROM sites) s USING (id);
SELECT ARRAY(SELECT geo(a) FROM t LIMIT 8);
SELECT id FROM t WHERE id IN (SELECT ST_SRID(geo(a)) FROM u);
SELECT id FROM t WHERE id NOT IN (SELECT ST_SRID(geo(a)) FROM u);
SELECT geo(a) FROM t WHERE id IN (SELECT t_id FROM u);
SELECT geo(a) FROM t WHERE NOT EXISTS (SELECT FROM u WHERE t_id = t.id);
SELECT id FROM t WHERE EXISTS (SELECT FROM u WHERE t_id = t.id AND geo(u.a) IS NULL); -- bound

-- WITH and set operations
WITH c AS (SELECT geo(a) x FROM t) SELECT 1;
WITH c AS (SELECT geo(a) x FROM t) SELECT * FROM c LIMIT 3;
WITH c AS (SELECT id, geo(a) x FROM t) SELECT * FROM c WHERE id < 5;
WITH c AS NOT MATERIALIZED (SELECT id, geo(a) x FROM t) SELECT * FROM c WHERE id < 5;
WITH c AS (SELECT id, geo(a) x FROM t) SELECT * FROM c JOIN c d USING (id);
WITH c AS (SELECT * FROM t) SELECT geo(a) FROM c WHERE k = 1;
WITH c AS (SELECT t.* FROM t, sites) SELECT id FROM c WHERE geo(a) IS NOT NULL;
WITH c AS MATERIALIZED (SELECT t.* FROM t, sites) SELECT id FROM c WHERE geo(a) IS NOT NULL;
WITH c AS NOT MATERIALIZED (SELECT t.* FROM t, sites) SELECT id FROM c WHERE geo(a) IS NOT NULL UNION ALL SELECT id FROM c;
WITH RECURSIVE r(n, x) AS (SELECT 1, geo('1') UNION ALL SELECT n + 1, geo(n::text) FROM r WHERE n < 6) SELECT * FROM r;
WITH RECURSIVE r(n, x) AS (SELECT 1, geo('1') UNION ALL SELECT n + 1, geo(n::text) FROM r) SELECT * FROM r LIMIT 4;
SELECT geo(a) FROM t UNION ALL SELECT geo(a) FROM u;
SELECT geo(a) FROM t UNION ALL SELECT geo(a) FROM u LIMIT 5;
SELECT geo(a) FROM t UNION SELECT geo(a) FROM u;
SELECT geo(a) FROM t EXCEPT SELECT geo(a) FROM u;
SELECT * FROM (SELECT id, geo(a) FROM t UNION ALL SELECT id, geo(a) FROM u) s WHERE id < 3;

-- Groups and windows
SELECT count(geo(a)) FROM t;
SELECT count(geo(a)), count(geo(a)) FROM t;
SELECT count(geo(a)) FILTER (WHERE k = 1) FROM t;
SELECT count(DISTINCT geo(a)) FROM t;
SELECT k, count(geo(a)) FROM t GROUP BY k HAVING k < 2;
SELECT k, count(geo(a)) FROM t GROUP BY k ORDER BY count(geo(a));
SELECT k, count(geo(a)) FROM t GROUP BY ROLLUP (k);
SELECT geo(coalesce(k::text, 'all')) FROM t GROUP BY CUBE (k);
SELECT geo(min(a)) FROM t GROUP BY k;
SELECT geo(k::text) FROM t GROUP BY k ORDER BY count(*) LIMIT 2;
SELECT geo(a), count(*) FROM t GROUP BY 1;
SELECT geo(a), count(*) FROM t GROUP BY geo(a);
SELECT k FROM t GROUP BY k HAVING geo(k::text) IS NOT NULL;
SELECT DISTINCT geo(k::text) FROM t;
SELECT geo(k::text) FROM (SELECT DISTINCT k FROM t) s;
SELECT DISTINCT ON (k) geo(a) FROM t ORDER BY k, id;
SELECT geo(a), row_number() OVER (ORDER BY k) FROM t LIMIT 4;
SELECT geo(a), count(*) OVER () FROM t LIMIT 4;
SELECT rank() OVER (ORDER BY k), count(geo(a)) + NULL FROM t GROUP BY k;
SELECT sum(count(geo(a))) OVER () FROM t GROUP BY k;
SELECT count(geo(a)) OVER (PARTITION BY k) FROM t;
SELECT geo(a) FROM (SELECT a, row_number() OVER (PARTITION BY k ORDER BY id) n FROM t) s WHERE n = 1;

-- Joins
SELECT geo(t.a) FROM t JOIN u ON u.t_id = t.id;
SELECT geo(t.a) FROM t LEFT JOIN u ON u.t_id = t.id;
SELECT geo(t.a) FROM t CROSS JOIN sites LIMIT 7;
SELECT t.id FROM t JOIN u ON u.t_id = t.id AND geo(t.a || u.id) IS NOT NULL;
SELECT t.id FROM t JOIN u ON u.t_id = t.id WHERE geo(u.a) IS NOT NULL;
SELECT * FROM (SELECT id, geo(a) x FROM t) s JOIN u ON u.t_id = s.id;
SELECT * FROM located JOIN u USING (id) WHERE u.id = 3;
SELECT * FROM u LEFT JOIN located USING (id) WHERE u.id = 3;
SELECT * FROM u LEFT JOIN located l USING (id) WHERE l.k = 1;
SELECT * FROM u LEFT JOIN located l ON l.id = u.id AND l.k = 1;
SELECT * FROM located l LEFT JOIN u USING (id) WHERE l.k = 1;
SELECT * FROM located l FULL JOIN u USING (id) WHERE l.k = 1;
SELECT * FROM u JOIN located l USING (id) WHERE u.a = 'nowhere'; -- fewer 0
SELECT * FROM located l JOIN u ON l.id = u.id AND (l.k = 1 AND u.t_id = 2 OR l.k = 2 AND u.t_id = 3);
SELECT t.id FROM t JOIN u ON u.t_id = t.id WHERE t.id = 2 AND geo(u.a) IS NOT NULL;
SELECT t.id FROM t, u WHERE geo(u.a) IS NOT NULL AND t.k = 1;
SELECT * FROM u CROSS JOIN (SELECT geo('Main Square')) s;
SELECT * FROM t, geo('Main Square');
SELECT * FROM t, geo(a) WHERE k = 1;
SELECT * FROM t, LATERAL (SELECT geo(a) x) s WHERE x IS NOT NULL AND k = 1;
SELECT * FROM t LEFT JOIN LATERAL geo(a) ON true LIMIT 3;
SELECT ST_X(x), ST_Y(x) FROM t CROSS JOIN LATERAL geo(a) x;

-- Isolines: N rows with M ranges
SELECT iso(g, ARRAY[100, 200, 300]) FROM sites;
SELECT iso(g, ARRAY[100, 200, 300]) FROM sites LIMIT 4;
SELECT iso(g, ARRAY[100, 200]) FROM sites ORDER BY id DESC LIMIT 1;
SELECT (iso(g, ARRAY[100, 200])).the_geom FROM sites;
SELECT (iso(g, ARRAY[100, 200])).* FROM sites;
SELECT (iso(g, ARRAY[100, 200])).data_range, (iso(g, ARRAY[100, 200])).the_geom FROM sites;
SELECT iso(g, ARRAY[100]), iso(g, ARRAY[100]) FROM sites;
SELECT * FROM sites, iso(g, ARRAY[100, 200, 300]);
SELECT * FROM sites, iso(g, ARRAY[100, 200, 300]) WHERE id <= 2;
SELECT * FROM sites, iso(g, ARRAY[100, 200, 300]) WHERE data_range = 100;
SELECT * FROM sites, iso(g, ARRAY[100, 200, 300]) LIMIT 4;
SELECT * FROM sites, iso(g, ARRAY(SELECT 100 * n FROM generate_series(1, id) n));
SELECT * FROM sites LEFT JOIN LATERAL iso(g, '{}') ON true;
SELECT * FROM t, iso(g, ARRAY[100]);
SELECT * FROM iso(geo('Main Square'), ARRAY[100, 200]);
SELECT * FROM u, iso(geo(a), ARRAY[100, 200]);
SELECT * FROM sites, iso(g, ARRAY[ST_SRID(geo('x'))]); -- unbounded
SELECT geo(a), generate_series(1, 2) FROM u; -- fewer 16

-- Writes
UPDATE t SET g = geo(a);
UPDATE t SET g = geo(a) WHERE k = 1;
UPDATE t SET g = geo(a) WHERE g IS NULL AND id IN (SELECT id FROM t ORDER BY id LIMIT 5);
UPDATE t SET g = geo(a) WHERE k = 1 RETURNING g, ST_X(g);
UPDATE t SET k = 0 WHERE k = 1 RETURNING geo(a);
UPDATE t SET g = CASE WHEN k = 1 THEN geo(a) ELSE g END;
UPDATE t SET g = (SELECT geo('Main Square'));
UPDATE t SET (g, k) = (SELECT x, ST_SRID(x) FROM geo(a) x);
UPDATE t SET g = geo(u.a) FROM u WHERE u.id = t.id;
UPDATE t SET g = s.x FROM (SELECT id, geo(a) x FROM t WHERE k = 1) s WHERE s.id = t.id;
UPDATE t SET g = geo(t.a) FROM u WHERE u.t_id = t.id;
UPDATE t SET g = geo(a), id = 1; -- bound
DELETE FROM t WHERE geo(a) IS NULL AND k = 1;
DELETE FROM t WHERE k = 1 RETURNING geo(a);
INSERT INTO results SELECT id, geo(a) FROM t WHERE id > 40;
INSERT INTO results SELECT id + 10, geo(a) FROM t ORDER BY k LIMIT 3 RETURNING g;
INSERT INTO results VALUES (10, geo('a')), (11, geo('b'));
INSERT INTO results SELECT 9 - id, geo(a) FROM t; -- bound
INSERT INTO results SELECT id, geo(a) FROM t WHERE id <= 5 ON CONFLICT DO NOTHING;
INSERT INTO results SELECT id, geo(a) FROM t WHERE id <= 5 ON CONFLICT (id) DO UPDATE SET g = excluded.g;
INSERT INTO results SELECT id FROM t WHERE id <= 5 ON CONFLICT (id) DO UPDATE SET g = geo('again');
INSERT INTO defaulted VALUES (1), (2);
INSERT INTO defaulted VALUES (1, NULL), (2, DEFAULT);
WITH w AS (UPDATE t SET g = geo(a) WHERE k = 1 RETURNING id) SELECT * FROM w LIMIT 1;
WITH w AS (UPDATE t SET g = geo(a) WHERE k = 1) SELECT 1;
CREATE TABLE copied AS SELECT id, geo(a) FROM t WHERE k = 1;
CREATE TABLE copied AS SELECT id, geo(a) FROM t WITH NO DATA;
CREATE TABLE copied AS SELECT id, (iso(g, ARRAY[100, 200])).* FROM sites;
SELECT geo(a) INTO copied FROM t LIMIT 2;
CREATE VIEW another AS SELECT geo(a) FROM t;
ALTER TABLE sites ADD COLUMN h geometry DEFAULT geo('Main Square');
ALTER TABLE u ALTER COLUMN a TYPE geometry USING geo(a);
