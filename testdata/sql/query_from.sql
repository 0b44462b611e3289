CREATE TABLE emp (id integer PRIMARY KEY, name varchar(20), dept integer, pay numeric(8, 2), hired date, tags text[]);
INSERT INTO emp VALUES (1, 'ash', 10, 100, '2020-01-05', '{a,b}'), (2, 'birch', 10, 150.5, '2020-01-07', '{b}'), (3, 'cedar', 20, NULL, '2021-06-01', NULL),
    (4, 'elm', NULL, 100, NULL, '{}'), (5, NULL, 30, 75, '2020-01-05', '{c,NULL}'), (6, 'fir', 10, 100, '2022-02-02', '{a}');
CREATE TABLE dept (dept bigint PRIMARY KEY, title text, parent integer);
INSERT INTO dept VALUES (10, 'maps', NULL), (20, 'routes', 10), (40, 'sales', 20);

-- Every kind of join
SELECT id, title FROM emp JOIN dept ON emp.dept = dept.dept ORDER BY 1;
SELECT id, title FROM emp LEFT JOIN dept ON emp.dept = dept.dept AND title <> 'maps' ORDER BY 1;
SELECT id, title FROM emp RIGHT JOIN dept ON emp.dept = dept.dept AND id > 1 ORDER BY 1, 2;
SELECT id, title FROM emp FULL JOIN dept ON emp.dept = dept.dept AND id > 1 ORDER BY 1, 2;
SELECT count(*) FROM emp CROSS JOIN dept, dept d;
SELECT id, title FROM emp JOIN dept ON emp.dept > dept.dept ORDER BY 1, 2;
SELECT * FROM emp FULL JOIN dept USING (dept) ORDER BY dept, id;
SELECT dept, emp.dept, dept.dept FROM emp RIGHT JOIN dept USING (dept) ORDER BY 1, 2;
SELECT * FROM emp NATURAL JOIN dept ORDER BY id;
SELECT count(*) FROM (SELECT id FROM emp) a NATURAL JOIN dept;
SELECT j.dept, j.title, j.id FROM (emp JOIN dept USING (dept)) j ORDER BY 3;
SELECT emp.id FROM (emp JOIN dept USING (dept)) j;
SELECT u.dept, emp.id FROM emp JOIN dept USING (dept) AS u ORDER BY 2;
SELECT * FROM emp JOIN dept USING (id);
SELECT * FROM emp JOIN dept USING (dept, dept);
SELECT 1 FROM emp e, dept d JOIN dept p ON e.dept = p.dept;
SELECT dept, count(*) FROM emp FULL JOIN dept USING (dept) GROUP BY dept ORDER BY 1;

-- Conditions above an outer join
SELECT id FROM emp LEFT JOIN dept USING (dept) WHERE title IS NULL ORDER BY 1;
SELECT id FROM emp LEFT JOIN dept USING (dept) WHERE title > 'm' ORDER BY 1;
SELECT id FROM emp LEFT JOIN dept USING (dept) WHERE title = 'routes' OR id = 4 ORDER BY 1;
SELECT id FROM emp LEFT JOIN dept USING (dept) WHERE id = 1 AND title = 'maps' OR id > 3 AND title IS NULL ORDER BY 1;
SELECT id FROM emp LEFT JOIN dept USING (dept) WHERE coalesce(title, '') = '' ORDER BY 1;
SELECT id, title FROM emp FULL JOIN dept USING (dept) WHERE title <> 'maps' ORDER BY 1;
SELECT id, title FROM emp FULL JOIN dept USING (dept) WHERE id > 2 ORDER BY 1;
SELECT id, title FROM emp e LEFT JOIN dept d ON d.dept = e.dept WHERE e.dept = 30;
SELECT id, title FROM emp e LEFT JOIN dept d ON d.dept = e.dept AND e.dept = 20 ORDER BY 1;
SELECT id, (SELECT one) FROM emp LEFT JOIN (SELECT dept, 1 AS one FROM dept) d USING (dept) ORDER BY 1;
SELECT id, one FROM emp LEFT JOIN (SELECT dept, 1 AS one FROM dept) d USING (dept) ORDER BY 1;
SELECT id, d.title, p.title FROM emp e LEFT JOIN (dept d JOIN dept p ON p.dept = d.parent) ON d.dept = e.dept ORDER BY 1;
SELECT id, d.title, p.title FROM emp e LEFT JOIN dept d ON d.dept = e.dept FULL JOIN dept p ON p.dept = d.parent ORDER BY 1, 3;

