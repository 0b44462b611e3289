package tables

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

const createEveryKind = createShops + `;
	CREATE SCHEMA app;
	CREATE SEQUENCE app.ticket INCREMENT 5;
	CREATE TABLE app.visit (
		id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, shop integer NOT NULL REFERENCES shop ON DELETE CASCADE,
		gone text, price numeric(6, 2) CHECK (price > 0), doubled numeric GENERATED ALWAYS AS (price * 2) STORED,
		code text DEFAULT 'c' || nextval('app.ticket'), tags text[], meta jsonb, at timestamptz, took interval);
	CREATE UNIQUE INDEX ON app.visit (lower(code)) WHERE price > 1;
	INSERT INTO app.visit (shop, price, tags, meta, at, took)
		SELECT i % 10 + 1, i / 4.0, ARRAY['a', NULL], jsonb_build_object('i', i), '2020-01-01', i * interval '1 day 1 s'
		FROM generate_series(1, 2000) i;
	ALTER TABLE app.visit DROP gone, ADD note text;
	DELETE FROM shop WHERE id = 2;
	CREATE VIEW dear AS SELECT id, price FROM app.visit WHERE price > 499;
	ALTER TABLE app.visit RENAME price TO cost;
	COMMENT ON COLUMN app.visit.cost IS 'In euros';
	CREATE TABLE dropped AS TABLE shop;
	CREATE TABLE emptied AS TABLE shop;
	` + geocode

const describeAll = `SELECT
	(SELECT md5(string_agg(v::text, '' ORDER BY id)) FROM app.visit v), (SELECT md5(string_agg(s::text, '' ORDER BY id)) FROM shop s),
	(SELECT count(*) FROM dear), (SELECT count(*) FROM emptied), col_description('app.visit'::regclass, 4),
	(SELECT string_agg(relname || oid, ' ' ORDER BY oid) FROM pg_class WHERE oid >= 16384),
	(SELECT string_agg(pg_get_constraintdef(oid), ' ' ORDER BY oid) FROM pg_constraint WHERE oid >= 16384)`

func TestWhatWasCommittedSurvives(t *testing.T) {
	for name, stop := range map[string]func(*harness.Server){"a stop": (*harness.Server).Stop, "a kill": (*harness.Server).Kill} {
		t.Run(name, func(t *testing.T) {
			server := harness.Start(t)
			c := server.Demo().Connect(t)
			c.Exec(createEveryKind)
			c.Exec("DROP TABLE dropped; TRUNCATE emptied")
			before := c.Text(describeAll)
			c.Exec("CREATE TEMP TABLE scratch AS TABLE shop")
			c.Exec("BEGIN; DELETE FROM shop; DROP VIEW dear; CREATE TABLE unfinished ()")

			stop(server)
			server.Check()
			server.Start()
			c = server.Demo().Connect(t)
			c.Want(before, describeAll)
			c.Want("t|t|6.00", "INSERT INTO app.visit (shop, cost) VALUES (1, 3) RETURNING id > 2000, substr(code, 2)::integer > 9996, doubled")
			c.WantError("23505", "INSERT INTO app.visit (shop, cost, code) VALUES (1, 3, 'C9996')")
			c.WantError("23503", "INSERT INTO app.visit (shop) VALUES (2)")
			c.WantError("23514", "INSERT INTO app.visit (shop, cost) VALUES (1, 0)")
			c.Exec("DELETE FROM shop")
			c.Want("0", "SELECT count(*) FROM app.visit")
		})
	}
}

func TestASequenceSkipsOnlyAfterAKill(t *testing.T) {
	const draw = "SELECT nextval('s')"
	server := harness.Start(t)
	server.Demo().Connect(t).Exec("CREATE SEQUENCE s; " + draw + "; COMMIT; " + draw)
	server.Stop()
	server.Start()
	last := 2
	for round := range 3 {
		c := server.Demo().Connect(t)
		if next := c.Int(draw); next <= last || round == 0 && next != last+1 {
			t.Fatalf("%d came after %d", next, last)
		}
		last = c.Int("SELECT max(nextval('s')) FROM generate_series(1, $1::integer)", 1+20*round)
		server.Restart()
	}
}

// commits returns the number of bbolt transactions in the data folder's files. They
// are written in no other way. Each of the two meta pages has a transaction's number.
func commits(t *testing.T, server *harness.Server) (total uint64) {
	const pageSizeAt, transactionAt = 24, 64
	paths, err := filepath.Glob(filepath.Join(server.Data, "*.db"))
	if err != nil || len(paths) != 2 {
		t.Fatalf("the data files are %v: %v", paths, err)
	}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		harness.Must(t, err)
		second := data[binary.NativeEndian.Uint32(data[pageSizeAt:]):]
		total += max(binary.NativeEndian.Uint64(data[transactionAt:]), binary.NativeEndian.Uint64(second[transactionAt:]))
	}
	return total
}

func TestAJobMakesNoDiskWritePerRow(t *testing.T) {
	const rows = 20_000
	server := harness.Start(t)
	c := server.NewOrg(t, "large", rows).Connect(t)
	c.Exec(createShops)
	c.Exec("INSERT INTO shop (address) SELECT i || ' Quay' FROM generate_series(11, $1::integer) i", rows)
	before := commits(t, server)
	c.Exec(geocode)
	// Charges are also written as time passes, so a slow machine makes a few more.
	if made := commits(t, server) - before; made < 2 || made > rows/200 {
		t.Errorf("geocoding %d rows took %d commits", rows, made)
	}
	server.Restart()
	c = server.Login("large", "large", "large").Connect(t)
	if stored, used := c.Int("SELECT count(geom) FROM shop"), c.Used(geocoder); stored != rows || used != rows {
		t.Errorf("%d points and %d charges survived, of %d", stored, used, rows)
	}
}
