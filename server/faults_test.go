package server

import (
	"context"
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"

	"cdbquota/engine"
)

func frame(kind byte, body string) string {
	return string(binary.BigEndian.AppendUint32([]byte{kind}, uint32(len(body)+lengthBytes))) + body
}

func TestShortMessages(t *testing.T) {
	c := start(t).login("ann")
	for _, message := range []pgproto3.FrontendMessage{
		simple("SELECT 1"), parse("s", "SELECT $1", 23), bind("p", "s", "1"), describe('S', "s"), execute("p", 1),
		&pgproto3.Close{ObjectType: 'S', Name: "s"},
	} {
		whole, err := message.Encode(nil)
		must(t, err)
		for end := 1 + lengthBytes; end < len(whole); end++ {
			c.write(frame(whole[0], string(whole[1+lengthBytes:end])))
			if whole[0] != kindQuery {
				c.send(syncMessage)
			}
			c.expect("ERROR 08P01, ready I")
		}
	}
	c.stillWorks()
}

func TestBrokenFramingEndsOnlyThatConnection(t *testing.T) {
	f := start(t, func(c *Config, _ *engine.Limits) { c.Limits.MessageBytes = 20_000 })
	bystander := f.login("ann")
	for _, data := range []string{"Q\x7f\xff\xff\xff", "Q\xff\xff\xff\xff", "Q\x00\x00\x00\x03", frame('?', ""), frame('Q', strings.Repeat(" ", 20_000))} {
		c := f.login("ann")
		c.write(data)
		c.expect("FATAL 08P01, closed")
	}
	bystander.query(strings.Repeat(" ", 19_000), "EmptyQueryResponse, ready I")
}

func TestEngineLimits(t *testing.T) {
	c := start(t, func(_ *Config, l *engine.Limits) {
		*l = engine.Limits{StatementBytes: 1000, Depth: 50, MemoryBytes: 1 << 20}
	}).login("ann")
	c.query("SELECT '"+strings.Repeat("a", 1000)+"'", "ERROR 54000, ready I")
	c.query("SELECT 1"+strings.Repeat("+1", 100), "ERROR 54001, ready I")
	for range 3 { // what a statement took is given back, whatever its outcome
		c.query("SELECT i FROM generate_series(1, 1000000) i ORDER BY -i", "ERROR 53200, ready I")
		c.run("SELECT count(*) FROM (SELECT i FROM generate_series(1, 3000) i ORDER BY -i) s")
	}
	c.query("CREATE TABLE t AS SELECT repeat('x', 1000) FROM generate_series(1, 10000)", "ERROR 53200, ready I")
	for _, format := range []string{"PREPARE s%d AS SELECT 1", "DECLARE c%d CURSOR WITH HOLD FOR SELECT 1", "BEGIN; SAVEPOINT s%d"} {
		refused := false
		for i := 0; i < 2000 && !refused; i++ {
			c.send(simple(fmt.Sprintf(format, i)))
			refused = strings.Contains(c.answer(), "ERROR 53200")
		}
		if !refused {
			t.Errorf("%q has no bound", format)
		}
		c.run("ROLLBACK")
		c.run("DISCARD ALL")
		c.run("SELECT length(repeat('x', 900000))")
	}
}

func TestPanicEndsOneStatement(t *testing.T) {
	c := start(t).login("ann")
	c.query("CREATE TABLE t (); SELECT explode()", "CREATE TABLE, ERROR XX000, ready I")
	c.query("SELECT * FROM t", "ERROR 42P01, ready I")
	c.expect("ParseComplete, BindComplete, ERROR XX000, ready I", parse("", "SELECT explode()"), bind("", ""), execute("", 0), syncMessage)
	c.stillWorks()
}

func TestNoUnpaidResultGoesOut(t *testing.T) {
	f := start(t)
	c := f.login("ann")
	c.run("CREATE TABLE t (n integer)")
	f.diskFull.Store(true)
	c.query("SELECT paid(1) n", "[n], ERROR 53100, ready I")
	c.query("SELECT paid(i) n FROM generate_series(1, 100000) i", "[n], ERROR 53100, ready I")
	c.query("SELECT ('x' || paid(1))::integer", "ERROR 53100, ready I")
	c.query("COPY (SELECT paid(1)) TO STDOUT", "ERROR 53100, ready I")
	c.query("INSERT INTO t VALUES (paid(1))", "ERROR 53100, ready I")
	c.query("BEGIN; INSERT INTO t VALUES (paid(2)); COMMIT", "BEGIN, ERROR 53100, ready I")
	c.query("BEGIN; INSERT INTO t VALUES (3); COMMIT; SELECT paid(4) n", "BEGIN, INSERT 0 1, COMMIT, [n], ERROR 53100, ready I")
	c.expect("ParseComplete, BindComplete, ERROR 53100, ready I",
		parse("", "INSERT INTO t VALUES (paid(5)) RETURNING n"), bind("", ""), execute("", 0), bind("", ""), execute("", 0), syncMessage)
	c.run("BEGIN")
	c.query("INSERT INTO t VALUES (paid(6))", "ERROR 53100, ready E")
	c.query("COMMIT", "ROLLBACK, ready I")
	f.diskFull.Store(false)
	c.query("SELECT paid(n) n FROM t", "[n], (3), SELECT 1, ready I")
}

