package quota

import (
	"fmt"
	"maps"
	"sync"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

func connectMany(t *testing.T, login harness.Login, n int) []*harness.Conn {
	conns := make([]*harness.Conn, n)
	for i := range conns {
		conns[i] = login.Connect(t)
	}
	return conns
}

// race starts every connection at once on its statements, and fails unless
// exactly wantGranted succeed and a quota refuses the others.
func race(t *testing.T, conns []*harness.Conn, rounds, wantGranted int, sql func(client int) string) {
	t.Helper()
	var (
		group    sync.WaitGroup
		mu       sync.Mutex
		outcomes = map[string]int{"granted": 0, "53400": 0}
	)
	ctx, start := harness.Context(t), make(chan struct{})
	for client, c := range conns {
		group.Go(func() {
			<-start
			for range rounds {
				outcome := "granted"
				if _, err := c.Pgx.Exec(ctx, sql(client)); err != nil {
					outcome = harness.Code(err)
				}
				mu.Lock()
				outcomes[outcome]++
				mu.Unlock()
			}
		})
	}
	close(start)
	group.Wait()
	if want := map[string]int{"granted": wantGranted, "53400": len(conns)*rounds - wantGranted}; !maps.Equal(outcomes, want) {
		t.Errorf("%s: got %v, want %v", sql(0), outcomes, want)
	}
}

func always(sql string) func(int) string { return func(int) string { return sql } }

func numbered(format string) func(int) string {
	return func(client int) string { return fmt.Sprintf(format, client) }
}

func TestRacingClientsGetExactlyWhatIsLeft(t *testing.T) {
	t.Parallel()
	s := harness.Start(t)
	operator, conns := s.Admin("demo").Connect(t), connectMany(t, s.Demo(), 64)
	operator.Exec(`SELECT cdb_set_quota('demo', name, quota) FROM (VALUES
		('editors', 2), ('api_tokens', 1), ('maps', 1), ('lds', 112), ('observatory', 10), ('ai_tokens', 1000)) AS v (name, quota)`)

	race(t, conns, 4, 100, always("SELECT cdb_geocode_street_point('1 Mill Lane')"))
	race(t, conns, 1, 2, always("SELECT cdb_h3_isochrone('POINT(2 41)', 'walk', '{60}')"))
	race(t, conns, 1, 7, always("SELECT cdb_reserve_quota('routing', 7)"))
	race(t, conns, 1, 33, always("SELECT cdb_consume_quota('observatory', 0.3)"))
	race(t, conns, 1, 2, always("SELECT cdb_record_ai_usage('agents', 'gemini-3-pro', 600)"))
	race(t, conns, 1, 1, numbered("SELECT cdb_create_user('user%d', 'demo', 'secret')"))
	race(t, conns, 1, 1, numbered("SELECT cdb_create_token('token%d')"))
	race(t, conns, 1, 1, numbered("SELECT cdb_acquire_resource('maps', 'map%d')"))

	operator.Want("ai_tokens|1200\napi_tokens|1\neditors|2\nhires_geocoder|100\nisolines|2\nlds|110\nmaps|1\nobservatory|9.9\nusage|1.44",
		"SELECT service, used FROM cdb_quotas WHERE used > 0 ORDER BY 1")
	wantJournalToBalance(operator)
}

func wantJournalToBalance(c *harness.Conn) {
	c.Want("", `SELECT service FROM cdb_quotas q WHERE period IS NOT NULL AND (
		used <> (SELECT coalesce(sum(credits), 0) FROM cdb_usage_events e WHERE e.service = q.service AND occurred_at >= q.period_start) OR
		used <> (SELECT coalesce(sum(credits), 0) FROM cdb_usage_daily d WHERE d.service = q.service AND day >= q.period_start))`)
}

func TestRacingJobsWithPreflightWasteNothing(t *testing.T) {
	t.Parallel()
	conns := connectMany(t, harness.Start(t).Demo(), 16)
	for _, c := range conns {
		c.Exec("SET cdb.preflight = on")
	}
	race(t, conns, 1, 3, always("SELECT cdb_geocode_street_point(i || ' Mill Lane') FROM generate_series(1, 30) i"))
	conns[0].Want("90|0", "SELECT used, reserved FROM cdb_quotas WHERE service = 'hires_geocoder'")
}

func TestOneKeyOn32ConnectionsChargesOnce(t *testing.T) {
	t.Parallel()
	conns := connectMany(t, harness.Start(t).Demo(), 32)
	// Any answer but the first one's divides by zero.
	race(t, conns, 2, 64, always("SELECT 1 / (cdb_consume_quota('routing', 50, 'job') = 50)::int"))
	race(t, conns, 2, 64, always("SELECT 1 / (cdb_record_api_usage('import', idempotency_key => 'upload') = 10)::int"))
	conns[0].Want("routing|50\nusage|10", "SELECT service, credits FROM cdb_usage_events ORDER BY 1")
}
