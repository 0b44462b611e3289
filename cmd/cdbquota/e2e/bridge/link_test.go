//go:build external

package bridge

import (
	"strings"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
	"cdbquota/sqlfuncs/provider/standin"
)

func TestOneConnectionServesABackendThroughErrors(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	const connections = "SELECT pid FROM pg_stat_activity WHERE usename = 'demo'"
	operator := r.operator()
	r.Exec(geocode)
	pid := operator.Int(connections)
	r.WantError("53400", "SELECT cdb_consume_quota('observatory', 1)")
	r.WantError("53400", "SELECT cdb_bulk_geocode_street_point('SELECT generate_series(1, 500) AS cartodb_id', '1')")
	r.Exec("BEGIN; " + geocode + "; ROLLBACK; DISCARD PLANS; " + geocode)
	if now := operator.Int(connections); now != pid {
		t.Errorf("connection %d took the place of %d", now, pid)
	}
}

func TestItReconnectsAfterARestart(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.Exec("BEGIN; " + geocode)
	r.server.Restart()
	r.Exec(geocode)
	r.server.Stop()
	r.server.Start()
	r.Exec(geocode + "; COMMIT")
	r.server.Kill()
	r.WantError("08001", geocode)
	r.server.Start()
	r.Want("3", "SELECT used_quota FROM cdb_service_quota_info() WHERE service = 'hires_geocoder'")
	r.wantNotices(stubNotice, stubNotice, stubNotice)
}

// stall starts a statement whose next request to the provider is never answered.
func (r rig) stall(service *standin.Server, sql string) (wait func() string) {
	received := service.Stats().Received
	service.Fail(standin.Silent)
	wait = r.background(sql)
	harness.Eventually(r.t, "the request arrives", func() bool { return service.Stats().Received > received })
	return wait
}

func TestACallCutOffIsNotSentAgain(t *testing.T) {
	t.Parallel()
	r, service := newRigWithGeocoder(t)
	wait := r.stall(service, geocode)
	r.server.Restart()
	if code := wait(); code != "08006" || service.Stats().Received != 1 {
		t.Errorf("got %q after %d requests", code, service.Stats().Received)
	}
	r.Exec(geocode)
	r.operator().Want("1|0", standing)
}

func TestACancelReachesTheProvider(t *testing.T) {
	t.Parallel()
	r, service := newRigWithGeocoder(t)
	operator := r.operator()
	for _, sql := range []string{geocode, "SELECT cdb_bulk_geocode_street_point('SELECT generate_series(1, 50) AS cartodb_id', '1', batch_size => 1)"} {
		wait := r.stall(service, sql)
		r.cancel()
		if code := wait(); code != "57014" {
			t.Errorf("%s: got %q", sql, code)
		}
		harness.Eventually(t, "the call is dropped", func() bool { return service.Stats().InFlight == 0 && operator.Text(standing) == "0|0" })
	}
	r.Want("t", "SELECT cdb_enough_quota('hires_geocoder', 100)")
}

func TestOnlyAMappingLetsARoleSpend(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	role := r.newRole()
	c := role.Connect(t)
	if hint := c.WantError("42501", geocode).Hint; !strings.Contains(hint, "CREATE USER MAPPING FOR "+role.User) {
		t.Errorf("the hint is %q", hint)
	}
	r.Exec(geocode + "; SET ROLE " + role.User)
	r.WantError("42501", "SELECT _cdb_geocode_street_point_exception_safe('a')")
	r.WantError("42501", "SELECT cdb_bulk_geocode_street_point('SELECT 1 AS cartodb_id', '1')")
	r.Exec("RESET ROLE")

	operator, mapping := r.operator(), " USER MAPPING FOR "+role.User+" SERVER cdbquota "
	operator.Exec("SELECT cdb_create_user('ed', 'demo', 'secret'), cdb_create_user('vi', 'demo', 'secret', 'viewer')")
	r.Exec("CREATE" + mapping + "OPTIONS (user 'ed', password 'secret')")
	c.Exec(geocode)
	r.Exec("ALTER" + mapping + "OPTIONS (SET user 'vi')")
	c.WantError("42501", geocode)
	c.Want("t", "SELECT cdb_enough_quota('routing', 1)")
	r.Exec("ALTER" + mapping + "OPTIONS (SET user 'ed', SET password 'wrong')")
	c.WantError("08001", geocode)
	r.Exec("ALTER" + mapping + "OPTIONS (SET password 'secret')")
	c.Exec(geocode)
	r.Exec("DROP" + mapping)
	c.WantError("42501", geocode)
	operator.Want("demo|1\ned|2", "SELECT username, credits FROM cdb_usage_daily WHERE service = 'lds' ORDER BY 1")
}

func TestASecurityDefinerLendsNoConnection(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.Exec(`CREATE FUNCTION locate(n integer) RETURNS bigint SECURITY DEFINER
		RETURN (SELECT count(*) FROM cdb_bulk_geocode_street_point(format('SELECT generate_series(1, %s) AS cartodb_id', n), '1', batch_size => 2));
		CREATE FUNCTION charge(n integer) RETURNS numeric SECURITY DEFINER RETURN cdb_consume_quota('routing', n)`)
	c := r.newRole().Connect(t)
	for _, name := range []string{"locate", "charge"} {
		c.Want("5|NULL", "SELECT "+name+"(5), dblink_get_connections()")
		c.WantError("53400", "SELECT "+name+"(500)")
		c.Want("NULL", "SELECT dblink_get_connections()")
	}
}
