package ledger_test

import (
	"errors"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"

	"cdbquota/rating"
	"cdbquota/store/ledger"
	"cdbquota/store/ledger/boltstore"
	"cdbquota/store/ledger/storage"
)

// opener opens one ledger's store, again each time it is called.
type opener func() (storage.Store, error)

// backends make a place for an empty ledger. The external tests add PostgreSQL.
var backends = map[string]func(testing.TB) opener{"bbolt": func(t testing.TB) opener { return inFolder(t.TempDir()) }}

func inFolder(dir string) opener {
	return func() (storage.Store, error) { return boltstore.Open(filepath.Join(dir, ledger.FileName)) }
}

// onEachBackend runs a test on a new world of each backend.
func onEachBackend(t *testing.T, test func(w *world)) {
	t.Parallel()
	for name, place := range backends {
		t.Run(name, func(t *testing.T) { test(newWorld(t, place(t))) })
	}
}

// world is a ledger with a clock of its own, and the organization "acme" with
// its admin "ann". It is checked whole when the test ends.
type world struct {
	testing.TB
	open   opener
	micros atomic.Int64
	*server
	others []*server
}

// server is one opening of the ledger, with a session of ann's.
type server struct {
	ledger *ledger.Ledger
	store  *flakyStore
	org    *ledger.Org
	ann    *ledger.Session
}

var june10 = time.Date(2026, time.June, 10, 12, 0, 0, 0, time.UTC)

func newWorld(t testing.TB, open opener) *world {
	w := &world{TB: t, open: open}
	w.setClock(june10)
	l := must(ledger.New(must(open()), ledger.Options{Clock: w.now}))
	must(must(l.CreateOrg("acme", rating.DefaultResetDate)).CreateUser("ann", "ann's verifier", rating.Admin))
	w.ok(l.Close())
	w.server = w.start()
	t.Cleanup(func() {
		for _, s := range append(w.others, w.server) {
			w.ok(s.ledger.Close())
		}
		store := must(open())
		_, err := ledger.CheckStore(store)
		w.ok(errors.Join(err, store.Close()))
	})
	return w
}

func (w *world) start() *server {
	s := &server{store: &flakyStore{Store: must(w.open())}}
	s.ledger = must(ledger.New(s.store, ledger.Options{Clock: w.now}))
	s.org = must(s.ledger.Org("acme"))
	s.ann = s.session("ann")
	return s
}

func (w *world) restart() {
	w.ok(w.ledger.Close())
	w.server = w.start()
}

// servers returns three servers if the backend can be shared, and otherwise the one.
func (w *world) servers() []*server {
	for w.ledger.Shared() && len(w.others) < 2 {
		w.others = append(w.others, w.start())
	}
	return append([]*server{w.server}, w.others...)
}

func (w *world) now() time.Time          { return time.UnixMicro(w.micros.Load()).UTC() }
func (w *world) setClock(t time.Time)    { w.micros.Store(t.UnixMicro()) }
func (w *world) advance(d time.Duration) { w.micros.Add(d.Microseconds()) }

func (s *server) session(user string) *ledger.Session {
	return s.org.NewSession(must(s.ledger.User(user)))
}

func (w *world) addUser(name string, role rating.Role) *ledger.Principal {
	return must(w.org.CreateUser(name, name+"'s verifier", role))
}

func (w *world) setQuota(service, limit string) {
	w.Helper()
	w.ok(w.org.SetQuota(ledger.QuotaChange{Service: service, Limit: new(amount(limit))}))
}

// call makes one paid call, without a flush.
func call(s *ledger.Session, service string, n int64) ([]ledger.Crossing, error) {
	hold, err := s.Hold(ledger.Call{Service: service, Amount: rating.Int(n), Detail: service, Provider: rating.StubProvider})
	if err != nil {
		return nil, err
	}
	return hold.Settle()
}

// spend runs a statement of one paid call.
func spend(s *ledger.Session, service string, n int64) error {
	_, err := call(s, service, n)
	s.EndStatement()
	return errors.Join(err, s.Flush())
}

func (w *world) events() []ledger.Event { return collect(w.org.Events(time.Time{}, time.Time{})) }

