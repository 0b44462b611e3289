CREATE TABLE emp (id integer PRIMARY KEY, name varchar(20), dept integer, pay numeric(8, 2), hired date, tags text[]);
INSERT INTO emp VALUES (1, 'ash', 10, 100, '2020-01-05', '{a,b}'), (2, 'birch', 10, 150.5, '2020-01-07', '{b}'), (3, 'cedar', 20, NULL, '2021-06-01', NULL),
    (4, 'elm', NULL, 100, NULL, '{}'), (5, NULL, 30, 75, '2020-01-05', '{c,NULL}'), (6, 'fir', 10, 100, '2022-02-02', '{a}');
CREATE TABLE dept (dept bigint PRIMARY KEY, title text, parent integer);
INSERT INTO dept VALUES (10, 'maps', NULL), (20, 'routes', 10), (40, 'sales', 20);

-- Literals and the names of columns
SELECT 1, 2147483648, -2147483648, 9223372036854775808, 1.50, 1e3, 'a', NULL, true;
SELECT 1::int8, '1'::int, (1 + 1)::text, id::text, lower('A')::varchar, CASE WHEN true THEN 1 END, CASE WHEN true THEN 1 ELSE id END FROM emp WHERE id = 1;
SELECT (SELECT title FROM dept WHERE dept = 10), (SELECT 1)::text, EXISTS (SELECT), ARRAY(SELECT 1), ARRAY[1], ROW(1), nullif(1, 2), coalesce(1), least(1), (ARRAY[1])[1];
SELECT current_date = now()::date, pg_typeof(current_time), pg_typeof(localtimestamp(0)), pg_typeof(user), current_catalog, current_schema;
SELECT;
SELECT FROM emp;
SELECT *;
TABLE dept;

-- Operators and overloads
SELECT 1 + 1.0, 1 + '2', 1::int2 + 1::int8, 1.0::float4 * 2, 2 ^ 3, - '1'::int, 'a' || 1, 1 || 'a', 'a' || 'b', '1' = 1, 'a' < 'b';
SELECT '1' + '2';
SELECT 1 + true;
SELECT 1 OPERATOR(pg_catalog.+) 2, 'a' OPERATOR(pg_catalog.~) 'A' COLLATE pg_catalog.default, 'b' COLLATE "C" < 'B';
SELECT 1 OPERATOR(nowhere.+) 2;
SELECT 1 COLLATE "C";
SELECT round(4), round(4, 1), abs('-1'), length('abc'), substr('1234', 3), text(1), int4('12'), float8(1), date('2020-01-01');
SELECT substr(1234, 3);
SELECT nowhere.f();
SELECT pg_catalog.lower('A'), concat(1, NULL, 'a'), concat(VARIADIC ARRAY[1, 2]), make_interval(days => 2), make_interval(1, mins := 3);
SELECT make_interval(days => 1, 2);
SELECT make_interval(days => 1, days => 2);
SELECT make_interval(1, years => 2);
SELECT array_append(ARRAY[1], 2.5), ARRAY[1] || 2, ARRAY[1] || '{2}', array_length('{1}'::int[], 1), pg_typeof('a'), pg_typeof(NULL);
SELECT array_length('{1}', 1);
SELECT lower(DISTINCT 'a');
SELECT lower('a') OVER ();

-- Logic and NULL
SELECT NULL AND false, NULL OR true, NULL AND true, NOT NULL, NOT 't', (NULL::bool) IS UNKNOWN, (NULL::bool) IS NOT TRUE, false IS FALSE, true IS NOT UNKNOWN;
SELECT id FROM emp WHERE NOT (dept = 10 AND pay > 100 OR name IS NULL) ORDER BY id;
SELECT id FROM emp WHERE dept = 10 AND pay = 100 OR dept = 10 AND name = 'birch' OR dept = 10 ORDER BY id;
SELECT id, dept IS DISTINCT FROM 10, pay IS NOT DISTINCT FROM NULL, dept + 0 IS DISTINCT FROM pay / 10 FROM emp ORDER BY id;
SELECT 1 AND true;
SELECT id FROM emp WHERE id;

-- CASE and its kin
SELECT id, CASE dept WHEN 10 THEN 'ten' WHEN 20 THEN name END, CASE dept + 1 WHEN 11 THEN 1 ELSE 0.5 END, nullif(pay, 100), coalesce(name, 'none') FROM emp ORDER BY id;
SELECT greatest(1, NULL, 2.5), least('b', 'a'), nullif('a', 'a'), nullif(1, 1.5), CASE 'a' WHEN 'a' THEN 1 END, CASE WHEN false THEN 1 / 0 ELSE 1 END;
SELECT CASE WHEN true THEN 1 ELSE 'a'::text END;
SELECT coalesce(1, 'a');
SELECT greatest('{}'::json, '{}');

