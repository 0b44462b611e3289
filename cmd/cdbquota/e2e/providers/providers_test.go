package providers

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
	"cdbquota/sqlfuncs/provider/standin"
)

// rig is a server whose provider "real" is a stand-in.
type rig struct {
	*harness.Conn
	server   *harness.Server
	operator *harness.Conn
	service  *standin.Server
}

// start gives the named quotas of demo the stand-in. A second provider,
// "hasty", is the same with a timeout that only a silent request should meet.
func start(t *testing.T, kind string, quotas []string, settings ...string) rig {
	service := standin.Start(kind)
	t.Cleanup(service.Close)
	s := harness.NewServer(t, "--demo", "--config",
		writeConfig(t, service.Config("real", append(settings, "timeout_seconds = 600")...)+service.Config("hasty", "timeout_seconds = 0.05")))
	s.Env = append(s.Env, standin.KeyEnv+"="+standin.Key)
	s.Start()
	r := rig{Conn: s.Demo().Connect(t), server: s, operator: s.Admin("demo").Connect(t), service: service}
	for _, quota := range quotas {
		r.use(quota, "real")
	}
	return r
}

func writeConfig(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "cdbquota.toml")
	harness.Must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func (r rig) use(quota, provider string) {
	r.operator.Exec("SELECT cdb_set_quota('demo', $1, 100, provider => $2)", quota, provider)
}

// call is a paid call, as a query with one row: true for an answer, NULL for no match.
type call struct{ quota, found, missing string }

var (
	geocode = func() call {
		const address = "1/2 A&B St #3? 東京"
		lon, lat := standin.PointOf(address)
		return call{
			"hires_geocoder", fmt.Sprintf("SELECT ST_X(p) = %v AND ST_Y(p) = %v FROM cdb_geocode_street_point('%s') p", lon, lat, address),
			"SELECT cdb_geocode_street_point('" + standin.Nowhere + "')",
		}
	}()
	isochrone = call{
		"isolines", "SELECT ST_Contains(the_geom, center) AND ST_GeometryType(the_geom) = 'ST_MultiPolygon' FROM cdb_isochrone('POINT(120 40)', 'car', '{600}')",
		"SELECT the_geom FROM cdb_isodistance('POINT(120 -85)', 'walk', '{600}')",
	}
	route = call{
		"routing", `SELECT ST_AsText(shape) = 'LINESTRING(120 40,120.000001 41)' AND length = 1.5 AND duration = 120
			FROM cdb_route_point_to_point('POINT(120 40)', 'POINT(120.000001 41)', 'bicycle')`,
		"SELECT shape FROM cdb_route_point_to_point('POINT(120 40)', 'POINT(120 -85)', 'car')",
	}
)

func TestEachOutcomeOfEachProvider(t *testing.T) {
	t.Parallel()
	for kind, calls := range map[string][]call{
		"nominatim": {geocode}, "pelias": {geocode}, "valhalla": {isochrone, route}, "mapbox": {geocode, isochrone, route},
	} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			r := start(t, kind, nil, "retries = 1")
			for _, c := range calls {
				r.use(c.quota, "real")
				r.Want("t", c.found)
				r.Want("NULL", c.missing)
				r.service.Fail(standin.Throttled)
				r.Want("t", c.found)
				r.wantFailures(t, c)
				r.wantCancel(t, c)
				r.use(c.quota, "hasty")
				r.service.Fail(standin.Silent)
				r.WantError("38000", c.found)
				r.service.Fail()
				r.Want("3|0", "SELECT used, reserved FROM cdb_quotas WHERE service = $1", c.quota)
			}
			r.Want("real", "SELECT DISTINCT provider FROM cdb_usage_events")
			if log, notices := r.server.Log(), r.Notices(); strings.Contains(log, "sk.stand") || strings.Contains(log, "A&B") || len(notices) > 0 {
				t.Errorf("the log is %s and the notices are %q", log, notices)
			}
		})
	}
}

func (r rig) wantFailures(t *testing.T, c call) {
	for _, fault := range []standin.Fault{standin.Unauthorized, standin.Throttled, standin.Crashed, standin.CutOff, standin.Garbled, standin.Hollow} {
		r.service.Fail(fault, fault)
		if all := fmt.Sprintf("%+v", *r.WantError("38000", c.found)); strings.Contains(all, "sk.stand") {
			t.Errorf("%s shows the key: %s", fault, all)
		}
	}
}

func (r rig) wantCancel(t *testing.T, c call) {
	r.service.Fail(standin.Silent)
	received, ctx, outcome := r.service.Stats().Received, harness.Context(t), make(chan error, 1)
	go func() {
		_, err := r.Pgx.Exec(ctx, c.found)
		outcome <- err
	}()
	harness.Eventually(t, "the request arrives", func() bool { return r.service.Stats().Received > received })
	harness.Must(t, r.Pgx.PgConn().CancelRequest(ctx))
	if err := <-outcome; harness.Code(err) != "57014" {
		t.Errorf("a cancel gave %v", err)
	}
	harness.Eventually(t, "the request is dropped", func() bool { return r.service.Stats().InFlight == 0 })
}

