//go:build external

package bridge

import (
	"strings"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
	"cdbquota/sqlfuncs"
)

func TestTheReadmesWorkflowAfterInstallingTwice(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	if again := installer(t, r.local, r.server.Demo()).Run(t); again != (harness.Result{}) {
		t.Errorf("the second install gave %+v", again)
	}
	r.local.Psql(harness.Workflow(t)).Output(t)
	r.Want("12|11", "SELECT count(*), count(the_geom) FROM landmarks")
	r.Want("isolines|33\nhires_geocoder|11", "SELECT service, used_quota FROM cdb_service_quota_info() WHERE used_quota > 0")
}

func TestTheManualsSQL(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.server.Demo().Connect(t).Exec("SELECT cdb_create_user('ann', 'demo', 'a long passphrase')")
	for _, step := range harness.Steps(t, "docs/bridge.md") {
		step.Play(r.Conn)
	}
}

func TestSignaturesAreTheServers(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.Exec("SET search_path = public, cdb_dataservices_client")
	remote := r.server.Demo().Connect(t)
	const signature = `SELECT proargnames, pronargdefaults, oidvectortypes(proargtypes), proretset, format_type(prorettype, NULL), provolatile
		FROM pg_proc p JOIN pg_namespace n ON n.oid = pronamespace WHERE proname = $1 AND nspname = $2`
	for _, f := range sqlfuncs.Bridged() {
		want := remote.Text(signature, f.Name, "public")
		if want == "" {
			t.Errorf("the server lacks %s", f.Name)
		}
		r.Want(want, signature, f.Name, "public")
		r.Want(want, signature, f.Name, sqlfuncs.ClientSchema)
	}
}

func TestAnUpgradeKeepsWhatWasBuiltOnIt(t *testing.T) {
	t.Parallel()
	r, moved := newRig(t), harness.Start(t)
	role := r.newRole()
	r.Exec(`CREATE VIEW standing AS SELECT * FROM cdb_service_quota_info();
		CREATE TABLE areas AS SELECT cdb_isochrone('POINT(2 41)', 'car', '{60}');
		CREATE USER MAPPING FOR ` + role.User + " SERVER cdbquota OPTIONS (user 'demo', password 'demo')")
	other := role.Connect(t)
	other.Exec(geocode)

	const password = `it's "$$" \ :PORT é`
	moved.Demo().Connect(t).Exec("SELECT cdb_create_user('ann', 'demo', $1)", password)
	installer(t, r.local, moved.Login("ann", password, "demo")).Output(t)
	r.Exec(geocode)
	other.Exec(geocode)
	r.Want("2|60", "SELECT sum(used_quota), (SELECT (cdb_isochrone).data_range FROM areas) FROM standing")
	moved.Demo().Connect(t).Want("ann\ndemo", "SELECT DISTINCT username FROM cdb_usage_events ORDER BY 1")

	r.Want("0", "SELECT count(*) FROM pg_proc WHERE strpos(prosrc || coalesce(proconfig::text, ''), ':PORT') > 0")
	other.Want("0", "SELECT count(*) FROM pg_user_mappings, pg_foreign_server WHERE concat(umoptions, srvoptions) LIKE '%:PORT%'")
}

func TestAFailedInstallChangesNothing(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	remote := r.server.Login("demo", "hunter2", "demo?no_such_option=1")
	psql := installer(t, r.local, remote)
	psql.Args = append(psql.Args, "-v", "ON_ERROR_STOP=0")
	if said := psql.Run(t).Stderr; !strings.Contains(said, "no_such_option") || strings.Contains(said+cluster.Log(), "hunter2") {
		t.Errorf("psql said %s\nand PostgreSQL logged %s", said, cluster.Log())
	}
	r.Exec(geocode)
	harness.Subcommand(t, "bridge-sql", "--server", "postgres://demo@"+r.server.Addr).WantFailure(t, "PGPASSWORD")
}

func TestAnUnusualDatabase(t *testing.T) {
	t.Parallel()
	s, local := harness.Start(t), newDatabase(t, "TEMPLATE template0 ENCODING LATIN1")
	local.Psql(`CREATE SCHEMA "Geo Things"; CREATE EXTENSION postgis SCHEMA "Geo Things"; CREATE SCHEMA links; CREATE EXTENSION dblink SCHEMA links`).Output(t)
	installer(t, local, s.Demo()).Output(t)
	c, remote := local.Connect(t), s.Demo().Connect(t)
	c.Exec("SET client_encoding = UTF8")
	c.Exec(`SET search_path = links; SET DateStyle = 'SQL, DMY'; SET IntervalStyle = sql_standard;
		SET TimeZone = 'Asia/Kolkata'; CREATE TABLE t AS SELECT 1 AS cartodb_id, 'Ruiz de Alarcón' AS street; SET search_path = ''`)
	point := remote.Text("SELECT cdb_geocode_street_point('Ruiz de Alarcón')")
	c.Want(point, "SELECT cdb_dataservices_client.cdb_geocode_street_point(street) FROM links.t")
	c.Exec("SET search_path = links")
	c.Want(point, "SELECT the_geom FROM public.cdb_bulk_geocode_street_point('SELECT * FROM t', 'street')")
	c.Exec("SELECT public.cdb_record_api_usage('sql', occurred_at => '2024-05-01 00:00Z'), public.cdb_reserve_quota('routing', 1, '2 days -1 hour')")
	remote.Want("2024-05-01 00:00:00+00|1 day 23:00:00", "SELECT min(occurred_at), (SELECT expires_at - created_at FROM cdb_reservations) FROM cdb_usage_events")
}