-- BETWEEN, IN, ANY and ALL
SELECT id, id + 0 BETWEEN 2 AND 4, id NOT BETWEEN 2 AND dept, id BETWEEN SYMMETRIC 4 AND 1 + 1, id NOT BETWEEN SYMMETRIC 4 AND 2 FROM emp ORDER BY id;
SELECT id, dept IN (10, 30), dept NOT IN (10, NULL), dept + 0 IN (id * 10, 20, 30), name IN ('ash'), pay IN (100, 75.0), '10' IN (dept, id) FROM emp ORDER BY id;
SELECT id FROM emp WHERE dept IN (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, NULL) IS NULL ORDER BY id;
SELECT 1 IN ('a'::text, 'b');
SELECT id, 'a' = ANY (tags), 'a' <> ALL (tags), id = ANY ('{1,3}'), name LIKE ANY (ARRAY['a%', 'b%']), id < ALL (ARRAY[2.5, 3]) FROM emp ORDER BY id;
SELECT 1 = ANY (1);
SELECT name FROM emp WHERE name NOT LIKE '%h' AND name ILIKE '_E%' OR name SIMILAR TO '(e|f)%' OR name LIKE 'a!%' ESCAPE '!' ORDER BY 1;

-- Rows
SELECT (1, 2) = (1, 2), (1, NULL) = (1, 2), (1, NULL) = (2, 2), (1, 2) <> (1, 3), (1, 2) < (1, 3), (1, 2) <= (1, 2), (NULL, 1) < (1, 0), (2, NULL) > (1, 0);
SELECT id FROM emp WHERE (pay + 0, id + 0) > (100, 1) ORDER BY id;
SELECT id FROM emp WHERE (dept + 0, pay) IN ((10, 100), (30, 75)) ORDER BY id;
SELECT (1, NULL) IS NULL, (NULL, NULL) IS NULL, (1, NULL) IS NOT NULL, (1, NULL) IS DISTINCT FROM (1, NULL), ROW(), ROW(1, 'a b', ARRAY[1, 2], ROW(2));
SELECT (1, 2) = (1, 2, 3);
SELECT d, d.*, ROW(d.*, 1), (d).title, (d.*)::text, row_to_json(d) FROM dept d ORDER BY d;
SELECT (ROW(1, 'a'::text)).f2, (ROW(1, 2)).*;
SELECT (d).nothing FROM dept d;
SELECT (id).f FROM emp;
SELECT e.id, d IS NULL, d FROM emp e LEFT JOIN dept d USING (dept) ORDER BY 1;

-- Arrays
SELECT ARRAY[1, 2.5], ARRAY['a', NULL], ARRAY[[1, 2], [3, 4]], ARRAY[]::int[], ARRAY['1', '2']::int[], ARRAY[1.6, 2]::int[], ARRAY[ARRAY[1], '{2}'];
SELECT ARRAY[];
SELECT ARRAY[1, 'a'::text];
SELECT ARRAY[[1], [2, 3]];
SELECT a[1], a[0], a[NULL], a[2:], a[:1], a[5:6], a[1.6], a['2'], m[2][1], m[2], m[1:2][2], m[2:2] FROM (SELECT '{7,8,9}'::int[] a, '{{1,2},{3,4}}'::int[] m) s;
SELECT (1)[1];
SELECT tags[true] FROM emp;
SELECT ('{"a": [1, {"b": 2}]}'::jsonb)['a'][1]['b'];

-- Casts
SELECT 'abcdef'::varchar(3), 'a'::char(3), 1.005::numeric(4, 2), '{1.234}'::numeric(3, 1)[], '{1,2}'::int[]::text[], '{1,2}'::text::int[], interval '1' day, '1'::text::int;
SELECT (ROW(1, 'a', '2')::dept).*, ('(3,b,)'::dept).title, row_to_json(ROW(1.2, NULL, 2)::dept), NULL::dept IS NULL;
SELECT * FROM json_populate_recordset(NULL::dept, '[{"dept": 1, "title": "a"}]');
SELECT ROW(1)::dept;
SELECT true::date;
SELECT 'a'::nothing;
SELECT 1::text(3);
SELECT 'x'::int WHERE false;

-- Names
SELECT public.emp.id, emp.name, query_expressions.public.emp.dept FROM query_expressions.public.emp WHERE id = 1;
SELECT nothing FROM emp;
SELECT emp.nothing FROM emp;
SELECT emp.id FROM emp e;
SELECT dept FROM emp, dept;
SELECT 1 FROM emp, emp;
SELECT 1 FROM nothing;
SELECT 1 FROM other.public.emp;
SELECT a, b, parent FROM ONLY dept AS d (a, b) ORDER BY 1;
SELECT 1 FROM dept d (a, b, c, e);
SELECT tableoid::regclass, count(DISTINCT ctid) FROM emp GROUP BY 1;
SELECT $1;
SELECT DEFAULT;
