// Package limits checks that each limit gives its error, and that the server goes on.
package limits

import (
	"encoding/binary"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"cdbquota/cmd/cdbquota/e2e/harness"
	"cdbquota/store/pgtest/proc"
)

// start runs a server that the kernel ends if it takes more than capBytes.
func start(t *testing.T, capBytes uint64, flags ...string) *harness.Server {
	s := harness.Start(t, flags...)
	capMemory(t, s.PID(), capBytes)
	return s
}

func TestValuesThatGrow(t *testing.T) {
	t.Parallel()
	s := start(t, 1<<30, "--max-memory", "16MiB")
	conn := s.Demo().Connect(t)
	conn.Exec("CREATE TABLE t (a text)")
	const endless, wide = " FROM generate_series(1, 2000000000) i", "repeat('x', 1000) || i"
	const large = " FROM (SELECT repeat('x', 2000000) x OFFSET 0) s"
	for _, sql := range []string{
		"SELECT repeat('x', 1000000000)",
		"SELECT lpad('x', 200000000)",
		"SELECT replace(repeat('x', 30000), 'x', repeat('y', 30000))",
		"SELECT array_fill(1, ARRAY[100000000])",
		"SELECT string_agg(" + wide + ", '')" + endless,
		"SELECT array_agg(" + wide + ")" + endless,
		"SELECT json_agg(" + wide + ")" + endless,
		"SELECT count(DISTINCT " + wide + ")" + endless,
		"SELECT " + wide + endless + " ORDER BY 1",
		"SELECT " + wide + endless + " GROUP BY 1",
		"SELECT count(*) OVER (), " + wide + endless,
		"SELECT ARRAY(SELECT " + wide + endless + ")",
		"WITH RECURSIVE r(a) AS (SELECT 'x' UNION ALL SELECT a || a FROM r) SELECT count(a) FROM r",
		"WITH RECURSIVE r(i, a) AS (SELECT 1, '' UNION SELECT i + 1, " + wide + " FROM r) SELECT count(*) FROM r",
		"INSERT INTO t SELECT " + wide + endless,
		"SELECT 0" + numbered(", repeat('#', 1000000)", 1500),
		"SELECT 0" + numbered(", x || #", 1500) + large,
		"SELECT 0" + numbered(", x::bytea", 1500) + large,
		"SELECT 0" + numbered(", ARRAY[x]::text", 1500) + large,
		"SELECT 0" + numbered(", '#'::char(2000000)", 1500),
		"SELECT 0" + numbered(", x", 1500) + large,
		"COPY (SELECT 0" + numbered(", x", 1500) + large + ") TO STDOUT",
		"SELECT array_fill('a'::text, ARRAY[1500])::char(2000000)[]",
		numbered("PREPARE p# AS SELECT repeat('x', 2000000);", 1500),
	} {
		conn.WantError("53200", sql)
	}
	conn.Exec("DEALLOCATE ALL")
	// Values that are used up, or that the next row replaces, do not add up.
	conn.Want("t", "SELECT length(x"+numbered(" || #", 20)+") > 0"+large)
	conn.Want("t", "SELECT 0"+numbered(" + length(repeat('#', 1000000))", 20)+" > 0")
	conn.Want("100", "SELECT count(repeat('x', 1000000 + i)) FROM generate_series(1, 100) i")
	_, err := conn.Pgx.PgConn().CopyFrom(harness.Context(t), strings.NewReader(strings.Repeat("x", 32<<20)), "COPY t FROM STDIN")
	if harness.Code(err) != "53200" {
		t.Errorf("COPY of one huge line: got %v, want 53200", err)
	}

	const fiveMegabytes = "INSERT INTO t SELECT " + wide + " FROM generate_series(1, 5000) i;"
	conn.WantError("53200", "BEGIN;"+strings.Repeat(fiveMegabytes, 10))
	conn.Exec("ROLLBACK")
	conn.Exec(fiveMegabytes)
	conn.Want("5000", "SELECT count(*) FROM t")
}

func TestOversizedCallsAreFree(t *testing.T) {
	t.Parallel()
	s := start(t, 1<<30)
	conn := s.NewOrg(t, "acme", 1000).Connect(t)
	const isolines = "SELECT count(*) FROM cdb_isodistance('POINT(2 41)', 'car', ARRAY(SELECT generate_series(1, $1::integer)))"
	conn.WantError("54000", isolines, 101)
	conn.WantError("54000", "SELECT count(*) FROM cdb_h3_isochrone('POINT(2 41)', 'car', ARRAY[3600], 14)")
	conn.Want("100", isolines, 100)
	if used := conn.Used("isolines"); used != 100 {
		t.Errorf("used = %d, want 100", used)
	}
}

func TestConnections(t *testing.T) {
	t.Parallel()
	s := start(t, 1<<30, "--max-connections", "2")
	first, second := s.Demo().Connect(t), s.Demo().Connect(t)
	if _, err := pgx.Connect(harness.Context(t), s.Demo().URL()); harness.Code(err) != "53300" {
		t.Errorf("third connection: got %v, want 53300", err)
	}
	first.Want("1", "SELECT 1")
	second.Close()
	harness.Eventually(t, "the place is free again", func() bool {
		conn, err := pgx.Connect(harness.Context(t), s.Demo().URL())
		return err == nil && conn.Close(harness.Context(t)) == nil
	})
}

// lastWords sends data, and returns what the server says before it closes the connection.
func lastWords(t *testing.T, conn net.Conn, data []byte) string {
	t.Helper()
	defer conn.Close()
	harness.Must(t, conn.SetDeadline(time.Now().Add(proc.Patience)))
	_, err := conn.Write(data)
	harness.Must(t, err)
	words, err := io.ReadAll(conn)
	harness.Must(t, err)
	return string(words)
}

func dial(t *testing.T, s *harness.Server) net.Conn {
	conn, err := net.Dial("tcp", s.Addr)
	harness.Must(t, err)
	return conn
}

func TestMessageSizes(t *testing.T) {
	t.Parallel()
	s := start(t, 1<<30)
	bystander := s.Demo().Connect(t)
	if words := lastWords(t, dial(t, s), binary.BigEndian.AppendUint32(nil, 10_100)); !strings.Contains(words, "08P01") {
		t.Errorf("before login: got %q, want 08P01", words)
	}
	for _, size := range []uint32{64<<20 + 100, 1<<31 - 1} {
		loggedIn := s.Demo().Connect(t).Pgx.PgConn().Conn()
		if words := lastWords(t, loggedIn, binary.BigEndian.AppendUint32([]byte{'Q'}, size)); !strings.Contains(words, "08P01") {
			t.Errorf("%d bytes after login: got %q, want 08P01", size, words)
		}
	}
	bystander.Want("1", "SELECT 1")
}

func TestSilentClientIsClosed(t *testing.T) {
	t.Parallel()
	s := start(t, 1<<30, "--login-timeout", "100ms")
	if words := lastWords(t, dial(t, s), []byte{0}); strings.HasPrefix(words, "R") {
		t.Errorf("a login began: %q", words)
	}
}
