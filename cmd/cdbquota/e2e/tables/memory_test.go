package tables

import (
	"strings"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

func TestMemoryOfATransaction(t *testing.T) {
	const addThreeMB = "INSERT INTO t SELECT repeat('x', 1000) FROM generate_series(1, 3000)"
	login := harness.Start(t, "--max-memory", "8MiB").Demo()
	c, other := login.Connect(t), login.Connect(t)
	c.Exec("CREATE TABLE t (s text)")

	c.Exec("BEGIN; " + addThreeMB + "; SAVEPOINT s; " + addThreeMB)
	c.WantError("53200", addThreeMB)
	other.Want("0", "SELECT count(*) FROM t")
	c.Exec("ROLLBACK TO s")
	c.Exec(addThreeMB + "; COMMIT")

	// What is committed does not count, but what is changed again does.
	c.Exec(addThreeMB)
	c.Exec(addThreeMB)
	for _, tooMuch := range []string{
		"UPDATE t SET s = s || 'y'", "CREATE TABLE u AS TABLE t", "CREATE INDEX ON t (s)", "ALTER TABLE t ADD n integer DEFAULT 1",
		"INSERT INTO t SELECT '' FROM generate_series(1, 1e12)",
	} {
		c.WantError("53200", tooMuch)
	}
	other.Want("12000|12000000", "SELECT count(*), sum(length(s)) FROM t")
	c.Exec("BEGIN; DELETE FROM t; ROLLBACK; TRUNCATE t")

	// Each savepoint keeps its own version of the rows, until it is released.
	const rewrite = "UPDATE t SET s = reverse(s); SAVEPOINT s; "
	c.Exec("BEGIN; " + addThreeMB + "; " + strings.Repeat(rewrite+"RELEASE s; ", 5))
	c.WantError("53200", strings.Repeat(rewrite, 5))
	c.Exec("ROLLBACK")

	// Temporary tables are in memory for as long as they last.
	c.Exec("CREATE TEMP TABLE t (s text)")
	c.Exec(addThreeMB)
	c.Exec(addThreeMB)
	c.WantError("53200", addThreeMB)
	c.Exec("DROP TABLE t")
	c.Exec(addThreeMB + "; " + addThreeMB)
}
