// Package pgtest starts throwaway PostgreSQL 15 clusters on loopback, for tests
// and benchmarks. They use the C locale, UTF-8 and UTC, and trust every login.
package pgtest

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"cdbquota/store/pgtest/proc"
)

// Superuser is the name of the cluster's superuser, and of its first database.
const Superuser = "postgres"

// Cluster is one PostgreSQL server and its folder.
type Cluster struct {
	// Addr is host:port, the same across restarts.
	Addr string

	dir         string
	owner       *syscall.Credential
	settings    []string
	releaseAddr func()
	process     *proc.Process
	databases   atomic.Int64
}

// Start makes and starts a cluster, which the caller must Close. Each setting is
// name=value. fsync is off unless a setting turns it on.
func Start(settings ...string) (*Cluster, error) {
	return create(settings, "initdb", "--username="+Superuser, "--auth=trust", "--locale=C", "--encoding=UTF8")
}

// New is Start for a cluster that ends with the test.
func New(t testing.TB, settings ...string) *Cluster {
	t.Helper()
	c, err := Start(settings...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c
}

// create fills a new folder with initdb or pg_basebackup, and starts a server on it.
func create(settings []string, program string, args ...string) (c *Cluster, err error) {
	c = &Cluster{settings: settings}
	if c.Addr, c.releaseAddr, err = proc.ReserveAddr(); err != nil {
		return nil, err
	}
	if c.dir, c.owner, err = makeOwnedDir(); err == nil {
		err = c.run(program, append(args, "--no-sync", "--pgdata="+c.dataDir())...)
	}
	if err == nil {
		err = c.Resume()
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

func (c *Cluster) dataDir() string { return filepath.Join(c.dir, "data") }

func (c *Cluster) command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(Program(program), args...)
	cmd.Dir, cmd.Env = c.dir, Environ()
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: c.owner}
	return cmd
}

func (c *Cluster) run(program string, args ...string) error {
	if output, err := c.command(program, args...).CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", program, err, output)
	}
	return nil
}

// Resume starts a stopped cluster and waits until it answers.
func (c *Cluster) Resume() (err error) {
	host, port, _ := net.SplitHostPort(c.Addr)
	args := []string{"-D", c.dataDir(), "-h", host, "-p", port}
	for _, setting := range append([]string{"unix_socket_directories=", "fsync=off", "timezone=UTC"}, c.settings...) {
		args = append(args, "-c", setting)
	}
	if c.process, err = proc.Start(c.command("postgres", args...)); err != nil {
		return err
	}
	return c.process.WaitUntil(func() error { return c.Exec(Superuser, "SELECT") })
}

// Stop ends all connections and shuts down cleanly.
func (c *Cluster) Stop() error { return c.process.Stop(syscall.SIGINT) }

// Crash stops at once, so that the next start must recover from the log.
func (c *Cluster) Crash() error { return c.process.Stop(syscall.SIGQUIT) }

// Restart is Stop, then Resume.
func (c *Cluster) Restart() error {
	if err := c.Stop(); err != nil {
		return err
	}
	return c.Resume()
}

// Close stops the cluster and removes its files.
func (c *Cluster) Close() {
	if c.process != nil {
		_ = c.Crash()
	}
	_ = os.RemoveAll(c.dir)
	c.releaseAddr()
}

// Log returns what the server has printed since its last start.
func (c *Cluster) Log() string { return c.process.Output() }

// PID returns the id of the server's first process.
func (c *Cluster) PID() int { return c.process.PID() }

// URL returns the superuser's URL for a database.
func (c *Cluster) URL(database string) string { return URL(database, c) }

// URL returns the superuser's URL for a database, naming each cluster as a host.
func URL(database string, clusters ...*Cluster) string {
	addrs := make([]string, len(clusters))
	for i, c := range clusters {
		addrs[i] = c.Addr
	}
	return fmt.Sprintf("postgres://%s@%s/%s?sslmode=disable", Superuser, strings.Join(addrs, ","), database)
}

// Exec runs each text as the superuser, on one new connection.
func (c *Cluster) Exec(database string, texts ...string) error {
	ctx, cancel := context.WithTimeout(context.Background(), proc.Patience)
	defer cancel()
	conn, err := pgconn.Connect(ctx, c.URL(database))
	if err != nil {
		return err
	}
	for _, text := range texts {
		if _, err = conn.Exec(ctx, text).ReadAll(); err != nil {
			break
		}
	}
	return errors.Join(err, conn.Close(ctx))
}

// NewDatabase makes a database with the given extensions, such as postgis, and returns its name.
func (c *Cluster) NewDatabase(t testing.TB, extensions ...string) string {
	t.Helper()
	name := fmt.Sprintf("test%d", c.databases.Add(1))
	if err := c.Exec(Superuser, "CREATE DATABASE "+name); err != nil {
		t.Fatal(err)
	}
	for _, extension := range extensions {
		if err := c.Exec(name, "CREATE EXTENSION "+extension); err != nil {
			t.Fatal(err)
		}
	}
	return name
}
