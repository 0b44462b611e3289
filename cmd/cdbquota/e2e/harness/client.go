package harness

import (
	"context"
	"errors"
	"net"
	"net/url"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"cdbquota/store/pgtest"
	"cdbquota/store/pgtest/proc"
)

// Login says where and as whom to connect, to cdbquota or to PostgreSQL.
type Login struct {
	Addr, User, Password, Database string
}

// PostgresLogin returns the superuser's login for a database of a real cluster.
func PostgresLogin(c *pgtest.Cluster, database string) Login {
	return Login{Addr: c.Addr, User: pgtest.Superuser, Database: database}
}

// URL returns the login as a postgres:// URL with no options.
func (l Login) URL() string {
	u := url.URL{Scheme: "postgres", User: url.UserPassword(l.User, l.Password), Host: l.Addr, Path: "/" + l.Database}
	return u.String()
}

// Env returns the login as libpq's environment variables.
func (l Login) Env() []string {
	host, port, _ := net.SplitHostPort(l.Addr)
	return []string{"PGHOST=" + host, "PGPORT=" + port, "PGUSER=" + l.User, "PGPASSWORD=" + l.Password, "PGDATABASE=" + l.Database}
}

// Psql returns the command that feeds a script to psql, which prints bare rows
// and stops at the first error. Only tests tagged "external" may run it.
func (l Login) Psql(script string, args ...string) Command {
	return Command{
		Args:  append([]string{pgtest.Program("psql"), "-XAtq", "-v", "ON_ERROR_STOP=1"}, args...),
		Env:   append(l.Env(), "PGCLIENTENCODING=UTF8"),
		Stdin: script,
	}
}

// Conn is a pgx connection whose methods end the test on an error, so they are
// for the test's own goroutine. Others use Pgx.
type Conn struct {
	Pgx *pgx.Conn
	t   testing.TB

	notices []string
}

// Connect opens a connection that is closed when the test ends.
func (l Login) Connect(t testing.TB) *Conn {
	t.Helper()
	config, err := pgx.ParseConfig(l.URL())
	Must(t, err)
	c := &Conn{t: t}
	config.OnNotice = func(_ *pgconn.PgConn, n *pgconn.Notice) { c.notices = append(c.notices, n.Severity+": "+n.Message) }
	c.Pgx, err = pgx.ConnectConfig(Context(t), config)
	Must(t, err)
	t.Cleanup(c.Close)
	return c
}

// Context returns a context that turns a hang into a failure.
func Context(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(context.Background(), proc.Patience)
	t.Cleanup(cancel)
	return ctx
}

// Close closes the connection, at most once.
func (c *Conn) Close() { _ = c.Pgx.Close(context.Background()) }

// Exec runs sql and returns its command tag. With no arguments it may be several statements.
func (c *Conn) Exec(sql string, args ...any) string {
	c.t.Helper()
	tag, err := c.Pgx.Exec(Context(c.t), sql, args...)
	c.check(sql, err)
	return tag.String()
}

// Rows returns each row as psql -A prints it, but for NULL, which is "NULL".
func (c *Conn) Rows(sql string, args ...any) []string {
	c.t.Helper()
	rows, err := c.Pgx.Query(Context(c.t), sql, append([]any{pgx.QueryResultFormats{pgx.TextFormatCode}}, args...)...)
	c.check(sql, err)
	lines, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (string, error) {
		return FormatRow(row.RawValues()), nil
	})
	c.check(sql, err)
	return lines
}

// FormatRow joins text values with "|".
func FormatRow(values [][]byte) string {
	texts := make([]string, len(values))
	for i, value := range values {
		if texts[i] = string(value); value == nil {
			texts[i] = "NULL"
		}
	}
	return strings.Join(texts, "|")
}

// Text returns Rows, one a line.
func (c *Conn) Text(sql string, args ...any) string {
	c.t.Helper()
	return strings.Join(c.Rows(sql, args...), "\n")
}

// Int returns the one whole number that sql selects.
func (c *Conn) Int(sql string, args ...any) int {
	c.t.Helper()
	n, err := strconv.Atoi(c.Text(sql, args...))
	c.check(sql, err)
	return n
}

// Want fails the test unless Text is want.
func (c *Conn) Want(want, sql string, args ...any) {
	c.t.Helper()
	if got := c.Text(sql, args...); got != want {
		c.t.Errorf("%.300s\n got: %s\nwant: %s", sql, got, want)
	}
}

// WantError ends the test unless sql fails with that SQLSTATE and leaves the connection open.
func (c *Conn) WantError(code, sql string, args ...any) *pgconn.PgError {
	c.t.Helper()
	_, err := c.Pgx.Exec(Context(c.t), sql, args...)
	failure, ok := errors.AsType[*pgconn.PgError](err)
	if !ok || failure.Code != code {
		c.t.Fatalf("%.300s\n got: %v\nwant: SQLSTATE %s", sql, err, code)
	}
	c.check(sql, c.Pgx.Ping(Context(c.t)))
	return failure
}

// Notices returns those received since it was last called, each as "SEVERITY: message".
func (c *Conn) Notices() []string {
	notices := c.notices
	c.notices = nil
	return notices
}

// Used returns the caller's use of a monthly quota.
func (c *Conn) Used(service string) int {
	c.t.Helper()
	return c.Int("SELECT used_quota FROM cdb_service_quota_info() WHERE service = $1", service)
}

func (c *Conn) check(sql string, err error) {
	c.t.Helper()
	if err != nil {
		c.t.Fatalf("%.300s\n%v", sql, err)
	}
}

// Code returns the SQLSTATE of err, or "" if it did not come from the server.
func Code(err error) string {
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
		return failure.Code
	}
	return ""
}
