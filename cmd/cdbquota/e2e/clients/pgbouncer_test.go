//go:build external

package clients

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
	"cdbquota/store/pgtest/proc"
)

const pgbouncerConfig = `[databases]
* = host=%s port=%s
[pgbouncer]
listen_addr = %s
listen_port = %s
unix_socket_dir =
auth_type = scram-sha-256
auth_file = users.txt
pool_mode = %s
default_pool_size = 2
`

// pooled returns the client that runs a driver's job through PgBouncer. The
// driver prepares no named statements, which transaction pooling would lose.
func pooled(mode string) client {
	return func(t *testing.T, login harness.Login) {
		login.Addr = startPgBouncer(t, login, mode)
		runProgram(t, "psycopg2", login)
		// This connection gets a server connection that was used, and reset.
		login.Psql("SET TimeZone = 'Asia/Tokyo'; SELECT cdb_enough_quota('hires_geocoder', 1);").Output(t)
		want(t, "a new connection's zone", login.Psql("SHOW TimeZone").Output(t), "UTC\n")
	}
}

func startPgBouncer(t *testing.T, login harness.Login, mode string) (addr string) {
	addr = harness.FreeAddr(t)
	serverHost, serverPort, _ := net.SplitHostPort(login.Addr)
	host, port, _ := net.SplitHostPort(addr)
	dir := t.TempDir()
	for name, content := range map[string]string{
		"pgbouncer.ini": fmt.Sprintf(pgbouncerConfig, serverHost, serverPort, host, port, mode),
		"users.txt":     fmt.Sprintf("%q %q\n", login.User, login.Password),
	} {
		harness.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	cmd := exec.Command("/usr/sbin/pgbouncer", "pgbouncer.ini")
	if os.Geteuid() == 0 {
		// PgBouncer will not run as root.
		cmd.Args = append(cmd.Args, "--user", "nobody")
	}
	cmd.Dir = dir
	process, err := proc.Start(cmd)
	harness.Must(t, err)
	t.Cleanup(func() {
		_ = process.Stop(syscall.SIGKILL)
		if t.Failed() {
			t.Log(process.Output())
		}
	})
	harness.Must(t, process.WaitUntil(func() error { return proc.Dial(addr) }))
	return addr
}