func TestCancel(t *testing.T) {
	f := start(t)
	c := f.login("ann")
	cancel := func(key []byte) { f.dial().expect("closed", &pgproto3.CancelRequest{ProcessID: c.pid, SecretKey: key}) }
	cancel(c.key) // an idle connection forgets it
	c.stillWorks()

	holder := f.login("bob")
	holder.run("SELECT pg_advisory_lock(1)")
	c.send(simple("SELECT pg_advisory_xact_lock(1) l"))
	f.waitForActive(c)
	cancel([]byte{^c.key[0], c.key[1], c.key[2], c.key[3]})
	holder.run("SELECT pg_advisory_unlock(1)")
	c.expect("[l], (), SELECT 1, ready I")

	for _, sql := range []string{"SELECT pg_sleep(600)", "SELECT count(*) FROM generate_series(1, 1e12::bigint)"} {
		c.send(simple(sql))
		f.waitForActive(c)
		cancel(c.key)
		c.expect("ERROR 57014, ready I")
		c.stillWorks()
	}
}

// TestAbsentClientFreesItsLocks has a client take a table's lock and then fail in some way.
func TestAbsentClientFreesItsLocks(t *testing.T) {
	const soon = 200 * time.Millisecond
	stall := func(c *Config, _ *engine.Limits) { c.Limits.StallTimeout = soon }
	idle := func(_ *Config, l *engine.Limits) { l.IdleInTransaction = soon }
	defaults := func(*Config, *engine.Limits) {}
	const lock = "BEGIN; INSERT INTO t VALUES (paid(1)); "
	for name, test := range map[string]struct {
		limits func(*Config, *engine.Limits)
		data   string
		hangUp bool
	}{
		"hangs up while idle":    {defaults, frame('Q', lock+"\x00"), true},
		"hangs up mid-statement": {defaults, frame('Q', lock+"SELECT pg_sleep(600)\x00"), true},
		"goes silent":            {idle, frame('Q', lock+"\x00"), false},
		"goes silent in COPY":    {idle, frame('Q', lock+"COPY t FROM STDIN\x00"), false},
		"sets its own timeout":   {defaults, frame('Q', lock+"SET idle_in_transaction_session_timeout = 20\x00"), false},
		"stops mid-message":      {stall, frame('Q', lock+"\x00") + "Q\x00\x00", false},
		"stops reading":          {stall, frame('Q', lock+"SELECT repeat('x', 100000) FROM generate_series(1, 1000000)\x00"), false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := start(t, test.limits)
			c, other := f.login("ann"), f.login("bob")
			other.run("CREATE TABLE t (n integer)")
			c.write(test.data)
			f.eventually("the lock is taken", func() bool { return f.calls.Load() == 1 })
			if test.hangUp {
				must(t, c.conn.Close())
			}
			other.query("DELETE FROM t", "DELETE 0, ready I")
			f.eventually("the connection is gone", func() bool { return f.server.Connections() == 1 })
		})
	}
}

func TestSlowReaderThatHoldsNothingIsServed(t *testing.T) {
	const stallTimeout = 50 * time.Millisecond
	c := start(t, func(c *Config, _ *engine.Limits) { c.Limits.StallTimeout = stallTimeout }).login("ann")
	c.send(simple("SELECT repeat('x', 100000) FROM generate_series(1, 200)"))
	time.Sleep(10 * stallTimeout)
	if got := c.answer(); !strings.HasSuffix(got, "SELECT 200, ready I") {
		t.Errorf("the answer ends %q", got[max(0, len(got)-50):])
	}
}

func TestIdleSessionTimeout(t *testing.T) {
	c := start(t).login("ann")
	c.run("SET idle_session_timeout = 20")
	c.expect("FATAL 57P05, closed")
}

func TestShutdown(t *testing.T) {
	f := start(t)
	idle, finishing, endless := f.login("ann"), f.login("ann"), f.login("ann")
	idle.run("SELECT pg_advisory_lock(1)")
	finishing.send(simple("SELECT pg_advisory_lock(1) l"))
	endless.send(simple("SELECT pg_sleep(600)"))
	f.waitForActive(finishing)
	f.waitForActive(endless)

	grace, endGrace := context.WithCancel(context.Background())
	defer endGrace()
	stopped := make(chan error)
	go func() { stopped <- f.server.Shutdown(grace) }()
	idle.expect("FATAL 57P01, closed")
	finishing.expect("[l], (), SELECT 1, ready I")
	finishing.expect("FATAL 57P01, closed")
	endGrace()
	endless.expect("FATAL 57P01, closed")
	must(t, <-stopped)
}
