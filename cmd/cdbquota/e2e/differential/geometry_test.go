//go:build external

package differential

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
	"cdbquota/store/pgtest"
)

// measures are compared as numbers, within a tolerance, or else as text. A ring
// may start at any vertex, so a geometry that was computed is only measured.
var measures = []string{
	"ST_Relate(a, b)", "ST_Contains(a, b)", "ST_Covers(a, b)", "ST_Intersects(a, b)", "ST_Touches(a, b)", "ST_Crosses(a, b)", "ST_Overlaps(a, b)",
	"ST_Equals(a, b)", "a && b", "ST_Distance(a, b)", "ST_Area(ST_Union(a, b))", "ST_Area(ST_Difference(a, b))", "ST_Area(ST_SymDifference(a, b))",
	"ST_Area(ST_Intersection(a, b))", "ST_Length(ST_Intersection(a, b))", "ST_Length(ST_Difference(a, b))", "ST_Perimeter(ST_Union(a, b))",
	"ST_Area(ST_Union(ARRAY[a, b, ST_Translate(a, 1, 0), ST_Translate(b, 0, 1)]))", "ST_X(ST_Centroid(ST_Collect(a, b)))",
	"ST_Area(ST_ConvexHull(ST_Collect(a, b)))", "ST_IsSimple(a)",
}

// shape returns the text of a geometry on a small grid, where edges and vertices often meet. It may be invalid.
func (g *generator) shape() string {
	vertex := func(string) string { return fmt.Sprint(g.random.IntN(7), " ", g.random.IntN(7)) }
	start, x, y := vertex(""), g.random.IntN(3), g.random.IntN(3)
	box := func(inset int) string {
		return fmt.Sprintf("(%d %d,%d %[2]d,%[3]d %d,%[1]d %[4]d,%[1]d %[2]d)", x+inset, y+inset, x+4-inset, y+4-inset)
	}
	triangle := "(" + start + ",{},{}," + start + ")"
	return fill(pick(g,
		"POINT({})", "MULTIPOINT({},{})", "LINESTRING({},{})", "LINESTRING({},{},{})", "MULTILINESTRING(({},{}),({},{}))", "POLYGON("+triangle+")",
		"POLYGON(("+start+",{},{},{},"+start+"))", "POLYGON("+box(0)+")", "POLYGON("+box(0)+","+box(1)+")", "MULTIPOLYGON(("+box(1)+"),("+triangle+"))",
	), vertex)
}

func TestGeometries(t *testing.T) {
	cluster := pgtest.New(t, "jit=off")
	postgres := harness.PostgresLogin(cluster, cluster.NewDatabase(t, "postgis")).Connect(t)
	ours := harness.Start(t).Demo().Connect(t)
	g := &generator{random: rand.New(rand.NewPCG(*firstSeed, 0))}
	var pairs []string
	for i := range 20 * *seeds {
		pairs = append(pairs, fmt.Sprintf("(%d, '%s', '%s')", i, g.shape(), g.shape()))
	}
	load := "CREATE TABLE pairs (id int, a geometry, b geometry); INSERT INTO pairs VALUES " + list(pairs)
	postgres.Exec(load)
	ours.Exec(load)
	compare := func(measure string) {
		query := "SELECT " + measure + " FROM pairs ORDER BY id"
		want, got := postgres.Rows(query), ours.Rows(query)
		if len(want) != len(got) || len(want) < len(pairs)/4 {
			t.Fatalf("%s: %d rows, and %d in PostGIS", measure, len(got), len(want))
		}
		for i, pair := range postgres.Rows("SELECT ST_AsText(a), ST_AsText(b) FROM pairs ORDER BY id") {
			if !isClose(want[i], got[i]) {
				t.Errorf("%s of %s: want %s, got %s", measure, pair, want[i], got[i])
			}
		}
	}
	compare("ST_IsValid(a), ST_IsValid(b)")
	const keepValid = "DELETE FROM pairs WHERE NOT (ST_IsValid(a) AND ST_IsValid(b))"
	postgres.Exec(keepValid)
	ours.Exec(keepValid)
	for _, measure := range measures {
		compare(measure)
	}
}

func isClose(want, got string) bool {
	a, errA := strconv.ParseFloat(want, 64)
	b, errB := strconv.ParseFloat(got, 64)
	return want == got || errA == nil && errB == nil && math.Abs(a-b) < 1e-9
}
