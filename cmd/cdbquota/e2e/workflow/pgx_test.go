// Package workflow runs the main job, from a file of addresses to the exact charge.
package workflow

import (
	"os"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

func TestMainJobWithBoundParameters(t *testing.T) {
	s := harness.Start(t)
	conn := s.Demo().Connect(t)
	conn.Exec("CREATE TABLE landmarks (id serial PRIMARY KEY, name text, address text, city text, country text, the_geom geometry(Point, 4326))")
	file, err := os.Open(harness.Path("testdata", "landmarks.csv"))
	harness.Must(t, err)
	defer file.Close()
	_, err = conn.Pgx.PgConn().CopyFrom(harness.Context(t), file, "COPY landmarks (name, address, city, country) FROM STDIN CSV HEADER")
	harness.Must(t, err)
	conn.Want("Calle de Ruiz de Alarcón, 23", "SELECT address FROM landmarks WHERE city = $1", "Madrid")
	conn.Want("London", "SELECT city FROM landmarks WHERE name = $1", `30 St Mary Axe, "The Gherkin"`)

	addresses := conn.Int("SELECT count(address) FROM landmarks")
	conn.Want("t|f", "SELECT cdb_enough_quota($1, $2), cdb_enough_quota($1, $3)", "hires_geocoder", addresses, 101)
	conn.Exec("UPDATE landmarks SET the_geom = cdb_geocode_street_point(address, city, $1, country)", nil)
	conn.Exec("CREATE TABLE areas (id integer, data_range integer, the_geom geometry)")
	conn.Exec("INSERT INTO areas SELECT id, a.data_range, a.the_geom FROM landmarks l, cdb_isochrone(l.the_geom, $1, $2) a",
		"walk", []int32{300, 600, 900})

	s.Restart()
	conn = s.Demo().Connect(t)
	conn.Want("12|11|33", "SELECT count(*), count(the_geom), (SELECT count(*) FROM areas) FROM landmarks")
	conn.Want("isolines|33\nhires_geocoder|11\nrouting|0\nobservatory|0", "SELECT service, used_quota FROM cdb_service_quota_info()")
}
