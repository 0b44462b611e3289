package parse

import (
	"strings"
	"testing"

	"cdbquota/engine/sqlerr"
)

// shape is a statement that grows: head, n times open, middle, n times tail.
type shape struct{ head, open, middle, tail string }

func (s shape) times(n int) string {
	return s.head + strings.Repeat(s.open, n) + s.middle + strings.Repeat(s.tail, n)
}

// deepShapes gain one level for each repetition.
var deepShapes = map[string]shape{
	"parentheses":     {"SELECT ", "(", "1", ")"},
	"sum":             {"SELECT 1", "+1", "", ""},
	"bracketed sum":   {"SELECT ", "(1+", "1", ")"},
	"signs":           {"SELECT ", "+", "a", ""},
	"casts":           {"SELECT 1", "::int", "", ""},
	"not":             {"SELECT ", "NOT ", "a", ""},
	"is null":         {"SELECT a", " IS NULL", "", ""},
	"isnull":          {"SELECT a", " ISNULL", "", ""},
	"in":              {"SELECT a", " IN (1, 2)", "", ""},
	"collate":         {"SELECT a", ` COLLATE "C"`, "", ""},
	"time zone":       {"SELECT a", " AT TIME ZONE 'UTC'", "", ""},
	"operator":        {"SELECT a", " OPERATOR(pg_catalog.+) 1", "", ""},
	"calls":           {"SELECT ", "f(", "1", ")"},
	"arrays":          {"SELECT ARRAY", "[", "1", "]"},
	"case":            {"SELECT ", "CASE WHEN a THEN 1 ELSE ", "1", " END"},
	"subqueries":      {"SELECT ", "(SELECT ", "1", ")"},
	"rich subqueries": {"SELECT ", "(SELECT 1 ORDER BY a OR b AND EXISTS ", "(SELECT 1)", ")"},
	"derived tables":  {"SELECT 1 FROM ", "(SELECT 1 FROM ", "t", ") t"},
	"union":           {"SELECT 1, 2", " UNION ALL SELECT 1, 2", "", ""},
	"union of floats": {"SELECT 1.", " UNION SELECT 1.", "", ""},
	"join":            {"SELECT 1 FROM t", " JOIN t ON a = b AND c = d", "", ""},
	"keyword fields":  {"SELECT 1", "+t.and", "", ""},
	"param fields":    {"SELECT 1", "+$1.or", "", ""},
	"join as a call":  {"SELECT ", "- ", "join(1)", ""},
	"after a comment": {"SELECT 1", "+/* /* ' */ , */1--'\n", "", ""},
	"after strings":   {`SELECT '\', E'\'', $a$'$b$a$, a$b$, "'"`, "+1", "", ""},
	"after continued": {"SELECT E'a' \n '\\''", "+1", "", ""},
}

func TestNestingUnderTheLimitParses(t *testing.T) {
	for name, s := range deepShapes {
		if _, err := SQL(s.times(MaxDepth-3), DefaultLimits); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestNestingOverTheLimitIsRefused(t *testing.T) {
	for name, s := range deepShapes {
		for _, n := range []int{MaxDepth + 1, 100_000} {
			if _, err := SQL(s.times(n), DefaultLimits); !sqlerr.Is(err, sqlerr.StatementTooComplex) {
				t.Errorf("%s, %d times: got %v, want 54001", name, n, err)
			}
		}
	}
}

func TestDisguisedChainsAreRefused(t *testing.T) {
	unions := strings.Repeat(" UNION SELECT 1", 400)
	for name, text := range map[string]string{
		"between":        shape{"SELECT a", " BETWEEN 1 AND 2 IS NULL", "", ""}.times(600),
		"case as label":  shape{"SELECT 1", " case" + unions + " end UNION SELECT 1", "", ""}.times(3),
		"chains in turn": shape{"SELECT ", "(", "1", strings.Repeat("+1", 400) + ")"}.times(3),
		"comments":       shape{"SELECT 1 ", "/*", "", "*/"}.times(1 << 20),
		"long and deep":  shape{"SELECT ", "f(", "'" + strings.Repeat("x", 8<<20) + "'", ")"}.times(900),
	} {
		if _, err := SQL(text, DefaultLimits); !sqlerr.Is(err, sqlerr.StatementTooComplex) {
			t.Errorf("%s: got %v, want 54001", name, err)
		}
	}
}

func TestFlatListsAreNotNesting(t *testing.T) {
	for name, s := range map[string]shape{
		"in":         {"SELECT a IN (0", ",-1", ")", ""},
		"values":     {"INSERT INTO t VALUES (0, 'a')", ",(1+1, 'b'::text)", "", ""},
		"and":        {"SELECT true", " AND a BETWEEN 1 AND 2", "", ""},
		"or":         {"SELECT true", " OR (a = 1 AND b IS NOT NULL)", "", ""},
		"columns":    {"SELECT 1", ", a + 1 AS case", "", ""},
		"when":       {"SELECT CASE", " WHEN a = 1 THEN -1", " END", ""},
		"statements": {"", "BEGIN; SELECT 1 UNION SELECT 2 FROM a JOIN b ON true; END;", "", ""},
		"string":     {"SELECT '", "(+", "'", ""},
	} {
		if got, err := measure(s.times(50_000), DefaultLimits); err != nil || got.depth > 4 {
			t.Errorf("%s: depth %d, error %v", name, got.depth, err)
		}
		if _, err := SQL(s.times(2*MaxDepth), DefaultLimits); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestSizeLimits(t *testing.T) {
	if _, err := SQL("SELECT 1234", Limits{TextBytes: 10}); !sqlerr.Is(err, sqlerr.ProgramLimitExceeded) {
		t.Errorf("long text: got %v, want 54000", err)
	}
	wide := shape{"SELECT a", ",a", "", ""}.times(2 << 20)
	if _, err := SQL(wide, DefaultLimits); !sqlerr.Is(err, sqlerr.OutOfMemory) {
		t.Errorf("huge tree: got %v, want 53200", err)
	}
}

// FuzzDepthGuard repeats fragments and checks that the real tree is never much
// deeper than the guard believes.
func FuzzDepthGuard(f *testing.F) {
	const repeats, messagesPerLevel, fixedMessages = 60, 20, 30
	for _, s := range deepShapes {
		f.Add(s.head, s.open, s.middle, s.tail)
	}
	f.Fuzz(func(t *testing.T, head, open, middle, tail string) {
		text := shape{head, open, middle, tail}.times(repeats)
		stmts, err := SQL(text, DefaultLimits)
		if err != nil {
			if e := sqlerr.From(err); e.Code == sqlerr.InternalError || e.Position > len(text)+1 {
				t.Fatalf("%v at %d", e, e.Position)
			}
			return
		}
		measured, _ := measure(text, DefaultLimits)
		for _, stmt := range stmts {
			if got := messageDepth(stmt.ProtoReflect()); got > measured.depth*messagesPerLevel+fixedMessages {
				t.Fatalf("the tree is %d messages deep, but the guard counted %d levels", got, measured.depth)
			}
		}
	})
}
