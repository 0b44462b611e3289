// Package clients runs real drivers, ORMs and tools against the binary, with
// their default settings. The same runs against real PostgreSQL, with a stand-in
// for the quota functions, prove that what they expect is PostgreSQL's behaviour.
package clients

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

// quota is what each client's organization may geocode.
const quota = 10

// client runs one client's job as a user of a new organization.
type client func(t *testing.T, login harness.Login)

// goClients need nothing that "go test" does not fetch.
var goClients = map[string]client{
	"pgx_cache_statement": pgxIn("cache_statement"),
	"pgx_cache_describe":  pgxIn("cache_describe"),
	"pgx_describe_exec":   pgxIn("describe_exec"),
	"pgx_exec":            pgxIn("exec"),
	"pgx_simple_protocol": pgxIn("simple_protocol"),
	"lib_pq":              libPq,
	"gorm":                gormJob,
}

func TestGoClients(t *testing.T) { runOnServer(t, goClients) }

func runOnServer(t *testing.T, clients map[string]client) {
	server := harness.Start(t)
	runEach(t, clients, func(t *testing.T, name string) harness.Login { return server.NewOrg(t, name, quota) })
}

func runEach(t *testing.T, clients map[string]client, newLogin func(t *testing.T, name string) harness.Login) {
	for name, run := range clients {
		t.Run(name, func(t *testing.T) {
			login := newLogin(t, name)
			t.Parallel()
			run(t, login)
		})
	}
}

// job holds the statements that the clients of every language share.
type job struct {
	Create, Tables, Columns, Geocode, Located, Count, Used, Overspend string
	Streets                                                           []string
}

func readJob(t *testing.T) job {
	text, err := os.ReadFile(harness.Path("testdata", "clients", "job.json"))
	harness.Must(t, err)
	var j job
	harness.Must(t, json.Unmarshal(text, &j))
	return j
}

func want[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

// wantPoint checks the hex EWKB of a geocoded row.
func wantPoint(t *testing.T, hexEWKB string) {
	t.Helper()
	const pointIn4326, length = "0101000020E6100000", 50
	if len(hexEWKB) != length || hexEWKB[:len(pointIn4326)] != pointIn4326 {
		t.Errorf("%q is not a point with SRID 4326", hexEWKB)
	}
}
