CREATE TABLE m (id int, g text, s smallint, b bigint, n numeric, r real, d float8, i interval, ok boolean, day date);
INSERT INTO m VALUES
  (1, 'a', 1, 9223372036854775807, 1.50, 0.1, 0.1, '1 mon', true, '2024-01-31'),
  (2, 'a', 2, 9223372036854775807, 2.125, 0.2, 0.2, '1 day 02:00', true, '2023-05-01'),
  (3, 'a', 7, -5, 10, 1e10, 1000.7, '-3 hours', false, NULL),
  (4, 'b', 32767, 6, 1.5, -1, 4, '7 days', true, '2025-01-01'),
  (5, 'b', 32767, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
  (6, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
SELECT count(*), count(g), count(DISTINCT g), count(NULL), count(ROW(NULL)) FROM m;
SELECT g, sum(id), sum(s), sum(b), sum(n), sum(r), sum(d), sum(i) FROM m GROUP BY g ORDER BY g;
SELECT g, avg(id), avg(s), avg(b), avg(n), avg(r), avg(d), avg(i) FROM m GROUP BY g ORDER BY g;
SELECT count(*), sum(id), avg(n), min(g), bool_and(ok), array_agg(id), string_agg(g, ','), stddev(d), corr(d, id) FROM m WHERE false;
SELECT min(s), max(b), min(n), max(r), min(g), max(g::varchar), min(g::char(3)), max(g::name), min(i), max(day), max(day::timestamptz) FROM m;
SELECT min(a), max(a) FROM (VALUES (ARRAY[1, 2]), (ARRAY[1]), (ARRAY[1, NULL]), (NULL)) v(a);
SELECT min(x), max(x), sum(x), avg(x), variance(x) FROM (VALUES (1::float8), ('NaN'), ('-Infinity')) v(x);
SELECT min(x), max(x), sum(x), avg(x), variance(x) FROM (VALUES (1::numeric), ('Infinity')) v(x);
SELECT max(ok) FROM m;
SELECT sum(g) FROM m;
SELECT sum(x) FROM (VALUES (1e308::float8), (1e308)) v(x);
SELECT variance(x) FROM (VALUES (1e308::float8), (-1e308)) v(x);
SELECT g, bool_and(ok), bool_or(ok), every(ok), bit_and(s), bit_or(id), bit_xor(b) FROM m GROUP BY g ORDER BY g;
SELECT g, variance(id), var_pop(s), var_samp(n), stddev(id), stddev_pop(n), stddev_samp(b) FROM m GROUP BY g ORDER BY g;
SELECT g, variance(d), var_pop(r), stddev(d), stddev_pop(d) FROM m GROUP BY g ORDER BY g;
SELECT stddev(x), variance(x), stddev(x::float8) FROM (VALUES (1000000000.1), (1000000000.2), (1000000000.4)) v(x);
SELECT g, regr_count(d, id), covar_pop(d, id), covar_samp(d, id), corr(d, id), regr_avgx(d, id), regr_avgy(d, id) FROM m GROUP BY g ORDER BY g;
SELECT g, regr_sxx(d, id), regr_syy(d, id), regr_sxy(d, id), regr_slope(d, id), regr_intercept(d, id), regr_r2(d, id) FROM m GROUP BY g ORDER BY g;
SELECT regr_r2(1, id), corr(1, id), regr_slope(id, 1) FROM m;
SELECT string_agg(g, ', ' ORDER BY id DESC), string_agg(DISTINCT g, NULL), string_agg(g, id::text ORDER BY id), string_agg(g::bytea, '\x00') FROM m;
SELECT array_agg(g ORDER BY id), array_agg(DISTINCT n), array_agg(id) FILTER (WHERE ok), array_agg(ARRAY[id, s] ORDER BY id), array_agg(ROW(id, g)) FROM m;
SELECT array_agg(a) FROM (VALUES (ARRAY[1]), (ARRAY[1, 2])) v(a);
SELECT array_agg(a) FROM (VALUES (ARRAY[1]), (NULL)) v(a);
SELECT array_agg('{}'::int[]);
SELECT id, sum(n) OVER w, avg(s) OVER w, array_agg(id) OVER w, string_agg(g, '') OVER w, stddev(id) OVER w FROM m WINDOW w AS (ORDER BY id) ORDER BY id;
SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY d), percentile_cont(0.25) WITHIN GROUP (ORDER BY id DESC), percentile_cont(0.5) WITHIN GROUP (ORDER BY i) FROM m;
SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY g), percentile_disc(0) WITHIN GROUP (ORDER BY n), percentile_disc(1) WITHIN GROUP (ORDER BY day) FROM m;
SELECT percentile_cont(ARRAY[0, 0.3, NULL, 1]) WITHIN GROUP (ORDER BY id), percentile_disc(ARRAY[[0.1], [0.9]]) WITHIN GROUP (ORDER BY g) FROM m;
SELECT g, mode() WITHIN GROUP (ORDER BY s), mode() WITHIN GROUP (ORDER BY id DESC), percentile_cont(NULL::float8) WITHIN GROUP (ORDER BY id) FROM m GROUP BY g ORDER BY g;
SELECT percentile_cont(1.5) WITHIN GROUP (ORDER BY id) FROM m;
SELECT percentile_cont(0.5, id) FROM m;
SELECT sum(id) WITHIN GROUP (ORDER BY id) FROM m;
