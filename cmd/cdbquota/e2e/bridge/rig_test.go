//go:build external

package bridge

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
	"cdbquota/sqlfuncs/provider/standin"
	"cdbquota/store/pgtest"
)

// withPostGIS is a database to copy, which is quicker than adding PostGIS to each.
const withPostGIS = "with_postgis"

var (
	cluster *pgtest.Cluster
	names   atomic.Int64
)

func TestMain(m *testing.M) {
	var err error
	if cluster, err = pgtest.Start(); err != nil {
		log.Fatal(err)
	}
	defer cluster.Close()
	if err = cluster.Exec(pgtest.Superuser, "CREATE DATABASE "+withPostGIS); err == nil {
		err = cluster.Exec(withPostGIS, "CREATE EXTENSION postgis")
	}
	if err != nil {
		log.Panic(err)
	}
	m.Run()
}

func newName(prefix string) string { return fmt.Sprint(prefix, names.Add(1)) }

func newDatabase(t *testing.T, options string) harness.Login {
	name := newName("db")
	harness.Must(t, cluster.Exec(pgtest.Superuser, "CREATE DATABASE "+name+" "+options))
	return harness.PostgresLogin(cluster, name)
}

// installer returns the psql that installs a bridge to remote in local.
func installer(t *testing.T, local, remote harness.Login) harness.Command {
	printer := harness.Subcommand(t, "bridge-sql", "--server", fmt.Sprintf("postgres://%s@%s/%s", remote.User, remote.Addr, remote.Database))
	printer.Env = []string{"PGPASSWORD=" + remote.Password}
	return local.Psql(printer.Output(t))
}

// rig is a PostgreSQL database with a bridge to a demo server. Its Conn is to PostgreSQL.
type rig struct {
	*harness.Conn
	t      *testing.T
	local  harness.Login
	server *harness.Server
}

func newRig(t *testing.T) rig { return rigOf(t, harness.Start(t)) }

func rigOf(t *testing.T, s *harness.Server) rig {
	local := newDatabase(t, "STRATEGY file_copy TEMPLATE "+withPostGIS)
	installer(t, local, s.Demo()).Output(t)
	return rig{Conn: local.Connect(t), t: t, local: local, server: s}
}

// newRigWithGeocoder is newRig with a stand-in as demo's geocoder.
func newRigWithGeocoder(t *testing.T) (rig, *standin.Server) {
	service := standin.Start("nominatim")
	t.Cleanup(service.Close)
	config := filepath.Join(t.TempDir(), "cdbquota.toml")
	harness.Must(t, os.WriteFile(config, []byte(service.Config("osm", "concurrency = 4", "timeout_seconds = 600")), 0o600))
	s := harness.NewServer(t, "--demo", "--config", config)
	s.Env = append(s.Env, standin.KeyEnv+"="+standin.Key)
	s.Start()
	r := rigOf(t, s)
	r.operator().Exec("SELECT cdb_set_quota('demo', 'hires_geocoder', 100, provider => 'osm')")
	return r, service
}

func (r rig) operator() *harness.Conn { return r.server.Admin("demo").Connect(r.t) }

// newRole makes a role of PostgreSQL's that has no user mapping.
func (r rig) newRole() harness.Login {
	login := r.local
	login.User = newName("role")
	r.Exec("CREATE ROLE " + login.User + " LOGIN")
	return login
}

func (r rig) wantNotices(want ...string) {
	r.t.Helper()
	if got := r.Notices(); !slices.Equal(got, want) {
		r.t.Errorf("got the notices %q, want %q", got, want)
	}
}

// background starts a statement, and returns how to wait for its SQLSTATE.
func (r rig) background(sql string) (wait func() string) {
	ctx, code := harness.Context(r.t), make(chan string, 1)
	go func() {
		_, err := r.Pgx.Exec(ctx, sql)
		code <- harness.Code(err)
	}()
	return func() string { return <-code }
}

func (r rig) cancel() { harness.Must(r.t, r.Pgx.PgConn().CancelRequest(context.Background())) }

const (
	geocode    = "SELECT cdb_geocode_street_point('1 Mill Lane')"
	stubNotice = "NOTICE: the stub provider returns synthetic geometry, not real places"
	standing   = "SELECT used, reserved FROM cdb_quotas WHERE service = 'hires_geocoder'"
)
