//go:build external

package builtin_test

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"cdbquota/engine/fn"
	"cdbquota/engine/parse"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/zone"
	"cdbquota/store/pgtest"
)

// maxRows is how much of a set is compared.
const maxRows = 4

// oracle asks PostgreSQL for the values of expressions. It is also as much of a
// session as the functions under test need, with the same settings.
type oracle struct {
	fn.Session
	env  types.Env
	conn *pgx.Conn
}

func (o *oracle) Env() *types.Env          { return &o.env }
func (o *oracle) Fits(int64) error         { return nil }
func (o *oracle) Context() context.Context { return context.Background() }

func newOracle(t *testing.T, url, zoneName, dateOrder, intervalStyle string) *oracle {
	conn, err := pgx.Connect(t.Context(), url)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close(context.Background()) })
	loc, _ := zone.Lookup(zoneName)
	o := &oracle{conn: conn, env: types.Env{Zone: loc, DateOrder: dateOrder, IntervalStyle: intervalStyle, ExtraFloatDigits: 1}}
	// The transaction stays open, so that both sides have the same now().
	_, err = conn.Exec(t.Context(), fmt.Sprintf(`
		SET TimeZone = '%s'; SET DateStyle = 'ISO, %s'; SET IntervalStyle = %s;
		CREATE FUNCTION pg_temp.answer(expression text) RETURNS text LANGUAGE plpgsql AS $$
		DECLARE result text;
		BEGIN
			EXECUTE 'SELECT string_agg(CASE WHEN x IS NULL THEN ''NULL'' ELSE concat(x) END, '';'')
				FROM (SELECT ' || expression || ' AS x LIMIT %d) s' INTO result;
			RETURN coalesce(result, '');
		EXCEPTION WHEN OTHERS THEN RETURN 'ERROR ' || SQLSTATE;
		END $$;
		BEGIN`, zoneName, dateOrder, intervalStyle, maxRows))
	if err == nil {
		err = conn.QueryRow(t.Context(), "SELECT now()").Scan(&o.env.Now)
	}
	if err != nil {
		t.Fatal(err)
	}
	return o
}

// claim is an expression and what cdbquota makes of it.
type claim struct{ expression, answer string }

func (o *oracle) claim(expression string, t *types.Type, err error, values ...types.Value) claim {
	if err != nil {
		return claim{expression, "ERROR " + string(sqlerr.From(err).Code)}
	}
	texts := make([]string, len(values))
	for i, v := range values {
		if texts[i] = "NULL"; !v.IsNull() {
			texts[i] = t.Text(&o.env, v)
		}
	}
	return claim{expression, strings.Join(texts, ";")}
}

// check reports the claims that PostgreSQL answers otherwise.
func (o *oracle) check(t *testing.T, claims []claim) {
	t.Helper()
	expressions := make([]string, len(claims))
	for i, c := range claims {
		expressions[i] = c.expression
	}
	var answers []string
	err := o.conn.QueryRow(t.Context(), "SELECT ARRAY(SELECT pg_temp.answer(unnest($1::text[])))", expressions).Scan(&answers)
	if err != nil || len(answers) != len(claims) {
		t.Fatalf("%d answers to %d claims: %v", len(answers), len(claims), err)
	}
	shown := 0
	for i, c := range claims {
		if c.answer != answers[i] && shown < 60 {
			shown++
			t.Errorf("%s = %.120q, but PostgreSQL has %.120q", c.expression, c.answer, answers[i])
		}
	}
}

func literal(t *types.Type, text string) string {
	return fmt.Sprintf("%s::%q", parse.QuoteLiteral(text), t.Name)
}

func TestAgainstPostgreSQL(t *testing.T) {
	url := pgtest.URL(pgtest.Superuser, pgtest.New(t))
	t.Run("literals", func(t *testing.T) {
		checkLiterals(t, newOracle(t, url, "UTC", "MDY", "postgres"))
		checkLiterals(t, newOracle(t, url, "Europe/Madrid", "DMY", "iso_8601"))
		checkLiterals(t, newOracle(t, url, "GMT+02:30", "YMD", "postgres"))
	})
	t.Run("calls", func(t *testing.T) { checkCalls(t, newOracle(t, url, "America/New_York", "MDY", "postgres")) })
	t.Run("strings", func(t *testing.T) { checkStrings(t, newOracle(t, url, "UTC", "MDY", "postgres")) })
	t.Run("regexps", func(t *testing.T) { checkRegexps(t, newOracle(t, url, "UTC", "MDY", "postgres")) })
}

// checkLiterals compares how each text is read, printed and sent in binary.
func checkLiterals(t *testing.T, o *oracle) {
	file, err := os.ReadFile("../types/testdata/literals.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(file)) {
		if line[0] == '#' {
			continue
		}
		fields := strings.Split(strings.TrimSuffix(line, "\n"), "|")
		typ := types.ByName(fields[0])
		var send string
		if err := o.conn.QueryRow(t.Context(), "SELECT typsend::text FROM pg_type WHERE oid = $1", typ.OID).Scan(&send); err != nil {
			t.Fatal(err)
		}
		var claims []claim
		for _, text := range fields[1:] {
			v, err := typ.ParseText(&o.env, text)
			if claims = append(claims, o.claim(literal(typ, text), typ, err, v)); err == nil {
				sent := types.NewString(string(typ.AppendBinary(&o.env, nil, v)))
				claims = append(claims, o.claim(send+"("+literal(typ, text)+")", types.Bytea, nil, sent))
			}
		}
		o.check(t, claims)
	}
}
