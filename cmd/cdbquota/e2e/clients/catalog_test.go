package clients

import (
	"testing"

	"github.com/jackc/pgx/v5"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

// TestCatalogShowsOnlyOwnOrganization reads every relation of the catalog whole,
// as a member of each of two organizations.
func TestCatalogShowsOnlyOwnOrganization(t *testing.T) {
	server := harness.Start(t)
	owner, stranger := server.NewOrg(t, "secret_org", quota).Connect(t), server.Demo().Connect(t)
	owner.Exec(`
		CREATE SCHEMA secret_schema;
		CREATE TABLE secret_schema.secret_table (
			secret_id serial PRIMARY KEY, secret_parent int REFERENCES secret_schema.secret_table CHECK (secret_parent > 0),
			secret_geometry geometry, secret_geography geography, secret_list int[]);
		CREATE VIEW secret_view AS SELECT * FROM secret_schema.secret_table;
		COMMENT ON VIEW secret_view IS 'secret_comment'`)

	rows, _ := owner.Pgx.Query(harness.Context(t), "SELECT oid::regclass::text FROM pg_class WHERE oid < 16384 AND relkind IN ('r', 'v')")
	relations, err := pgx.CollectRows(rows, pgx.RowTo[string])
	harness.Must(t, err)
	revealing := 0
	for _, relation := range relations {
		// The pattern is a parameter, so that it is no part of a running query's text.
		query := "SELECT count(*) FROM " + relation + " r WHERE r::text ~ $1"
		revealing += min(owner.Int(query, "secret_"), 1)
		stranger.Want("0", query, "secret_")
	}
	if revealing < 30 {
		t.Errorf("only %d of %d relations show the owner its objects", revealing, len(relations))
	}

	table := owner.Int("SELECT 'secret_schema.secret_table'::regclass::oid")
	stranger.Want("t|NULL|NULL|NULL", "SELECT $1::oid::regclass::text ~ '^[0-9]+$', pg_table_size($1::oid), "+
		"has_table_privilege($1::oid, 'SELECT'), obj_description($1::oid, 'pg_class')", table)
	stranger.Want("t", "SELECT pg_get_userbyid($1) LIKE 'unknown%'", owner.Int("SELECT current_user::regrole::oid"))
	stranger.WantError("42704", "SELECT pg_has_role('secret_org', 'MEMBER')")
	stranger.WantError("3D000", "SELECT pg_database_size('secret_org')")
}

func TestPrivilegesFollowRoles(t *testing.T) {
	server := harness.Start(t)
	admin := server.Demo().Connect(t)
	admin.Exec("CREATE TABLE shops (id int); SELECT cdb_create_user('vi', 'demo', 'vi', 'viewer')")
	viewer := server.Login("vi", "vi", "demo").Connect(t)
	const privileges = `SELECT has_table_privilege('shops', 'SELECT'), has_table_privilege('shops', 'INSERT'),
		has_schema_privilege('public', 'CREATE'), pg_has_role('demo', 'USAGE'), has_table_privilege('cdb_quotas', 'UPDATE'),
		(SELECT count(*) FROM information_schema.table_privileges WHERE table_name = 'shops')`
	viewer.Want("t|f|f|f|f|1", privileges)
	admin.Exec("SELECT cdb_set_user_role('vi', 'editor')")
	viewer.Want("t|t|t|t|f|7", privileges)

	viewer.Exec("CREATE TABLE hers (id int)")
	const ownerOfHers = "SELECT tableowner FROM pg_tables WHERE tablename = 'hers'"
	admin.Want("vi", ownerOfHers)
	admin.Exec("SELECT cdb_drop_user('vi')")
	admin.Want("admin", ownerOfHers)
}

func TestServiceFunctionsDescribeThemselves(t *testing.T) {
	conn := harness.Start(t).Demo().Connect(t)
	conn.Want("service text, input_size numeric|boolean", `
		SELECT pg_get_function_arguments(oid), pg_get_function_result(oid)
		FROM pg_proc WHERE oid = 'cdb_dataservices_client.cdb_enough_quota'::regproc`)
	conn.Want("source geometry, mode text, range integer[], options text[] DEFAULT '{}'::text[]|v|t", `
		SELECT pg_get_function_arguments(oid), provolatile, proretset FROM pg_proc WHERE proname = 'cdb_isochrone'`)
	conn.Want("", `
		SELECT proname FROM pg_proc WHERE proname ~ '^_?cdb_' AND (obj_description(oid, 'pg_proc') IS NULL OR pronargs > 0 AND proargnames IS NULL)
		UNION ALL SELECT relname FROM pg_class WHERE relname ~ '^cdb_' AND relkind = 'v' AND obj_description(oid, 'pg_class') IS NULL`)
}
