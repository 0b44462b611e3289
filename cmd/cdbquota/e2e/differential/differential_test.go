//go:build external

// Package differential runs generated statements on cdbquota and on PostgreSQL,
// and compares their columns, their rows and the paid calls that they make.
package differential

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
	"cdbquota/store/pgtest"
)

var (
	firstSeed = flag.Uint64("seed", 1, "the first seed")
	seeds     = flag.Uint64("seeds", 15, "how many seeds to try, each with tables of its own")
)

const statementsPerSeed = 150

// countingGeocoder stands in for the paid function, and for as much of PostGIS as the statements use.
const countingGeocoder = `
	CREATE SEQUENCE calls;
	SELECT nextval('calls');
	CREATE FUNCTION cdb_geocode_street_point(searchtext text) RETURNS int LANGUAGE plpgsql VOLATILE AS $$
	BEGIN
		IF searchtext IS NULL THEN RETURN NULL; END IF;
		PERFORM nextval('calls');
		RETURN 4326;
	END $$;
	CREATE FUNCTION st_srid(int) RETURNS int LANGUAGE internal IMMUTABLE STRICT AS 'int4up'`

// server is one side of the comparison.
type server struct {
	*harness.Conn
	// counter selects the number of paid calls so far.
	counter string
}

type answer struct {
	failure error
	columns []string
	rows    []string
	calls   int
}

func (s server) ask(t *testing.T, sql string, sorted bool) (a answer) {
	before := s.Int(s.counter)
	s.Exec("BEGIN")
	result := s.Pgx.PgConn().ExecParams(harness.Context(t), sql, nil, nil, nil, nil)
	for _, field := range result.FieldDescriptions() {
		a.columns = append(a.columns, fmt.Sprint(field.Name, ":", field.DataTypeOID))
	}
	for result.NextRow() {
		a.rows = append(a.rows, harness.FormatRow(result.Values()))
	}
	if _, a.failure = result.Close(); a.failure != nil && harness.Code(a.failure) == "" {
		t.Fatalf("%s\n%v, counted by %s", sql, a.failure, s.counter)
	}
	s.Exec("ROLLBACK")
	if a.calls = s.Int(s.counter) - before; !sorted {
		slices.Sort(a.rows)
	}
	return a
}

// difference is empty if the answers agree.
func difference(want, got answer, compareCalls bool) string {
	switch {
	case want.failure != nil || got.failure != nil:
		if harness.Code(want.failure) != harness.Code(got.failure) {
			return fmt.Sprintf("error: want %v, got %v", want.failure, got.failure)
		}
	case !slices.Equal(want.columns, got.columns):
		return fmt.Sprintf("columns: want %v, got %v", want.columns, got.columns)
	case !slices.Equal(want.rows, got.rows):
		return fmt.Sprintf("rows: want %.400s\n       got %.400s", strings.Join(want.rows, "; "), strings.Join(got.rows, "; "))
	case compareCalls && want.calls != got.calls:
		return fmt.Sprintf("calls: want %d, got %d", want.calls, got.calls)
	}
	return ""
}

func start(t *testing.T) (postgres, ours server) {
	postgres = server{harness.PostgresLogin(pgtest.New(t, "jit=off"), pgtest.Superuser).Connect(t), "SELECT last_value FROM calls"}
	postgres.Exec(countingGeocoder)
	return postgres, server{
		harness.Start(t).NewOrg(t, "acme", 1e9).Connect(t),
		"SELECT used_quota FROM cdb_service_quota_info() WHERE service = 'hires_geocoder'",
	}
}

// TestKnownShapes has statements whose calls are determined, though the generator does not know it or rarely writes them.
func TestKnownShapes(t *testing.T) {
	postgres, ours := start(t)
	const schema = "CREATE TABLE t AS SELECT i AS id, i % 3 AS g, nullif(i % 4, 0)::text AS s FROM generate_series(1, 20) i"
	postgres.Exec(schema)
	ours.Exec(schema)
	for _, sql := range []string{
		"SELECT s FROM (SELECT (SELECT t.g + 1) AS m, s FROM t) x WHERE PAID > 0 AND m = 1",
		"SELECT * FROM (SELECT (SELECT min(u.id) FROM t u WHERE u.g = t.g) AS m, PAID FROM t) x WHERE m = 1",
		"SELECT PAID > 0 AND 3 IN (1, 2) FROM t",
		"SELECT id FROM t WHERE NOT (PAID = 0 OR id > 5)",
		"SELECT id FROM t WHERE id + 1 BETWEEN PAID - 4326 AND 7",
		"SELECT id FROM t WHERE id + 1 NOT IN (PAID, g + 4)",
		"SELECT id FROM t WHERE PAID > 0 AND id = NULL",
		"SELECT id FROM t WHERE PAID + PAID > 0 AND PAID < id",
		"SELECT CASE WHEN false THEN sum(PAID) END FROM t",
		"SELECT EXISTS (SELECT FROM t WHERE PAID > 0)",
		"SELECT PAID FROM t LIMIT 3",
		"WITH w AS (SELECT PAID FROM t) SELECT count(*) FROM w a, w b",
	} {
		sql = strings.ReplaceAll(sql, "PAID", "ST_SRID(cdb_geocode_street_point(s))")
		want := postgres.ask(t, sql, false)
		if d := difference(want, ours.ask(t, sql, false), true); d != "" || want.failure != nil {
			t.Errorf("%s\n%s %v", sql, d, want.failure)
		}
	}
	// PostgreSQL also pays for the first row past the rank in each partition.
	const top = `SELECT * FROM (SELECT ST_SRID(cdb_geocode_street_point(id::text)), row_number() OVER (PARTITION BY g ORDER BY id) AS n FROM t) x WHERE n <= 2`
	want, got := postgres.ask(t, top, false), ours.ask(t, top, false)
	if d := difference(want, got, false); d != "" || got.calls != len(got.rows) || got.calls > want.calls {
		t.Errorf("%s\n%s; %d calls for %d rows, and %d in PostgreSQL", top, d, got.calls, len(got.rows), want.calls)
	}
}

func TestQueries(t *testing.T) {
	postgres, ours := start(t)
	var total, withRows, withCalls int
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		random := rand.New(rand.NewPCG(seed, 0))
		schema := (&generator{random: random}).schema()
		postgres.Exec(schema)
		ours.Exec(schema)
		for range statementsPerSeed {
			g := &generator{random: random, anywhere: random.IntN(5) == 0}
			sql, sorted := g.statement()
			want := postgres.ask(t, sql, sorted)
			if harness.Code(want.failure) == "0A000" {
				continue // a FULL JOIN whose equality was folded away
			}
			if d := difference(want, ours.ask(t, sql, sorted), !g.loose); d != "" {
				t.Errorf("seed %d: %s\n%s", seed, sql, d)
			}
			total, withRows = total+1, withRows+min(len(want.rows), 1)
			if !g.loose && want.calls > 0 {
				withCalls++
			}
		}
	}
	t.Logf("of %d statements, %d gave rows and %d made a determined number of paid calls", total, withRows, withCalls)
	if withRows < total/3 || withCalls < total/10 {
		t.Error("too few statements have rows or paid calls to compare")
	}
}
