-- The types that parameters are inferred to have.
CREATE TABLE t (id serial PRIMARY KEY, name varchar(20), pay numeric(8, 2), at timestamptz, tags text[], doc jsonb, g geometry);
PREPARE p01 AS SELECT $1, $2::int8, $2 + 1, $3 || 'a';
PREPARE p02 AS SELECT * FROM t WHERE id = $1 AND name = $2 AND pay > $3 AND at < $4 LIMIT $5 OFFSET $6;
PREPARE p03 AS SELECT * FROM t WHERE id IN ($1, $2) AND name IN ($3, $4) AND name LIKE $5 AND at BETWEEN $6 AND $7;
PREPARE p04 AS SELECT * FROM t WHERE id = ANY ($1) AND name <> ALL ($2) AND $3 = ANY (tags) AND tags && $4 AND doc @> $5 AND doc ->> $6 = $7;
PREPARE p05 AS INSERT INTO t (name, pay, at) VALUES ($1, $2, $3) RETURNING id + $4;
PREPARE p06 AS INSERT INTO t (id, tags) VALUES ($1, $2), ($3, DEFAULT) ON CONFLICT (id) DO UPDATE SET pay = $4 WHERE t.at > $5;
PREPARE p07 AS INSERT INTO t (id, doc, pay) SELECT $1, $2, pay * $3 FROM t WHERE $4;
PREPARE p08 AS UPDATE t SET name = $1, (pay, at) = ($2, $3), doc = coalesce($4, doc) WHERE (id, name) = ($5, $6);
PREPARE p09 AS SELECT CASE WHEN $1 THEN $2 ELSE pay END, CASE id WHEN $3 THEN $4 END, nullif($5, id), greatest($6, at), ARRAY[$7, id], tags[$8] FROM t;
PREPARE p10 AS SELECT $1 UNION ALL SELECT pay FROM t UNION ALL VALUES ($2::int), ($3);
PREPARE p11 AS SELECT date_trunc($1, at), sum(id) FILTER (WHERE $2) FROM t GROUP BY date_trunc($1, at) HAVING count(*) > $3 ORDER BY 1;
PREPARE p12 AS SELECT lag(id, $1, $2) OVER (ORDER BY id), sum(id) OVER (ROWS $3 PRECEDING), $4 IN (SELECT at FROM t), at - $5::interval FROM t;
PREPARE p13 AS SELECT round(pay, $1), substr($2, $3::int), ST_SetSRID(ST_MakePoint($4, $5), $6), generate_series($7, id), id IS DISTINCT FROM $8 FROM t;
PREPARE p14 (int2) AS SELECT $1, $2 = $1, $3 = $4;
PREPARE p15 AS WITH c AS (SELECT $1::date AS d) DELETE FROM t USING c WHERE at > d AND EXISTS (SELECT WHERE pay = $2) AND ($3::text IS NULL OR name = $3);
SELECT name, parameter_types FROM pg_prepared_statements ORDER BY 1;
PREPARE bad AS SELECT $2::int;
PREPARE bad AS SELECT $1 IS NULL;
PREPARE bad AS SELECT $1 + $2;
PREPARE bad AS INSERT INTO t (id, name) VALUES ($1, $1);
PREPARE bad AS SELECT $0;

-- A plan is used again with other values, and bound again when it must be.
EXECUTE p05('ash', 1.005, '2024-03-01', 10);
EXECUTE p05('birch', NULL, NULL, NULL);
PREPARE lookup AS SELECT name FROM t WHERE id = ANY ($1) AND id NOT IN (SELECT $2::int) ORDER BY 1;
EXECUTE lookup('{1,2,3,4,5,6,7,8,9,10}', 1);
EXECUTE lookup('{1,3,4,5,6,7,8,9,10,11}', 2);
EXECUTE lookup(NULL, 2);
ALTER TABLE t DROP COLUMN pay;
EXECUTE lookup('{1,2}', 0);
EXECUTE p05('cedar', 1, NULL, 1);
