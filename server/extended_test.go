package server

import (
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgproto3"
)

func TestDescribeInfersTypesAndRunsNothing(t *testing.T) {
	f := start(t)
	c := f.login("ann")
	c.expect("ParseComplete, params [23 25 20], [a|b|c], BindComplete, [a|b|c], ready I",
		parse("s", "SELECT paid($1) a, $2 b, $3 c", 0, 705, 20), describe('S', "s"),
		bind("", "s", "1", "x", "3"), describe('P', ""), syncMessage)
	if n := f.calls.Load(); n != 0 {
		t.Errorf("describing made %d paid calls", n)
	}
	c.expect("BindComplete, (1||3), SELECT 1, ready I", bind("", "s", "1", "", "3"), execute("", 0), syncMessage)
	c.expect("ParseComplete, params [], NoData, BindComplete, NoData, EmptyQueryResponse, ready I",
		parse("", " -- nothing"), describe('S', ""), bind("", ""), describe('P', ""), execute("", 0), syncMessage)
	c.expect("ParseComplete, BindComplete, [], (), SELECT 1, ready I",
		parse("", "SELECT"), bind("", ""), describe('P', ""), execute("", 0), syncMessage)
}

func TestBinaryFormats(t *testing.T) {
	c := start(t).login("ann")
	c.expect("ParseComplete, BindComplete, [a|b:binary|c], (258|\x00\x00\x00\x07|NULL), SELECT 1, ready I",
		parse("", "SELECT $1::int2 a, $2::int4 b, $3::text c"),
		&pgproto3.Bind{
			ParameterFormatCodes: []int16{1, 0, 1}, Parameters: [][]byte{{1, 2}, []byte("7"), nil},
			ResultFormatCodes: []int16{0, 1, 0},
		},
		describe('P', ""), execute("", 0), syncMessage)
}

func TestPortalComputesOnlyTheRowsAskedFor(t *testing.T) {
	f := start(t)
	c := f.login("ann")
	c.run("BEGIN")
	c.expect("ParseComplete, BindComplete, (1), (2), PortalSuspended, ready T",
		parse("", "SELECT paid(i) FROM generate_series(1, 6) i"), bind("p", ""), execute("p", 2), syncMessage)
	if n := f.calls.Load(); n != 2 {
		t.Errorf("two rows made %d paid calls", n)
	}
	c.query("MOVE 1 p", "MOVE 1, ready T")
	c.expect("(4), (5), (6), PortalSuspended, SELECT 0, SELECT 0, ready T", execute("p", 3), execute("p", 3), execute("p", 0), syncMessage)
	c.run("COMMIT")
	c.expect("ERROR 34000, ready I", execute("p", 0), syncMessage)

	c.run("DECLARE held CURSOR WITH HOLD FOR SELECT paid(i) n FROM generate_series(1, 100) i")
	c.expect("[n], (1), PortalSuspended, ready I", describe('P', "held"), execute("held", 1), syncMessage)
	c.query("FETCH held; CLOSE held", "[n], (2), FETCH 1, CLOSE CURSOR, ready I")
	if n := f.calls.Load(); n != 8 {
		t.Errorf("eight rows made %d paid calls", n)
	}
}

func TestPipelineIsOneTransactionUntilSync(t *testing.T) {
	c := start(t).login("ann")
	c.run("CREATE TABLE t (n integer PRIMARY KEY)")
	c.send(parse("put", "INSERT INTO t VALUES ($1)"),
		bind("", "put", "1"), execute("", 0), bind("", "put", "1"), execute("", 0),
		bind("", "put", "2"), execute("", 0), simple("SELECT 1"), syncMessage,
		bind("", "put", "3"), execute("", 0), syncMessage)
	c.expect("ParseComplete, BindComplete, INSERT 0 1, BindComplete, ERROR 23505, ready I")
	c.expect("BindComplete, INSERT 0 1, ready I")
	c.query("SELECT * FROM t", "[n], (3), SELECT 1, ready I")

	c.send(bind("", "put", "4"), execute("", 0), &pgproto3.Flush{})
	c.expectNext("BindComplete", "INSERT 0 1")
	c.expect("ERROR 55000, ready I", execute("", 0), syncMessage)
	c.query("SELECT * FROM t", "[n], (3), SELECT 1, ready I")
}

