package tables

import (
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

func TestLocks(t *testing.T) {
	runEach(t, map[string]func(rig){
		"readers": readersNeverWait, "two_jobs": theSecondJobPaysForNothing, "names": aNameIsLockedBeforeItsRowsArePaid,
		"keys": foreignKeysAreLockedFirst, "deadlock": aDeadlockCostsNothing, "for_update": forUpdateKeepsWritersOut,
		"giving_up": aWaitCanBeGivenUp, "release": locksEndWithTheirSavepointOrConnection, "views": aViewLocksItsTable,
	})
}

func readersNeverWait(r rig) {
	for _, write := range []string{
		"DELETE FROM shop", "TRUNCATE shop", "LOCK shop", "DROP TABLE shop", "ALTER TABLE shop DROP id", "SELECT FROM shop FOR UPDATE",
	} {
		r.a.Exec("BEGIN; " + write)
		r.b.Want("10|55", "SELECT count(*), sum(id) FROM shop")
		r.b.Want("3 Mill Lane", "SELECT address FROM shop WHERE id = 3")
		r.b.Want("hires_geocoder|10", "SELECT service, credits::integer FROM cdb_estimate_cost($1)", geocode)
		r.a.Exec("ROLLBACK")
	}
	r.b.Exec("BEGIN; DECLARE c CURSOR FOR SELECT id FROM shop; MOVE 8 IN c")
	r.a.Exec("DROP TABLE shop")
	r.b.Want("9\n10", "FETCH ALL FROM c")
}

func theSecondJobPaysForNothing(r rig) {
	r.a.Exec("BEGIN; " + geocode + " AND id <= 7")
	second := r.blocked(r.b, geocode)
	r.wantUsed(7)
	r.a.Exec("COMMIT")
	second.want("UPDATE 3")
	r.wantUsed(10)
}

func aNameIsLockedBeforeItsRowsArePaid(r rig) {
	const create = "CREATE TABLE found AS SELECT cdb_geocode_street_point(address) FROM shop"
	r.a.Exec("BEGIN; " + create)
	second := r.blocked(r.b, create)
	r.a.Exec("COMMIT")
	second.want("42P07")
	r.wantUsed(10)
}

func foreignKeysAreLockedFirst(r rig) {
	const visit = "INSERT INTO visit SELECT id, cdb_geocode_street_point(address) FROM shop"
	r.a.Exec("CREATE TABLE visit (shop integer REFERENCES shop, geom geometry)")
	r.a.Exec("BEGIN; DELETE FROM shop WHERE id > 4")
	child := r.blocked(r.b, visit)
	r.wantUsed(0)
	r.a.Exec("COMMIT")
	child.want("INSERT 0 4")

	r.a.Exec("BEGIN; DELETE FROM visit; INSERT INTO visit VALUES (1)")
	parent := r.blocked(r.b, "DELETE FROM shop WHERE id = 1")
	r.a.Exec("COMMIT")
	parent.want("23503")
}

func aDeadlockCostsNothing(r rig) {
	r.a.Exec("CREATE TABLE other (n integer)")
	r.a.Exec("BEGIN; DELETE FROM shop WHERE id = 1")
	r.b.Exec("BEGIN; INSERT INTO other VALUES (1)")
	first := r.blocked(r.a, "INSERT INTO other VALUES (2)")
	r.b.WantError("40P01", geocode)
	first.want("INSERT 0 1") // the failure alone frees the loser's locks
	r.a.Exec("COMMIT")
	r.b.Exec("ROLLBACK")
	r.b.Want("2", "TABLE other")
	r.wantUsed(0)
}

func forUpdateKeepsWritersOut(r rig) {
	r.a.Exec("BEGIN; SELECT FROM shop WHERE id = 1 FOR UPDATE")
	r.b.WantError("55P03", "SELECT FROM shop WHERE id = 1 FOR UPDATE NOWAIT")
	r.b.WantError("0A000", "SELECT FROM shop FOR UPDATE SKIP LOCKED")
	locker := r.blocked(r.b, "SELECT FROM shop WHERE address = 'moved' FOR UPDATE")
	r.a.Exec("UPDATE shop SET address = 'moved' WHERE id = 1; COMMIT")
	locker.want("SELECT 1")
	r.b.Exec("SELECT FROM shop FOR UPDATE NOWAIT")
}

func aWaitCanBeGivenUp(r rig) {
	r.a.Exec("BEGIN; LOCK shop")
	r.b.WantError("55P03", "SET lock_timeout = '1ms'; "+geocode)
	r.b.WantError("57014", "SET statement_timeout = '20ms'; "+geocode)
	job := r.blocked(r.b, geocode)
	harness.Must(r.t, r.b.Pgx.PgConn().CancelRequest(harness.Context(r.t)))
	job.want("57014")
	r.a.Exec("COMMIT")
	r.watcher.Exec("SELECT FROM shop FOR UPDATE NOWAIT")
	r.wantUsed(0)
}

func locksEndWithTheirSavepointOrConnection(r rig) {
	r.a.Exec("BEGIN; SAVEPOINT s; DELETE FROM shop")
	writer := r.blocked(r.b, "DELETE FROM shop WHERE id = 1")
	r.a.Exec("ROLLBACK TO s")
	writer.want("DELETE 1")

	r.a.Exec("DELETE FROM shop")
	writer = r.blocked(r.b, "DELETE FROM shop")
	harness.Must(r.t, r.a.Pgx.PgConn().Conn().Close())
	writer.want("DELETE 9")
}

func aViewLocksItsTable(r rig) {
	r.a.Exec("CREATE VIEW pending AS SELECT address AS street, geom FROM shop WHERE geom IS NULL")
	r.a.Exec("BEGIN; " + geocode + " AND id <= 6")
	job := r.blocked(r.b, "UPDATE pending SET geom = cdb_geocode_street_point(street)")
	r.a.Exec("COMMIT")
	job.want("UPDATE 4")
	r.wantUsed(10)
}
