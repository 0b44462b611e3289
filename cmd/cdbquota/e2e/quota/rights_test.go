package quota

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

var roles = []string{"guest", "viewer", "editor", "admin", "operator"}

// right is a row of the table of rights. In its SQL, WHO is the caller's
// name, and ORG and "target" are an organization and one of its users.
type right struct {
	least string
	call  string
	// changes is true if a read-only transaction must refuse it.
	changes bool
	// stranger is the SQLSTATE for an admin of another organization. Where it
	// is "", the call works on the stranger's own organization.
	stranger string
}

const (
	point     = "'POINT(2 41)'::geometry"
	rateLimit = `'geocoder', '{"limit": 1000, "period": 1}')`
)

var rights = []right{
	{"operator", "cdb_create_org('made_by_WHO')", true, "42501"},
	{"operator", "cdb_set_quota('ORG', 'routing', 1000)", true, "42501"},
	{"operator", "cdb_grant_credits('ORG', 'routing', 1)", true, "42501"},
	{"operator", "cdb_set_rate('api', 'other', 0)", true, "42501"},
	{"operator", "cdb_service_set_user_rate_limit('target', 'ORG', " + rateLimit, true, "42501"},
	{"operator", "cdb_service_set_org_rate_limit(NULL, 'ORG', " + rateLimit, true, "42501"},
	{"operator", "cdb_service_set_server_rate_limit(NULL, NULL, " + rateLimit, true, "42501"},

	{"admin", "cdb_create_user('made_by_WHO', 'ORG', 'secret')", true, "42501"},
	{"admin", "cdb_set_user_role('target', 'guest')", true, "42501"},
	{"admin", "cdb_set_password('target', 'changed')", true, "42501"},
	{"admin", "cdb_drop_user('victim_of_WHO')", true, "42501"},
	{"admin", "cdb_revoke_token('for_WHO')", true, "42704"},
	{"admin", "cdb_release_quota(RESERVATION)", true, "42704"},

	{"editor", "cdb_geocode_street_point('1 Mill Lane')", true, ""},
	{"editor", "cdb_bulk_geocode_street_point('SELECT 1 AS cartodb_id', '''1 Mill Lane''')", true, ""},
	{"editor", "_cdb_bridge_geocode('{1}', '{a}', '{b}', '{c}', '{d}', 0, true)", true, ""},
	{"editor", "cdb_isodistance(" + point + ", 'car', '{100}')", true, ""},
	{"editor", "cdb_isochrone(" + point + ", 'car', '{100}')", true, ""},
	{"editor", "cdb_h3_isochrone(" + point + ", 'car', '{100}')", true, ""},
	{"editor", "cdb_route_point_to_point(" + point + ", " + point + ", 'car')", true, ""},
	{"editor", "cdb_route_with_waypoints(ARRAY[" + point + ", " + point + "], 'car')", true, ""},
	{"editor", "cdb_consume_quota('routing', 1)", true, ""},
	{"editor", "cdb_record_api_usage('sql')", true, ""},
	{"editor", "cdb_record_ai_usage('agents', 'gemini-3-pro', 1)", true, ""},
	{"editor", "cdb_reserve_quota('routing', 1)", true, ""},
	{"editor", "cdb_create_token('made_by_WHO')", true, ""},
	{"editor", "cdb_acquire_resource('maps', 'WHO')", true, ""},
	{"editor", "cdb_release_resource('maps', 'atlas')", true, ""},
	{"editor", "cdb_estimate_cost('SELECT cdb_geocode_street_point(''a'')')", false, ""},
	{"editor", "cdb_estimate_cost('DELETE FROM places')", false, "42P01"},

	{"guest", "cdb_estimate_cost('SELECT * FROM places')", false, "42P01"},
	{"guest", "cdb_set_password(current_user, 'changed')", true, ""},
	{"guest", "cdb_service_quota_info()", false, ""},
	{"guest", "cdb_service_quota_info_batch()", false, ""},
	{"guest", "cdb_enough_quota('routing', 1)", false, ""},
	{"guest", "cdb_quota_period('2020-01-01', 'year', now())", false, ""},
	{"guest", "cdb_service_get_rate_limit('routing')", false, ""},
	{"guest", "_cdb_bridge_notices()", false, ""},
	{"guest", "cdb_quotas", false, ""},
	{"guest", "cdb_usage_events", false, ""},
	{"guest", "cdb_usage_daily", false, ""},
	{"guest", "cdb_rates", false, ""},
	{"guest", "cdb_users", false, ""},
	{"guest", "cdb_tokens", false, ""},
	{"guest", "cdb_reservations", false, ""},
}

func (r right) name() string {
	name, _, _ := strings.Cut(r.call, "(")
	return name
}

