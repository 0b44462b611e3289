package server

import (
	"fmt"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgproto3"
)

func TestClientEncodings(t *testing.T) {
	f := start(t)
	f.login("ann").run("CREATE TABLE t AS SELECT 'é€' AS \"año\"")
	win := f.login("ann", "client_encoding=windows-1252")
	win.query("SELECT *, length('\xe9\x80') n FROM t", "[a\xf1o|n], (\xe9\x80|2), SELECT 1, ready I")
	win.query("SELECT '\x81'", "ERROR 22P05, ready I")
	win.expect("ParseComplete, BindComplete, (\xc9|\x00\x00\x00\x01\x00\x00\x00\x19\x00\x00\x00\x01\xe9), SELECT 1, ready I",
		parse("", "SELECT translate($1, '\xe9', '\xc9'), ROW($1)"),
		&pgproto3.Bind{Parameters: [][]byte{{0xe9}}, ParameterFormatCodes: []int16{1}, ResultFormatCodes: []int16{1}},
		execute("", 0), syncMessage)
	f.login("ann", "client_encoding=LATIN1").query("SELECT * FROM t", "[a\xf1o], ERROR 22P05, ready I")
	for _, name := range []string{"UTF8", "SQL_ASCII"} {
		c := f.login("ann", "client_encoding="+name)
		c.query("SELECT * FROM t", "[año], (é€), SELECT 1, ready I")
		c.query("SELECT '\xe9'", "ERROR 22021, ready I")
	}
}

func TestErrorPositionCountsCharacters(t *testing.T) {
	c := start(t).login("ann")
	for sql, want := range map[string]int32{"SELECT 'ééé', nowhere": 15, "SELECT 'é'; SELEC": 13, "SELECT count_rows('SELEC')": 0} {
		c.send(simple(sql))
		if c.answer(); c.lastError.Position != want {
			t.Errorf("%s: position %d, want %d", sql, c.lastError.Position, want)
		}
	}
}

// From the third on, these share one parse tree.
func TestQueriesThatDifferOnlyInLiterals(t *testing.T) {
	c := start(t).login("ann")
	c.run("CREATE TABLE t (n integer, s text)")
	for _, values := range []string{"1, 'a'", "2, 'b'", "30, 'it''s'", "4, ''", "4, ''", "5, 'e'", "4, ''"} {
		c.query("INSERT INTO t VALUES ("+values+")", "INSERT 0 1, ready I")
	}
	c.query("SELECT sum(n) n, string_agg(s, '/') s FROM t", "[n|s], (50|a/b/it's///e/), SELECT 1, ready I")
	for _, n := range []string{"1", "2", "3"} {
		c.query("SELECT 'a' s, '"+n+"'::int n", "[s|n], (a|"+n+"), SELECT 1, ready I")
	}
	c.query("SELECT 'éé' s, 'x'::int n", "ERROR 22P02, ready I")
	if c.lastError.Position != 16 {
		t.Errorf("the error is at %d, want 16", c.lastError.Position)
	}
}

func TestNoticesObeyClientMinMessages(t *testing.T) {
	c := start(t).login("ann")
	c.query("COMMIT; DROP TABLE IF EXISTS t", "WARNING 25P01, COMMIT, NOTICE 00000, DROP TABLE, ready I")
	c.run("SET client_min_messages = warning")
	c.query("COMMIT; DROP TABLE IF EXISTS t", "WARNING 25P01, COMMIT, DROP TABLE, ready I")
}

func TestWhatIsNotBuiltIsRefusedByName(t *testing.T) {
	c := start(t).login("ann")
	for sql, name := range map[string]string{
		"CREATE FUNCTION f() RETURNS int AS 'SELECT 1' LANGUAGE sql": "CREATE FUNCTION",
		"CREATE TRIGGER g AFTER INSERT ON t EXECUTE FUNCTION f()":    "CREATE TRIGGER",
		"DO 'BEGIN END'":                        "DO",
		"GRANT SELECT ON t TO bob":              "GRANT",
		"PREPARE TRANSACTION 'x'":               "two-phase commit",
		"ALTER ROLE ann SUPERUSER":              "ALTER ROLE",
		"BEGIN ISOLATION LEVEL SERIALIZABLE":    "serializable",
		"SET TRANSACTION SNAPSHOT 'x'":          "SNAPSHOT",
		"SET DateStyle = German":                "german",
		"SET bytea_output = escape":             "bytea_output",
		"SET standard_conforming_strings = off": "standard_conforming_strings",
	} {
		c.query(sql, "ERROR 0A000, ready I")
		if !strings.Contains(c.lastError.Message, name) {
			t.Errorf("%s: %q does not name %s", sql, c.lastError.Message, name)
		}
	}
}

