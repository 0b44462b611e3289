//go:build external

package bridge

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"cdbquota/cmd/cdbquota/e2e/harness"
	"cdbquota/sqlfuncs"
)

// calls are made in order, through the bridge and directly, each on a server of its own.
var calls = []string{
	"cdb_service_quota_info()",
	`cdb_geocode_street_point(E'Musée d''Orsay, \\ "1" {%s} $$ ;--\n東京', country => 'France')`,
	"cdb_geocode_street_point(NULL)", "cdb_geocode_street_point(' ')", "cdb_geocode_street_point('NULL', '')",
	"cdb_isochrone('POINT(2 41)', 'walk', '{600,300}', '{maxpoints=6}')", "cdb_isochrone(NULL, 'car', '{60}')",
	"cdb_isodistance(range => ARRAY[500], mode => 'car', source => 'SRID=4326;POINT Z (2 41 3)')", "cdb_isodistance('POINT(2 41)', 'car', '{}')",
	"cdb_isochrone('POINT(2 41)', 'boat', '{60}')", "cdb_isochrone('SRID=3857;POINT(2 41)', 'car', '{60}')",
	"cdb_isochrone('POINT(2 41)', 'car', ARRAY(SELECT generate_series(1, 100)))", "cdb_isochrone('POINT(2 41)', 'car', ARRAY(SELECT generate_series(1, 101)))",
	"cdb_h3_isochrone('POINT(2 41)', 'walk', '{300,900}', 9)",
	"cdb_route_point_to_point('POINT(2 41)', 'POINT(2.1 41.1)', 'bicycle', units => 'miles')", "cdb_route_point_to_point(NULL, 'POINT(2 41)', 'car')",
	"cdb_route_with_waypoints(ARRAY['POINT(2 41)', 'POINT(3 42)', 'POINT(4 41)']::geometry[], 'car')",
	"cdb_consume_quota('routing', 37.5, 'it''s')", "cdb_consume_quota('routing', 37.5, 'it''s')", "cdb_consume_quota('routing', 1, 'it''s')",
	"cdb_consume_quota('routing', 1)", "cdb_consume_quota('routing', 'NaN')", "cdb_consume_quota('routing', NULL)", "cdb_consume_quota('observatory', 1)",
	"cdb_record_api_usage('maps', 124, idempotency_key => 'k')", "cdb_record_api_usage('maps', 124, idempotency_key => 'k')",
	"cdb_record_api_usage('sql_widgets', cached => true, occurred_at => '2024-03-01 00:00Z')", "cdb_record_api_usage('sql', metadata => true)",
	"cdb_record_ai_usage('agents', 'gemini-2.5-pro', 10000)", "cdb_record_ai_usage('agents', 'ours', 1)",
	"cdb_reserve_quota('isolines', 10, '2 hours')", "cdb_release_quota(1)", "cdb_release_quota(7)",
	"cdb_enough_quota('routing', 9.5)", "cdb_enough_quota('routing', 9.6)", "cdb_enough_quota(NULL, 1)", "cdb_enough_quota('geocoding', 1)",
	`cdb_bulk_geocode_street_point('SELECT i AS cartodb_id, nullif(i, 2) || '' O''''Hare'' AS s FROM generate_series(1, 5) i; -- all', 's -- it', NULL, '''"é"''', batch_size => 2)`,
	`cdb_bulk_geocode_street_point('SELECT generate_series(1, 200) AS cartodb_id',
		'CASE WHEN cartodb_id <= 150 THEN ''a'' ELSE E'' \t\u0085\u00a0\u1680\u2003\u200b\u2028\u202f\u205f\u3000\ufeff'' END', batch_size => 10)`,
	"cdb_bulk_geocode_street_point('SELECT 1 AS cartodb_id WHERE false', '''a''')",
	"cdb_bulk_geocode_street_point('SELECT 1 AS cartodb_id', '''a''', batch_size => 0)",
	"cdb_grant_credits('demo', 'routing', 5)", "cdb_set_rate('api', 'maps', 1)", "cdb_record_api_usage('maps')",
	`cdb_service_set_server_rate_limit(NULL, NULL, 'routing', '{"limit": 0, "period": 60}')`, "cdb_route_point_to_point('POINT(2 41)', 'POINT(2 42)', 'car')",
	`cdb_service_set_org_rate_limit(NULL, 'demo', 'geocoder', '{"limit": 1, "period": 3600}')`, "cdb_service_get_rate_limit('geocoder')",
	"cdb_bulk_geocode_street_point('SELECT generate_series(1, 5) AS cartodb_id', 'cartodb_id', batch_size => 2)",
	"cdb_service_set_user_rate_limit('demo', 'demo', 'geocoder', NULL)", "cdb_service_get_rate_limit('isolines')",
	"cdb_service_quota_info_batch()",
}

