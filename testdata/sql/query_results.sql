CREATE TABLE emp (id integer PRIMARY KEY, name varchar(20), dept integer, pay numeric(8, 2), hired date, tags text[]);
INSERT INTO emp VALUES (1, 'ash', 10, 100, '2020-01-05', '{a,b}'), (2, 'birch', 10, 150.5, '2020-01-07', '{b}'), (3, 'cedar', 20, NULL, '2021-06-01', NULL),
    (4, 'elm', NULL, 100, NULL, '{}'), (5, NULL, 30, 75, '2020-01-05', '{c,NULL}'), (6, 'fir', 10, 100, '2022-02-02', '{a}');
CREATE TABLE dept (dept bigint PRIMARY KEY, title text, parent integer);
INSERT INTO dept VALUES (10, 'maps', NULL), (20, 'routes', 10), (40, 'sales', 20);

-- ORDER BY and LIMIT
SELECT id FROM emp ORDER BY dept DESC, pay NULLS FIRST, id USING >;
SELECT id AS pay, pay AS id FROM emp ORDER BY id DESC NULLS LAST, emp.id;
SELECT name FROM emp ORDER BY length(name), 1 OFFSET 1 LIMIT 3;
SELECT dept FROM emp ORDER BY dept FETCH FIRST 1 ROW WITH TIES;
SELECT id FROM emp ORDER BY 1 LIMIT NULL OFFSET '4';
SELECT id FROM emp ORDER BY 1 LIMIT 1.5;
SELECT id FROM emp LIMIT -1;
SELECT id FROM emp OFFSET -1;
SELECT id FROM emp LIMIT id;
SELECT id FROM emp ORDER BY 2;
SELECT id FROM emp ORDER BY 'a';
SELECT id a, pay a FROM emp ORDER BY a;
SELECT to_json(id) FROM emp ORDER BY 1;

-- DISTINCT
SELECT DISTINCT dept, pay FROM emp ORDER BY 1, 2;
SELECT DISTINCT dept FROM emp ORDER BY pay;
SELECT DISTINCT ON (dept) dept, name FROM emp ORDER BY dept, pay DESC, id;
SELECT DISTINCT ON (dept / 20) dept / 20 FROM emp;
SELECT DISTINCT ON (pay, dept) id FROM emp ORDER BY dept, pay, id DESC;
SELECT DISTINCT ON (dept) id FROM emp ORDER BY pay;

-- Aggregates
SELECT count(*), count(pay), count(DISTINCT pay), sum(id), avg(pay), min(name), max(hired), bool_and(id > 0) FROM emp;
SELECT count(*), sum(id), array_agg(id) FROM emp WHERE false;
SELECT count(*) FROM emp WHERE false GROUP BY dept;
SELECT dept, count(*) FILTER (WHERE pay = 100), string_agg(name, ',' ORDER BY id DESC), array_agg(DISTINCT pay), array_agg(DISTINCT pay ORDER BY pay DESC) FROM emp GROUP BY dept ORDER BY 1;
SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY pay), percentile_disc(0.1) WITHIN GROUP (ORDER BY id DESC), mode() WITHIN GROUP (ORDER BY dept) FROM emp;
SELECT dept / 10 + 1, sum(pay) * 2 FROM emp GROUP BY dept / 10 HAVING count(*) > 0 AND dept / 10 < 3 ORDER BY sum(pay), 1;
SELECT extract(year FROM hired) AS y, count(*) FROM emp GROUP BY y ORDER BY count(*) DESC, y;
SELECT dept / 100 AS dept, count(*) FROM emp GROUP BY dept ORDER BY 2, 1;
SELECT 'x', dept, pay FROM emp GROUP BY 1, (dept, pay), () ORDER BY 2, 3;
SELECT id, name, emp FROM emp GROUP BY DISTINCT id ORDER BY 1 LIMIT 1;
SELECT dept, (SELECT title FROM dept WHERE dept = emp.dept) FROM emp GROUP BY dept ORDER BY 1;
SELECT max(id) FROM emp WHERE random() < 2 AND pay IS NULL;
SELECT min(id) FROM emp WHERE random() > 2;
SELECT 1 FROM emp HAVING true;
SELECT 1 FROM emp ORDER BY count(*);
SELECT * FROM (SELECT dept, count(*) n FROM emp GROUP BY dept) s WHERE dept > 10 AND n = 1 ORDER BY 1;
SELECT * FROM (SELECT count(*) n FROM emp) s WHERE false;
SELECT name FROM emp GROUP BY dept;
SELECT id, count(*) FROM emp;
SELECT (SELECT emp.pay) FROM emp GROUP BY dept;
SELECT dept FROM emp GROUP BY dept HAVING pay > 1;
SELECT 1 FROM emp WHERE count(*) > 1;
SELECT count(*) FROM emp GROUP BY 1;
SELECT max(count(*)) FROM emp;
SELECT count() FROM emp;
SELECT array_agg(DISTINCT id ORDER BY pay) FROM emp;
SELECT sum(id) WITHIN GROUP (ORDER BY id) FROM emp;