func TestExtendedErrorsLeaveTheConnectionUsable(t *testing.T) {
	c := start(t).login("ann")
	c.expect("ParseComplete, ready I", parse("s", "SELECT $1::integer"), syncMessage)
	one := [][]byte{[]byte("1")}
	for _, test := range []struct {
		code    string
		message pgproto3.FrontendMessage
	}{
		{"42P05", parse("s", "SELECT 1")},
		{"42601", parse("", "SELECT 1; SELECT 2")},
		{"42P18", parse("", "SELECT $2::integer")},
		{"42704", parse("", "SELECT $1", 999999)},
		{"22021", parse("", "SELECT '\xff'")},
		{"0A000", parse("", "LISTEN news")},
		{"26000", bind("", "missing")},
		{"26000", describe('S', "missing")},
		{"34000", describe('P', "missing")},
		{"08P01", describe('X', "")},
		{"08P01", &pgproto3.Close{ObjectType: 'X'}},
		{"08P01", bind("", "s")},
		{"22P02", bind("", "s", "one")},
		{"22021", bind("", "s", "1\x00")},
		{"22P03", &pgproto3.Bind{PreparedStatement: "s", Parameters: one, ParameterFormatCodes: []int16{1}}},
		{"22023", &pgproto3.Bind{PreparedStatement: "s", Parameters: one, ParameterFormatCodes: []int16{2}}},
		{"08P01", &pgproto3.Bind{PreparedStatement: "s", Parameters: one, ResultFormatCodes: []int16{0, 0}}},
	} {
		c.expect("ERROR "+test.code+", ready I", test.message, execute("", 0), syncMessage)
		c.stillWorks()
	}
	c.expect("BindComplete, ERROR 42P03, ready I", bind("p", "s", "1"), bind("p", "s", "1"), syncMessage)
	c.expect("CloseComplete, CloseComplete, ERROR 26000, ready I",
		&pgproto3.Close{ObjectType: 'S', Name: "s"}, &pgproto3.Close{ObjectType: 'P', Name: "missing"}, bind("", "s", "1"), syncMessage)
	c.expect("ERROR 0A000, ready I", &pgproto3.FunctionCall{Function: 1})
	c.expect("ParseComplete, ready I", parse("loop", "SELECT 1"), syncMessage)
	c.expect("ParseComplete, CloseComplete, ParseComplete, ERROR 0A000, ready I",
		parse("back", "EXECUTE loop"), &pgproto3.Close{ObjectType: 'S', Name: "loop"}, parse("loop", "COMMIT"), bind("", "back"), syncMessage)
}

func TestDiscardAllRunsOnlyFirstInAPipeline(t *testing.T) {
	c := start(t).login("ann")
	c.expect("ParseComplete, BindComplete, (1), SELECT 1, ParseComplete, BindComplete, ERROR 25001, ready I",
		parse("", "SELECT 1"), bind("", ""), execute("", 0), parse("", "DISCARD ALL"), bind("", ""), execute("", 0), syncMessage)
}

func TestEmptyPortalRunsAgain(t *testing.T) {
	c := start(t).login("ann")
	c.expect("ParseComplete, BindComplete, EmptyQueryResponse, EmptyQueryResponse, ready I",
		parse("", ";"), bind("", ""), execute("", 0), execute("", 0), syncMessage)
}

func TestFailedBlockTakesOnlyItsEnd(t *testing.T) {
	c := start(t).login("ann")
	c.run("BEGIN")
	c.expect("ParseComplete, ERROR 08P01, ready E", parse("s", "SELECT 1"), bind("", "s", "extra"), syncMessage)
	c.expect("ERROR 25P02, ready E", bind("", "s"), syncMessage)
	c.expect("ERROR 25P02, ready E", parse("", "SELECT 1"), syncMessage)
	c.expect("ParseComplete, BindComplete, NoData, ROLLBACK, ready I",
		parse("", "COMMIT"), bind("", ""), describe('P', ""), execute("", 0), syncMessage)
}