func TestSplitCallsAndH3CostTheSame(t *testing.T) {
	t.Parallel()
	for _, kind := range []string{"valhalla", "mapbox"} {
		r := start(t, kind, []string{"isolines", "routing"})
		r.Want("6", "SELECT count(the_geom) FROM cdb_isochrone('POINT(120 40)', 'car', '{60,120,180,240,300,360}')")
		r.Want("3480", "SELECT duration FROM cdb_route_with_waypoints(ARRAY(SELECT ST_MakePoint(120, i) FROM generate_series(1, 30) i), 'walk')")
		r.Want("t|2", "SELECT bool_and(travel_time <= data_range), count(DISTINCT data_range) FROM cdb_h3_isochrone('POINT(120 40)', 'car', '{600,1800}')")
		r.Want("isolines|8\nlds|16\nrouting|1", "SELECT service, used FROM cdb_quotas WHERE period IS NOT NULL AND used > 0 ORDER BY 1")
		if stats := r.service.Stats(); stats.Answered != 5 {
			t.Errorf("%s answered %d requests, want 5", kind, stats.Answered)
		}
	}
}

func TestAProviderServesOnlyWhatItOffers(t *testing.T) {
	t.Parallel()
	r := start(t, "nominatim", nil)
	r.operator.WantError("22023", "SELECT cdb_set_quota('demo', 'routing', 5, provider => 'real')")
	r.use("routing", "absent")
	r.WantError("55000", route.found)
	r.Want("NULL", "SELECT _cdb_route_point_to_point_exception_safe('POINT(1 1)', 'POINT(2 2)', 'car')")
	r.Want("0", "SELECT count(*) FROM cdb_usage_events")
}

func TestABadConfigStopsTheStart(t *testing.T) {
	t.Parallel()
	err := harness.NewServer(t, "--config", writeConfig(t, "[providers.osm]\nkind = 'nominatim'\nurl = 7\n")).TryStart()
	if err == nil || !strings.Contains(err.Error(), "line 3: providers.osm.url") {
		t.Errorf("got %v", err)
	}
}

func TestTheManualsWayToRealCoordinates(t *testing.T) {
	t.Parallel()
	const page = "docs/providers.md"
	service := standin.Start("nominatim")
	t.Cleanup(service.Close)
	address := regexp.MustCompile(`(?m)^url = .*$`)
	config := address.ReplaceAllLiteralString(harness.CodeBlocks(t, page, "toml")[0], fmt.Sprintf("url = %q", service.URL()+"?key="+url.QueryEscape(standin.Key)))
	if !strings.Contains(config, service.URL()) {
		t.Fatalf("the page's url was not replaced: %s", config)
	}
	s := harness.Start(t, "--config", writeConfig(t, config))
	conns := map[string]*harness.Conn{"demo": s.Demo().Connect(t), "admin": s.Admin("demo").Connect(t)}
	for _, step := range harness.Steps(t, page) {
		step.Play(conns[step.User])
	}
	if searches := service.Stats().Searches; !slices.Equal(searches, []string{"Carrer de Mallorca 401, Barcelona, Spain"}) {
		t.Errorf("the provider was asked for %q", searches)
	}
}

// startJob makes a table of addresses, to be geocoded eight at a time.
func startJob(t *testing.T, rows int) rig {
	r := start(t, "nominatim", []string{"hires_geocoder"}, "concurrency = 8")
	r.Exec(fmt.Sprintf(`CREATE TABLE t AS SELECT i AS cartodb_id, i || ' Dock Road' AS street, NULL::geometry AS the_geom
		FROM generate_series(1, %d) i`, rows))
	return r
}

// wantCharged checks that the charge is exactly what the provider answered, and returns it.
func (r rig) wantCharged() int {
	answered := r.service.Stats().Answered
	r.Want(fmt.Sprint(answered, "|0"), "SELECT used, reserved FROM cdb_quotas WHERE service = 'hires_geocoder'")
	return answered
}

const update = "UPDATE t SET the_geom = cdb_geocode_street_point(street)"

func TestATableJobKeepsItsConcurrencyAndItsRows(t *testing.T) {
	t.Parallel()
	for _, job := range []string{
		update,
		"SET cdb.preflight = on; " + update,
		"UPDATE t SET the_geom = b.the_geom FROM cdb_bulk_geocode_street_point('SELECT * FROM t', 'street') b WHERE b.cartodb_id = t.cartodb_id",
	} {
		r := startJob(t, 60)
		r.service.AwaitQuorum(8)
		r.Exec(job)
		for _, row := range r.Rows("SELECT street, ST_X(the_geom), ST_Y(the_geom) FROM t") {
			street, _, _ := strings.Cut(row, "|")
			if lon, lat := standin.PointOf(street); row != fmt.Sprintf("%s|%v|%v", street, lon, lat) {
				t.Errorf("%s: %s has another row's point", job, row)
			}
		}
		stats := r.service.Stats()
		if distinct := slices.Compact(slices.Sorted(slices.Values(stats.Searches))); r.wantCharged() != 60 || stats.Received != 60 || len(distinct) != 60 {
			t.Errorf("%s: %d requests for %d addresses", job, stats.Received, len(distinct))
		}
	}
}

