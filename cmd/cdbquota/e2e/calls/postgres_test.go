//go:build external

package calls

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cdbquota/cmd/cdbquota/e2e/harness"
	"cdbquota/store/pgtest"
)

var record = flag.Bool("record", false, "write the recording instead of checking it")

func TestRecordingIsPostgreSQLs(t *testing.T) {
	c := harness.PostgresLogin(pgtest.New(t), pgtest.Superuser).Connect(t)
	c.Exec(read(t, "postgres.sql"))
	c.Exec(read(t, "tables.sql"))
	c.Exec("ANALYZE t, u, sites, results")
	used := func(service string) int {
		return c.Int("SELECT coalesce(pg_sequence_last_value($1::text::regclass), 0)", service)
	}
	var recording strings.Builder
	for _, s := range readShapes(t) {
		recording.WriteString(measure(t, c, s.sql(), used).line(s))
	}
	if *record {
		harness.Must(t, os.WriteFile(path("shapes.out"), []byte(recording.String()), 0o644))
	}
	if diff := cmp.Diff(read(t, "shapes.out"), recording.String()); diff != "" {
		t.Errorf("shapes.out is not what PostgreSQL does:\n%s", diff)
	}
}

func (o outcome) line(s shape) string {
	return fmt.Sprintf("%3d %3d %s\t%s\n", o.geocodes, o.isolines, o.code, s.written)
}
