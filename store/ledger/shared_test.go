//go:build external

package ledger_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"cdbquota/rating"
	"cdbquota/store/ledger"
	"cdbquota/store/ledger/pgstore"
	"cdbquota/store/ledger/storage"
	"cdbquota/store/pgtest"
)

var cluster *pgtest.Cluster

var errCutOff = &storage.Error{Kind: storage.Unreachable, Err: errors.New("cut off")}

func TestMain(m *testing.M) {
	cluster = must(pgtest.Start())
	defer cluster.Close()
	backends["postgres"] = func(t testing.TB) opener { return inDatabase(newDatabase(t)) }
	m.Run()
}

func newDatabase(t testing.TB) (url string) { return cluster.URL(cluster.NewDatabase(t)) }

func inDatabase(url string) opener {
	return func() (storage.Store, error) { return pgstore.Open(url) }
}

// twoServers returns a world, and a second server on its ledger.
func twoServers(t *testing.T) (*world, *server) {
	t.Parallel()
	w := newWorld(t, inDatabase(newDatabase(t)))
	return w, w.servers()[1]
}

func TestChangesReachOtherServersUnasked(t *testing.T) {
	w, other := twoServers(t)
	ed := w.addUser("ed", rating.Editor)
	token := must(w.org.CreateToken(ed, "t", "", rating.Editor))
	there, _ := other.ledger.Login(token.Name())
	want(t, "the token's role", there.Role(), rating.Editor)
	w.ok(w.ledger.Drop(ed))
	w.eventually("the token is revoked", func() bool { return there.Role() == rating.NoRole })
	w.setQuota(rating.Routing, "3")
	w.eventually("the quota is raised", func() bool { return must(other.ann.Enough(rating.Routing, rating.Int(3))) })
}

func TestACheckIsNeverStalerThanPromised(t *testing.T) {
	w, other := twoServers(t)
	w.setQuota(rating.Routing, "1")
	w.ok(other.ledger.Refresh())
	other.store.newsGate.Lock()
	w.ok(spend(w.ann, rating.Routing, 1))
	time.Sleep(ledger.MaxStaleness)
	time.AfterFunc(100*time.Millisecond, other.store.newsGate.Unlock)
	want(t, "enough", must(other.ann.Enough(rating.Routing, rating.Int(1))), false)
}

func TestAChargeIsDecidedByTheLedger(t *testing.T) {
	w, other := twoServers(t)
	for limit := range 5 {
		w.setQuota(rating.Routing, fmt.Sprint(limit+1))
		w.ok(spend(other.ann, rating.Routing, 1))
		wantError[*ledger.QuotaError](t, spend(w.ann, rating.Routing, 1))
	}
}

func TestAJobGivesBackTheRestOfItsBlock(t *testing.T) {
	w, other := twoServers(t)
	w.setQuota(rating.Routing, "100000")
	for range 500 {
		must(call(w.ann, rating.Routing, 1))
	}
	w.ok(w.ann.Close())
	w.eventually("the rest can be spent", func() bool { return spend(other.ann, rating.Routing, 99_500) == nil })
	wantError[*ledger.QuotaError](t, spend(w.ann, rating.Routing, 1))
}

func TestTheCreditsOfALostServerAreFreedAndNotSpentTwice(t *testing.T) {
	w, other := twoServers(t)
	w.setQuota(rating.Routing, "10")
	first := must(w.ann.Hold(ledger.Call{Service: rating.Routing, Amount: rating.Int(5)}))
	second := must(w.ann.Hold(ledger.Call{Service: rating.Routing, Amount: rating.Int(5)}))
	w.store.cutOff.Store(errCutOff)
	w.eventually("checks stop", func() bool { return is[*ledger.StorageError](errOf(w.ann.Enough(rating.Routing, rating.Int(0)))) })
	wantError[*ledger.StorageError](t, w.ledger.Health())
	wantError[*ledger.StorageError](t, spend(w.ann, rating.Usage, 1))
	wantError[*ledger.QuotaError](t, spend(other.ann, rating.Routing, 1))

	for _, s := range w.servers() {
		s.store.skew.Store(int64(ledger.LeaseTime))
	}
	w.ok(spend(other.ann, rating.Routing, 10))
	// Not even a database whose clock then steps back revives the lease.
	for _, s := range w.servers() {
		s.store.skew.Store(-int64(ledger.LeaseTime))
	}
	w.store.cutOff.Store(nil)
	w.eventually("the server is back", func() bool { return w.ledger.Health() == nil })
	for _, hold := range []*ledger.Hold{&first, &second} {
		wantError[*ledger.StorageError](t, errors.Join(errOf(hold.Settle()), w.ann.Flush()))
	}
	w.wantQuota(rating.Routing, "10", "0")
}

