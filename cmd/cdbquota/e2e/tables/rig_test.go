package tables

import (
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

const (
	geocoder = "hires_geocoder"
	geocode  = "UPDATE shop SET geom = cdb_geocode_street_point(address) WHERE geom IS NULL"
	// createShops makes ten rows that await a geocode.
	createShops = `CREATE TABLE shop (id serial PRIMARY KEY, address text, geom geometry);
		INSERT INTO shop (address) SELECT i || ' Mill Lane' FROM generate_series(1, 10) i`
)

// rig is three connections to an organization of its own, which has the table shop.
type rig struct {
	t             *testing.T
	a, b, watcher *harness.Conn
}

func newRig(t *testing.T, server *harness.Server, org string) rig {
	login := server.NewOrg(t, org, 1000)
	r := rig{t, login.Connect(t), login.Connect(t), login.Connect(t)}
	r.a.Exec(createShops)
	return r
}

// waiter is a statement that has been seen to wait for a lock.
type waiter struct {
	t    *testing.T
	done chan string
}

func (r rig) blocked(c *harness.Conn, sql string) waiter {
	r.t.Helper()
	w, ctx, pid := waiter{r.t, make(chan string, 1)}, harness.Context(r.t), c.Pgx.PgConn().PID()
	go func() {
		tag, err := c.Pgx.Exec(ctx, sql)
		w.done <- tag.String() + harness.Code(err)
	}()
	harness.Eventually(r.t, sql+" waits", func() bool {
		return len(w.done) > 0 || r.watcher.Text("SELECT wait_event_type FROM pg_stat_activity WHERE pid = $1", pid) == "Lock"
	})
	if len(w.done) > 0 {
		r.t.Fatalf("%s did not wait, and gave %s", sql, <-w.done)
	}
	return w
}

// want waits for the statement's end, and compares its tag or its SQLSTATE.
func (w waiter) want(outcome string) {
	w.t.Helper()
	if got := <-w.done; got != outcome {
		w.t.Fatalf("the statement that waited gave %q, not %q", got, outcome)
	}
}

func (r rig) wantUsed(credits int) {
	r.t.Helper()
	if used := r.watcher.Used(geocoder); used != credits {
		r.t.Errorf("%d credits are used, not %d", used, credits)
	}
}

// runEach gives each case an organization on one server.
func runEach(t *testing.T, cases map[string]func(r rig)) {
	server := harness.Start(t)
	for name, run := range cases {
		t.Run(name, func(t *testing.T) { run(newRig(t, server, name)) })
	}
}
