package pgtest

import "testing"

// NewStandby starts a synchronous standby of c, which ends with the test. Once it
// returns, a commit on c waits for the standby.
func (c *Cluster) NewStandby(t testing.TB) *Cluster {
	t.Helper()
	standby, err := create(c.settings, "pg_basebackup",
		"--dbname="+c.URL(Superuser), "--write-recovery-conf", "--checkpoint=fast")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(standby.Close)
	err = c.Exec(Superuser, "ALTER SYSTEM SET synchronous_standby_names = '*'", "SELECT pg_reload_conf()")
	if err == nil {
		err = c.waitFor("EXISTS (SELECT FROM pg_stat_replication WHERE sync_state = 'sync' AND state = 'streaming')")
	}
	// The checkpointer is what tells committing backends to wait, and it reads
	// the new setting before it serves this request.
	if err == nil {
		err = c.Exec(Superuser, "CHECKPOINT")
	}
	if err != nil {
		t.Fatal(err)
	}
	return standby
}

// Promote turns a standby into a primary and waits until it takes writes.
func (c *Cluster) Promote() error {
	if err := c.Exec(Superuser, "SELECT pg_promote(wait => false)"); err != nil {
		return err
	}
	return c.waitFor("NOT pg_is_in_recovery()")
}

func (c *Cluster) waitFor(condition string) error {
	return c.process.WaitUntil(func() error {
		return c.Exec(Superuser, "DO $$ BEGIN ASSERT "+condition+"; END $$")
	})
}
