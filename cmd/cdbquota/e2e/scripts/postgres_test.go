//go:build external

package scripts

import (
	"flag"
	"fmt"
	"os"
	"testing"

	"github.com/jackc/pgx/v5"

	"cdbquota/cmd/cdbquota/e2e/harness"
	"cdbquota/store/pgtest"
)

var (
	record   = flag.Bool("record", false, "write the recordings instead of checking them")
	postgres = flag.String("postgres", "", "host:port of a scratch PostgreSQL that trusts user postgres; "+
		"roles and databases named after the scripts are dropped in it")
)

const templateName = "script_template"

// TestRecordings checks that each recording is what real PostgreSQL answers.
func TestRecordings(t *testing.T) {
	login := harness.Login{Addr: *postgres, User: pgtest.Superuser, Database: pgtest.Superuser}
	if login.Addr == "" {
		login.Addr = pgtest.New(t).Addr
	}
	admin := login.Connect(t)
	postgisTypes := prepareTemplate(t, admin, login)
	name := func(oid uint32) string {
		if name, ok := postgisTypes[oid]; ok {
			return name
		}
		return typeName(oid)
	}
	eachScript(t, func(t *testing.T, s script) {
		admin := login.Connect(t)
		quoted := pgx.Identifier{s.name}.Sanitize()
		for _, format := range []string{
			"DROP DATABASE IF EXISTS %s (FORCE)", "DROP ROLE IF EXISTS %s", "CREATE ROLE %s LOGIN SUPERUSER",
			"CREATE DATABASE %[1]s OWNER %[1]s TEMPLATE " + templateName,
		} {
			admin.Exec(fmt.Sprintf(format, quoted))
		}
		owner := harness.Login{Addr: login.Addr, User: s.name, Database: s.name}
		answers, err := target{url: owner.URL(), typeName: name}.play(harness.Context(t), s.steps)
		harness.Must(t, err)
		if *record {
			harness.Must(t, os.WriteFile(s.recordingPath(), []byte(formatRecording(s.steps, answers)), 0o644))
		}
		s.compare(t, answers)
	})
}

// prepareTemplate makes a database with PostGIS to copy, and returns the names of its base types.
func prepareTemplate(t *testing.T, admin *harness.Conn, login harness.Login) map[uint32]string {
	if admin.Int("SELECT count(*) FROM pg_database WHERE datname = $1", templateName) == 0 {
		admin.Exec("CREATE DATABASE " + templateName)
	}
	login.Database = templateName
	template := login.Connect(t)
	defer template.Close()
	template.Exec("CREATE EXTENSION IF NOT EXISTS postgis")
	rows, _ := template.Pgx.Query(harness.Context(t),
		"SELECT oid, typname FROM pg_type WHERE typnamespace = 'public'::regnamespace AND typtype = 'b'")
	names := map[uint32]string{}
	var oid uint32
	var name string
	_, err := pgx.ForEachRow(rows, []any{&oid, &name}, func() error {
		names[oid] = name
		return nil
	})
	harness.Must(t, err)
	return names
}