-- Grouping sets
SELECT dept, pay, grouping(dept, pay), count(*), array_agg(id ORDER BY name) FROM emp GROUP BY ROLLUP (dept, pay) ORDER BY 3, 1, 2;
SELECT dept / 20 + 1, id > 3, sum(pay) FROM emp GROUP BY CUBE (dept / 20, id > 3) HAVING id > 3 IS NOT FALSE ORDER BY grouping(dept / 20, id > 3), 1, 2;
SELECT dept, pay, count(DISTINCT hired) FROM emp GROUP BY dept, GROUPING SETS ((pay, dept), (), ROLLUP (dept)) ORDER BY 1, 2, 3;
SELECT dept, count(*) FROM emp GROUP BY DISTINCT ROLLUP (dept), ROLLUP (dept) ORDER BY 1, 2;
SELECT 'x', count(*) FROM emp GROUP BY ROLLUP (1) ORDER BY 1;
SELECT dept, count(*), grouping(dept) FROM emp WHERE false GROUP BY ROLLUP (dept);
SELECT * FROM (SELECT dept, count(*) FROM emp GROUP BY ROLLUP (dept)) s WHERE dept IS NULL ORDER BY 2;
SELECT dept FROM emp GROUP BY dept HAVING grouping(dept) = 0 ORDER BY 1;
SELECT EXISTS (SELECT FROM emp WHERE false GROUP BY ()), EXISTS (SELECT FROM emp WHERE false GROUP BY dept);
SELECT name FROM emp GROUP BY ROLLUP (id);
SELECT grouping(pay) FROM emp GROUP BY dept;

-- Windows
SELECT id, row_number() OVER w, rank() OVER p, dense_rank() OVER p, percent_rank() OVER p, cume_dist() OVER p, ntile(4) OVER w FROM emp WINDOW w AS (ORDER BY id), p AS (ORDER BY pay) ORDER BY id;
SELECT id, lag(pay) OVER w, lead(pay, 2, 0) OVER w, first_value(name) OVER w, last_value(name) OVER w, nth_value(name, 2) OVER w FROM emp WINDOW w AS (PARTITION BY dept ORDER BY id) ORDER BY id;
SELECT id, sum(pay) OVER (), sum(id) OVER (ORDER BY pay), count(*) FILTER (WHERE pay = 100) OVER (w ORDER BY id) FROM emp WINDOW w AS (PARTITION BY dept) ORDER BY id;
SELECT id, array_agg(id) OVER (ORDER BY id ROWS BETWEEN 1 PRECEDING AND 2 FOLLOWING EXCLUDE CURRENT ROW), sum(id) OVER (ORDER BY id ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING),
    sum(id) OVER (ORDER BY id ROWS BETWEEN 3 PRECEDING AND 2 PRECEDING) FROM emp ORDER BY id;
SELECT id, sum(id) OVER (ORDER BY pay GROUPS 1 PRECEDING EXCLUDE TIES), sum(id) OVER (ORDER BY pay GROUPS BETWEEN CURRENT ROW AND 1 FOLLOWING EXCLUDE GROUP) FROM emp ORDER BY id;
SELECT id, sum(id) OVER (ORDER BY pay RANGE 25 PRECEDING), sum(id) OVER (ORDER BY dept DESC RANGE BETWEEN 10 PRECEDING AND 0 FOLLOWING),
    count(*) OVER (ORDER BY hired RANGE BETWEEN '2 days' PRECEDING AND '1 year' FOLLOWING) FROM emp ORDER BY id;
SELECT dept, sum(sum(pay)) OVER (ORDER BY dept), rank() OVER (ORDER BY count(*) DESC) FROM emp GROUP BY dept ORDER BY dept;
SELECT id FROM emp ORDER BY row_number() OVER (ORDER BY name DESC) LIMIT 2;
SELECT * FROM (SELECT id, dept, count(*) OVER (PARTITION BY dept) FROM emp) s WHERE id > 1 AND dept = 10 ORDER BY 1;
SELECT DISTINCT dept, max(pay) OVER (PARTITION BY dept) FROM emp ORDER BY 1;
SELECT row_number() FROM emp;
SELECT 1 FROM emp WHERE row_number() OVER () = 1;
SELECT rank() OVER w FROM emp;
SELECT rank() OVER (w PARTITION BY id) FROM emp WINDOW w AS ();
SELECT sum(rank() OVER ()) OVER () FROM emp;
SELECT sum(id) OVER (ROWS -1 PRECEDING) FROM emp;
SELECT sum(id) OVER (ROWS id PRECEDING) FROM emp;
SELECT sum(id) OVER (RANGE 1 PRECEDING) FROM emp;
SELECT sum(id) OVER (ORDER BY name RANGE 1 PRECEDING) FROM emp;
SELECT count(DISTINCT id) OVER () FROM emp;

