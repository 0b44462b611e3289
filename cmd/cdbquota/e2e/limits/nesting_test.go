package limits

import (
	"strconv"
	"strings"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

func nest(open, middle, tail string, times int) string {
	return strings.Repeat(open, times) + middle + strings.Repeat(tail, times)
}

// numbered repeats a part, with its number from 1 for each # and the one before for each @.
func numbered(part string, times int) string {
	var text strings.Builder
	for i := range times {
		text.WriteString(strings.ReplaceAll(strings.ReplaceAll(part, "#", strconv.Itoa(i+1)), "@", strconv.Itoa(i)))
	}
	return text.String()
}

func withOneRow(t *testing.T) *harness.Conn {
	conn := start(t, 2<<30).Demo().Connect(t)
	conn.Exec("CREATE TABLE t (a integer PRIMARY KEY, yes boolean); INSERT INTO t VALUES (1, true)")
	return conn
}

func TestDepthAndLength(t *testing.T) {
	t.Parallel()
	const deep = 100_000
	conn := start(t, 2<<30).Demo().Connect(t)
	chain := "SELECT 1" + strings.Repeat("+1", deep)
	for _, sql := range []string{
		chain,
		"SELECT " + nest("(", "1", ")", deep),
		"SELECT 1" + strings.Repeat("::int", deep),
		"SELECT 1" + strings.Repeat(" UNION SELECT 1", deep),
		"SELECT 1 FROM t" + strings.Repeat(" CROSS JOIN t", deep),
		"SELECT " + nest("CASE WHEN true THEN ", "1", " END", deep),
		"SELECT 1 FROM t" + numbered(", t t#", 1000),
		"SELECT ('[]'::jsonb)" + strings.Repeat("[0]", 1001),
		"SELECT 1 " + strings.Repeat("/*", 1<<20),
		"SELECT cdb_estimate_cost('" + chain + "')",
		"SELECT cdb_bulk_geocode_street_point('" + chain + "', 'a')",
		"SELECT cdb_bulk_geocode_street_point('SELECT 1 AS cartodb_id', '" + nest("(", "1", ")", deep) + "')",
		"SELECT '" + nest("[", "", "]", deep) + "'::json",
		"SELECT '" + nest(`{"a":`, "1", "}", deep) + "'::jsonb",
		"SELECT '" + nest("GEOMETRYCOLLECTION(", "POINT(1 1)", ")", deep) + "'::geometry",
		"SELECT '" + strings.Repeat("010700000001000000", deep) + "010700000000000000'::geometry",
	} {
		conn.WantError("54001", sql)
	}
	conn.WantError("54000", "SELECT '"+nest("{", "1", "}", deep)+"'::int[]")
	conn.WantError("54000", "SELECT '"+strings.Repeat("x", 16<<20)+"'")
}

// Many of these shapes use an operand twice, and would take for ever if it were copied at each level.
func TestNestingUpToTheLimitRuns(t *testing.T) {
	t.Parallel()
	const levels = 990
	conn := withOneRow(t)
	conn.Want("991", "SELECT a"+strings.Repeat("+a", levels)+" FROM t")
	for _, expr := range []string{
		nest("(", "yes", " BETWEEN SYMMETRIC true AND yes)", levels) + "::int",
		nest("(", "yes", " IS DISTINCT FROM false)", levels) + "::int",
		"(yes" + strings.Repeat(" IN (yes, false)", levels) + ")::int",
		nest("((", "yes", ", 1) < (true, 2))", levels/2) + "::int",
		nest("nullif(", "a", ", 2)", levels),
		nest("greatest(", "a", ", 0)", levels),
		nest("CASE ", "a", " WHEN 0 THEN 0 WHEN 1 THEN 1 END", levels),
		nest("(ARRAY[", "a", "])[1]", levels/2),
		nest("(ROW(", "a", ")).f1", levels/2),
		nest("generate_series(1, ", "a", ")", levels),
		nest("(SELECT ", "a", ")", levels),
		nest("(SELECT ", "a", " FROM t GROUP BY 1 ORDER BY 1)", levels),
	} {
		conn.Want("1", "SELECT "+expr+" FROM t")
	}
	for _, sql := range []string{
		"SELECT a FROM t o WHERE " + nest("EXISTS (SELECT FROM t WHERE a = o.a AND ", "true", ")", levels),
		"SELECT a FROM " + nest("(SELECT a * a AS a FROM ", "t", " WHERE a > 0) t", levels),
		nest("WITH w AS (", "SELECT 1", ") SELECT * FROM w", levels),
		"WITH w0 AS (SELECT 1 a)" + numbered(", w# AS NOT MATERIALIZED (SELECT x.a FROM w@ x, w@ y)", 200) + " TABLE w200",
		"SELECT 1" + strings.Repeat(" UNION SELECT 1", levels),
		"SELECT t0.a FROM t t0" + numbered(" JOIN t t# ON t#.a = t@.a", levels),
	} {
		conn.Want("1", sql)
	}
}

func TestLongListsRun(t *testing.T) {
	t.Parallel()
	const items = 50_000
	conn := withOneRow(t)
	conn.Want("50000", "SELECT count(*) FROM generate_series(1, 100000) i WHERE i IN (0"+numbered(",#", items)+")")
	conn.Want("1", "SELECT a FROM t WHERE false"+numbered(" OR a = #", items))
	conn.Exec("INSERT INTO t VALUES (0)" + numbered(",(-#)", items))
	conn.Want("50002", "SELECT count(*) FROM t")
}

// Each view doubles the one before, so binding the last many times would outlast the test.
func TestBindingCanBeCanceled(t *testing.T) {
	t.Parallel()
	conn := start(t, 2<<30, "--max-memory", "100GiB").Demo().Connect(t)
	conn.Exec("CREATE VIEW v0 AS SELECT 1 a;" + numbered("CREATE VIEW v# AS SELECT x.a FROM v@ x, v@ y;", 10))
	sql := "SELECT ARRAY[0" + numbered(", (TABLE v10)", 20_000) + "]"
	conn.Exec("SET statement_timeout = 200")
	if _, err := conn.Pgx.PgConn().Prepare(harness.Context(t), "", sql, nil); harness.Code(err) != "57014" {
		t.Errorf("got %v, want the timeout", err)
	}
}
