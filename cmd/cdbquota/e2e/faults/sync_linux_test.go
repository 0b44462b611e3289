//go:build external

package faults

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

// withFailingSyncs has strace fail the syncs of one of the server's files while
// its folder has another name, which is what the returned switch changes.
func withFailingSyncs(t *testing.T, s *harness.Server, file string) (setFailing func(bool)) {
	parent, err := filepath.EvalSymlinks(filepath.Dir(s.Data))
	harness.Must(t, err)
	failing := filepath.Join(parent, "failing")
	s.Program = append([]string{
		"strace", "--daemonize", "--follow-forks", "--quiet=all", "--output", os.DevNull,
		"--trace=fsync,fdatasync", "--inject=fsync,fdatasync:error=EIO", "--trace-path", filepath.Join(failing, file),
	}, s.Program...)
	return func(on bool) {
		if on {
			harness.Must(t, os.Rename(s.Data, failing))
		} else {
			harness.Must(t, os.Rename(failing, s.Data))
		}
	}
}

func TestFailedSyncStopsAllWritingUntilARestart(t *testing.T) {
	const ioError = "58030"
	writes := map[string]string{"ledger.db": "SELECT " + geocode, "tables.db": "INSERT INTO t VALUES (NULL)"}
	for file, write := range writes {
		t.Run(file, func(t *testing.T) {
			t.Parallel()
			metrics := harness.FreeAddr(t)
			s := harness.NewServer(t, "--demo", "--metrics", metrics)
			setFailing := withFailingSyncs(t, s, file)
			s.Start()
			conn := s.Demo().Connect(t)
			conn.Exec("CREATE TABLE t AS SELECT " + geocode + " AS the_geom")

			setFailing(true)
			conn.WantError(ioError, write)
			setFailing(false)
			if status, body := harness.Get(t, metrics, "/healthz"); status != http.StatusServiceUnavailable || !strings.Contains(body, file) {
				t.Errorf("/healthz after a failed sync: %d %s", status, body)
			}
			for _, write := range writes {
				conn.WantError(ioError, write)
			}
			s.Demo().Connect(t).Want("1|1", storedAndCharged)
			harness.Eventually(t, "the failure is logged", func() bool { return strings.Contains(s.Log(), "input/output error") })

			s.Kill()
			s.Check()
			s.Program = []string{harness.Binary(t)}
			s.Start()
			conn = s.Demo().Connect(t)
			conn.Exec("INSERT INTO t VALUES (" + geocode + ")")
			conn.Want("2|2", storedAndCharged)
		})
	}
}
