package faults

import (
	"net/http"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

const (
	geocode          = "cdb_geocode_street_point('1 Quay Street')"
	storedAndCharged = "SELECT count(*), (SELECT used FROM cdb_quotas WHERE service = 'hires_geocoder') FROM t"
)

// setRoom makes the kernel refuse the server's writes beyond an offset, which
// needs no privilege, unlike a small file system.
func setRoom(t *testing.T, s *harness.Server, bytes uint64) {
	t.Helper()
	var limit unix.Rlimit
	harness.Must(t, unix.Prlimit(s.PID(), unix.RLIMIT_FSIZE, nil, &limit))
	limit.Cur = min(bytes, limit.Max)
	harness.Must(t, unix.Prlimit(s.PID(), unix.RLIMIT_FSIZE, &limit, nil))
}

func TestFullDiskGivesNothingAwayAndPasses(t *testing.T) {
	const diskFull = "53100"
	metrics := harness.FreeAddr(t)
	s := harness.Start(t, "--metrics", metrics)
	conn := s.Demo().Connect(t)
	conn.Exec("CREATE TABLE t AS SELECT " + geocode + " AS the_geom")

	setRoom(t, s, 0)
	rows, _ := conn.Pgx.Query(harness.Context(t), "SELECT "+geocode+", repeat('x', 20000) FROM generate_series(1, 20)")
	if rows.Next() || harness.Code(rows.Err()) != diskFull {
		t.Fatalf("want no row and SQLSTATE %s, got error %v", diskFull, rows.Err())
	}
	if status, body := harness.Get(t, metrics, "/healthz"); status != http.StatusServiceUnavailable {
		t.Errorf("/healthz on a full disk: %d %s", status, body)
	}
	conn.WantError(diskFull, "INSERT INTO t VALUES ("+geocode+")")
	conn.WantError(diskFull, "INSERT INTO t VALUES (NULL)")
	conn.WantError(diskFull, "SELECT cdb_create_user('bob', 'demo', 'bob')")
	s.Demo().Connect(t).Want("1|t|1", "SELECT count(*), cdb_enough_quota('hires_geocoder', 99), (SELECT count(*) FROM cdb_users) FROM t")
	backup := filepath.Join(t.TempDir(), "backup.zip")
	harness.Subcommand(t, "backup", "--data", s.Data, backup).Output(t)
	harness.Restore(t, backup).Demo().Connect(t).Want("1|1", storedAndCharged)

	setRoom(t, s, unix.RLIM_INFINITY)
	conn.Exec("INSERT INTO t VALUES (" + geocode + ")")
	if status, body := harness.Get(t, metrics, "/healthz"); status != http.StatusOK {
		t.Errorf("/healthz with room again: %d %s", status, body)
	}
	s.Kill()
	s.Check()
	s.Start()
	s.Demo().Connect(t).Want("2|2", storedAndCharged)
}

func TestServerStartsOnAFullDisk(t *testing.T) {
	s := harness.Start(t)
	s.Demo().Connect(t).Exec("CREATE TABLE t AS SELECT " + geocode + " AS the_geom")
	s.Kill()
	s.Program = []string{"sh", "-c", `ulimit -S -f 0 && exec "$0" "$@"`, harness.Binary(t)}
	s.Start()
	conn := s.Demo().Connect(t)
	conn.WantError("53100", "SELECT "+geocode)
	conn.Want("1|1", storedAndCharged)
	setRoom(t, s, unix.RLIM_INFINITY)
	conn.Exec("INSERT INTO t VALUES (" + geocode + ")")
	conn.Want("2|2", storedAndCharged)
}
