//go:build external

package shared

import (
	"fmt"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

const (
	racers     = 24
	overQuota  = "53400"
	geocodeSQL = "SELECT cdb_geocode_street_point('1 Quay Street')"
)

// race has each client repeat its statement until a quota refuses it, at most
// that many times, and returns how many were granted.
func (f *fleet) race(times int, sql func(client int) string) int {
	var granted atomic.Int64
	var clients sync.WaitGroup
	conns := make([]*harness.Conn, racers)
	for i := range conns {
		conns[i] = f.demo(i % len(f.servers))
	}
	ctx := harness.Context(f.t)
	for i, conn := range conns {
		clients.Go(func() {
			defer conn.Close()
			for range times {
				if _, err := conn.Pgx.Exec(ctx, sql(i)); err != nil {
					if harness.Code(err) != overQuota {
						f.t.Errorf("%s: %v", sql(i), err)
					}
					return
				}
				granted.Add(1)
			}
		})
	}
	clients.Wait()
	return int(granted.Load())
}

func TestRacersOnThreeServersGetExactlyWhatIsLeft(t *testing.T) {
	t.Parallel()
	f := startFleet(t, newLedger(t), 3)
	f.operator(0).Exec(`SELECT cdb_set_quota('demo', 'hires_geocoder', 1000), cdb_set_quota('demo', 'observatory', 7),
		cdb_set_quota('demo', 'editors', 2), cdb_set_quota('demo', 'api_tokens', 3)`)
	for _, c := range []struct {
		what           string
		times, granted int
		sql            func(client int) string
	}{
		{"geocodes", 2000, 1000, func(int) string { return geocodeSQL }},
		{"seats", 1, 1, func(i int) string { return fmt.Sprintf("SELECT cdb_create_user('user%d', 'demo', 'secret')", i) }},
		{"tokens", 1, 3, func(i int) string { return fmt.Sprintf("SELECT cdb_create_token('token%d')", i) }},
		{"reservations", 1, 5, func(int) string { return "SELECT cdb_reserve_quota('routing', 10)" }},
		{"repeats of one key", 1, racers, func(int) string { return "SELECT cdb_consume_quota('observatory', 7, 'one key')" }},
	} {
		if granted := f.race(c.times, c.sql); granted != c.granted {
			t.Errorf("%d %s were granted, want %d", granted, c.what, c.granted)
		}
	}
	letASecondPass()
	for i := range f.servers {
		conn := f.demo(i)
		conn.Want("api_tokens|3|0\neditors|2|0\nhires_geocoder|1000|0\nlds|1000|0\nobservatory|7|0\nrouting|0|50",
			"SELECT service, used, reserved FROM cdb_quotas WHERE used + reserved > 0 ORDER BY service")
		conn.Want("hires_geocoder|1000\nlds|1000\nobservatory|7", "SELECT service, sum(credits) FROM cdb_usage_events GROUP BY 1 ORDER BY 1")
	}
	wantWords(t, f.check(), "2001 journal entries for 2007 credits")
}

func TestJobsOnThreeServersUseUpAQuotaExactly(t *testing.T) {
	t.Parallel()
	f := startFleet(t, newLedger(t), 3)
	f.operator(0).Exec("SELECT cdb_set_quota('demo', 'hires_geocoder', 20000)")
	var jobs sync.WaitGroup
	ctx := harness.Context(t)
	for i := range f.servers {
		conn := f.demo(i)
		jobs.Go(func() {
			_, err := conn.Pgx.Exec(ctx, "SELECT count(cdb_geocode_street_point(i || ' Mill Lane')) FROM generate_series(1, 30000) i")
			if harness.Code(err) != overQuota {
				t.Errorf("the job ended with %v", err)
			}
		})
	}
	jobs.Wait()
	f.demo(0).Want("20000|0", "SELECT used, reserved FROM cdb_quotas WHERE service = 'hires_geocoder'")
}

func TestChangesTakeEffectEverywhereInASecond(t *testing.T) {
	t.Parallel()
	f := startFleet(t, newLedger(t), 2)
	operator, there := f.operator(0), f.servers[1]
	operator.Exec("SELECT cdb_create_user('gone', 'demo', 'secret'), cdb_create_user('demoted', 'demo', 'secret')")
	var login, secret string
	harness.Must(t, f.demo(0).Pgx.QueryRow(harness.Context(t), "SELECT * FROM cdb_create_token('dashboard')").Scan(&login, &secret))
	tokenLogin := there.Login(login, secret, "demo")
	token, demo := tokenLogin.Connect(t), f.demo(1)
	gone, demoted := there.Login("gone", "secret", "demo").Connect(t), there.Login("demoted", "secret", "demo").Connect(t)
	demoted.Exec(geocodeSQL)
	demo.Want("t", "SELECT cdb_enough_quota('routing', 50)")

	operator.Exec(`SELECT cdb_set_quota('demo', 'routing', 49), cdb_drop_user('gone'), cdb_set_user_role('demoted', 'viewer'),
		cdb_revoke_token('dashboard'), cdb_set_rate('api', 'sql', 3)`)
	letASecondPass()
	const denied = "42501"
	for _, conn := range []*harness.Conn{token, gone} {
		if _, err := conn.Pgx.Exec(harness.Context(t), "SELECT 1"); harness.Code(err) != denied {
			t.Errorf("a login that is gone got %v", err)
		}
	}
	demoted.WantError(denied, geocodeSQL)
	demo.Want("f|3", "SELECT cdb_enough_quota('routing', 50), cdb_record_api_usage('sql')")
	if _, err := pgx.Connect(harness.Context(t), tokenLogin.URL()); harness.Code(err) != "28P01" {
		t.Errorf("a revoked token's login got %v", err)
	}
}

func TestTablesAndRateLimitCountsStayOnTheirServer(t *testing.T) {
	t.Parallel()
	f := startFleet(t, newLedger(t), 2)
	f.operator(0).Exec(`SELECT cdb_service_set_org_rate_limit('demo', 'demo', 'geocoder', '{"limit": 1, "period": 3600}')`)
	here, there := f.demo(0), f.demo(1)
	here.Exec("CREATE TABLE shops (id integer)")
	there.WantError("42P01", "TABLE shops")
	for _, conn := range []*harness.Conn{here, there} {
		conn.Exec(geocodeSQL)
		wantWords(t, conn.WantError(overQuota, geocodeSQL).Message, "Rate limit exceeded")
	}
}
