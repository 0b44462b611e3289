package limits

import "testing"

func TestFunctionsKeepToTheMemoryLimit(t *testing.T) {
	t.Parallel()
	conn := start(t, 1<<30, "--max-memory", "16MiB").Demo().Connect(t)
	for _, expression := range []string{
		"repeat(s, 2000)", "lpad(s, 2000000000)", "rpad('', 2000000000, s)", "replace(s, 'a', s)", "regexp_replace(s, 'a', s, 'g')",
		"format('%2000000000s', s)", "format(repeat('%1$s', 2000), s)", "concat_ws(s, VARIADIC array_fill(1, ARRAY[2000]))",
		"array_to_string(array_fill(1, ARRAY[2000]), s)", "array_fill(s, ARRAY[2000])", "array_replace(array_fill('a'::text, ARRAY[2000]), 'a', s)",
		"string_to_array(s, NULL)", "regexp_split_to_array(s, '')", "'a' ~ s",
		"(SELECT string_agg(s, '' || i) FROM generate_series(1, 2000) i)", "(SELECT array_agg(s || i) FROM generate_series(1, 2000) i)",
		"(SELECT json_agg(s || i) FROM generate_series(1, 2000) i)", "(SELECT mode() WITHIN GROUP (ORDER BY s || i) FROM generate_series(1, 2000) i)",
	} {
		conn.WantError("53200", "SELECT "+expression+" IS NULL FROM repeat('a', 1000000) s")
	}
}

func TestAggregatesGiveMemoryBack(t *testing.T) {
	t.Parallel()
	conn := start(t, 1<<30, "--max-memory", "16MiB").Demo().Connect(t)
	conn.Want("500", "SELECT count((SELECT string_agg(repeat('a', 50000), '' || j) FROM generate_series(i, i + 1) j)) FROM generate_series(1, 500) i")
	conn.Want("2000", `SELECT count(*) FROM (
		SELECT cardinality(array_agg(i) OVER (ORDER BY i ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING)) > 0 AS ok
		FROM generate_series(1, 2000) i) s WHERE ok`)
}
