package protocol

import (
	"fmt"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

const (
	geocoder  = "hires_geocoder"
	addresses = "SELECT cdb_geocode_street_point(i || ' Mill Lane') FROM generate_series(1, 60) i"
)

func TestUnfetchedRowsAreFree(t *testing.T) {
	c := harness.Start(t).Demo().Connect(t)
	c.Exec("DECLARE c SCROLL CURSOR WITH HOLD FOR " + addresses)
	first := c.Text("FETCH 3 c")
	c.Exec("MOVE BACKWARD ALL c")
	c.Want(first, "FETCH 3 c")
	c.Exec("BEGIN READ ONLY")
	c.WantError("25006", "FETCH c")
	c.Exec("ROLLBACK; CLOSE ALL")
	if used := c.Used(geocoder); used != 3 {
		t.Errorf("three rows cost %d", used)
	}
}

func TestFailedPipelineKeepsItsCharges(t *testing.T) {
	c := harness.Start(t).Demo().Connect(t)
	c.Exec("CREATE TABLE t (g geometry)")
	var batch pgx.Batch
	for i := range 101 {
		batch.Queue("INSERT INTO t VALUES (cdb_geocode_street_point($1))", fmt.Sprint(i, " Mill Lane"))
	}
	if err := c.Pgx.SendBatch(harness.Context(t), &batch).Close(); harness.Code(err) != "53400" {
		t.Fatalf("got %v, want the quota error", err)
	}
	c.Want("0", "SELECT count(*) FROM t")
	if used := c.Used(geocoder); used != 100 {
		t.Errorf("the hundred calls cost %d", used)
	}
}

func TestVanishedClientFreesItsHeldCredits(t *testing.T) {
	s := harness.Start(t)
	c, watcher := s.Demo().Connect(t), s.Demo().Connect(t)
	c.Exec("SET cdb.preflight = on")
	raw := c.Pgx.PgConn()
	raw.Exec(t.Context(), "SELECT pg_sleep(600), * FROM ("+addresses+") s")
	harness.Eventually(t, "the cost is held", func() bool { return watcher.Text("SELECT cdb_enough_quota('hires_geocoder', 41)") == "f" })
	harness.Must(t, raw.Conn().Close())
	harness.Eventually(t, "the rest is freed", func() bool { return watcher.Text("SELECT cdb_enough_quota('hires_geocoder', 99)") == "t" })
}

func TestForgottenCursorFreesItsHeldCredits(t *testing.T) {
	s := harness.Start(t, "--idle-in-transaction", "100ms")
	idle, holder := s.Demo().Connect(t), s.Demo().Connect(t)
	idle.Exec("DECLARE c CURSOR WITH HOLD FOR " + addresses + "; FETCH c")
	holder.Exec("SET cdb.preflight = on; DECLARE c CURSOR WITH HOLD FOR " + addresses)
	if _, err := holder.Pgx.PgConn().ReceiveMessage(harness.Context(t)); harness.Code(err) != "57P05" {
		t.Fatalf("the connection that holds credits got %v", err)
	}
	idle.Want("t", "SELECT cdb_enough_quota('hires_geocoder', 99)")
}

func TestAlterRoleSetsThePassword(t *testing.T) {
	s := harness.Start(t)
	login := s.NewOrg(t, "acme", 0)
	c := login.Connect(t)
	c.Exec("ALTER ROLE CURRENT_USER PASSWORD 'correct horse'")
	if _, err := pgx.Connect(harness.Context(t), login.URL()); harness.Code(err) != "28P01" {
		t.Errorf("the old password gave %v", err)
	}
	login.Password = "correct horse"
	if seen := login.Connect(t).Text("SELECT query FROM pg_stat_activity") + s.Log(); strings.Contains(seen, login.Password) {
		t.Errorf("the password shows in %s", seen)
	}
}

func TestAdminOverseesOnlyTheOrganization(t *testing.T) {
	s := harness.Start(t)
	admin, stranger := s.NewOrg(t, "acme", 0).Connect(t), s.Demo().Connect(t)
	admin.Exec("SELECT cdb_create_user('ed', 'acme', 'ed')")
	editor := s.Login("ed", "ed", "acme").Connect(t)
	stranger.Want("0", "SELECT count(*) FROM pg_stat_activity WHERE usename IN ('acme', 'ed')")
	editor.WantError("42501", "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = 'acme'")
	admin.Want("t", "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = 'ed'")
	if _, err := editor.Pgx.PgConn().ReceiveMessage(harness.Context(t)); harness.Code(err) != "57P01" {
		t.Errorf("the terminated connection got %v", err)
	}
}