// allRights adds a row for each _exception_safe twin, which forgives no lack of rights.
func allRights() []right {
	all := slices.Clone(rights)
	for _, r := range rights {
		if twin := "_" + r.name() + "_exception_safe"; slices.Contains(registered(), twin) {
			r.call = strings.Replace(r.call, r.name(), twin, 1)
			all = append(all, r)
		}
	}
	return all
}

func TestEveryFunctionAndViewHasARowOfRights(t *testing.T) {
	all := allRights()
	for _, name := range registered() {
		if !slices.ContainsFunc(all, func(r right) bool { return r.name() == name }) {
			t.Errorf("%s has no row", name)
		}
	}
}

// cast is an organization, acme, with something of every kind in it.
type cast struct {
	t        *testing.T
	server   *harness.Server
	operator *harness.Conn
	owner    *harness.Conn
}

func newCast(t *testing.T) cast {
	s := harness.Start(t)
	c := cast{t: t, server: s, owner: s.NewOrg(t, "acme", 1000).Connect(t), operator: s.Admin("acme").Connect(t)}
	c.owner.Exec(`CREATE TABLE places (street text); SELECT cdb_create_user('target', 'acme', 'secret'),
		cdb_acquire_resource('maps', 'atlas'), cdb_consume_quota('routing', 7)`)
	return c
}

// connect returns a new login of acme with the role.
func (c cast) connect(name, role string) *harness.Conn {
	if role == "operator" {
		return c.operator
	}
	c.owner.Exec("SELECT cdb_create_user($1, 'acme', 'secret', $2)", name, role)
	return c.server.Login(name, "secret", "acme").Connect(c.t)
}

// script makes what a caller's calls act on, and returns how to spell them.
func (c cast) script(who string) func(right) string {
	c.owner.Exec("SELECT cdb_create_user($1, 'acme', 'secret'), cdb_create_token($2)", "victim_of_"+who, "for_"+who)
	names := strings.NewReplacer("WHO", who, "ORG", "acme", "RESERVATION", c.owner.Text("SELECT cdb_reserve_quota('routing', 1)"))
	return func(r right) string { return "SELECT * FROM " + names.Replace(r.call) }
}

// state is all that the operator can see of acme.
func (c cast) state() (all string) {
	for _, view := range []string{"cdb_quotas", "cdb_usage_events", "cdb_users", "cdb_tokens", "cdb_reservations", "cdb_rates", "pg_database"} {
		all += c.operator.Text("SELECT * FROM " + view)
	}
	return all
}

func (c cast) wantOutcome(conn *harness.Conn, who, code, sql string) {
	c.t.Helper()
	if _, err := conn.Pgx.Exec(harness.Context(c.t), sql); harness.Code(err) != code || (code == "") != (err == nil) {
		c.t.Errorf("%s: %s\n got: %v\nwant: %s", who, sql, err, cmp.Or(code, "success"))
	}
}

func TestEveryRoleAgainstEveryFunctionAndView(t *testing.T) {
	t.Parallel()
	c := newCast(t)
	for rank, role := range roles {
		conn, spell := c.connect("the_"+role, role), c.script(role)
		allowed := func(r right) bool { return rank >= slices.Index(roles, r.least) }
		before := c.state()
		for _, r := range allRights() {
			if !allowed(r) {
				c.wantOutcome(conn, role, "42501", spell(r))
			}
		}
		if c.state() != before {
			t.Errorf("the refused calls of %s changed something", role)
		}
		for _, r := range allRights() {
			if allowed(r) {
				c.wantOutcome(conn, role, "", spell(r))
			}
		}
	}
}

func TestEveryNameIsFoundWhateverTheSearchPath(t *testing.T) {
	t.Parallel()
	c := newCast(t)
	conn := c.server.Admin("acme").Connect(t)
	conn.Exec("SET search_path = ''")
	for who, prefix := range map[string]string{"bare": "", "qualified": "cdb_dataservices_client."} {
		spell := c.script(who)
		for _, r := range allRights() {
			r.call = prefix + strings.ReplaceAll(r.call, "places", "public.places")
			c.wantOutcome(conn, who, "", spell(r))
		}
	}
}

