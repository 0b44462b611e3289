package server

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/xdg-go/scram"

	"cdbquota/engine"
	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/txn"
	"cdbquota/engine/types"
	"cdbquota/store/tables"
)

const (
	testPassword = "sesame"
	// patience turns a hang into a failure.
	patience = time.Minute
)

// testUsers maps each user to their tenant. Only "viewer" cannot write.
var testUsers = map[string]string{"ann": "acme", "bob": "acme", "viewer": "acme", "eve": "other"}

var testVerifier = sync.OnceValue(func() string {
	const salt = "0123456789abcdef"
	client, _ := scram.SHA256.NewClient("", testPassword, "")
	stored, _ := client.GetStoredCredentialsWithError(scram.KeyFactors{Salt: salt, Iters: mockIterations})
	encode := base64.StdEncoding.EncodeToString
	return fmt.Sprintf("SCRAM-SHA-256$%d:%s$%s:%s", mockIterations, encode([]byte(salt)), encode(stored.StoredKey), encode(stored.ServerKey))
})

// fixture is a real server and engine under a small application. Its function
// paid(n) counts a charge and returns n.
type fixture struct {
	t      testing.TB
	server *Server
	addr   string

	calls, rehearsed atomic.Int64
	// open counts the statements between Begin and End.
	open     atomic.Int64
	diskFull atomic.Bool
	// panicked is the log's latest line about a panic.
	panicked atomic.Pointer[string]
}

// Write takes the server's log.
func (f *fixture) Write(line []byte) (int, error) {
	if text := string(line); strings.Contains(text, "panicked") {
		f.panicked.Store(&text)
	}
	return len(line), nil
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func start(t testing.TB, adjust ...func(*Config, *engine.Limits)) *fixture {
	db, err := tables.Open(filepath.Join(t.TempDir(), tables.FileName))
	must(t, err)
	store := txn.NewStore(db)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)

	f := &fixture{t: t, addr: listener.Addr().String()}
	logger := slog.New(slog.NewTextHandler(f, nil))
	config := Config{Authenticator: f, Logger: logger, Limits: Limits{LoginTimeout: patience, FailedLoginDelay: time.Millisecond}}
	var limits engine.Limits
	for _, change := range adjust {
		change(&config, &limits)
	}
	config.Engine = engine.New(engine.Config{Registry: testRegistry(), Tables: store, Limits: limits, Logger: logger})
	f.server = New(config)
	served := make(chan error)
	go func() { served <- f.server.Serve(listener) }()
	t.Cleanup(func() {
		now, cancel := context.WithCancel(context.Background())
		cancel()
		must(t, errors.Join(f.server.Shutdown(now), <-served, store.Close(), db.Close()))
		if n := f.open.Load(); n != 0 {
			t.Errorf("Hooks.Begin ran %d times more than Hooks.End", n)
		}
	})
	return f
}

var testRegistry = sync.OnceValue(func() *fn.Registry {
	r := engine.NewRegistry()
	paid := fn.Scalar("paid", types.Int4, func(c *fn.Call, args []types.Value) (types.Value, error) {
		h := c.Session.Hooks().(*hooks)
		if c.Session.DryRun() {
			h.rehearsed.Add(1)
		} else {
			h.calls.Add(1)
			h.owes = true
		}
		return args[0], nil
	}, types.Int4).Volatile()
	paid.Paid = &fn.Paid{}
	r.AddFunctions(paid,
		fn.Scalar("explode", types.Int4, func(*fn.Call, []types.Value) (types.Value, error) { panic("bug") }).Volatile(),
		fn.Scalar("rehearse", types.Bool, func(c *fn.Call, args []types.Value) (types.Value, error) {
			return types.NewBool(true), c.Session.Rehearse(args[0].Str())
		}, types.Text).Volatile(),
		fn.Scalar("count_rows", types.Int4, func(c *fn.Call, args []types.Value) (types.Value, error) {
			_, rows, err := c.Session.Query(args[0].Str())
			return types.NewInt(int64(len(rows))), err
		}, types.Text).Volatile(),
	)
	return r
})

