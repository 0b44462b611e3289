package calls

import (
	"strings"
	"testing"
)

func TestExplainIsFreeAndMarksPaidCalls(t *testing.T) {
	c, recorded := connect(t), readRecording(t)
	for _, s := range readShapes(t) {
		verb, _, _ := strings.Cut(s.written, " ")
		if verb == "EXPLAIN" || verb == "CREATE" || verb == "ALTER" || strings.Contains(s.written, " INTO copied") {
			continue
		}
		for name, calls := range map[string]int{"cdb_geocode_street_point": recorded[s.written].geocodes, "cdb_isodistance": recorded[s.written].isolines} {
			if calls == 0 {
				continue
			}
			plan := c.Text("EXPLAIN " + s.sql())
			if _, marked, _ := strings.Cut(plan, "Paid calls: "); !strings.Contains(marked, name) {
				t.Errorf("%s\ndoes not mark %s:\n%s", s.written, name, plan)
			}
		}
	}
	if used := c.Used("hires_geocoder") + c.Used("isolines"); used != 0 {
		t.Errorf("EXPLAIN cost %d credits", used)
	}
}

func TestExplainOptions(t *testing.T) {
	c := connect(t)
	c.Want(`Project
  Paid calls: cdb_geocode_street_point
  Other calls: lower
  ->  Fetch Ahead
        ->  Filter
              Other calls: =
              ->  Index Scan using t_pkey on t
Actual Rows: 1`, "EXPLAIN (ANALYZE, VERBOSE, TIMING off) SELECT cdb_geocode_street_point(lower(a)) FROM t WHERE id = 1")
	var plans []struct{ Plan map[string]any }
	err := c.Pgx.QueryRow(t.Context(), "EXPLAIN (FORMAT JSON, COSTS false) DELETE FROM t").Scan(&plans)
	if err != nil || plans[0].Plan["Node Type"] != "Delete on t" {
		t.Errorf("got %v, %v", plans, err)
	}
	c.Want("50", "SELECT count(*) FROM t")
	c.WantError("0A000", "EXPLAIN (BUFFERS) SELECT 1")
	c.WantError("42601", "EXPLAIN (nothing) SELECT 1")
}
