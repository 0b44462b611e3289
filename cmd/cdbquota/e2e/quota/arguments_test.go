package quota

import (
	"fmt"
	"strings"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

func TestBadArgumentsAreRefusedAndChangeNothing(t *testing.T) {
	t.Parallel()
	c := newCast(t)
	isochrone := func(source, rest string) string { return "cdb_isochrone('" + source + "', " + rest + ")" }
	option := func(text string) string { return isochrone("POINT(2 41)", "'car', '{60}', ARRAY["+text+"]::text[]") }
	bulk := func(rest string) string { return "cdb_bulk_geocode_street_point(" + rest + ")" }
	limit := func(json string) string {
		return "cdb_service_set_org_rate_limit(NULL, 'acme', 'routing', '" + json + "')"
	}
	const oneRow = "'SELECT 1 AS cartodb_id, ''a'' AS street'"
	before := c.state()
	for code, calls := range map[string][]string{
		"22023": {
			"cdb_enough_quota('geocoding', 1)", "cdb_enough_quota('', 1)", "cdb_enough_quota('routing', -1)", "cdb_enough_quota('routing', 'NaN')",
			"cdb_consume_quota('routing', 'Infinity')", "cdb_consume_quota('routing', NULL)", "cdb_consume_quota(NULL, 1)",
			"cdb_consume_quota('editors', 1)", "cdb_consume_quota('routing', 1, '')", "cdb_consume_quota('routing', 1e1000)",
			"cdb_record_api_usage('tiles')", "cdb_record_api_usage('sql', -1)", "cdb_record_api_usage('sql', status => 2000)",
			"cdb_record_api_usage('sql', occurred_at => now() + '1 hour')", "cdb_record_api_usage('sql', occurred_at => '-infinity')",
			"cdb_record_api_usage('sql', occurred_at => '0001-01-01 00:00Z')",
			"cdb_record_ai_usage('chat', 'gemini-3-pro', 1)", "cdb_record_ai_usage('agents', 'ours', 1)", "cdb_record_ai_usage('agents', 'gemini-3-pro', -1)",
			"cdb_set_quota('acme', 'custom', 1)", "cdb_set_quota('acme', 'custom', 1, period => 'week')", "cdb_set_quota('acme', 'routing', -1)",
			"cdb_set_rate('weight', 'maps', 1)", "cdb_set_rate('api', 'maps', 'NaN')", "cdb_grant_credits('acme', 'routing', -1)",
			"cdb_create_org('')", "cdb_create_org('x', 'infinity')", "cdb_create_user('x', 'acme', '')", "cdb_create_user('x', 'acme', 'x', 'operator')",
			"cdb_create_token('x', 'owner')", "cdb_acquire_resource('editors', 'x')", "cdb_quota_period('2020-01-01', 'week', now())",
			"cdb_quota_period('2020-01-01', 'year', 'infinity')",
			"cdb_reserve_quota('routing', 1, '-1 hour')", "cdb_reserve_quota('routing', 1, '100000 years')", "cdb_reserve_quota('routing', -1)",
			isochrone("POINT(2 41)", "'bicycle', '{60}'"), isochrone("POINT(2 41)", "NULL, '{60}'"), isochrone("POINT(2 41)", "'car', '{60,0}'"),
			isochrone("POINT(2 41)", "'car', '{-60}'"), isochrone("POINT(2 41)", "'car', '{60,NULL}'"), isochrone("POINT(2 91)", "'car', '{60}'"),
			isochrone("POINT EMPTY", "'car', '{60}'"), isochrone("SRID=3857;POINT(2 41)", "'car', '{60}'"), isochrone("LINESTRING(0 0,1 1)", "'car', '{60}'"),
			"cdb_isochrone(ST_MakePoint('NaN', 0), 'car', '{60}')", "_cdb_isochrone_exception_safe('POINT(2 41)', 'boat', '{60}')",
			option("'speed=1'"), option("'mode_type'"), option("'quality=9'"), option("'maxpoints=3'"), option("'resolution=NaN'"), option("NULL"),
			"cdb_h3_isochrone('POINT(2 41)', 'car', '{60}', 16)", "cdb_h3_isochrone('POINT(2 41)', 'car', '{60}', -1)",
			"cdb_route_point_to_point('POINT(2 41)', 'POINT(2 42)', 'car', units => 'leagues')", "cdb_route_with_waypoints(ARRAY[" + point + "], 'car')",
			bulk(oneRow + ", 'street', batch_size => 0"), bulk("'DELETE FROM places', 'street'"), bulk("'SELECT 1; SELECT 2', 'street'"),
			"cdb_estimate_cost('SELECT 1; SELECT 2')", "cdb_service_get_rate_limit('hires_geocoder')",
			limit(`{"limit": 1}`), limit(`{"limit": 1.5, "period": 1}`), limit(`{"limit": -1, "period": 1}`), limit(`{"limit": 1, "period": 0}`), limit(`[]`),
		},
		"42601": {bulk(oneRow + ", 'street) FROM places --'"), bulk("'SELECT 1) x, (SELECT 2', 'street'"), "cdb_estimate_cost('SELEC')"},
		"42703": {bulk(oneRow + ", 'address'"), bulk("'SELECT ''a'' AS street', 'street'")},
		"42710": {"cdb_create_org('acme')", "cdb_create_user('admin', 'acme', 'x')"},
		"54000": {
			"cdb_isochrone('POINT(2 41)', 'car', ARRAY(SELECT generate_series(1, 101)))", "cdb_h3_isochrone('POINT(2 41)', 'car', '{3600}', 15)",
			"cdb_route_with_waypoints(ARRAY(SELECT " + point + " FROM generate_series(1, 1001)), 'car')",
		},
	} {
		for _, call := range calls {
			c.wantOutcome(c.operator, "the operator", code, "SELECT * FROM "+call)
		}
	}
	if c.state() != before {
		t.Error("a refused call changed something")
	}
	if hint := c.owner.WantError("22023", "SELECT cdb_isochrone('POINT(2 41)', 'boat', '{60}')").Hint; !strings.Contains(hint, "car, walk") {
		t.Errorf("the hint is %q", hint)
	}
}

func TestNothingToDoIsFree(t *testing.T) {
	t.Parallel()
	// Nothing is activated, so any charge would be refused.
	c := harness.Start(t).NewOrg(t, "idle", 0).Connect(t)
	c.Want("NULL|NULL|NULL|NULL|NULL", `SELECT cdb_geocode_street_point(NULL, 'Vic'), cdb_geocode_street_point(E' \t\u00a0\u200b'),
		cdb_route_point_to_point(NULL, 'POINT(2 41)', 'car'), cdb_route_with_waypoints(ARRAY[`+point+`, NULL], 'car'), cdb_enough_quota(NULL, 1)`)
	for _, call := range []string{
		"cdb_isochrone(NULL, 'car', '{60}')", "cdb_isodistance('POINT(2 41)', 'car', '{}')", "cdb_h3_isochrone('POINT(2 41)', 'car', NULL)",
		"cdb_bulk_geocode_street_point('SELECT 1 AS cartodb_id WHERE false', '''a''')",
	} {
		c.Want("0", "SELECT count(*) FROM "+call)
	}
	c.Want("7|NULL|NULL", "SELECT * FROM cdb_bulk_geocode_street_point('SELECT 7 AS cartodb_id', ''' ''')")
	c.Want("0|0", "SELECT cdb_consume_quota('routing', 0), (SELECT count(*) FROM cdb_usage_events)")
}

func TestIsolinesKeepTheirRangesInOrder(t *testing.T) {
	t.Parallel()
	c := harness.Start(t).Demo().Connect(t)
	c.Want("900|SRID=4326;POINT(2 41)|4326|8\n300|SRID=4326;POINT(2 41)|4326|8\n900|SRID=4326;POINT(2 41)|4326|8",
		`SELECT data_range, ST_AsEWKT(center), ST_SRID(the_geom), ST_NPoints(the_geom)
		FROM cdb_dataservices_client.cdb_isodistance(range => $1, mode => $2, source => 'POINT Z (2 41 9)', options => '{maxpoints=8, quality=1}')`,
		[]int{900, 300, 900}, "walk")
	c.Want("t|t|{300,900}", `SELECT count(*) = count(DISTINCT h3), bool_and(travel_time <= data_range), array_agg(DISTINCT data_range)
		FROM cdb_h3_isochrone('POINT(2 41)', 'walk', '{900,300}', 10)`)
	c.Want("isolines|5\nlds|13", "SELECT service, used FROM cdb_quotas WHERE period IS NOT NULL AND used > 0 ORDER BY 1")
}

func TestPasswords(t *testing.T) {
	t.Parallel()
	s := harness.Start(t)
	demo := s.Demo().Connect(t)
	for i, password := range []string{"pa ss'wörd", "no\u00a0break", "bell\a"} {
		name := fmt.Sprint("user", i)
		demo.Exec("SELECT cdb_create_user($1, 'demo', $2)", name, password)
		s.Login(name, password, "demo").Connect(t)
	}
	// SASLprep folds ligatures. pgx, unlike libpq, does not, so it is given the folded form.
	demo.Exec("SELECT cdb_set_password('user0', 'ﬁ\u00a0Ⅸ')")
	s.Login("user0", "fi IX", "demo").Connect(t)
	demo.Exec("ALTER ROLE user0 PASSWORD '" + pencilVerifier + "'")
	s.Login("user0", "pencil", "demo").Connect(t)
	for code, sql := range map[string]string{
		"42710": "SELECT cdb_create_user('user0', 'demo', 'hunter2')", "22023": "SELECT cdb_set_password('user0', repeat('hunter2', 1000))",
		"42501": "SELECT cdb_set_password('admin', 'hunter2')",
	} {
		if all := fmt.Sprintf("%+v", *demo.WantError(code, sql)) + s.Log(); strings.Contains(all, "hunter2") {
			t.Errorf("%s shows its password: %s", sql, all)
		}
	}
}

// pencilVerifier is that of RFC 7677's example password.
const pencilVerifier = "SCRAM-SHA-256$4096:W22ZaJ0SNY7soEsUEjb6gQ==$WG5d8oPm3OtcPnkdi4Uo7BkeZkBFzpcXkuLmtbsT4qY=:wfPLwcE6nTWhTAmQ7tl2KeoiWGPlZqQxSrmfPwDl2dU="
