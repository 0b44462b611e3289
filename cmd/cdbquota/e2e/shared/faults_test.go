//go:build external

package shared

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"cdbquota/cmd/cdbquota/e2e/harness"
	"cdbquota/sqlfuncs/provider/standin"
	"cdbquota/store/pgtest"
	"cdbquota/store/pgtest/proc"
)

// request is one statement that spends. Its tag is its application_name, by
// which the journal tells its charges from all others.
type request struct {
	tag, sql string
	credits  int
	// keyed requests are sent again, to whichever server, until one is answered.
	keyed bool
}

func newRequest(client, number int) request {
	tag := fmt.Sprint(client, "/", number)
	switch number % 4 {
	case 0:
		return request{tag, "SELECT cdb_consume_quota('hires_geocoder', 3, '" + tag + "')", 3, true}
	case 1:
		return request{tag, "SELECT count(cdb_geocode_street_point(i || ' Mill Lane')) FROM generate_series(1, 40) i", 40, false}
	}
	return request{tag, geocodeSQL, 1, false}
}

// load is clients that spend without pause, and move to the next server after an error.
type load struct {
	*fleet
	clients  sync.WaitGroup
	stopping atomic.Bool
	// answers counts, for each server, the requests that it answered.
	answers []atomic.Int64

	mu sync.Mutex
	// sent tells of each request whether its client saw the result.
	sent map[request]bool
}

func startLoad(t *testing.T, url string) *load {
	const servers, clients = 3, 9
	l := &load{fleet: startFleet(t, url, servers), answers: make([]atomic.Int64, servers), sent: map[request]bool{}}
	l.operator(0).Exec("SELECT cdb_set_quota('demo', 'hires_geocoder', 1e9)")
	ctx, cancel := context.WithTimeout(t.Context(), 2*proc.Patience)
	t.Cleanup(cancel)
	for id := range clients {
		l.clients.Go(func() { l.spend(ctx, &client{id: id}) })
	}
	t.Cleanup(l.clients.Wait)
	l.awaitAnswers()
	return l
}

// client is where one client of the load has got to.
type client struct {
	id, number int
	retrying   bool
}

func (l *load) spend(ctx context.Context, c *client) {
	const pauseAfterError = 20 * time.Millisecond
	for server := c.id; ctx.Err() == nil && l.wants(c); server++ {
		err := l.visit(ctx, c, server%len(l.servers))
		if code := harness.Code(err); code != "" && code != unreachable {
			l.t.Errorf("client %d: %v", c.id, err)
			return
		}
		if err != nil {
			time.Sleep(pauseAfterError)
		}
	}
}

func (l *load) wants(c *client) bool { return c.retrying || !l.stopping.Load() }

// visit sends one server some requests, up to the first that fails.
func (l *load) visit(ctx context.Context, c *client, server int) error {
	const requestsPerVisit = 30
	conn, err := pgconn.Connect(ctx, l.servers[server].Demo().URL())
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	for i := 0; err == nil && i < requestsPerVisit && l.wants(c); i++ {
		r := newRequest(c.id, c.number)
		_, err = conn.Exec(ctx, "SET application_name = '"+r.tag+"'; "+r.sql).ReadAll()
		l.note(r, server, err)
		if c.retrying = err != nil && r.keyed; !c.retrying {
			c.number++
		}
	}
	return err
}

func (l *load) note(r request, server int, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.sent[r] = err == nil; err == nil {
		l.answers[server].Add(1)
	}
}

// awaitAnswers waits until every server has answered some more.
func (l *load) awaitAnswers() {
	l.t.Helper()
	for i := range l.answers {
		wanted := l.answers[i].Load() + 50
		harness.Eventually(l.t, fmt.Sprint("server ", i, " answers"), func() bool { return l.answers[i].Load() >= wanted })
	}
}

