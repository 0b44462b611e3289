package tables

import (
	"fmt"
	"math/rand/v2"
	"sync"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

func TestIsolation(t *testing.T) {
	runEach(t, map[string]func(rig){
		"committed": readCommittedSeesEachCommit, "repeatable": repeatableReadFailsBeforeItPays, "serializable": serializableIsRefused,
		"definitions": aWaiterRunsOnTheNewDefinition, "undone": undoneDefinitionsKeepTheirCharges,
	})
}

func readCommittedSeesEachCommit(r rig) {
	const count = "SELECT count(*) FROM shop"
	r.a.Exec("BEGIN ISOLATION LEVEL READ UNCOMMITTED")
	r.b.Exec("BEGIN; DELETE FROM shop WHERE id = 1")
	r.a.Want("10", count)
	r.b.Exec("COMMIT")
	r.a.Want("9", count)
}

func repeatableReadFailsBeforeItPays(r rig) {
	r.a.Exec("CREATE TABLE other (n integer)")
	r.a.Exec("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
	r.b.Exec("DELETE FROM shop WHERE id = 1")
	r.a.Want("10", "SELECT count(*) FROM shop")
	r.a.Exec("INSERT INTO other VALUES (1)")
	r.a.WantError("40001", geocode)
	r.a.Exec("ROLLBACK")
	r.wantUsed(0)

	r.a.Exec("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
	r.b.Exec("BEGIN; DELETE FROM shop")
	job := r.blocked(r.a, geocode)
	r.b.Exec("ROLLBACK")
	job.want("UPDATE 9")
}

func serializableIsRefused(r rig) {
	for _, sql := range []string{
		"BEGIN ISOLATION LEVEL SERIALIZABLE", "BEGIN; SET TRANSACTION ISOLATION LEVEL SERIALIZABLE",
		"SET default_transaction_isolation = serializable", "SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL SERIALIZABLE",
	} {
		r.a.WantError("0A000", sql)
		r.a.Exec("ROLLBACK")
		r.a.Want("read committed", "SHOW transaction_isolation")
	}
}

func aWaiterRunsOnTheNewDefinition(r rig) {
	r.a.Exec("BEGIN; ALTER TABLE shop ADD n integer NOT NULL DEFAULT 7")
	insert := r.blocked(r.b, "INSERT INTO shop (address) VALUES ('new')")
	r.a.Exec("COMMIT")
	insert.want("INSERT 0 1")
	r.b.Want("11|77", "SELECT count(*), sum(n) FROM shop")

	r.a.Exec("BEGIN; CREATE TABLE few AS SELECT * FROM shop LIMIT 2; DROP TABLE shop; ALTER TABLE few RENAME TO shop")
	job := r.blocked(r.b, geocode)
	r.a.Exec("COMMIT")
	job.want("UPDATE 2")

	r.a.Exec("BEGIN; DROP TABLE shop")
	job = r.blocked(r.b, "UPDATE shop SET geom = cdb_geocode_street_point(address)")
	r.a.Exec("COMMIT")
	job.want("42P01")
	r.wantUsed(2)
}

func undoneDefinitionsKeepTheirCharges(r rig) {
	r.a.Exec("EXPLAIN CREATE TABLE found AS SELECT cdb_geocode_street_point(address) FROM shop")
	r.a.Exec("BEGIN; CREATE TABLE found AS SELECT cdb_geocode_street_point(address) FROM shop")
	r.a.Exec("ALTER TABLE shop ALTER geom TYPE geometry USING cdb_geocode_street_point(address)")
	r.b.WantError("42P01", "TABLE found")
	r.a.Exec("ROLLBACK")
	r.a.Want("NULL|0", "SELECT to_regclass('found'), count(geom) FROM shop")
	r.wantUsed(20)
}

func TestTenantsHaveTablesOfTheirOwn(t *testing.T) {
	server := harness.Start(t)
	ours, theirs := newRig(t, server, "ours"), newRig(t, server, "theirs")
	ours.a.Exec("CREATE SCHEMA private; CREATE TABLE private.plans (id serial); CREATE VIEW summary AS TABLE shop")
	sequence := ours.a.Text("SELECT 'private.plans_id_seq'::regclass::oid")
	ours.a.Exec("BEGIN; DELETE FROM shop WHERE id > 1")

	theirs.a.Want("shop", "SELECT table_name FROM information_schema.tables WHERE table_name IN ('shop', 'plans', 'summary')")
	theirs.a.WantError("42P01", "TABLE private.plans")
	theirs.a.WantError("42P01", "SELECT nextval("+sequence+")")
	theirs.a.WantError("0A000", "TABLE ours.public.shop")
	theirs.a.Want("11", "INSERT INTO shop DEFAULT VALUES RETURNING id")
	theirs.a.Exec("DROP TABLE shop")

	ours.a.Exec("COMMIT")
	server.Admin("ours").Connect(t).Want("1", "SELECT count(*) FROM summary")
}

// Writers take the two tables in either order, so some of them meet a deadlock.
func TestTransfersKeepTheirSumInEverySnapshot(t *testing.T) {
	const writers, transfers = 4, 30
	const sum = "SELECT (SELECT sum(n) FROM t0) + (SELECT sum(n) FROM t1)"
	login := harness.Start(t).Demo()
	reader := login.Connect(t)
	reader.Exec("CREATE TABLE t0 AS SELECT 0 AS n; CREATE TABLE t1 AS TABLE t0; CREATE TABLE log (id serial PRIMARY KEY)")
	var running sync.WaitGroup
	defer running.Wait()
	for seed := range uint64(writers) {
		conn, ctx, random := login.Connect(t), harness.Context(t), rand.New(rand.NewPCG(seed, 0))
		running.Go(func() {
			for done := 0; done < transfers; {
				from := random.IntN(2)
				_, err := conn.Pgx.Exec(ctx, fmt.Sprintf(
					"UPDATE t%d SET n = n - 1; UPDATE t%d SET n = n + 1; INSERT INTO log DEFAULT VALUES", from, 1-from))
				if err == nil {
					done++
				} else if harness.Code(err) != "40P01" {
					t.Error(err)
					return
				}
			}
		})
	}
	for !t.Failed() && reader.Int("SELECT count(*) FROM log") < writers*transfers {
		reader.Want("0", sum)
	}
	reader.Want("0", sum)
}