-- Set operations
SELECT dept FROM emp UNION SELECT dept FROM dept ORDER BY 1;
SELECT dept FROM emp UNION ALL SELECT parent FROM dept ORDER BY dept DESC LIMIT 4;
SELECT dept FROM emp INTERSECT SELECT parent FROM dept ORDER BY 1;
SELECT dept FROM emp INTERSECT ALL VALUES (10), (10), (50) ORDER BY 1;
SELECT dept FROM emp EXCEPT SELECT parent FROM dept;
SELECT dept FROM emp EXCEPT ALL SELECT parent FROM dept ORDER BY 1;
(SELECT id FROM emp ORDER BY id DESC LIMIT 1) UNION ALL (SELECT 1.5 UNION SELECT '2') ORDER BY 1;
SELECT NULL AS a, 'x' AS b UNION ALL SELECT 1, NULL;
SELECT * FROM (SELECT id, name FROM emp UNION ALL SELECT dept, title FROM dept) s WHERE id IN (1, 10) ORDER BY 1;
SELECT count(*) FROM (SELECT dept FROM emp UNION SELECT 1) s;
SELECT id, (SELECT id UNION SELECT 3 ORDER BY 1 LIMIT 1) FROM emp ORDER BY 1;
SELECT 1 UNION SELECT 1, 2;
SELECT 1 UNION SELECT true;
SELECT 1 a UNION SELECT 2 ORDER BY a + 1;
SELECT '{}'::json UNION SELECT '{}';

-- WITH
WITH a AS (SELECT id, dept FROM emp), b (d, n) AS MATERIALIZED (SELECT dept, count(*) FROM a GROUP BY 1) SELECT id, n FROM a JOIN b ON d = dept ORDER BY 1;
WITH emp AS (SELECT id + 100 AS id FROM emp WHERE id = 1) SELECT * FROM emp UNION ALL (WITH emp AS (SELECT id + 1 FROM emp) TABLE emp);
SELECT id, (WITH c AS (SELECT id * 2 AS twice) SELECT (SELECT twice FROM c)) FROM emp ORDER BY 1;
WITH emp AS NOT MATERIALIZED (SELECT id FROM emp WHERE id < 3), b AS NOT MATERIALIZED (SELECT * FROM emp, emp e (n))
    SELECT *, (SELECT count(*) FROM b c WHERE c.id = b.n) FROM b ORDER BY 1, 2;
WITH RECURSIVE up AS (SELECT dept, parent, title::text AS path FROM dept WHERE dept = 40
    UNION ALL SELECT d.dept, d.parent, path || '<' || d.title FROM dept d JOIN up ON d.dept = up.parent) SELECT path FROM up;
WITH RECURSIVE r (n) AS (SELECT 0 UNION SELECT (n + 1) % 3 FROM r) SELECT * FROM r;
WITH RECURSIVE total AS (SELECT sum(n) FROM r), r (n) AS (VALUES (1) UNION ALL SELECT n + 1 FROM (SELECT n FROM r) s WHERE n < 10) TABLE total;
WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL (WITH last AS (TABLE r) SELECT (SELECT max(n) FROM last) + 1 FROM last WHERE n < 3)) SELECT * FROM r LIMIT 5;
WITH RECURSIVE r (n) AS (SELECT 2 UNION ALL (WITH c AS NOT MATERIALIZED (TABLE r) SELECT c.n * d.n FROM c, c d WHERE c.n < 10)) TABLE r;
WITH RECURSIVE r AS (SELECT 1 UNION SELECT 2 ORDER BY 1 LIMIT 1) TABLE r;
SELECT id, (WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < id) SELECT sum(n) FROM r) FROM emp ORDER BY 1;
WITH a AS (SELECT 1), a AS (SELECT 2) SELECT 1;
WITH a (x, y) AS (SELECT 1) SELECT 1;
WITH a AS (TABLE b), b AS (SELECT 1) SELECT 1;
WITH RECURSIVE r AS (TABLE r) SELECT 1;
WITH RECURSIVE r (n) AS (SELECT 1 UNION SELECT r.n FROM r, r s) SELECT 1;
WITH RECURSIVE r (n) AS (SELECT 1 UNION SELECT (SELECT n FROM r)) SELECT 1;
WITH RECURSIVE r (n) AS (SELECT 1 UNION SELECT n FROM emp LEFT JOIN r ON true) SELECT 1;
WITH RECURSIVE r (n) AS (SELECT 1 UNION SELECT max(n) FROM r) SELECT 1;
WITH RECURSIVE r (n) AS (SELECT 1 UNION SELECT n + 0.5 FROM r) SELECT 1;
WITH gone AS (DELETE FROM emp WHERE dept = 10 RETURNING id, name), kept AS (INSERT INTO dept SELECT id, name FROM gone) SELECT count(*), (SELECT count(*) FROM emp) FROM gone;
SELECT dept, title FROM dept ORDER BY 1;
WITH w AS (DELETE FROM emp) TABLE w;
SELECT * FROM (WITH w AS (DELETE FROM emp RETURNING id) TABLE w) s;
