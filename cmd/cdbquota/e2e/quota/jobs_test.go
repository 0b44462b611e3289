package quota

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

const geocodeRows = "SELECT cdb_geocode_street_point(i || ' Mill Lane') FROM generate_series(1, $1::int) i"

func wantNotices(t *testing.T, c *harness.Conn, want ...string) {
	t.Helper()
	if got := c.Notices(); !slices.Equal(got, want) {
		t.Errorf("got the notices %q, want %q", got, want)
	}
}

func TestNoticesAndTheRefusal(t *testing.T) {
	t.Parallel()
	c := harness.Start(t).Demo().Connect(t)
	c.Exec("SELECT * FROM cdb_estimate_cost('SELECT cdb_consume_quota(''hires_geocoder'', 90), cdb_geocode_street_point(''a'')')")
	wantNotices(t, c)
	c.Exec(geocodeRows, 79)
	wantNotices(t, c, "NOTICE: the stub provider returns synthetic geometry, not real places")
	c.Exec(geocodeRows, 20)
	wantNotices(t, c, "WARNING: quota hires_geocoder has reached 80% of its limit")
	refusal := c.WantError("53400", geocodeRows, 5)
	wantNotices(t, c, "WARNING: quota hires_geocoder has reached 100% of its limit")
	end := c.Text("SELECT period_end FROM cdb_quotas WHERE service = 'hires_geocoder'")
	if refusal.Message != "You have reached the limit of your quota" || !strings.Contains(refusal.Hint, "cdb.preflight") ||
		!strings.Contains(refusal.Detail, "hires_geocoder is 100: 100 used") || !strings.Contains(refusal.Detail, end) {
		t.Errorf("the refusal is %+v", refusal)
	}
	c.Want("0", "SELECT count(_cdb_geocode_street_point_exception_safe('a')) FROM generate_series(1, 500)")
	if notices := c.Notices(); len(notices) != 101 || notices[0] != "WARNING: You have reached the limit of your quota" {
		t.Errorf("got %d notices: %.2q", len(notices), notices)
	}
}

func TestAViewThatSpendsWarnsAndCostsNothingUntilRead(t *testing.T) {
	t.Parallel()
	c := harness.Start(t).Demo().Connect(t)
	c.Exec("CREATE VIEW paid AS SELECT cdb_geocode_street_point('a'); CREATE VIEW above AS TABLE paid; CREATE VIEW free AS TABLE cdb_quotas")
	wantNotices(t, c, `WARNING: view "paid" spends credits each time it is read`, `WARNING: view "above" spends credits each time it is read`)
	c.Want("hires_geocoder|1|t", "SELECT * FROM cdb_estimate_cost('TABLE above')")
	c.Exec("SET default_transaction_read_only = on")
	c.WantError("25006", "TABLE above")
	c.Want("0", "SELECT count(*) FROM cdb_usage_events")
}

func TestEstimatesOfEachKindOfCall(t *testing.T) {
	t.Parallel()
	s := harness.Start(t)
	s.Admin("demo").Connect(t).Exec("SELECT cdb_set_quota('demo', 'lds', 20)")
	c := s.Demo().Connect(t)
	c.Exec("SELECT cdb_consume_quota('routing', 5, 'done')")
	const cells = "cdb_h3_isochrone('POINT(2 41)', 'car', '{60,120}')"
	for statement, want := range map[string]string{
		"SELECT 1": "",
		"SELECT h3 FROM " + cells + " UNION ALL SELECT 'a' FROM cdb_isochrone('POINT(2 41)', 'car', '{60}')":     "isolines|3|t",
		"WITH c AS (SELECT * FROM " + cells + ") SELECT (SELECT count(*) FROM c), cdb_geocode_street_point('a')": "hires_geocoder|1|t\nisolines|2|t",
		"SELECT " + cells + " FROM generate_series(1, 2) UNION ALL SELECT NULL":                                  "isolines|4|t",
		"SELECT " + cells + " FROM generate_series(1, 3)":                                                        "isolines|6|f",
		"SELECT cdb_consume_quota('isolines', 11), cdb_consume_quota('hires_geocoder', 10)":                      "hires_geocoder|10|f\nisolines|11|f",
		"SELECT cdb_consume_quota('routing', 5, key) FROM unnest('{done,new,new,NULL}'::text[]) key":             "routing|10|t",
		"SELECT cdb_record_ai_usage('agents', 'gemini-2.5-pro', 10000)":                                          "ai_tokens|10000|t\nusage|10|t",
		"SELECT * FROM cdb_bulk_geocode_street_point('SELECT generate_series(1, 9) cartodb_id', 'cartodb_id')":   "hires_geocoder|9|t",
	} {
		c.Want(want, "SELECT * FROM cdb_estimate_cost($1)", statement)
	}
	for _, unbounded := range []string{
		"SELECT cdb_geocode_street_point('a') FROM " + cells,
		"SELECT cdb_geocode_street_point(h3) FROM (SELECT * FROM " + cells + " OFFSET 5) AS later",
		"WITH c AS (SELECT * FROM " + cells + ") SELECT cdb_geocode_street_point(h3) FROM c",
		"SELECT cdb_geocode_street_point(h3) FROM (SELECT h3 FROM " + cells + " UNION ALL SELECT 'a') AS both_parts",
		"SELECT cdb_geocode_street_point('a') FROM generate_series(1, (SELECT count(*) FROM " + cells + "))",
		"SELECT cdb_bulk_geocode_street_point($$SELECT 1 AS cartodb_id, h3 FROM " + cells + "$$, 'h3')",
		"SELECT cdb_consume_quota('routing', count(*)) FROM " + cells,
		"SELECT cdb_consume_quota('routing', (SELECT count(*) FROM " + cells + "))",
	} {
		c.WantError("0A000", "SELECT * FROM cdb_estimate_cost($1)", unbounded)
	}
	c.Want("routing|5", "SELECT service, credits FROM cdb_usage_events")
}

