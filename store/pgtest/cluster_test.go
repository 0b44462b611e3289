//go:build external

package pgtest

import "testing"

func TestStandbyTakesOverWithEveryCommit(t *testing.T) {
	primary := New(t)
	database := primary.NewDatabase(t)
	must(t, primary.Restart())
	standby := primary.NewStandby(t)
	must(t, primary.Exec(database, "CREATE TABLE t AS SELECT 1 AS n"))
	if standby.Exec(database, "CREATE TABLE u ()") == nil {
		t.Fatal("the standby took a write")
	}
	must(t, primary.Crash())
	must(t, standby.Promote())
	must(t, standby.Exec(database, "INSERT INTO t VALUES (2)", "DO $$ BEGIN ASSERT (SELECT sum(n) FROM t) = 3; END $$"))
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