func TestAnotherOrganizationAgainstEveryFunctionAndView(t *testing.T) {
	t.Parallel()
	c := newCast(t)
	spell, login := c.script("stranger"), c.server.Demo()
	login.Database = "acme"
	stranger := login.Connect(t)
	stranger.Want("demo|demo|admin,demo|0|0|0", `SELECT current_database(), (SELECT string_agg(name, ',') FROM cdb_users),
		(SELECT string_agg(rolname, ',' ORDER BY rolname) FROM pg_roles), (SELECT count(*) FROM cdb_tokens) + (SELECT count(*) FROM cdb_reservations),
		(SELECT count(*) FROM cdb_usage_events) + (SELECT count(*) FROM cdb_usage_daily), (SELECT sum(used) FROM cdb_quotas WHERE period IS NOT NULL)`)
	before := c.state()
	for _, r := range allRights() {
		c.wantOutcome(stranger, "a stranger", r.stranger, spell(r))
	}
	if c.state() != before {
		t.Error("a stranger changed something")
	}
	for format, real := range map[string]string{
		"SELECT cdb_drop_user('%s')": "target", "SELECT cdb_set_password('%s', 'x')": "admin",
		"SELECT cdb_create_user('new', '%s', 'x')": "acme", "ALTER ROLE %s PASSWORD 'x'": "target",
	} {
		there, absent := stranger.WantError("42501", fmt.Sprintf(format, real)), stranger.WantError("42501", fmt.Sprintf(format, "absent"))
		if there.Message = strings.ReplaceAll(there.Message, real, "absent"); *there != *absent {
			t.Errorf("%s tells what exists: %+v, but %+v", format, there, absent)
		}
	}
}

func TestNothingChangesInAReadOnlyTransactionOrADryRun(t *testing.T) {
	t.Parallel()
	c := newCast(t)
	spell, conn := c.script("operator"), c.server.Admin("acme").Connect(t)
	before := c.state()
	for _, r := range allRights() {
		// The paid call makes sure that the statement is really run.
		conn.Rows("SELECT * FROM cdb_estimate_cost($1)", "SELECT cdb_geocode_street_point('a'), (SELECT count(*) FROM ("+spell(r)+") AS call)")
	}
	conn.Exec("SET default_transaction_read_only = on")
	for _, r := range allRights() {
		c.wantOutcome(conn, "read-only", map[bool]string{true: "25006"}[r.changes], spell(r))
	}
	if c.state() != before {
		t.Error("something changed")
	}
	c.server.Login("target", "secret", "acme").Connect(t)
	conn.Want("NULL", "SELECT cdb_service_get_rate_limit('geocoder')")
}

func TestRightsEndOnOpenConnections(t *testing.T) {
	t.Parallel()
	c := newCast(t)
	editor := c.connect("ed", "editor")
	editor.WantError("42501", "SELECT cdb_create_token('too high', 'admin')")
	login, secret, _ := strings.Cut(editor.Text("SELECT * FROM cdb_create_token('job', 'editor')"), "|")
	token := c.server.Login(login, secret, "acme").Connect(t)
	token.Exec("INSERT INTO places SELECT ST_AsText(cdb_geocode_street_point('a'))")
	token.WantError("42501", "SELECT cdb_set_password(current_user, 'chosen')")

	c.owner.Exec("SELECT cdb_set_user_role('ed', 'viewer')")
	for _, conn := range []*harness.Conn{editor, token} {
		conn.WantError("42501", "SELECT cdb_geocode_street_point('a')")
		conn.WantError("42501", "DELETE FROM places")
		conn.Want("1", "SELECT count(*) FROM places")
	}
	c.owner.Exec("SELECT cdb_revoke_token('job'), cdb_drop_user('ed'), cdb_create_user('ed', 'acme', 'secret')")
	c.wantOutcome(token, "a revoked token", "42501", "SELECT * FROM places")
	c.wantOutcome(editor, "a dropped user whose name is in use again", "42501", "SELECT * FROM places")
}

func TestADemotionStopsARunningStatement(t *testing.T) {
	t.Parallel()
	c := newCast(t)
	admin := c.connect("al", "admin")
	admin.WantError("42501", `SELECT CASE WHEN i = 4 THEN cdb_set_user_role('al', 'viewer')::text END, cdb_geocode_street_point('a')
		FROM generate_series(1, 10) i`)
	admin.Want("3", "SELECT used FROM cdb_quotas WHERE service = 'hires_geocoder'")
	c.owner.Exec("SELECT cdb_set_user_role('al', 'admin')")
	admin.WantError("42501", "INSERT INTO places SELECT cdb_set_user_role('al', 'viewer')::text")
	admin.Want("0", "SELECT count(*) FROM places")
}

func TestAnOperatorWithNoOrganizationOnlyAdministers(t *testing.T) {
	t.Parallel()
	operator := harness.Start(t).Admin("postgres").Connect(t)
	operator.Exec("SELECT cdb_set_quota('demo', 'routing', 5)")
	operator.WantError("55000", "SELECT cdb_geocode_street_point('a')")
	operator.WantError("42704", "SELECT cdb_set_quota('absent', 'routing', 5)")
	operator.WantError("42501", "SELECT cdb_drop_user('admin')")
	operator.Want("demo|demo|0", "SELECT name, org, (SELECT count(*) FROM cdb_quotas) FROM cdb_users")
}
