package calls

import (
	"fmt"
	"testing"

	"github.com/jackc/pgx/v5"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

func connect(t *testing.T) *harness.Conn {
	c := harness.Start(t).NewOrg(t, "acme", 1_000_000).Connect(t)
	c.Exec(read(t, "tables.sql"))
	return c
}

func TestChargesEqualPostgreSQLsCalls(t *testing.T) {
	c, recorded := connect(t), readRecording(t)
	for _, s := range readShapes(t) {
		want, ok := recorded[s.written]
		if !ok {
			t.Fatalf("no recording of %s", s.written)
		}
		var fewer int
		if _, err := fmt.Sscanf(s.remark, "fewer %d", &fewer); err == nil {
			if fewer >= want.geocodes {
				t.Errorf("%s\nPostgreSQL makes only %d calls", s.written, want.geocodes)
			}
			want.geocodes = fewer
		}
		if got := measure(t, c, s.sql(), c.Used); got != want {
			t.Errorf("%s\n got %v\nwant %v", s.written, got, want)
		}
	}
}

func TestEstimateEqualsOrBoundsTheCharge(t *testing.T) {
	c := connect(t)
	for _, s := range readShapes(t) {
		before := c.Used("hires_geocoder") + c.Used("isolines")
		credits, code := estimate(t, c, s.sql())
		if c.Used("hires_geocoder")+c.Used("isolines") != before {
			t.Fatalf("%s\nthe estimate was charged", s.written)
		}
		charged := measure(t, c, s.sql(), c.Used)
		geocodes, isolines := credits["hires_geocoder"], credits["isolines"]
		holds := code == "" && geocodes == charged.geocodes && isolines == charged.isolines
		switch {
		case s.remark == "unbounded":
			holds = code == "0A000"
		case code != "":
			holds = code == charged.code // it foresees the failure
		case s.remark == "bound":
			holds = geocodes >= charged.geocodes && isolines >= charged.isolines
		}
		if !holds {
			t.Errorf("%s\nestimated %v %s, charged %v", s.written, credits, code, charged)
		}
	}
}

func estimate(t *testing.T, c *harness.Conn, sql string) (credits map[string]int, code string) {
	rows, _ := c.Pgx.Query(harness.Context(t), "SELECT service, credits::int FROM cdb_estimate_cost($1)", sql)
	credits = map[string]int{}
	var service string
	var n int
	_, err := pgx.ForEachRow(rows, []any{&service, &n}, func() error {
		credits[service] = n
		return nil
	})
	if code = harness.Code(err); code == "" {
		harness.Must(t, err)
	}
	return credits, code
}