func TestEachFormOfJobKeepsItsConcurrency(t *testing.T) {
	t.Parallel()
	r := start(t, "mapbox", nil, "concurrency = 8")
	r.operator.Exec("SELECT cdb_set_quota('demo', name, NULL, provider => 'real') FROM unnest('{hires_geocoder,isolines,routing}'::text[]) name")
	r.Exec("CREATE TABLE t AS SELECT i::text AS street, ST_Point(120, i, 4326) AS p, NULL::geometry AS g, 0 AS n FROM generate_series(1, 20) i")
	const area = "cdb_isochrone(p, 'car', '{60}')"
	for job, want := range map[string]int{
		"SELECT count(cdb_geocode_street_point(street)) FROM t":                                     20,
		"SELECT cdb_geocode_street_point(street) FROM t ORDER BY street LIMIT 12":                   12,
		"SELECT * FROM t WHERE cdb_geocode_street_point(street) IS NOT NULL LIMIT 12":               12,
		"SELECT cdb_isochrone(cdb_geocode_street_point(street), 'car', '{60}') FROM t":              40,
		"CREATE TABLE areas AS SELECT (" + area + ").* FROM t":                                      20,
		"SELECT * FROM t LEFT JOIN cdb_h3_isochrone(p, 'car', '{60}') ON true":                      20,
		"SELECT (cdb_route_point_to_point(p, p, 'car')).* FROM t":                                   20,
		"UPDATE t SET g = (SELECT the_geom FROM " + area + ")":                                      20,
		"UPDATE t SET g = ST_Centroid((SELECT ST_Collect(the_geom) FROM " + area + "))":             20,
		"UPDATE t SET (g, n) = (SELECT shape, duration FROM cdb_route_point_to_point(p, p, 'car'))": 20,
	} {
		before := r.service.Stats().Received
		r.service.AwaitQuorum(8)
		r.Exec(job)
		if got := r.service.Stats().Received - before; got != want {
			t.Errorf("%s made %d requests, want %d", job, got, want)
		}
	}
	r.Want("20", "SELECT count(*) FROM (SELECT p, (SELECT the_geom FROM "+area+") FROM t) AS found WHERE ST_Contains(the_geom, p)")
	before := r.service.Stats().Received
	r.Exec("SELECT CASE WHEN street = '3' THEN (SELECT the_geom FROM " + area + ") END, (SELECT the_geom FROM " + area + " WHERE street = '4') FROM t")
	if got := r.service.Stats().Received - before; got != 2 {
		t.Errorf("subqueries that two rows need made %d requests", got)
	}
}

func TestFetchingAheadMakesNoCallThatIsNotNeeded(t *testing.T) {
	t.Parallel()
	r := startJob(t, 150)
	r.Exec("SELECT cdb_geocode_street_point(street) FROM t LIMIT 3")
	r.Exec("SELECT EXISTS (SELECT FROM t WHERE cdb_geocode_street_point(street) IS NOT NULL)")
	r.Exec("SELECT CASE WHEN cartodb_id = 9 THEN cdb_geocode_street_point(street) END FROM t")
	r.Exec("SELECT * FROM cdb_estimate_cost($1)", update)
	if charged := r.wantCharged(); charged != 5 {
		t.Errorf("%d calls were charged, want 5", charged)
	}
	r.WantError("53400", update)
	if charged, received := r.wantCharged(), r.service.Stats().Received; charged != 100 || received != 100 {
		t.Errorf("a quota of 100 gave %d requests and %d charges", received, charged)
	}
}

func TestAFailedJobPaysForWhatWasAnswered(t *testing.T) {
	t.Parallel()
	for _, job := range []string{update, "SELECT * FROM cdb_bulk_geocode_street_point('SELECT * FROM t ORDER BY 1', 'street')"} {
		r := startJob(t, 90)
		r.Exec("UPDATE t SET street = $1 WHERE cartodb_id = 21", standin.Broken)
		r.WantError("38000", job)
		if charged := r.wantCharged(); charged < 20 || charged > 20+8 {
			t.Errorf("%s: %d calls were charged for 20 rows before the failure", job, charged)
		}
	}
}

func TestASafeJobKeepsWhatItPaidFor(t *testing.T) {
	t.Parallel()
	r := startJob(t, 130)
	r.Exec("UPDATE t SET street = $1 WHERE cartodb_id IN (5, 99, 100)", standin.Broken)
	r.Want("5|9", `SELECT min(cartodb_id) FILTER (WHERE metadata IS NULL), count(the_geom)
		FROM _cdb_bulk_geocode_street_point_exception_safe('SELECT * FROM t WHERE cartodb_id <= 10', 'street')`)
	r.Exec("UPDATE t SET the_geom = _cdb_geocode_street_point_exception_safe(street) WHERE cartodb_id > 10")
	r.Want("91|103", "SELECT count(the_geom), max(cartodb_id) FROM t WHERE the_geom IS NOT NULL")
	r.wantCharged()
}
