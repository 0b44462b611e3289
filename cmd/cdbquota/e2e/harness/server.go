package harness

import (
	"io"
	"net/http"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"cdbquota/store/pgtest"
	"cdbquota/store/pgtest/proc"
)

// AdminPassword is the operator's password on a server of this package.
const AdminPassword = "operator-secret"

// Server is one "cdbquota serve". Its fields may be changed while it is stopped.
type Server struct {
	// Addr is host:port, and Data the data folder.
	Addr, Data string
	Flags      []string
	Env        []string
	// Program is the binary, after whatever wraps it, such as prlimit.
	Program []string

	t       testing.TB
	process *proc.Process
}

// Start runs a server with --demo, these flags and a new data folder, until the test ends.
func Start(t testing.TB, flags ...string) *Server {
	t.Helper()
	s := NewServer(t, append([]string{"--demo"}, flags...)...)
	s.Start()
	return s
}

// NewServer returns a server with only these flags that is not started yet.
func NewServer(t testing.TB, flags ...string) *Server {
	t.Helper()
	s := &Server{
		Addr: FreeAddr(t), Data: filepath.Join(t.TempDir(), "data"), Flags: flags,
		Env: []string{"CDBQUOTA_ADMIN_PASSWORD=" + AdminPassword}, Program: []string{Binary(t)}, t: t,
	}
	t.Cleanup(func() {
		if s.process == nil {
			return
		}
		s.Kill()
		if t.Failed() {
			const shownBytes = 8000
			log := s.Log()
			t.Logf("the server's log ends:\n%s", log[max(0, len(log)-shownBytes):])
		}
	})
	return s
}

// FreeAddr returns a loopback address that is the test's until it ends.
func FreeAddr(t testing.TB) string {
	t.Helper()
	addr, release, err := proc.ReserveAddr()
	Must(t, err)
	t.Cleanup(release)
	return addr
}

// Start starts a stopped server, on the same address and folder, and waits until it listens.
func (s *Server) Start() {
	s.t.Helper()
	Must(s.t, s.TryStart())
}

// TryStart is Start for a server that may refuse. The error holds its output.
func (s *Server) TryStart() (err error) {
	args := slices.Concat(s.Program[1:], []string{"serve", "--listen", s.Addr, "--data", s.Data}, s.Flags)
	cmd := exec.Command(s.Program[0], args...)
	cmd.Env = append(pgtest.Environ(), s.Env...)
	if s.process, err = proc.Start(cmd); err != nil {
		return err
	}
	return s.process.WaitUntil(func() error { return proc.Dial(s.Addr) })
}

// Kill is kill -9. It fails the test if a server built with -race has seen a race.
func (s *Server) Kill() {
	_ = s.process.Stop(syscall.SIGKILL)
	if _, report, found := strings.Cut(s.Log(), "WARNING: DATA RACE"); found {
		s.t.Errorf("data race in the server:%s", report)
	}
}

// Stop asks for a graceful stop, and ends the test unless the server exits with 0.
func (s *Server) Stop() {
	s.t.Helper()
	Must(s.t, s.process.Stop(syscall.SIGTERM))
}

// Restart is Kill, then Start.
func (s *Server) Restart() {
	s.t.Helper()
	s.Kill()
	s.Start()
}

// Log returns what the server has printed since its last start.
func (s *Server) Log() string { return s.process.Output() }

// PID returns the id of the server's process.
func (s *Server) PID() int { return s.process.PID() }

// Login returns a way in for any user.
func (s *Server) Login(user, password, database string) Login {
	return Login{Addr: s.Addr, User: user, Password: password, Database: database}
}

// Demo returns the login of the user that --demo makes.
func (s *Server) Demo() Login { return s.Login("demo", "demo", "demo") }

// Admin returns the operator's login for an organization.
func (s *Server) Admin(org string) Login { return s.Login("admin", AdminPassword, org) }

// NewOrg makes an organization with an admin of the same name and password.
// Its geocoding, isoline and routing quotas are each the given number.
func (s *Server) NewOrg(t testing.TB, name string, quota int) Login {
	t.Helper()
	admin := s.Admin("admin").Connect(t)
	defer admin.Close()
	admin.Exec("SELECT cdb_create_org($1)", name)
	admin.Exec("SELECT cdb_create_user($1, $1, $1, 'admin')", name)
	for _, service := range []string{"hires_geocoder", "isolines", "routing"} {
		admin.Exec("SELECT cdb_set_quota($1, $2, $3)", name, service, quota)
	}
	return s.Login(name, name, name)
}

// Get returns the status and body of a path at a server's --metrics address.
func Get(t testing.TB, addr, path string) (status int, body string) {
	t.Helper()
	client := http.Client{Timeout: proc.Patience, Transport: &http.Transport{DisableKeepAlives: true}}
	response, err := client.Get("http://" + addr + path)
	Must(t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	Must(t, err)
	return response.StatusCode, string(text)
}

// Check ends the test unless "cdbquota check" accepts the stopped server's folder.
func (s *Server) Check() {
	s.t.Helper()
	Subcommand(s.t, "check", "--data", s.Data).Output(s.t)
}

// Restore returns a running demo server whose data comes from a backup.
func Restore(t testing.TB, backup string) *Server {
	t.Helper()
	s := NewServer(t, "--demo")
	Subcommand(t, "restore", "--data", s.Data, backup).Output(t)
	s.Start()
	return s
}
