package parse

import (
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"
)

// outlines have a ? for each literal.
var outlines = []string{
	"SELECT cdb_enough_quota(?, ?)",
	"SELECT t.é, ? FROM t WHERE id = ? /* 5 */ AND b IN (?, ?) ORDER BY ? LIMIT ?;",
	"UPDATE t SET (a, b) = (?, ?) WHERE c BETWEEN ? AND -? RETURNING ?::text",
	"INSERT INTO t VALUES (?, - -?, -(?), +?)",
	"SELECT 1::float(?), 1::varchar(?), 1::int[?], interval '1' second(?), current_time(?)",
	"SELECT date ?, interval ? day, extract(? FROM a), N?, a LIKE ? ESCAPE ?",
	"SELECT ?\n?, ?",
	"SELECT E'a'\n?, ?",
	"SELECT b?, x?, ?",
	"SELECT U&? UESCAPE ?, ?",
	"SELECT a[?:?], substring(a FROM ? FOR ?), ?",
}

var literals = []string{
	"0", "1", "007", "30", "999999999", "2147483648", "1.5", "10.250", "1.", ".5", "1e3", "1_0", "0x1F",
	"''", "'a'", "'1'", "'it''s é'", `'\'`, `'\0041'`, "'open", "'a''", "'\xff'", "'\x00'", "$1",
}

// fillAfter makes a template of first, fills it with second, and fails unless
// that gives nothing or the very tree that the parser makes.
func fillAfter(t *testing.T, first, second string) (filled bool) {
	stmts, err := SQL(first, DefaultLimits)
	if err != nil || len(stmts) != 1 || stmts[0].Stmt.GetSelectStmt() == nil && stmts[0].Stmt.GetUpdateStmt() == nil &&
		stmts[0].Stmt.GetInsertStmt() == nil {
		return false
	}
	var ts Templates
	ts.Offer(first, stmts[0].Stmt)
	ts.Offer(first, stmts[0].Stmt)
	got := ts.Fill(second)
	if got == nil {
		return false
	}
	if want, err := SQL(second, DefaultLimits); err != nil || len(want) != 1 || !proto.Equal(got, want[0].Stmt) {
		t.Fatalf("%q after %q:\n got %v\nwant %v, %v", second, first, got, want, err)
	}
	return true
}

func TestTemplateGivesTheParsersTree(t *testing.T) {
	for _, outline := range outlines {
		for _, a := range literals {
			first := strings.ReplaceAll(outline, "?", a)
			for _, b := range literals {
				fillAfter(t, first, strings.ReplaceAll(outline, "?", b))
				fillAfter(t, first, strings.ReplaceAll(strings.Replace(outline, "?", b, 1), "?", a))
			}
		}
	}
	if !fillAfter(t, "SELECT f('a', 1, 2.5, -1) x", "SELECT f('it''s', 1000, 10.25, -1) x") {
		t.Error("plain literals did not fill the template")
	}
}

func TestTemplatesAreBounded(t *testing.T) {
	var ts Templates
	for width := range 200 {
		text := "SELECT 1" + strings.Repeat(", abcdefg", width)
		stmts, err := SQL(text, DefaultLimits)
		if err != nil {
			t.Fatal(err)
		}
		ts.Offer(text, stmts[0].Stmt)
		ts.Offer(text, stmts[0].Stmt)
		if ts.Fill(text) == nil || len(ts.byOutline) > maxTemplates || ts.bytes > maxTemplatesBytes {
			t.Fatalf("after %d texts: %d templates of %d bytes", width+1, len(ts.byOutline), ts.bytes)
		}
	}
}

func FuzzTemplates(f *testing.F) {
	for _, outline := range outlines {
		f.Add(outline, "1", "23")
		f.Add(outline, "'a'", "'b''c'")
	}
	f.Fuzz(func(t *testing.T, outline, a, b string) {
		fillAfter(t, strings.ReplaceAll(outline, "?", a), strings.ReplaceAll(outline, "?", b))
	})
}