func TestPreparedStatementFollowsAnotherConnectionsChanges(t *testing.T) {
	f := start(t)
	c, other := f.login("ann"), f.login("bob")
	c.run("CREATE TABLE t AS SELECT 1 a")
	c.expect("ParseComplete, ParseComplete, ready I", parse("all", "SELECT * FROM t"), parse("one", "SELECT a FROM t"), syncMessage)
	other.run("DROP TABLE t; CREATE TABLE t AS SELECT 'x' b, 2 a")
	c.expect("BindComplete, (2), SELECT 1, ready I", bind("", "one"), execute("", 0), syncMessage)
	c.expect("ERROR 0A000, ready I", bind("", "all"), execute("", 0), syncMessage)
	if c.lastError.Routine != "RevalidateCachedQuery" {
		t.Errorf("drivers will not prepare again after %+v", c.lastError)
	}
}

func TestStatementIsBoundAgainAfterWaitingForALock(t *testing.T) {
	f := start(t)
	c, other := f.login("ann"), f.login("bob")
	c.run("CREATE TABLE t (a integer)")
	other.run("BEGIN; ALTER TABLE t ADD COLUMN b integer DEFAULT 7")
	c.send(simple("INSERT INTO t (a) VALUES (1)"))
	f.waitForActive(c)
	other.run("COMMIT")
	c.expect("INSERT 0 1, ready I")
	c.query("SELECT * FROM t", "[a|b], (1|7), SELECT 1, ready I")
}

func TestCopy(t *testing.T) {
	c := start(t).login("ann")
	c.run("CREATE TABLE t (n integer PRIMARY KEY, s text)")
	data := func(s string) *pgproto3.CopyData { return &pgproto3.CopyData{Data: []byte(s)} }
	load, done := simple("COPY t FROM STDIN"), &pgproto3.CopyDone{}

	c.expect("CopyInResponse, COPY 2, ready I", load, data("1\ta\n2"), data(""), &pgproto3.Flush{}, data("\tb\n"), done)
	c.expect("ParseComplete, BindComplete, CopyInResponse, COPY 1, ready I",
		parse("", load.String), bind("", ""), execute("", 0), syncMessage, data("3\t"+strings.Repeat("c", 100_000)), done, syncMessage)
	c.expect("CopyInResponse, ERROR 57014, ready I", load, data("4\td\n"), &pgproto3.CopyFail{Message: "changed my mind"})
	c.expect("CopyInResponse, ERROR 23505, ready I", load, data("5\te\n1\tf\n"), data("6\tg\n"), done)
	if !strings.Contains(c.lastError.Where, "line 2") {
		t.Errorf("the error does not name the line: %q", c.lastError.Where)
	}
	c.query("COPY (SELECT n, left(s, 1) FROM t) TO STDOUT (FORMAT csv, HEADER)",
		"CopyOutResponse, data n,left\n, data 1,a\n, data 2,b\n, data 3,c\n, CopyDone, COPY 3, ready I")
	c.query("COPY (SELECT 1 / (2 - n) FROM t) TO STDOUT", "CopyOutResponse, data 1\n, ERROR 22012, ready I")
	c.query("COPY t TO 'file.csv'", "ERROR 0A000, ready I")
	c.query("COPY t FROM PROGRAM 'true'", "ERROR 0A000, ready I")
	c.expect("CopyInResponse, FATAL 08P01, closed", load, simple("SELECT 1"))
}

func TestPgxInEveryMode(t *testing.T) {
	f := start(t)
	for _, mode := range []string{"cache_statement", "cache_describe", "describe_exec", "exec", "simple_protocol"} {
		ctx := f.context()
		conn, err := pgx.Connect(ctx, f.url("ann", "default_query_exec_mode="+mode))
		must(t, err)
		_, err = conn.Exec(ctx, "CREATE TEMP TABLE t (n integer, s text)")
		must(t, err)
		_, err = conn.CopyFrom(ctx, pgx.Identifier{"t"}, []string{"n", "s"}, pgx.CopyFromRows([][]any{{1, "é"}, {2, nil}}))
		must(t, err)
		var batch pgx.Batch
		var joined string
		batch.Queue("INSERT INTO t VALUES ($1, $2)", 3, "it's")
		batch.Queue("SELECT string_agg(s, ' ') FROM t WHERE n = ANY ($1)", []int32{1, 3}).
			QueryRow(func(row pgx.Row) error { return row.Scan(&joined) })
		must(t, conn.SendBatch(ctx, &batch).Close())
		if joined != "é it's" {
			t.Errorf("%s: got %q", mode, joined)
		}
		must(t, conn.Close(ctx))
	}
}