func TestACallOutlastsAnOutageIfNobodyTookItsCredits(t *testing.T) {
	t.Parallel()
	w := newWorld(t, inDatabase(newDatabase(t)))
	w.setQuota(rating.Routing, "10")
	hold := must(w.ann.Hold(ledger.Call{Service: rating.Routing, Amount: rating.Int(5)}))
	w.store.cutOff.Store(errCutOff)
	w.eventually("the outage is noticed", func() bool { return w.ledger.Health() != nil })
	w.store.skew.Store(int64(10 * ledger.LeaseTime))
	w.store.cutOff.Store(nil)
	w.eventually("the server is back", func() bool { return w.ledger.Health() == nil })
	w.ok(errors.Join(errOf(hold.Settle()), w.ann.Flush()))
	w.wantQuota(rating.Routing, "5", "0")
}

// The first commit may be one that a standby never confirmed.
func TestARepeatedKeyIsAnsweredOnlyAfterACommit(t *testing.T) {
	w, other := twoServers(t)
	must(w.ann.Consume(rating.Usage, rating.Int(1), "key"))
	other.store.commitErr.Store(errCutOff)
	wantError[*ledger.StorageError](t, errOf(other.ann.Consume(rating.Usage, rating.Int(1), "key")))
	other.store.commitErr.Store(nil)
}

func TestALoginDoesNotWaitForTheWritersLock(t *testing.T) {
	w, other := twoServers(t)
	w.addUser("ed", rating.Editor)
	w.store.gate.Lock()
	done := make(chan error)
	go func() { done <- errOf(w.ledger.CreateOrg("stalled", 0)) }()
	w.eventually("the lock is taken", func() bool { return w.store.waiting.Load() > 0 })
	_, found := other.ledger.Login("ed")
	w.store.gate.Unlock()
	want(t, "found", found, true)
	w.ok(<-done) // had the login waited, PostgreSQL would have ended this commit first
}

func TestPeriodsFollowTheDatabasesClock(t *testing.T) {
	t.Parallel()
	store := &flakyStore{Store: must(pgstore.Open(newDatabase(t)))}
	store.skew.Store(int64(1000 * time.Hour))
	l := must(ledger.New(store, ledger.Options{}))
	defer l.Close()
	want(t, "hours ahead", time.Until(l.Now()).Round(time.Hour).Hours(), 1000)
}

// lossyProxy passes connections on to the cluster. Once armed, it breaks the one
// that next carries a marked commit: before PostgreSQL gets it, or after.
type lossyProxy struct {
	armed     atomic.Bool
	delivered bool
}

const marker = "a marked commit"

func (p *lossyProxy) serve(listener net.Listener) {
	for {
		client, err := listener.Accept()
		if err != nil {
			return
		}
		go p.relay(client, must(net.Dial("tcp", cluster.Addr)))
	}
}

func (p *lossyProxy) relay(client, database net.Conn) {
	defer client.Close()
	go func() {
		_, _ = io.Copy(client, database)
		_ = database.Close()
	}()
	defer func() { _ = database.(*net.TCPConn).CloseWrite() }()
	for buf := make([]byte, 1<<16); ; {
		n, err := client.Read(buf)
		if bytes.Contains(buf[:n], []byte(marker)) && p.armed.Swap(false) {
			if _ = client.Close(); !p.delivered {
				return
			}
		}
		if _, writeErr := database.Write(buf[:n]); err != nil || writeErr != nil {
			return
		}
	}
}

func TestACommitWhoseAnswerWasLostIsResolved(t *testing.T) {
	for delivered, used := range map[bool]string{true: "3", false: "2"} {
		t.Run(fmt.Sprint("delivered ", delivered), func(t *testing.T) {
			listener, proxy := must(net.Listen("tcp", "127.0.0.1:0")), &lossyProxy{delivered: delivered}
			t.Cleanup(func() { _ = listener.Close() })
			go proxy.serve(listener)
			w := newWorld(t, inDatabase(strings.Replace(newDatabase(t), cluster.Addr, listener.Addr().String(), 1)))
			w.ann.SetApplication(marker)
			w.ok(spend(w.ann, rating.Usage, 1))
			proxy.armed.Store(true)
			want(t, "the charge succeeded", spend(w.ann, rating.Usage, 1) == nil, delivered)
			want(t, "still armed", proxy.armed.Load(), false)
			w.eventually("the server is back", func() bool { return w.ledger.Health() == nil })
			w.ok(spend(w.ann, rating.Usage, 1))
			w.wantQuota(rating.Usage, used, "0")
		})
	}
}

