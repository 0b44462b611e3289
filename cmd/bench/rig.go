package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"cdbquota/cmd/cdbquota/e2e/harness"
	"cdbquota/sqlfuncs/provider/standin"
	"cdbquota/store/pgtest"
	"cdbquota/store/pgtest/proc"
)

// rig holds the servers and files of one section.
type rig struct {
	settings
	cleanups []func()
}

func (r *rig) later(cleanup func()) { r.cleanups = append(r.cleanups, cleanup) }

func (r *rig) close() {
	for _, cleanup := range slices.Backward(r.cleanups) {
		cleanup()
	}
}

func (r *rig) size(n int) int { return max(1, n/r.Divisor) }

func (r *rig) tempDir() (string, error) {
	dir, err := os.MkdirTemp("", "cdbquota-bench")
	if err == nil {
		r.later(func() { _ = os.RemoveAll(dir) })
	}
	return dir, err
}

// server is cdbquota or PostgreSQL, ready for the benchmark's SQL.
type server struct {
	harness.Login
	// process is nil for PostgreSQL, whose memory is spread over many.
	process *proc.Process
	startUp time.Duration
}

// postgres starts PostgreSQL with its default durability and the baseline ledger.
func (r *rig) postgres() (*server, *pgtest.Cluster, error) {
	baseline, err := os.ReadFile(r.Baseline)
	if err != nil {
		return nil, nil, err
	}
	cluster, err := pgtest.Start("fsync=on")
	if err != nil {
		return nil, nil, err
	}
	r.later(cluster.Close)
	s := &server{Login: harness.PostgresLogin(cluster, pgtest.Superuser)}
	return s, cluster, s.exec(string(baseline))
}

// cdbquota starts a server on a new folder.
func (r *rig) cdbquota(flags ...string) (*server, error) {
	dir, err := r.tempDir()
	if err != nil {
		return nil, err
	}
	return r.cdbquotaOn(dir, flags...)
}

// both starts a server of each kind.
func (r *rig) both() (ours, theirs *server, err error) {
	if ours, err = r.cdbquota(); err == nil {
		theirs, _, err = r.postgres()
	}
	return ours, theirs, err
}

// cdbquotaOn starts a server whose demo organization has the baseline's hard quota.
func (r *rig) cdbquotaOn(dir string, flags ...string) (*server, error) {
	addr, release, err := proc.ReserveAddr()
	if err != nil {
		return nil, err
	}
	r.later(release)
	cmd := exec.Command(r.Binary, append([]string{"serve", "--demo", "--listen", addr, "--data", dir}, flags...)...)
	cmd.Env = append(pgtest.Environ(), "CDBQUOTA_ADMIN_PASSWORD="+harness.AdminPassword, standin.KeyEnv+"="+standin.Key)
	began := time.Now()
	s := &server{Login: harness.Login{Addr: addr, User: "demo", Password: "demo", Database: "demo"}}
	if s.process, err = proc.Start(cmd); err != nil {
		return nil, err
	}
	r.later(func() { _ = s.process.Stop(syscall.SIGKILL) })
	if err := s.process.WaitUntil(func() error { return s.exec("SELECT cdb_enough_quota('hires_geocoder', 1)") }); err != nil {
		return nil, err
	}
	s.startUp = time.Since(began)
	return s, s.operator().exec("SELECT cdb_set_quota('demo', 'hires_geocoder', 1e12)")
}

func (s *server) operator() *server {
	return &server{Login: harness.Login{Addr: s.Addr, User: "admin", Password: harness.AdminPassword, Database: s.Database}}
}

func (s *server) exec(texts ...string) error {
	_, _, err := s.run(texts...)
	return err
}

// run sends the texts on one connection, and returns the time and the last row of the last one.
func (s *server) run(texts ...string) (took time.Duration, row string, err error) {
	ctx := context.Background()
	conn, err := pgconn.Connect(ctx, s.URL())
	if err != nil {
		return 0, "", err
	}
	defer conn.Close(ctx)
	for _, text := range texts {
		began := time.Now()
		results, err := conn.Exec(ctx, text).ReadAll()
		if err != nil {
			return 0, "", fmt.Errorf("%.80s: %w", text, err)
		}
		took = time.Since(began)
		if rows := results[len(results)-1].Rows; len(rows) > 0 {
			row = harness.FormatRow(rows[len(rows)-1])
		}
	}
	return took, row, nil
}

// statement returns a turn that runs the texts and times the last.
func (s *server) statement(texts ...string) turn {
	return s.watched(func() (sample, error) {
		took, _, err := s.run(texts...)
		return timed(took), err
	})
}

// watched adds the peak of resident memory, mapped file pages included, to a turn.
func (s *server) watched(measure turn) turn {
	if s.process == nil {
		return measure
	}
	return func() (sample, error) {
		const resetPeak = "5"
		_ = os.WriteFile(fmt.Sprintf("/proc/%d/clear_refs", s.process.PID()), []byte(resetPeak), 0)
		result, err := measure()
		result.peakMiB = s.peakMiB()
		return result, err
	}
}

var peakLine = regexp.MustCompile(`VmHWM:\s+(\d+) kB`)

func (s *server) peakMiB() float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.process.PID()))
	return figure(peakLine, status) / 1024
}
