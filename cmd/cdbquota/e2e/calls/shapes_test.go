package calls

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

// outcome is what one statement costs, and its SQLSTATE.
type outcome struct {
	geocodes, isolines int
	code               string
}

type shape struct{ written, remark string }

var isolineCall = regexp.MustCompile(`\biso\((\w+|geo\([^)]*\)), `)

func (s shape) sql() string {
	return strings.ReplaceAll(isolineCall.ReplaceAllString(s.written, "cdb_isodistance($1, 'walk', "), "geo(", "cdb_geocode_street_point(")
}

func path(name string) string { return harness.Path("testdata", "calls", name) }

func read(t *testing.T, name string) string {
	text, err := os.ReadFile(path(name))
	harness.Must(t, err)
	return string(text)
}

func readShapes(t *testing.T) (shapes []shape) {
	for line := range strings.Lines(read(t, "shapes.sql")) {
		if written, remark, _ := strings.Cut(strings.TrimSpace(line), "--"); written != "" {
			shapes = append(shapes, shape{strings.TrimSpace(written), strings.TrimSpace(remark)})
		}
	}
	return shapes
}

func readRecording(t *testing.T) map[string]outcome {
	recorded := map[string]outcome{}
	for line := range strings.Lines(read(t, "shapes.out")) {
		counts, written, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "\t")
		var o outcome
		_, err := fmt.Sscan(counts, &o.geocodes, &o.isolines, &o.code)
		harness.Must(t, err)
		recorded[written] = o
	}
	return recorded
}

// measure runs a statement and takes its changes back. used reads a service's count.
func measure(t *testing.T, c *harness.Conn, sql string, used func(service string) int) outcome {
	o := outcome{geocodes: -used("hires_geocoder"), isolines: -used("isolines"), code: "00000"}
	c.Exec("BEGIN")
	if _, err := c.Pgx.Exec(harness.Context(t), sql); err != nil {
		o.code = harness.Code(err)
	}
	c.Exec("ROLLBACK")
	o.geocodes += used("hires_geocoder")
	o.isolines += used("isolines")
	return o
}
