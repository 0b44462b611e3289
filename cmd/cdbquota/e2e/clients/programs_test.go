//go:build external

package clients

import (
	"flag"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
	"cdbquota/store/pgtest"
)

var record = flag.Bool("record", false, "with -run TestOnPostgres, write the recordings instead of checking them")

// Debian's packages install for this interpreter, whichever the PATH finds first.
const (
	python  = "/usr/bin/python3"
	jdbcJar = "/usr/share/java/postgresql.jar"
)

// programs run in testdata/clients. Each prints what its client sees, which
// must equal recorded/NAME.out.
var programs = map[string][]string{
	"psql":          {"bash", "-euo", "pipefail", "shell/psql.sh"},
	"psql_terminal": {python, "python/psql_terminal.py"},
	"pgbench":       {"bash", "-euo", "pipefail", "shell/pgbench.sh"},
	"ogr2ogr":       {"bash", "-euo", "pipefail", "shell/ogr2ogr.sh"},
	"psycopg2":      {python, "python/with_psycopg2.py"},
	"psycopg3":      {python, "python/with_psycopg3.py"},
	"asyncpg":       {python, "python/with_asyncpg.py"},
	"odbc":          {python, "python/with_odbc.py"},
	"sqlalchemy":    {python, "python/with_sqlalchemy.py"},
	"django":        {python, "python/with_django.py"},
	"jdbc":          {"java", "-XX:TieredStopAtLevel=1", "-cp", jdbcJar, "java/WithJdbc.java"},
	"node_pg":       {"node", "node/with_pg.js"},
	"knex":          {"node", "node/with_knex.js"},
	"sequelize":     {"node", "node/with_sequelize.js"},
}

func externalClients() map[string]client {
	clients := map[string]client{"pgbouncer_session": pooled("session"), "pgbouncer_transaction": pooled("transaction")}
	for name := range programs {
		clients[name] = func(t *testing.T, login harness.Login) { runProgram(t, name, login) }
	}
	return clients
}

func TestExternalClients(t *testing.T) {
	if *record {
		t.Fatal("only PostgreSQL's answers are recorded: add -run TestOnPostgres")
	}
	runOnServer(t, externalClients())
}

// TestOnPostgres checks the recordings, and the Go clients' expectations, against real PostgreSQL.
func TestOnPostgres(t *testing.T) {
	cluster := pgtest.New(t)
	standIn, err := os.ReadFile(harness.Path("testdata", "clients", "stand_in.sql"))
	harness.Must(t, err)
	template := cluster.NewDatabase(t, "postgis")
	harness.Must(t, cluster.Exec(template, string(standIn)))
	clients := externalClients()
	maps.Copy(clients, goClients)
	runEach(t, clients, func(t *testing.T, name string) harness.Login {
		harness.Must(t, cluster.Exec(pgtest.Superuser,
			"CREATE ROLE "+name+" LOGIN", "CREATE DATABASE "+name+" OWNER "+name+" TEMPLATE "+template))
		return harness.Login{Addr: cluster.Addr, User: name, Password: name, Database: name}
	})
}

func runProgram(t *testing.T, name string, login harness.Login) {
	dir := harness.Path("testdata", "clients")
	path := os.Getenv("PATH")
	if psql := pgtest.Program("psql"); filepath.IsAbs(psql) {
		path = filepath.Dir(psql) + string(filepath.ListSeparator) + path
	}
	env := append(login.Env(), "PATH="+path, "SCRATCH="+t.TempDir(), "LC_ALL=C.UTF-8", "TZ=UTC", "PYTHONDONTWRITEBYTECODE=1")
	output := harness.Command{Args: programs[name], Env: env, Dir: dir}.Output(t)

	recording := filepath.Join(dir, "recorded", name+".out")
	if *record {
		harness.Must(t, os.WriteFile(recording, []byte(output), 0o600))
	}
	recorded, err := os.ReadFile(recording)
	harness.Must(t, err)
	want(t, "output", strings.Split(output, "\n"), strings.Split(string(recorded), "\n"))
}
