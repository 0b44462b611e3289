package parse

import (
	"testing"

	"google.golang.org/protobuf/proto"

	"cdbquota/engine/sqlerr"
)

func TestErrors(t *testing.T) {
	for _, c := range []struct {
		text     string
		code     sqlerr.Code
		position int
	}{
		{"SELEC 1", sqlerr.SyntaxError, 1},
		{"SELECT 'éé' FROM FROM", sqlerr.SyntaxError, 20},
		{"SELECT 1 +", sqlerr.SyntaxError, 11},
		{"SELECT 1 'not supported'", sqlerr.SyntaxError, 10},
		{"SELECT 'open", sqlerr.SyntaxError, 8},
		{"SELECT 1 LIMIT 1, 2", sqlerr.SyntaxError, 10},
		{`SELECT E'\u12'`, sqlerr.InvalidEscapeSequence, 10},
		{`SELECT E'\xff'`, sqlerr.CharacterNotInRepertoire, 0},
		{"SELECT '\xff'", sqlerr.CharacterNotInRepertoire, 0},
		{"DELETE FROM t\x00 WHERE false", sqlerr.CharacterNotInRepertoire, 0},
		{"SELECT 1::float(99)", sqlerr.InvalidParameterValue, 17},
		{"SELECT f() OVER (ROWS UNBOUNDED FOLLOWING)", sqlerr.WindowingError, 23},
		{"CREATE TABLE t (a int REFERENCES u MATCH PARTIAL)", sqlerr.FeatureNotSupported, 36},
	} {
		_, err := SQL(c.text, DefaultLimits)
		if err == nil {
			t.Errorf("%q parsed", c.text)
		} else if e := sqlerr.From(err); e.Code != c.code || e.Position != c.position {
			t.Errorf("%q: got %v at %d, want %s at %d", c.text, e, e.Position, c.code, c.position)
		}
	}
}

func TestExprTakesExactlyOneExpression(t *testing.T) {
	for _, text := range []string{"", "1, 2", "1 AS a", "1 FROM t", "1;", "1; SELECT 2", "1 UNION SELECT 2", "DISTINCT a", "1) + (2"} {
		if _, err := Expr(text); !sqlerr.Is(err, sqlerr.SyntaxError) {
			t.Errorf("%q: got %v, want 42601", text, err)
		}
	}
}

func TestDeparseKeepsTheMeaning(t *testing.T) {
	for _, text := range []string{
		"(a + b) * c", "a - (b - c)", "(a + b)::text", "(a AND b) IS NULL", "(a OR b) AND c", "NOT (a AND b)",
		"(NOT a) = b", "(a = b) IS TRUE", "(a OR b) IS NOT FALSE", "-(a + b)", "(-1)::text", "(a IS NULL) = b", "(a || b)[1]",
		"(a OR b) IN (true)", "(a AND b) = ANY (c)", "(a OR b) BETWEEN c AND (d OR e)", "(a || b) COLLATE \"C\"",
		"(a + b) AT TIME ZONE 'UTC'", "(a AND b)::int", "(a IS NULL)::int", "(a OR b) IS DISTINCT FROM (c AND d)",
		"(a OR b) IN (SELECT 1)", "a LIKE (b LIKE c)::text", "(f(x)).a", `'it''s \ here'`, "(a IS TRUE) + 1",
		"(a AT TIME ZONE 'UTC')::date", "position((a OR b) IN (c || d))", "(a || b) LIKE (c || d) ESCAPE '!'", "(a LIKE b) = (c IN (1))",
		"(ARRAY[1, 2])[1]", "(CASE WHEN a THEN b END)[1]", "(coalesce(a, b))[1]", "(a)[1]", "(a).b", "(a[1])[2]", "(SELECT a)[1]",
	} {
		want, err := Expr(text)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		written, err := DeparseExpr(want)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		if got, err := Expr(written); err != nil || !proto.Equal(got, want) {
			t.Errorf("%s became %s (%v)", text, written, err)
		}
	}
}

func TestDeparseSurvivesEveryDepthThatParses(t *testing.T) {
	for name, s := range deepShapes {
		for _, n := range []int{MaxDepth / 5, MaxDepth - 3} {
			stmts, err := SQL(s.times(n), DefaultLimits)
			if err == nil {
				_, err = Deparse(stmts[0].Stmt)
			}
			if err != nil && (n < MaxDepth/2 || !sqlerr.Is(err, sqlerr.StatementTooComplex)) {
				t.Errorf("%s, %d times: %v", name, n, err)
			}
		}
	}
}

func TestTypeName(t *testing.T) {
	name, err := TypeName("numeric(10, 2)[]")
	if err != nil || len(name.Typmods) != 2 || len(name.ArrayBounds) != 1 {
		t.Errorf("got %v, %v", name, err)
	}
	for _, text := range []string{"", "int + 1", "int::text", "int, 2", "setof int"} {
		if _, err := TypeName(text); !sqlerr.Is(err, sqlerr.SyntaxError) {
			t.Errorf("%q: got %v, want 42601", text, err)
		}
	}
}

func TestQuoting(t *testing.T) {
	for name, want := range map[string]string{
		"city": "city", "name": "name", "a_1": "a_1", "": `""`, "1a": `"1a"`, "City": `"City"`, `a"b`: `"a""b"`,
		"é": `"é"`, "select": `"select"`, "user": `"user"`, "int": `"int"`, "null": `"null"`, "left": `"left"`,
	} {
		if got := QuoteIdent(name); got != want {
			t.Errorf("QuoteIdent(%q) = %s, want %s", name, got, want)
		}
	}
	for text, want := range map[string]string{"": "''", "it's": "'it''s'", `a\b`: `E'a\\b'`} {
		if got := QuoteLiteral(text); got != want {
			t.Errorf("QuoteLiteral(%q) = %s, want %s", text, got, want)
		}
	}
}