func TestServersThatStartTogetherMakeOneLedger(t *testing.T) {
	t.Parallel()
	url := newDatabase(t)
	var operators atomic.Int64
	var secrets sync.Map
	var servers sync.WaitGroup
	for range 6 {
		servers.Go(func() {
			l := must(ledger.OpenShared(url, ledger.Options{}))
			if must(l.EnsureOperator("")) {
				operators.Add(1)
			}
			secrets.Store(string(l.Secret()), true)
			must(0, errors.Join(l.EnsureDemo(""), l.Close()))
		})
	}
	servers.Wait()
	distinct := 0
	for range secrets.Range {
		distinct++
	}
	store := must(pgstore.Open(url))
	defer store.Close()
	totals := must(ledger.CheckStore(store))
	want(t, "operators, secrets, organizations and users", fmt.Sprint(operators.Load(), distinct, totals.Orgs, totals.Principals), "1 1 1 2")
}

func execute(t *testing.T, url, sql string) {
	conn := must(pgx.Connect(t.Context(), url))
	defer conn.Close(context.Background())
	must(conn.Exec(t.Context(), sql))
}

func TestANewerSchemaIsRefused(t *testing.T) {
	t.Parallel()
	url := newDatabase(t)
	running := must(ledger.OpenShared(url, ledger.Options{}))
	defer running.Close()
	execute(t, url, "UPDATE cdbquota.head SET version = version + 1")
	for _, err := range []error{errOf(ledger.OpenShared(url, ledger.Options{})), running.EnsureDemo("")} {
		if err == nil || !strings.Contains(err.Error(), "newer version") {
			t.Errorf("got %v", err)
		}
	}
}

func TestABadURLHidesItsPassword(t *testing.T) {
	t.Parallel()
	for _, url := range []string{
		"postgres://postgres:hunter2@" + cluster.Addr + "/absent",
		"postgres://nobody@" + cluster.Addr + "/postgres?password=hunter2",
		"postgres://postgres:hunter2%zz@" + cluster.Addr + "/postgres",
		"postgres://postgres:hunter2@" + cluster.Addr + "/postgres?sslmode=wrong",
		"postgres://" + cluster.Addr + "/hunter2@" + cluster.Addr + "/postgres",
		"postgres://hunter2:pass@" + cluster.Addr + "/word@" + cluster.Addr + "/postgres",
		"postgres://postgres@" + cluster.Addr + "?hunter2@" + cluster.Addr + "/postgres",
		"mysql://postgres:hunter2@" + cluster.Addr,
	} {
		if _, err := ledger.OpenShared(url, ledger.Options{}); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: got %v", url, err)
		}
	}
}

func TestAnOptionMayHoldAnAtSign(t *testing.T) {
	t.Parallel()
	must(0, must(pgstore.Open(newDatabase(t)+"&application_name=ledger@east")).Close())
}

func TestCheckReadsALedgerInUseAndFindsALostEntry(t *testing.T) {
	t.Parallel()
	url := newDatabase(t)
	want(t, "the error", fmt.Sprint(errOf(ledger.CheckShared(url))), "ledger: the database holds no ledger")
	l := must(ledger.OpenShared(url, ledger.Options{}))
	defer l.Close()
	must(0, l.EnsureDemo(""))
	demo := must(l.User(ledger.DemoName))
	var spent atomic.Bool
	go func() {
		for s := demo.Org().NewSession(demo); !spent.Load(); {
			spent.Store(spend(s, rating.Routing, 1) != nil)
		}
	}()
	for !spent.Load() {
		must(ledger.CheckShared(url))
	}
	want(t, "credits", must(ledger.CheckShared(url)).Credits.String(), "50")
	execute(t, url, "DELETE FROM cdbquota.journal WHERE key = (SELECT key FROM cdbquota.journal LIMIT 1)")
	want(t, "the kind of failure", errorAs[*ledger.StorageError](t, errOf(ledger.CheckShared(url))).Kind, ledger.Damaged)
}

func TestMigrate(t *testing.T) {
	t.Parallel()
	dir, url := stoppedLedger(t), newDatabase(t)
	before := must(os.ReadFile(filepath.Join(dir, ledger.FileName)))
	want(t, "the totals", must(ledger.Migrate(dir, url)).String(), stoppedTotals)
	want(t, "a second copy is refused", errors.Is(errOf(ledger.Migrate(dir, url)), pgstore.ErrNotEmpty), true)
	want(t, "the source is unchanged", bytes.Equal(must(os.ReadFile(filepath.Join(dir, ledger.FileName))), before), true)

	l := must(ledger.OpenShared(url, ledger.Options{}))
	defer l.Close()
	demo := must(l.User(ledger.DemoName))
	must(demo.Org().NewSession(demo).Consume(rating.Geocoder, rating.Int(5), "key"))
	want(t, "events", len(collect(demo.Org().Events(time.Time{}, time.Time{}))), 302)
	want(t, "reserved", must(demo.Org().Quota(rating.Routing)).Reserved.String(), "5")
}
