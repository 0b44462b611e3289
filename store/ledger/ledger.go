// Package ledger keeps organizations, their users, quotas and journal.
//
// All that a decision needs is in memory. A call holds its credits, then settles
// or releases them; settled charges gather in their session's bill. One writer
// goroutine applies whatever has queued, bills and all other changes alike, and
// commits it in one transaction of a storage.Store.
//
// When servers share a store, the writer first takes the store's lock and
// catches up with the others, and a hold must be covered by a lease (see lease.go).
//
// The ledger knows no SQL, and checks no rights but those that it documents.
package ledger

import (
	"crypto/rand"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"cdbquota/rating"
	"cdbquota/store/ledger/boltstore"
	"cdbquota/store/ledger/record"
	"cdbquota/store/ledger/storage"
)

// FileName is the name of the ledger's file in a data folder.
const FileName = "ledger.db"

// Options adjust a ledger. The zero value is right for production.
type Options struct {
	// Clock replaces the clock of the machine, or of the shared store.
	Clock    func() time.Time
	Observer Observer
}

// Observer is told what a ledger does. Its functions may be nil, are called
// concurrently, and must return at once without calling the ledger.
type Observer struct {
	// Committed follows each attempt to commit a batch of changes.
	Committed func(took time.Duration, changes int, err error)
	// Charged follows the commit of credits drawn on a quota.
	Charged func(quota string, credits float64)
	// Refused follows a refusal by a quota, or by the rate limit of a service.
	Refused func(name string, rateLimited bool)
}

// Ledger is an open ledger. It is safe for concurrent use. A method that changes
// it returns once the change is durable, unless it says otherwise.
//
// Locks are taken in this order: an Org's, then the directory's or the queue's.
type Ledger struct {
	store    storage.Store
	shared   bool
	observer Observer
	// serverID marks this process's leases.
	serverID uint64
	clock    clock

	server    atomic.Pointer[record.Server]
	directory directory
	queue     queue

	// fault is why the latest attempt to reach the store failed, if it did.
	fault atomic.Pointer[StorageError]
	// caughtUp is an uptime before which every commit of another server is in memory.
	caughtUp atomic.Int64

	// Only the writer uses these. sweptGeneration is the latest generation of
	// receipts with no expired ones before it. unreadable is news that made no
	// sense: memory is behind for good, so nothing more may be written from it.
	sweptGeneration uint64
	unreadable      error

	closeOnce func() error
}

// Open opens the ledger in a data folder, and makes both if they are absent. It
// fails if another process has it open, or if it is damaged or of a newer format.
func Open(dir string, options Options) (*Ledger, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	store, err := boltstore.Open(filepath.Join(dir, FileName))
	if err != nil {
		return nil, err
	}
	return New(store, options)
}

// New opens the ledger in a store, which it then owns, even if it fails.
func New(store storage.Store, options Options) (*Ledger, error) {
	l, err := load(store, options)
	if err == nil && l.server.Load() == nil {
		err = l.commit([]*change{{apply: (*txn).initialize}})
	}
	if err != nil {
		return nil, errors.Join(err, store.Close())
	}
	stop, stopped := make(chan struct{}), make(chan error)
	go func() { stopped <- l.write(stop) }()
	l.closeOnce = sync.OnceValue(func() error {
		close(stop)
		return errors.Join(<-stopped, store.Close())
	})
	return l, nil
}

// load reads a store into a ledger that has no writer.
func load(store storage.Store, options Options) (*Ledger, error) {
	var id [8]byte
	_, _ = rand.Read(id[:]) // never fails
	l := &Ledger{
		store: store, shared: store.Shared(), observer: options.Observer,
		serverID:  binary.BigEndian.Uint64(id[:]),
		clock:     clock{injected: options.Clock, shared: store.Shared(), start: time.Now()},
		directory: newDirectory(),
		queue:     queue{wake: make(chan struct{}, 1), active: map[*Org]struct{}{}},
	}
	return l, l.poll()
}

// initialize writes the first record, unless another server just has.
func (t *txn) initialize() error {
	if t.ledger.server.Load() == nil {
		t.ledger.server.Store(&record.Server{Secret: rand.Text() + rand.Text(), Rates: rating.DefaultRates()})
		t.editServer()
	}
	return nil
}

// Close writes the charges still in memory and closes the store.
func (l *Ledger) Close() error { return l.closeOnce() }

// Now returns the ledger's time, which never goes back.
func (l *Ledger) Now() time.Time { return l.clock.now() }

// Secret returns random bytes that were made with the ledger and never change.
func (l *Ledger) Secret() []byte { return []byte(l.server.Load().Secret) }

// Shared reports whether other servers may use the same ledger.
func (l *Ledger) Shared() bool { return l.shared }

// Health returns a *StorageError while charges cannot be written.
func (l *Ledger) Health() error {
	if fault := l.fault.Load(); fault != nil {
		return fault
	}
	if l.shared && l.staleness() > 2*MaxStaleness {
		return errSilent
	}
	return nil
}

// Backup writes a consistent copy of the ledger's file, with every charge that
// was settled before the call.
func (l *Ledger) Backup(w io.Writer) error {
	file, ok := l.store.(interface{ Backup(io.Writer) error })
	if !ok {
		return rating.Invalidf("a shared ledger is backed up with PostgreSQL's own tools")
	}
	for _, o := range l.queue.activeOrgs() {
		o.flush()
	}
	return file.Backup(w)
}

// noteRefusal tells the observer if err is a refusal, and returns it.
func (l *Ledger) noteRefusal(err error) error {
	if err == nil || l.observer.Refused == nil {
		return err
	}
	if refusal, ok := errors.AsType[*QuotaError](err); ok {
		l.observer.Refused(refusal.Quota, false)
	} else if refusal, ok := errors.AsType[*RateLimitError](err); ok {
		l.observer.Refused(refusal.Service, true)
	}
	return err
}