func TestPreflightHoldsACursorsCostUntilItEnds(t *testing.T) {
	t.Parallel()
	s := harness.Start(t)
	c, rival := s.Demo().Connect(t), s.Demo().Connect(t)
	c.Exec("SET cdb.preflight = on")
	const standing = "SELECT used, reserved FROM cdb_quotas WHERE service = 'hires_geocoder'"
	used := 0
	for _, ending := range []struct {
		sql   string
		calls int
	}{{"CLOSE c", 0}, {"FETCH ALL c", 18}, {"COMMIT", 0}, {"SELECT 1 / 0", 0}} {
		c.Exec("BEGIN; DECLARE c CURSOR FOR SELECT cdb_geocode_street_point('a') FROM generate_series(1, 20)")
		c.Exec("FETCH 2 c")
		rival.Want(fmt.Sprint(used+2, "|18"), standing)
		if _, err := c.Pgx.Exec(harness.Context(t), ending.sql); err != nil {
			c.Exec("ROLLBACK")
		}
		used += 2 + ending.calls
		rival.Want(fmt.Sprint(used, "|0"), standing)
		c.Exec("ROLLBACK")
	}
	// A statement that fails halfway leaves its portal unfinished.
	s.Admin("demo").Connect(t).Exec(`SELECT cdb_service_set_server_rate_limit(NULL, NULL, 'geocoder', '{"limit": 1, "period": 3600}')`)
	c.Exec("BEGIN")
	_, err := c.Pgx.Exec(harness.Context(t), geocodeRows, 20)
	if harness.Code(err) != "53400" {
		t.Errorf("got %v", err)
	}
	rival.Want(fmt.Sprint(used+1, "|0"), standing)
}

func TestBulkGeocoding(t *testing.T) {
	t.Parallel()
	s := harness.Start(t)
	c, operator := s.Demo().Connect(t), s.Admin("demo").Connect(t)
	c.Exec(`CREATE TABLE t AS SELECT i AS cartodb_id, CASE WHEN i > 1 THEN i || ' O''Hare Rd' END AS "Street" FROM generate_series(1, 61) i`)
	const bulk = `cdb_bulk_geocode_street_point('SELECT * FROM t; -- all', '"Street" -- of the shop', country_column => '''Spain''', batch_size => 7)`
	operator.Exec(`SELECT cdb_service_set_user_rate_limit('demo', 'demo', 'geocoder', '{"limit": 2, "period": 3600}')`)
	c.Exec("CREATE TABLE found AS SELECT * FROM " + bulk)
	c.Want("61|60", "SELECT count(*), count(the_geom) FROM found")
	c.Want(`t|{"precision": "precise", "relevance": 1, "match_type": "street_number"}`,
		"SELECT the_geom = cdb_geocode_street_point('2 O''Hare Rd', country => 'Spain'), metadata FROM found WHERE cartodb_id = 2")
	if message := c.WantError("53400", "SELECT * FROM "+bulk).Message; message != "Remaining quota: 39. Estimated cost: 60" {
		t.Errorf("the refusal is %q", message)
	}
	c.Exec("DELETE FROM t WHERE cartodb_id > 5")
	if message := c.WantError("53400", "SELECT * FROM "+bulk).Message; message != "Rate limit exceeded" {
		t.Errorf("the refusal is %q", message)
	}
	c.Want("", `SELECT * FROM _cdb_bulk_geocode_street_point_exception_safe('SELECT * FROM t', '"Street"')`)
	c.Want("61|0", "SELECT used, reserved FROM cdb_quotas WHERE service = 'hires_geocoder'")
}

