// Package workflow runs the main job, from a file of addresses to the exact charge.
package workflow

import (
	"os"
	"regexp"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

var copyLine = regexp.MustCompile(`(?m)^\\copy (.*) FROM '(.*)' (.*)$`)

// load plays the README's workflow as far as its \copy, and returns the rest.
func load(t *testing.T, conn *harness.Conn) (rest string) {
	script := harness.Workflow(t)
	around, line := copyLine.Split(script, 2), copyLine.FindStringSubmatch(script)
	conn.Exec(around[0])
	file, err := os.Open(harness.Path(line[2]))
	harness.Must(t, err)
	defer file.Close()
	_, err = conn.Pgx.PgConn().CopyFrom(harness.Context(t), file, "COPY "+line[1]+" FROM STDIN "+line[3])
	harness.Must(t, err)
	return around[1]
}

func TestReadmeWorkflowThroughPgx(t *testing.T) {
	s := harness.Start(t)
	conn := s.Demo().Connect(t)
	for _, step := range harness.StepsOf(load(t, conn)) {
		step.Play(conn)
	}
	s.WantWorkflowKept()
}

func TestMainJobWithBoundParameters(t *testing.T) {
	s := harness.Start(t)
	conn := s.Demo().Connect(t)
	load(t, conn)
	conn.Want("Calle de Ruiz de Alarcón, 23", "SELECT address FROM landmarks WHERE city = $1", "Madrid")
	conn.Want("London", "SELECT city FROM landmarks WHERE name = $1", `30 St Mary Axe, "The Gherkin"`)

	addresses := conn.Int("SELECT count(address) FROM landmarks")
	conn.Want("t|f", "SELECT cdb_enough_quota($1, $2), cdb_enough_quota($1, $3)", "hires_geocoder", addresses, 101)
	conn.Exec("UPDATE landmarks SET the_geom = cdb_geocode_street_point(address, city, $1, country)", nil)
	conn.Exec("CREATE TABLE walks AS SELECT l.name, w.data_range, w.the_geom FROM landmarks l, cdb_isochrone(l.the_geom, $1, $2) w",
		"walk", []int32{300, 600, 900})
	s.WantWorkflowKept()
}