// withTwins follows each call with that of its _exception_safe twin, if it has one.
func withTwins(calls []string) (all []string) {
	for _, call := range calls {
		name, args, _ := strings.Cut(call, "(")
		twin := "_" + name + "_exception_safe"
		if all = append(all, call); slices.ContainsFunc(sqlfuncs.Bridged(), func(f sqlfuncs.BridgedFunction) bool { return f.Name == twin }) {
			all = append(all, twin+"("+args)
		}
	}
	return all
}

// outcome is all that a client sees of a statement.
func outcome(t *testing.T, c *harness.Conn, sql string) string {
	var seen strings.Builder
	results, err := c.Pgx.PgConn().Exec(harness.Context(t), sql).ReadAll()
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
		return fmt.Sprintln(failure.Code, failure.Message, failure.Detail, failure.Hint, c.Notices())
	}
	harness.Must(t, err)
	for _, field := range results[0].FieldDescriptions {
		fmt.Fprint(&seen, field.Name, " ")
	}
	for _, row := range results[0].Rows {
		fmt.Fprintln(&seen, harness.FormatRow(row))
	}
	return fmt.Sprintln(&seen, c.Notices())
}

func TestEveryFunctionAnswersAsTheServerDoes(t *testing.T) {
	t.Parallel()
	all := withTwins(calls)
	for _, f := range sqlfuncs.Bridged() {
		if !slices.ContainsFunc(all, func(call string) bool { return strings.HasPrefix(call, f.Name+"(") }) {
			t.Errorf("%s is not called", f.Name)
		}
	}
	for _, prefix := range []string{"SELECT * FROM ", "SELECT cdb_dataservices_client."} {
		r, direct := newRig(t), harness.Start(t).Admin("demo").Connect(t)
		installer(t, r.local, r.server.Admin("demo")).Output(t)
		for _, call := range all {
			if got, want := outcome(t, r.Conn, prefix+call), outcome(t, direct, prefix+call); got != want {
				t.Errorf("%s\n got: %.600s\nwant: %.600s", prefix+call, got, want)
			}
		}
	}
}

func TestARollbackKeepsTheCharges(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.Exec("SET application_name = 'loader'; CREATE TABLE t AS SELECT i || ' Mill Lane' AS street, NULL::geometry(Point, 4326) AS g FROM generate_series(1, 60) i")
	const update = "UPDATE t SET g = cdb_geocode_street_point(street)"
	r.Exec("BEGIN; " + update + "; ROLLBACK")
	r.wantNotices(stubNotice)
	r.WantError("53400", update)
	r.wantNotices("WARNING: quota hires_geocoder has reached 80% of its limit", "WARNING: quota hires_geocoder has reached 100% of its limit")
	r.Want("0", "SELECT count(g) FROM t")
	r.operator().Want("100|loader", "SELECT sum(credits), application_name FROM cdb_usage_events WHERE service = 'hires_geocoder' GROUP BY 2")
}

func TestPostgreSQLDecidesHowManyCallsAreMade(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.Exec("SELECT cdb_geocode_street_point('same') FROM generate_series(1, 50) i ORDER BY i DESC LIMIT 3")
	r.Exec("EXPLAIN " + geocode)
	r.Exec("SELECT (cdb_isochrone('POINT(2 41)', 'car', '{60}')).*")
	r.Exec("SELECT (cdb_route_point_to_point('POINT(2 41)', 'POINT(2 42)', 'car')).*")
	r.Want("1\n3\n3\n0", "SELECT used_quota FROM cdb_service_quota_info()")
}

func TestWhatCannotBeHonouredSpendsNothing(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.Exec("SET default_transaction_read_only = on")
	for _, sql := range []string{
		geocode, "SELECT _cdb_geocode_street_point_exception_safe('a')", "SELECT cdb_reserve_quota('routing', 1)",
		"SELECT cdb_record_api_usage('sql')", "SELECT cdb_bulk_geocode_street_point('SELECT 1 AS cartodb_id', '1')",
	} {
		r.WantError("25006", sql)
	}
	r.Want("t", "SELECT cdb_enough_quota('hires_geocoder', 100)")
	r.Exec("RESET default_transaction_read_only; SET cdb.preflight = on")
	r.WantError("0A000", geocode)
	r.operator().Want("0", "SELECT count(*) FROM cdb_usage_events")
	r.Exec("RESET cdb.preflight; " + geocode)
}