func TestTheNearestRateLimitApplies(t *testing.T) {
	t.Parallel()
	s := harness.Start(t)
	c, operator := s.Demo().Connect(t), s.Admin("demo").Connect(t)
	levels := []string{"server", "org", "user"}
	limits := []string{`{"limit": 0, "period": 0.5}`, `{"limit": 1, "period": 60}`, `{"limit": 2, "period": 3600}`}
	for i, level := range levels {
		operator.Exec("SELECT cdb_service_set_"+level+"_rate_limit('demo', 'demo', 'geocoder', $1)", limits[i])
		c.Want(limits[i], "SELECT cdb_service_get_rate_limit('geocoder')")
	}
	c.WantError("53400", geocodeRows, 3)
	c.Want("2", "SELECT used FROM cdb_quotas WHERE service = 'hires_geocoder'")
	for i, level := range slices.Backward(levels) {
		c.Want(limits[i], "SELECT cdb_service_get_rate_limit('geocoder')")
		operator.Exec("SELECT cdb_service_set_" + level + "_rate_limit('demo', 'demo', 'geocoder', NULL)")
	}
	c.Exec(geocodeRows, 3)
}

func TestReservationsAndKeysSurviveAKill(t *testing.T) {
	t.Parallel()
	s := harness.Start(t)
	c := s.Demo().Connect(t)
	c.Exec("SET application_name = 'loader'")
	id := c.Int("SELECT cdb_reserve_quota('hires_geocoder', 60)")
	c.Exec("SELECT cdb_reserve_quota('hires_geocoder', 30, '1 millisecond'), cdb_record_api_usage('sql', idempotency_key => 'k')")
	c.Exec(geocodeRows, 10)
	s.Restart()

	c, other := s.Demo().Connect(t), s.Admin("demo").Connect(t)
	other.Want("t|f", "SELECT cdb_enough_quota('hires_geocoder', 40), cdb_enough_quota('hires_geocoder', 41)")
	c.Want("t|10", "SELECT cdb_enough_quota('hires_geocoder', 90), cdb_record_api_usage('sql', idempotency_key => 'k')")
	c.Want("demo|hires_geocoder|60|50", "SELECT username, service, amount, remaining FROM cdb_reservations")
	c.Want("50|0", "SELECT cdb_release_quota($1), cdb_release_quota($1)", id)
	c.Want("demo|hires_geocoder|cdb_geocode_street_point|10|stub|loader\ndemo|usage|sql|10|NULL|loader",
		`SELECT username, service, detail, sum(credits), provider, application_name FROM cdb_usage_events
		WHERE service <> 'lds' GROUP BY 1, 2, 3, 5, 6 ORDER BY 2`)
	wantJournalToBalance(c)
}

func TestTimeFiltersOnTheJournal(t *testing.T) {
	t.Parallel()
	c := harness.Start(t).Demo().Connect(t)
	c.Exec("SELECT cdb_record_api_usage('sql', i, occurred_at => '2024-05-01 00:00Z'::timestamptz + i * interval '1 day') FROM generate_series(1, 4) i")
	for filter, want := range map[string]string{
		"> '2024-05-03'": "70", ">= '2024-05-03'": "90", "= '2024-05-03'": "20", "< '2024-05-03'": "10", "<= '2024-05-03'": "30",
		"BETWEEN '-infinity' AND 'infinity'": "100", "> 'infinity'": "NULL", "< '1960-01-01'": "NULL", "BETWEEN '2024-05-04' AND '2024-05-03'": "NULL",
	} {
		c.Want(want, "SELECT sum(credits) FROM cdb_usage_events WHERE occurred_at "+filter)
		c.Want(want, "SELECT sum(credits) FROM cdb_usage_daily WHERE day "+filter)
	}
}