-- LATERAL and functions in FROM
SELECT title, id FROM dept d, LATERAL (SELECT id FROM emp WHERE dept = d.dept ORDER BY pay DESC, id LIMIT 2) e ORDER BY 1, 2;
SELECT title, n FROM dept d LEFT JOIN LATERAL (SELECT count(*) n FROM emp WHERE dept = d.dept HAVING count(*) > 0) e ON true ORDER BY 1;
SELECT 1 FROM dept d, (SELECT d.dept) s;
SELECT 1 FROM dept d RIGHT JOIN LATERAL (SELECT d.dept) s ON true;
SELECT id, tag, n FROM emp, unnest(tags) WITH ORDINALITY AS t (tag, n) ORDER BY 1, 3;
SELECT id, t FROM emp LEFT JOIN unnest(tags) t ON t <> 'b' ORDER BY 1, 2;
SELECT * FROM unnest(ARRAY[1, 2], ARRAY['a']) WITH ORDINALITY;
SELECT * FROM ROWS FROM (generate_series(1, 2), lower('A'), json_each_text('{"k": "v"}'));
SELECT *, generate_series, generate_series.* FROM generate_series(1, 2);
SELECT *, j FROM json_array_elements_text('["x"]') j;
SELECT * FROM json_to_record('{"a": 1, "b": "x"}') AS r (a integer, b varchar(3));
SELECT * FROM json_to_record('{}');
SELECT * FROM lower('A') AS r (a text);
SELECT * FROM coalesce(NULL, 1), CAST(2 AS text) AS two;
SELECT * FROM generate_series(1, generate_series(1, 2));
SELECT * FROM (VALUES (1, 'a'), (2.5, NULL)) v (n) ORDER BY 1;
VALUES (2), (1), (3) ORDER BY column1 DESC LIMIT 2;
VALUES (1), (1, 2);
VALUES (1), (true);

-- Sets in the select list
SELECT generate_series(1, 3), unnest(ARRAY['a', 'b']);
SELECT generate_series(1, generate_series(1, 3)) + 10;
SELECT id, unnest(tags) FROM emp ORDER BY 2 DESC, 1 LIMIT 4;
SELECT id, generate_series(1, 2) FROM emp ORDER BY id DESC LIMIT 3;
SELECT unnest(tags), count(*) FROM emp GROUP BY 1 ORDER BY 1;
SELECT count(*) FROM (SELECT DISTINCT ON (dept) dept, generate_series(1, 3) FROM emp) s;
SELECT count(*) FROM (SELECT DISTINCT ON (dept) dept, generate_series(1, 3) FROM emp ORDER BY dept) s;
SELECT DISTINCT unnest(tags) FROM emp ORDER BY 1;
SELECT (json_each_text('{"a": "1", "b": "2"}')).*;
SELECT generate_series(1, count(*)) FROM dept;
SELECT 1 WHERE generate_series(1, 2) = 1;
SELECT CASE WHEN true THEN generate_series(1, 2) END;
SELECT sum(generate_series(1, 2));

-- Subqueries
SELECT id, (SELECT title FROM dept WHERE dept = emp.dept), (SELECT max(pay) FROM emp e WHERE e.id < emp.id) FROM emp ORDER BY 1;
SELECT (SELECT id FROM emp);
SELECT (SELECT 1, 2);
SELECT title FROM dept d WHERE EXISTS (SELECT FROM emp WHERE dept = d.dept) ORDER BY 1;
SELECT title FROM dept d WHERE NOT EXISTS (SELECT 1 / 0 FROM emp WHERE dept = d.dept);
SELECT dept, dept IN (SELECT dept FROM emp), dept NOT IN (SELECT dept FROM emp WHERE dept IS NOT NULL), parent IN (SELECT 1 WHERE false) FROM dept ORDER BY 1;
SELECT id, pay >= ALL (SELECT pay FROM emp e WHERE e.dept = emp.dept), pay < ANY (SELECT pay FROM emp), '100' = ANY (SELECT pay) FROM emp ORDER BY 1;
SELECT id, (dept, pay) IN (SELECT dept, 100 FROM dept), (dept, id) < ALL (SELECT dept, 2 FROM dept) FROM emp ORDER BY 1;
SELECT id, (dept, pay + 0) = (SELECT 10, 100), (dept, id + 0) > (SELECT 10, 2) FROM emp ORDER BY 1;
SELECT 1 IN (SELECT 1, 2);
SELECT title, ARRAY(SELECT name FROM emp WHERE dept = d.dept ORDER BY id DESC), ARRAY(SELECT ARRAY[id] FROM emp WHERE dept = d.dept ORDER BY 1) FROM dept d ORDER BY 1;
SELECT id, (SELECT (SELECT emp.id + d.dept) FROM dept d ORDER BY 1 LIMIT 1) FROM emp ORDER BY 1;
SELECT id, (SELECT count(*) FROM emp e WHERE e.id > (SELECT emp.id) AND e.id IN (SELECT emp.id + 1) AND e.id > ALL (SELECT emp.id)) FROM emp ORDER BY 1;
SELECT id, (SELECT count(*) FROM (SELECT FROM dept LIMIT emp.id) s) FROM emp ORDER BY 1;
SELECT id FROM emp e WHERE EXISTS (SELECT FROM dept d JOIN dept p ON p.dept = d.parent AND d.dept = e.dept);

-- Locking clauses
SELECT id FROM emp JOIN dept USING (dept) WHERE id = 1 FOR UPDATE OF emp NOWAIT FOR SHARE OF dept;
SELECT id FROM emp FOR UPDATE OF dept;
SELECT id FROM (emp JOIN dept USING (dept)) j FOR UPDATE OF j;
SELECT count(*) FROM emp FOR UPDATE;