func (f *fixture) Verifier(user string) (string, error) {
	if testUsers[user] == "" {
		return "", nil
	}
	return testVerifier(), nil
}

func (f *fixture) Secret() []byte { return []byte("secret") }

func (f *fixture) Connect(_ fn.Session, user, _, _ string) (fn.Identity, fn.Hooks, error) {
	return fn.Identity{User: user, Tenant: testUsers[user], Database: testUsers[user]}, &hooks{fixture: f, user: user}, nil
}

type hooks struct {
	*fixture
	user string
	owes bool
}

func (h *hooks) Begin(s fn.Statement) error {
	h.open.Add(1)
	if s.Writes && h.user == "viewer" {
		return sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied")
	}
	return nil
}

func (h *hooks) End() error {
	h.open.Add(-1)
	return nil
}

func (h *hooks) Flush() error {
	owed := h.owes
	if h.owes = false; owed && h.diskFull.Load() {
		return sqlerr.New(sqlerr.DiskFull, "disk full")
	}
	return nil
}

func (h *hooks) SetPassword(string, string) error { return nil }
func (h *hooks) Roles() []fn.Role                 { return []fn.Role{{Name: h.user, Writes: h.user != "viewer"}} }
func (h *hooks) Databases() []string              { return nil }
func (h *hooks) Holds() bool                      { return false }
func (h *hooks) Close()                           {}

func (f *fixture) context() context.Context {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	f.t.Cleanup(cancel)
	return ctx
}

func (f *fixture) url(user, options string) string {
	return fmt.Sprintf("postgres://%s:%s@%s/db?%s", user, testPassword, f.addr, options)
}

func (f *fixture) eventually(what string, done func() bool) {
	f.t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			f.t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func codeOf(err error) string {
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		return e.Code
	}
	return fmt.Sprint(err)
}

// client exchanges raw messages, and writes the answers as one line of text.
type client struct {
	t        testing.TB
	conn     net.Conn
	frontend *pgproto3.Frontend
	pid      uint32
	key      []byte
	params   map[string]string
	// lastError is the latest ErrorResponse.
	lastError pgproto3.ErrorResponse
}

func (f *fixture) wrap(conn net.Conn) *client {
	f.t.Cleanup(func() { _ = conn.Close() })
	must(f.t, conn.SetDeadline(time.Now().Add(patience)))
	return &client{t: f.t, conn: conn, frontend: pgproto3.NewFrontend(conn, conn)}
}

// dial returns a client that has sent nothing.
func (f *fixture) dial() *client {
	conn, err := net.Dial("tcp", f.addr)
	must(f.t, err)
	return f.wrap(conn)
}

func (f *fixture) login(user string, options ...string) *client {
	f.t.Helper()
	conn, err := pgconn.Connect(f.context(), f.url(user, strings.Join(options, "&")))
	must(f.t, err)
	must(f.t, conn.SyncConn(f.context()))
	hijacked, err := conn.Hijack()
	must(f.t, err)
	c := f.wrap(hijacked.Conn)
	c.pid, c.key, c.params = hijacked.PID, hijacked.SecretKey, hijacked.ParameterStatuses
	return c
}

func (c *client) send(messages ...pgproto3.FrontendMessage) {
	c.t.Helper()
	for _, m := range messages {
		c.frontend.Send(m)
	}
	must(c.t, c.frontend.Flush())
}

func (c *client) write(data string) {
	c.t.Helper()
	_, err := c.conn.Write([]byte(data))
	must(c.t, err)
}