// verify ends the load, and compares what the clients saw with the journal.
func (l *load) verify() {
	l.stopping.Store(true)
	l.clients.Wait()
	l.awaitRecovery()
	charged := map[string]int{}
	for _, row := range l.demo(1).Rows("SELECT application_name, sum(credits) FROM cdb_usage_events WHERE service = 'hires_geocoder' GROUP BY 1") {
		tag, credits, _ := strings.Cut(row, "|")
		charged[tag], _ = strconv.Atoi(credits)
	}
	unanswered := 0
	for r, seen := range l.sent {
		if got := charged[r.tag]; got > r.credits || (seen || r.keyed) && got != r.credits {
			l.t.Errorf("request %s costs %d and is charged %d; its result was seen: %t", r.tag, r.credits, got, seen)
		}
		if delete(charged, r.tag); !seen {
			unanswered++
		}
	}
	if len(charged) > 0 {
		l.t.Errorf("charges that nobody asked for: %v", charged)
	}
	l.t.Logf("%d requests, %d unanswered; %s", len(l.sent), unanswered, l.check())
}

func TestKillingServersUnderLoad(t *testing.T) {
	l := startLoad(t, newLedger(t))
	for i := range 6 {
		l.servers[i%len(l.servers)].Restart()
		l.awaitAnswers()
	}
	l.verify()
}

func TestRestartingPostgresUnderLoad(t *testing.T) {
	cluster := pgtest.New(t)
	l := startLoad(t, cluster.URL(pgtest.Superuser))
	for _, stop := range []func() error{cluster.Stop, cluster.Crash} {
		harness.Must(t, stop())
		harness.Must(t, cluster.Resume())
		l.awaitAnswers()
	}
	l.verify()
}

func TestPromotingASynchronousStandbyUnderLoad(t *testing.T) {
	primary := pgtest.New(t)
	standby := primary.NewStandby(t)
	// With the standby first, a server must pass it over while it takes no writes.
	l := startLoad(t, pgtest.URL(pgtest.Superuser, standby, primary))
	harness.Must(t, primary.Crash())
	harness.Must(t, standby.Promote())
	l.awaitAnswers()
	l.verify()
}

// wantOutage checks a server that cannot reach its ledger, through a connection from before.
func (f *fleet) wantOutage(conn *harness.Conn) {
	f.t.Helper()
	letASecondPass()
	for _, sql := range []string{
		"SELECT cdb_enough_quota('hires_geocoder', 1)", geocodeSQL, "SELECT cdb_consume_quota('routing', 1, 'key')",
		"SELECT * FROM cdb_service_quota_info()", "SELECT cdb_create_token('t')",
	} {
		wantWords(f.t, conn.WantError(unreachable, sql).Message, "the ledger is unreachable")
	}
	f.awaitHealth(http.StatusServiceUnavailable, "the ledger is unreachable")
	f.demo(0).Exec("CREATE TABLE still_works AS SELECT 1 AS n")
}

func (f *fleet) wantRecovery(conn *harness.Conn) {
	f.t.Helper()
	f.awaitRecovery()
	conn.Exec(geocodeSQL)
	conn.Want("hires_geocoder|1\nlds|1", "SELECT service, credits FROM cdb_usage_events ORDER BY service")
	wantWords(f.t, f.servers[0].Log(), "charges cannot be written")
}

func TestAStoppedLedgerGivesNoStaleYes(t *testing.T) {
	t.Parallel()
	cluster := pgtest.New(t)
	f := startFleet(t, cluster.URL(pgtest.Superuser), 1)
	conn := f.demo(0)
	harness.Must(t, cluster.Stop())
	f.wantOutage(conn)
	harness.Must(t, cluster.Resume())
	f.wantRecovery(conn)
}

// holdLedger returns a connection to PostgreSQL whose open transaction has run sql.
func holdLedger(t *testing.T, database, sql string) *harness.Conn {
	holder := harness.PostgresLogin(steady, database).Connect(t)
	holder.Exec("BEGIN; " + sql)
	return holder
}

