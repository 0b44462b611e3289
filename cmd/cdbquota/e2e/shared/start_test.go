//go:build external

package shared

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
	"cdbquota/store/pgtest"
)

func TestServersThatStartTogetherMakeOneOperatorAndOneDemo(t *testing.T) {
	t.Parallel()
	f := newFleet(t, newLedger(t), 5)
	for _, s := range f.servers {
		s.Env = nil
	}
	f.start()
	var passwords []string
	for _, s := range f.servers {
		harness.Eventually(t, "the server has printed its greeting", func() bool { return strings.Contains(s.Log(), "Connect with") })
		if _, rest, found := strings.Cut(s.Log(), "only this once: "); found {
			passwords = append(passwords, strings.Fields(rest)[0])
		}
	}
	if len(passwords) != 1 {
		t.Fatalf("%d servers printed a password", len(passwords))
	}
	for i, s := range f.servers {
		s.Login("admin", passwords[0], "demo").Connect(t).Want("1", "SELECT count(*) FROM cdb_users")
		f.demo(i).Want("100\n100\n50\n0", "SELECT monthly_quota FROM cdb_service_quota_info()")
	}
	wantWords(t, f.check(), "1 organizations, 2 users")
}

func TestMigrateLedgerKeepsEverything(t *testing.T) {
	t.Parallel()
	const key = "SELECT cdb_consume_quota('routing', 2.5, 'invoice 1')"
	s := harness.Start(t)
	acme := s.NewOrg(t, "acme", 10)
	conn := acme.Connect(t)
	conn.Exec(key)
	conn.Exec("CREATE TABLE shops AS SELECT cdb_geocode_street_point(i || ' Mill Lane') AS the_geom FROM generate_series(1, 3) i")
	conn.Exec("SELECT cdb_reserve_quota('isolines', 4), cdb_acquire_resource('maps', 'coast'), cdb_create_token('dashboard')")
	s.Admin("acme").Connect(t).Exec("SELECT cdb_set_rate('api', 'tiles', 0.5), cdb_grant_credits('acme', 'routing', 1)")
	before := reports(conn)

	url := newLedger(t)
	migrate := harness.Subcommand(t, "migrate-ledger", "--data", s.Data, "--ledger", url)
	migrate.WantFailure(t, "in use")
	s.Stop()
	source := readLedgerFile(t, s)
	wantWords(t, migrate.Output(t), "2 organizations, 4 users and tokens, 1 resources, 1 idempotency keys, 3 journal entries for 8.5 credits")
	migrate.WantFailure(t, "already holds a ledger")

	s.Flags = []string{"--ledger", url}
	s.Start()
	conn = acme.Connect(t)
	conn.Want("3", "SELECT count(the_geom) FROM shops")
	conn.Want("2.5", key)
	acme.Addr = startFleet(t, url, 1).servers[0].Addr
	if after := reports(acme.Connect(t)); after != before {
		t.Errorf("before the move:\n%s\nafter it:\n%s", before, after)
	}
	conn.Exec(geocodeSQL)
	if !bytes.Equal(readLedgerFile(t, s), source) {
		t.Error("the source has changed")
	}
}

func reports(conn *harness.Conn) (text string) {
	for _, view := range []string{"quotas", "usage_events", "usage_daily", "rates", "users", "tokens", "reservations"} {
		text += conn.Text("SELECT * FROM cdb_"+view) + "\n"
	}
	return text
}

func readLedgerFile(t *testing.T, s *harness.Server) []byte {
	contents, err := os.ReadFile(filepath.Join(s.Data, "ledger.db"))
	harness.Must(t, err)
	return contents
}

func TestABadURLOrANewerSchemaStopsTheStartAndHidesThePassword(t *testing.T) {
	t.Parallel()
	const password = "hunter2"
	newer := steady.NewDatabase(t)
	startFleet(t, steady.URL(newer), 1).servers[0].Stop()
	harness.Must(t, steady.Exec(newer, "UPDATE cdbquota.head SET version = version + 1"))
	source := harness.Start(t)
	source.Stop()

	login := "postgres://" + pgtest.Superuser + ":" + password
	for url, words := range map[string]string{
		login + "@" + steady.Addr + "/" + newer:                          "newer version of cdbquota",
		login + "@" + steady.Addr + "/absent":                            `"absent" does not exist`,
		login + "@" + harness.FreeAddr(t) + "/postgres":                  "unreachable",
		login + "%zz@" + steady.Addr + "/postgres":                       "not valid",
		login + "@" + steady.Addr + "/postgres?sslmode=wrong":            "not valid",
		"postgres://" + steady.Addr + "/" + password + "@" + steady.Addr: "%2F",
		"password=" + password:                                           "not valid",
	} {
		for _, args := range [][]string{{"serve", "--listen", source.Addr}, {"migrate-ledger"}, {"check"}, {"reset-password"}} {
			result := harness.Subcommand(t, append(args, "--data", source.Data, "--ledger", url)...).Run(t)
			if output := result.Stdout + result.Stderr; result.ExitCode == 0 || !strings.Contains(output, words) || strings.Contains(output, password) {
				t.Errorf("%s with %s: exit code %d, want a failure with %q\n%s", args[0], url, result.ExitCode, words, output)
			}
		}
	}
}

func TestTheManualsRoleIsEnoughAndAPasswordCanBeResetMeanwhile(t *testing.T) {
	t.Parallel()
	harness.PostgresLogin(steady, pgtest.Superuser).Psql(harness.CodeBlocks(t, "docs/scaling.md", "sql")[0]).Output(t)
	f := startFleet(t, "postgres://cdbquota@"+steady.Addr+"/ledger", 1)
	reset := harness.Subcommand(t, "reset-password", "--ledger", f.url)
	reset.Env = []string{"CDBQUOTA_ADMIN_PASSWORD=a new one"}
	reset.Output(t)
	f.servers[0].Login("admin", "a new one", "demo").Connect(t).Exec(geocodeSQL)
}