// receive returns the next message in short, or "closed".
func (c *client) receive() string {
	c.t.Helper()
	message, err := c.frontend.Receive()
	if errors.Is(err, os.ErrDeadlineExceeded) {
		c.t.Fatal("the server does not answer")
	}
	switch m := message.(type) {
	case nil:
		return "closed"
	case *pgproto3.DataRow:
		var values []string
		for _, v := range m.Values {
			if v == nil {
				v = []byte("NULL")
			}
			values = append(values, string(v))
		}
		return "(" + strings.Join(values, "|") + ")"
	case *pgproto3.RowDescription:
		var names []string
		for _, field := range m.Fields {
			names = append(names, string(field.Name)+strings.Repeat(":binary", int(field.Format)))
		}
		return "[" + strings.Join(names, "|") + "]"
	case *pgproto3.ErrorResponse:
		c.lastError = *m
		return m.Severity + " " + m.Code
	case *pgproto3.NoticeResponse:
		return m.Severity + " " + m.Code
	case *pgproto3.CommandComplete:
		return string(m.CommandTag)
	case *pgproto3.ReadyForQuery:
		return "ready " + string(m.TxStatus)
	case *pgproto3.ParameterStatus:
		return m.Name + "=" + m.Value
	case *pgproto3.ParameterDescription:
		return fmt.Sprint("params ", m.ParameterOIDs)
	case *pgproto3.CopyData:
		return "data " + string(m.Data)
	}
	return strings.TrimPrefix(fmt.Sprintf("%T", message), "*pgproto3.")
}

// answer returns the messages up to ReadyForQuery or the end of the connection.
func (c *client) answer() string {
	c.t.Helper()
	var got []string
	for {
		last := c.receive()
		if got = append(got, last); last == "closed" || strings.HasPrefix(last, "ready") {
			return strings.Join(got, ", ")
		}
	}
}

// expect sends the messages and checks the answer.
func (c *client) expect(want string, messages ...pgproto3.FrontendMessage) {
	c.t.Helper()
	c.send(messages...)
	if got := c.answer(); got != want {
		c.t.Fatalf("\n got %.500q\nwant %.500q\nlast error: %s", got, want, c.lastError.Message)
	}
}

// expectNext checks some messages without waiting for ReadyForQuery.
func (c *client) expectNext(wanted ...string) {
	c.t.Helper()
	for _, want := range wanted {
		if got := c.receive(); got != want {
			c.t.Fatalf("got %q, want %q; last error: %s", got, want, c.lastError.Message)
		}
	}
}

func (c *client) query(sql, want string) {
	c.t.Helper()
	c.expect(want, simple(sql))
}

// run ends the test if sql fails, and returns the answer.
func (c *client) run(sql string) string {
	c.t.Helper()
	c.send(simple(sql))
	got := c.answer()
	if strings.Contains(got, "ERROR") || strings.HasSuffix(got, "closed") {
		c.t.Fatalf("%s: %s: %s", sql, got, c.lastError.Message)
	}
	return got
}

func (c *client) stillWorks() {
	c.t.Helper()
	c.query("SELECT 1 AS n", "[n], (1), SELECT 1, ready I")
}

// waitForActive waits until another connection runs a statement.
func (f *fixture) waitForActive(target *client) {
	f.t.Helper()
	watcher := f.login("ann")
	defer watcher.conn.Close()
	sql := fmt.Sprintf("SELECT state FROM pg_stat_activity WHERE pid = %d", target.pid)
	f.eventually("the statement runs", func() bool { return strings.Contains(watcher.run(sql), "(active)") })
}

func simple(sql string) *pgproto3.Query { return &pgproto3.Query{String: sql} }

func parse(name, sql string, oids ...uint32) *pgproto3.Parse {
	return &pgproto3.Parse{Name: name, Query: sql, ParameterOIDs: oids}
}

func bind(portal, statement string, params ...string) *pgproto3.Bind {
	m := &pgproto3.Bind{DestinationPortal: portal, PreparedStatement: statement}
	for _, p := range params {
		m.Parameters = append(m.Parameters, []byte(p))
	}
	return m
}

func execute(portal string, maxRows uint32) *pgproto3.Execute {
	return &pgproto3.Execute{Portal: portal, MaxRows: maxRows}
}

func describe(kind byte, name string) *pgproto3.Describe {
	return &pgproto3.Describe{ObjectType: kind, Name: name}
}

var syncMessage = &pgproto3.Sync{}
