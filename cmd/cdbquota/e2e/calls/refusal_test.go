package calls

import (
	"strings"
	"testing"
)

func TestUnbuiltClausesAreNamedAndFree(t *testing.T) {
	c := connect(t)
	for construct, written := range map[string]string{
		"TABLESAMPLE":      "SELECT geo(a) FROM t TABLESAMPLE BERNOULLI (10)",
		"SKIP LOCKED":      "SELECT geo(a) FROM t FOR UPDATE SKIP LOCKED",
		"WHERE CURRENT OF": "UPDATE t SET g = geo(a) WHERE CURRENT OF c",
		"MERGE":            "MERGE INTO t USING u ON t.id = u.id WHEN MATCHED THEN UPDATE SET g = geo(u.a)",
		"CYCLE":            "WITH RECURSIVE r(n) AS (SELECT 1 UNION SELECT n FROM r) CYCLE n SET seen USING path SELECT geo('a') FROM r",
		"collation":        `SELECT geo(a) FROM t ORDER BY a COLLATE "en_US" LIMIT 1`,
		"outer query":      "SELECT (SELECT count(geo(t.a))) FROM t",
		"XML":              "SELECT xmlelement(name e, geo(a)) FROM t",
		"type money":       "SELECT geo(a), 1::money FROM t",
		"bit string":       "SELECT geo(a), B'1' FROM t",
		"JSON_OBJECT":      "SELECT json_object('k': geo(a)) FROM t",
	} {
		if failure := c.WantError("0A000", shape{written: written}.sql()); !strings.Contains(failure.Message, construct) {
			t.Errorf("%s\n%q does not name %s", written, failure.Message, construct)
		}
	}
	if used := c.Used("hires_geocoder"); used != 0 {
		t.Errorf("refused statements cost %d credits", used)
	}
}

func TestErrorsPointAtTheirCause(t *testing.T) {
	c := connect(t)
	for marked, code := range map[string]string{
		"SELECT 'é', ^nothing FROM t":                      "42703",
		"SELECT 1 FROM t JOIN ^nothing ON true":            "42P01",
		"SELECT 1, ^nothing(a) FROM t":                     "42883",
		"SELECT 1 FROM t WHERE a ^= 1":                     "42883",
		"SELECT 1 FROM t WHERE id = ^'x'":                  "22P02",
		"SELECT k, ^a FROM t GROUP BY k":                   "42803",
		"SELECT 1::^nothing":                               "42704",
		"UPDATE t SET ^nothing = 1":                        "42703",
		"UPDATE t SET k = ^a":                              "42804",
		"INSERT INTO t (id, k) VALUES (0, 1), (-1, ^'1x')": "22P02",
	} {
		before, after, _ := strings.Cut(marked, "^")
		if failure := c.WantError(code, before+after); int(failure.Position) != len([]rune(before))+1 {
			t.Errorf("%s: the error is at %d", marked, failure.Position)
		}
	}
}