func TestActivityKeepsSecrets(t *testing.T) {
	f := start(t)
	c, same, colleague, stranger := f.login("ann"), f.login("ann"), f.login("bob"), f.login("eve")
	look := fmt.Sprintf("SELECT query FROM pg_stat_activity WHERE pid = %d", c.pid)
	c.run("SELECT 'plain'")
	same.query(look, "[query], (SELECT 'plain'), SELECT 1, ready I")
	colleague.query(look, "[query], (<insufficient privilege>), SELECT 1, ready I")
	stranger.query(look, "[query], SELECT 0, ready I")

	for _, sql := range []string{
		"ALTER USER ann PassWord 'hunter2'", "ALTER USER ann PASSWORD 'x' 'hunter2'", "SELECT cdb_create_user('a', 'b', 'hunter2')",
		"PREPARE p AS SELECT $1 AS password, 'hunter2'", "EXECUTE p('hunter2')", "DECLARE c CURSOR WITH HOLD FOR SELECT 'hunter2' AS password",
	} {
		c.send(simple(sql))
		c.answer()
		seen := c.lastError.Message + same.run(look) + c.run("SELECT statement FROM pg_prepared_statements; SELECT statement FROM pg_cursors")
		if strings.Contains(seen, "hunter2") {
			t.Errorf("after %s: %s", sql, seen)
		}
	}

	terminate := fmt.Sprintf("SELECT pg_terminate_backend(%d) t", c.pid)
	stranger.query(terminate, "WARNING 01000, [t], (f), SELECT 1, ready I")
	colleague.query(terminate, "ERROR 42501, ready I")
	c.stillWorks()
	same.query(terminate, "[t], (t), SELECT 1, ready I")
	c.expect("FATAL 57P01, closed")
}

func TestViewerCannotWriteOrLock(t *testing.T) {
	f := start(t)
	f.login("ann").run("CREATE TABLE t (id serial)")
	viewer := f.login("viewer")
	for _, sql := range []string{
		"DELETE FROM t", "SELECT * FROM t FOR UPDATE", "COPY t FROM STDIN", "SELECT nextval('t_id_seq')", "SELECT setval('t_id_seq', 5)",
		"COPY (DELETE FROM t RETURNING id) TO STDOUT", "EXPLAIN ANALYZE DELETE FROM t",
	} {
		viewer.query(sql, "ERROR 42501, ready I")
	}
	viewer.query("PREPARE p AS DELETE FROM t; EXECUTE p", "PREPARE, ERROR 42501, ready I")
	viewer.query("SELECT count_rows('WITH d AS (DELETE FROM t) SELECT 1')", "ERROR 22023, ready I")
	viewer.query("BEGIN; LOCK t", "BEGIN, ERROR 42501, ready E")
}

func TestDryRunCountsCallsAndChangesNothing(t *testing.T) {
	f := start(t)
	owner, other := f.login("ann"), f.login("bob")
	owner.run("CREATE TABLE t (id serial, n integer); INSERT INTO t (n) VALUES (1), (2), (3)")
	owner.run("BEGIN; LOCK t IN EXCLUSIVE MODE") // a dry run takes no locks, so it does not wait
	other.run("PREPARE p AS SELECT paid(n) FROM t WHERE n > $1; BEGIN READ ONLY")
	for sql, want := range map[string]int64{
		"UPDATE t SET n = paid(n + 1)":                    3,
		"INSERT INTO t (n) SELECT paid(n) FROM t LIMIT 2": 2,
		"CREATE TABLE u AS SELECT paid(n) FROM t":         3,
		"COPY (SELECT paid(n) FROM t) TO STDOUT":          3,
		"DECLARE c CURSOR FOR SELECT paid(n) FROM t":      3,
		"EXECUTE p(1)": 2,
		"SELECT paid(1), pg_advisory_lock(1), set_config('TimeZone', 'Asia/Tokyo', true)": 1,
		"DROP TABLE t": 0,
		"COMMIT":       0,
	} {
		other.query("SELECT rehearse($$"+sql+"$$) r", "[r], (t), SELECT 1, ready T")
		if got := f.rehearsed.Swap(0); got != want {
			t.Errorf("%s: %d calls, want %d", sql, got, want)
		}
	}
	f.login("viewer").query("SELECT rehearse('UPDATE t SET n = paid(n)')", "ERROR 42501, ready I")
	owner.run("COMMIT")
	owner.query("INSERT INTO t (n) SELECT sum(n) FROM t RETURNING id, n, pg_try_advisory_lock(1) free",
		"[id|n|free], (4|6|t), INSERT 0 1, ready I")
	owner.query("SELECT * FROM u", "ERROR 42P01, ready I")
	if n := f.calls.Load(); n != 0 {
		t.Errorf("dry runs made %d real calls", n)
	}
}

func TestNestedQueriesAreBounded(t *testing.T) {
	c := start(t).login("ann")
	c.run("CREATE TABLE q AS SELECT 'SELECT count_rows(sql) FROM q' AS sql")
	c.query("SELECT count_rows(sql) FROM q", "ERROR 54001, ready I")
	c.query("SELECT count_rows('SELECT 1; SELECT 2')", "ERROR 22023, ready I")
	c.query("SELECT count_rows('COMMIT')", "ERROR 22023, ready I")
	c.query("SELECT count_rows('VALUES (1), (2)') n", "[n], (2), SELECT 1, ready I")
}
