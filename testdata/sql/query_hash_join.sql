-- Equality joins on short and long keys, with rows of every size and kind.
CREATE TABLE a AS SELECT i AS id, nullif(i % 50, 0) AS small, repeat('k', i % 20) || i % 7 AS word FROM generate_series(1, 300) i;
CREATE TABLE b AS SELECT nullif(i % 70, 3) AS small, repeat('k', i % 23) || i % 7 AS word, repeat('v', i) AS body, i / 4.0::float8 AS f,
    CASE WHEN i % 3 = 0 THEN i / 8.0 END AS n, CASE WHEN i % 5 = 0 THEN ARRAY[i] END AS list FROM generate_series(1, 200) i;
SELECT count(*), md5(string_agg(concat(a, b), '' ORDER BY id, body)) FROM a JOIN b USING (small);
SELECT count(*), md5(string_agg(concat(a, b), '' ORDER BY id, body)) FROM a LEFT JOIN b USING (word);
SELECT count(*), md5(string_agg(concat(a, b), '' ORDER BY id, body)) FROM a FULL JOIN b USING (small, word);
SELECT count(*), count(n), count(list) FROM (SELECT * FROM a WHERE id < 0) nothing FULL JOIN b USING (small);
SELECT count(*) FROM a FULL JOIN (SELECT * FROM b WHERE f < 0) nothing USING (small);
SELECT i, (SELECT max(body || a.word) FROM a JOIN b USING (small) WHERE f < i) FROM generate_series(0, 3) i;