func collect[T any](cursor *ledger.Cursor[T]) (rows []T) {
	for {
		row, ok, err := cursor.Next()
		if !must(ok, err) {
			return rows
		}
		rows = append(rows, row)
	}
}

// wantQuota checks a quota's figures.
func (w *world) wantQuota(name, used, reserved string) {
	w.Helper()
	if q := must(w.org.Quota(name)); q.Used.String() != used || q.Reserved.String() != reserved {
		w.Fatalf("%s has %s used and %s reserved, want %s and %s", name, q.Used, q.Reserved, used, reserved)
	}
}

// wantRoom checks that n, and no more, is enough for a session.
func (w *world) wantRoom(s *ledger.Session, service string, n int64) {
	w.Helper()
	fits, over := must(s.Enough(service, rating.Int(n))), must(s.Enough(service, rating.Int(n).Add(amount("1e-9"))))
	if !fits || over {
		w.Fatalf("%d of %s is enough: %t; a little more: %t", n, service, fits, over)
	}
}

func (w *world) ok(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w *world) eventually(what string, holds func() bool) {
	w.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			w.Fatalf("gave up waiting until %s", what)
		}
	}
}

// race runs a function for each of n clients at once, spread over the servers,
// and returns how many succeeded. The others must have been refused by a quota.
func (w *world) race(n int, client func(i int, s *server) error) int {
	var granted atomic.Int64
	var clients sync.WaitGroup
	servers := w.servers()
	for i := range n {
		clients.Go(func() {
			if err := client(i, servers[i%len(servers)]); err == nil {
				granted.Add(1)
			} else if !is[*ledger.QuotaError](err) {
				w.Errorf("client %d: %v", i, err)
			}
		})
	}
	clients.Wait()
	w.ok(w.ledger.Refresh())
	return int(granted.Load())
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func errOf[T any](_ T, err error) error { return err }

func is[E error](err error) bool {
	_, ok := errors.AsType[E](err)
	return ok
}

func wantError[E error](t testing.TB, err error) {
	t.Helper()
	_ = errorAs[E](t, err)
}

func errorAs[E error](t testing.TB, err error) E {
	t.Helper()
	typed, ok := errors.AsType[E](err)
	if !ok {
		t.Fatalf("got the error %v, want a %T", err, typed)
	}
	return typed
}

func want[T comparable](t testing.TB, what string, got, wanted T) {
	t.Helper()
	if got != wanted {
		t.Fatalf("%s is %v, want %v", what, got, wanted)
	}
}

func amount(text string) rating.Amount {
	d, _, err := apd.NewFromString(text)
	return rating.Exact(must(d, err))
}

// flakyStore is a real store that can be made to fail, stall, or see another time.
type flakyStore struct {
	storage.Store
	// commitErr fails commits, and cutOff everything but Scan.
	commitErr, cutOff atomic.Pointer[storage.Error]
	// gate stalls commits while it is locked; waiting counts those stalled.
	gate             sync.RWMutex
	waiting, commits atomic.Int64
	skew             atomic.Int64
	// newsGate stalls polls while it is locked.
	newsGate sync.Mutex
}

func (f *flakyStore) Poll() (storage.News, error) {
	if err := f.cutOff.Load(); err != nil {
		return storage.News{}, err
	}
	f.newsGate.Lock()
	defer f.newsGate.Unlock()
	news, err := f.Store.Poll()
	news.Now = news.Now.Add(time.Duration(f.skew.Load()))
	return news, err
}

func (f *flakyStore) Begin() (storage.Tx, storage.News, error) {
	if err := f.cutOff.Load(); err != nil {
		return nil, storage.News{}, err
	}
	tx, news, err := f.Store.Begin()
	news.Now = news.Now.Add(time.Duration(f.skew.Load()))
	return flakyTx{tx, f}, news, err
}

type flakyTx struct {
	storage.Tx
	store *flakyStore
}

func (t flakyTx) Commit(items []storage.Item) error {
	t.store.waiting.Add(1)
	t.store.gate.RLock()
	defer t.store.gate.RUnlock()
	t.store.waiting.Add(-1)
	if err := t.store.commitErr.Load(); err != nil {
		t.Rollback()
		return err
	}
	t.store.commits.Add(1)
	return t.Tx.Commit(items)
}
