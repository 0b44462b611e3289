package faults

import (
	"math/rand/v2"
	"path/filepath"
	"testing"
	"time"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

func survivesKills(t *testing.T, kills int, seed uint64) {
	const longestRun = 30 * time.Millisecond
	random := rand.New(rand.NewPCG(seed, 0))
	s := harness.Start(t)
	l := newLoad(t, s)
	for range kills {
		wait := l.start()
		time.Sleep(time.Duration(random.Int64N(int64(longestRun))))
		s.Kill()
		wait()
		s.Start()
		l.verify(s, l.told())
	}
	s.Kill()
	s.Check()
}

func TestAFewKillsLoseNothing(t *testing.T) { survivesKills(t, 5, 0) }

func TestBackupUnderLoadCoversEveryStoredResult(t *testing.T) {
	s := harness.Start(t)
	l := newLoad(t, s)
	wait := l.start()
	backups := map[string]promises{}
	for range 3 {
		file := filepath.Join(t.TempDir(), "backup.zip")
		backups[file] = l.told()
		harness.Subcommand(t, "backup", "--data", s.Data, file).Output(t)
	}
	s.Kill()
	wait()
	for file, before := range backups {
		l.verify(harness.Restore(t, file), before)
	}
}

func TestAJobThatIsCutShortStaysChargedAndStoresNothing(t *testing.T) {
	for name, end := range map[string]func(*harness.Server){"kill": (*harness.Server).Kill, "stop": (*harness.Server).Stop} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := harness.Start(t, "--stop-timeout", "10ms")
			conn, watcher := s.Demo().Connect(t), s.Demo().Connect(t)
			conn.Exec("CREATE TABLE job AS SELECT i AS id, NULL::geometry AS the_geom FROM generate_series(1, 20) i")
			conn.Exec("SELECT cdb_reserve_quota('routing', 30), cdb_consume_quota('isolines', 5, 'key')")
			ended, ctx := make(chan error), harness.Context(t)
			go func() {
				_, err := conn.Pgx.Exec(ctx, "UPDATE job SET the_geom = cdb_geocode_street_point(CASE WHEN id = 8 THEN pg_sleep(600)::text ELSE 'Mill Lane' END)")
				ended <- err
			}()
			harness.Eventually(t, "the running job's calls are in the journal", func() bool {
				return watcher.Text("SELECT sum(credits) FROM cdb_usage_events WHERE service = 'hires_geocoder'") == "7"
			})
			end(s)
			if <-ended == nil {
				t.Error("the job succeeded")
			}
			s.Check()
			s.Start()
			conn = s.Demo().Connect(t)
			conn.Want("0|5", "SELECT count(the_geom), cdb_consume_quota('isolines', 5, 'key') FROM job")
			conn.Want("hires_geocoder|7|0\nisolines|5|0\nrouting|0|30",
				"SELECT service, used, reserved FROM cdb_quotas WHERE quota > 0 ORDER BY service")
		})
	}
}
