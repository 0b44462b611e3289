//go:build external

package bridge

import (
	"fmt"
	"strings"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
	"cdbquota/sqlfuncs/provider/standin"
)

func (r rig) createShops(rows int) {
	r.Exec(fmt.Sprintf("CREATE TEMP TABLE shops AS SELECT i AS cartodb_id, i || ' Dock Road' AS street FROM generate_series(1, %d) i", rows))
}

const bulk = "cdb_bulk_geocode_street_point('SELECT * FROM shops ORDER BY 1', 'street', batch_size => 8)"

func TestABulkJobGoesOutInConcurrentBatches(t *testing.T) {
	t.Parallel()
	r, service := newRigWithGeocoder(t)
	r.createShops(100)
	r.Exec("SELECT cdb_reserve_quota('hires_geocoder', 70)")
	service.AwaitQuorum(4)
	rows := r.Rows("SELECT street, ST_X(the_geom), ST_Y(the_geom) FROM shops JOIN " + bulk + " USING (cartodb_id)")
	for _, row := range rows {
		street, _, _ := strings.Cut(row, "|")
		if lon, lat := standin.PointOf(street); row != fmt.Sprintf("%s|%v|%v", street, lon, lat) {
			t.Errorf("%s has another row's point", row)
		}
	}
	if received := service.Stats().Received; len(rows) != 100 || received != 100 {
		t.Errorf("%d requests gave %d rows", received, len(rows))
	}
	r.operator().Want("100|0", standing)
}

func TestABulkJobHoldsItsWholeCostBetweenBatches(t *testing.T) {
	t.Parallel()
	s := harness.Start(t)
	job, rival := s.Demo().Connect(t), s.Demo().Connect(t)
	const batch = "SELECT count(the_geom) FROM _cdb_bridge_geocode('{1,2}', '{a,b}', '{NULL,NULL}', '{NULL,NULL}', '{NULL,NULL}', $1, false)"
	job.Want("2", batch, 90)
	job.Want("2|90", standing)
	rival.WantError("53400", "SELECT cdb_consume_quota('hires_geocoder', 9)")
	rival.Exec("SELECT cdb_consume_quota('hires_geocoder', 8)")
	job.Want("2", batch, 88)
	job.Close()
	harness.Eventually(t, "the credits are free", func() bool { return rival.Text(standing) == "12|0" })
}

func TestAFailedBulkJobFreesTheRest(t *testing.T) {
	t.Parallel()
	r, service := newRigWithGeocoder(t)
	r.createShops(100)
	r.Exec("UPDATE shops SET street = $1 WHERE cartodb_id = 88", standin.Broken)
	r.WantError("38000", "SELECT "+bulk)
	r.wantNotices("WARNING: quota hires_geocoder has reached 80% of its limit")
	operator := r.operator()
	operator.Want("87|0", standing)

	operator.Exec("SELECT cdb_set_quota('demo', 'hires_geocoder', 1000)")
	r.Want("100|99", "SELECT count(*), count(the_geom) FROM _"+strings.Replace(bulk, "(", "_exception_safe(", 1))
	if notices := r.Notices(); len(notices) != 1 {
		t.Errorf("got the notices %q", notices)
	}
	operator.Want(fmt.Sprint(service.Stats().Answered, "|0"), standing)
}

func TestTheQueryRunsOnceWithTheCallersRightsBeforeAnythingIsSpent(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	role := r.newRole()
	r.Exec("CREATE SEQUENCE reads; CREATE TABLE private (cartodb_id integer); CREATE USER MAPPING FOR PUBLIC SERVER cdbquota OPTIONS (user 'demo', password 'demo')")
	role.Connect(t).WantError("42501", "SELECT cdb_bulk_geocode_street_point('SELECT * FROM private', '1')")
	r.WantError("22012", "SELECT cdb_bulk_geocode_street_point('SELECT generate_series(1, 50) AS cartodb_id', '1 / (50 - cartodb_id)', batch_size => 1)")
	r.WantError("42601", "SELECT cdb_bulk_geocode_street_point('DELETE FROM private', '1')")
	r.WantError("22023", "SELECT cdb_bulk_geocode_street_point(NULL, '1')")
	r.Want("3", "SELECT count(*) FROM cdb_bulk_geocode_street_point('SELECT generate_series(1, 3) AS cartodb_id', 'nextval(''reads'')')")
	r.Want("3", "SELECT currval('reads')")
	role.Connect(t).Exec(geocode)
	r.operator().Want("4|0", standing)
}

func TestABulkJobLargerThanOneStatement(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.operator().Exec("SELECT cdb_set_quota('demo', 'hires_geocoder', NULL)")
	// Many rows, and then rows so wide that 5,000 of them would pass 16 MiB.
	r.Want("11000|11000", `SELECT count(DISTINCT cartodb_id), count(the_geom) FROM cdb_bulk_geocode_street_point(
		'SELECT generate_series(1, 11000) AS cartodb_id', 'cartodb_id || repeat(''\'', CASE WHEN cartodb_id > 10000 THEN 5000 ELSE 0 END)')`)
	r.operator().Want("11000|0", standing)
}
