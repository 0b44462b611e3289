//go:build external

package clients

import (
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
	"cdbquota/store/pgtest"
)

const dumped = `
	CREATE SCHEMA sales;
	CREATE TABLE shops (
		id serial PRIMARY KEY, street varchar(80) NOT NULL UNIQUE DEFAULT 'unknown', tags text[],
		the_geom geometry(Point, 4326) CHECK (ST_X(the_geom) > 0));
	CREATE INDEX ON shops USING gist (the_geom);
	CREATE TABLE sales."Visit Log" (id bigint GENERATED ALWAYS AS IDENTITY (START 5), shop int REFERENCES shops ON DELETE CASCADE);
	CREATE VIEW labelled (number, label) AS SELECT id, upper(street) FROM shops;
	CREATE VIEW whole AS SELECT * FROM shops;
	CREATE VIEW counted AS WITH visits AS (SELECT shop FROM sales."Visit Log") SELECT count(*) FROM visits UNION ALL SELECT 0;
	COMMENT ON TABLE shops IS 'places';
	INSERT INTO shops (street, tags, the_geom) VALUES (E'1\tMill Lane', '{a,"b c"}', 'SRID=4326;POINT(2 41)'), (DEFAULT, NULL, NULL);
	INSERT INTO sales."Visit Log" (shop) VALUES (1);
	ALTER TABLE shops ADD rent numeric(8, 2) DEFAULT 7;
	ALTER TABLE shops RENAME street TO road;
	ALTER TABLE shops RENAME TO stores;
	ALTER VIEW counted RENAME count TO visits`

const inspection = `
	\t off
	INSERT INTO stores (road) VALUES ('new') RETURNING *;
	INSERT INTO sales."Visit Log" (shop) VALUES (3) RETURNING *;
	TABLE stores; TABLE labelled; TABLE whole; TABLE counted;
	\d stores
	\d sales."Visit Log"
	SELECT obj_description('stores'::regclass, 'pg_class');`

// TestPgDump restores a dump in another organization and in PostgreSQL. Each
// copy must then behave as the original does.
func TestPgDump(t *testing.T) {
	server := harness.Start(t)
	original := server.Demo()
	original.Connect(t).Exec(dumped)
	dump := harness.Command{Args: []string{pgtest.Program("pg_dump"), "--no-owner"}, Env: original.Env()}.Output(t)
	seen := original.Psql(inspection).Output(t)

	cluster := pgtest.New(t)
	for name, login := range map[string]harness.Login{
		"another organization": server.NewOrg(t, "other", quota),
		"PostgreSQL":           harness.PostgresLogin(cluster, cluster.NewDatabase(t, "postgis")),
	} {
		login.Psql(dump).Output(t)
		want(t, "the copy in "+name, login.Psql(inspection).Output(t), seen)
	}
}