func TestASilentLedgerGivesNoStaleYes(t *testing.T) {
	t.Parallel()
	database := steady.NewDatabase(t)
	f := startFleet(t, steady.URL(database), 1)
	conn := f.demo(0)
	holder := holdLedger(t, database, "LOCK TABLE cdbquota.head")
	f.wantOutage(conn)
	holder.Close()
	f.wantRecovery(conn)
}

func TestAServerThatFreezesWithTheLockIsCutOff(t *testing.T) {
	t.Parallel()
	database := steady.NewDatabase(t)
	f := startFleet(t, steady.URL(database), 2)
	frozen, other, postgres := f.demo(0), f.demo(1), harness.PostgresLogin(steady, database).Connect(t)
	awaitWriter := func(condition string) {
		harness.Eventually(t, condition, func() bool {
			return postgres.Int("SELECT count(*) FROM pg_stat_activity WHERE datname = $1 AND application_name = 'cdbquota' AND "+condition, database) > 0
		})
	}
	holder, ended, ctx := holdLedger(t, database, "SELECT FROM cdbquota.head FOR UPDATE"), make(chan error, 1), harness.Context(t)
	go func() {
		_, err := frozen.Pgx.Exec(ctx, geocodeSQL)
		ended <- err
	}()
	awaitWriter("wait_event_type = 'Lock'")
	harness.Must(t, syscall.Kill(f.servers[0].PID(), syscall.SIGSTOP))
	// Its threads run on until the signal is delivered, which is long enough to charge.
	_, err := syscall.Wait4(f.servers[0].PID(), nil, syscall.WUNTRACED, nil)
	harness.Must(t, err)
	holder.Close()
	harness.Eventually(t, "the other server charges", func() bool {
		_, err := other.Pgx.Exec(ctx, "SELECT cdb_consume_quota('hires_geocoder', 100, 'all of it')")
		return err == nil
	})
	harness.Must(t, syscall.Kill(f.servers[0].PID(), syscall.SIGCONT))
	if err := <-ended; harness.Code(err) != unreachable && harness.Code(err) != overQuota {
		t.Errorf("the call on the frozen server ended with %v", err)
	}
	f.awaitRecovery()
	frozen.WantError(overQuota, geocodeSQL)
	wantWords(t, f.check(), "2 journal entries for 200 credits")
}

func TestTheCreditsOfADeadServerAreFreed(t *testing.T) {
	t.Parallel()
	geocoder := standin.Start("nominatim")
	t.Cleanup(geocoder.Close)
	geocoder.AwaitQuorum(2) // so a single request is never answered
	config := filepath.Join(t.TempDir(), "providers.toml")
	harness.Must(t, os.WriteFile(config, []byte(geocoder.Config("slow", "timeout_seconds = 600")), 0o600))
	f := newFleet(t, newLedger(t), 2, "--config", config)
	for _, s := range f.servers {
		s.Env = append(s.Env, standin.KeyEnv+"="+standin.Key)
	}
	f.start()
	f.operator(0).Exec("SELECT cdb_set_quota('demo', 'hires_geocoder', 1, provider => 'slow')")
	survivor := f.demo(1)
	f.demo(0).Pgx.PgConn().Exec(harness.Context(t), geocodeSQL) // sends it, and reads no answer
	harness.Eventually(t, "the provider is asked", func() bool { return geocoder.Stats().Received > 0 })
	const lastCredit = "SELECT cdb_consume_quota('hires_geocoder', 1)"
	wantWords(t, survivor.WantError(overQuota, lastCredit).Detail, "0 used, 1 reserved")

	f.servers[0].Kill()
	harness.Eventually(t, "the credit is free", func() bool { return survivor.Text("SELECT cdb_enough_quota('hires_geocoder', 1)") == "t" })
	survivor.Want("1", lastCredit)
}
