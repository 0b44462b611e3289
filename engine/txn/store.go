// Package txn gives connections transactions over their tenant's tables: locks,
// snapshots, constraints, sequences and changes of definitions.
//
// A transaction changes private copies, and a commit publishes them once they
// are durable. Readers never wait. Writers lock whole tables before they begin,
// so that a statement never pays for calls and then loses a conflict.
package txn

import (
	"errors"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"cdbquota/engine/txn/lock"
	"cdbquota/store/tables"
)

// A table that nobody used for between one and two of these leaves memory.
const evictionInterval = 5 * time.Minute

// Store holds every tenant's tables. It is safe for concurrent use.
type Store struct {
	db     *tables.DB
	closed chan struct{}

	mu      sync.Mutex
	tenants map[string]*tenant
}

// tenant is what the connections of one tenant share.
type tenant struct {
	name  string
	locks lock.Manager
	// lastOID is wider than an OID so that running out is seen.
	lastOID atomic.Uint64

	// publishing makes commits replace state one at a time.
	publishing sync.Mutex
	state      atomic.Pointer[state]
}

// NewStore returns the store of an open file, which stays the caller's to close.
func NewStore(db *tables.DB) *Store {
	s := &Store{db: db, closed: make(chan struct{}), tenants: map[string]*tenant{}}
	go s.evictIdle()
	return s
}

// Close saves where each sequence stands, so that a clean restart skips no
// values. Every connection must be closed first.
func (s *Store) Close() error {
	close(s.closed)
	var errs []error
	for _, t := range s.loadedTenants() {
		batch := tables.Batch{Space: t.name}
		for _, seq := range t.state.Load().sequences {
			if seq.moved() {
				batch.Records = append(batch.Records, seq.record(0).RecordChange)
			}
		}
		if len(batch.Records) > 0 {
			_, err := s.db.Commit(batch)
			errs = append(errs, err)
		}
	}
	return errors.Join(errs...)
}

// Connect returns a new connection's view of a tenant.
func (s *Store) Connect(tenantName string) (*Conn, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	t := s.tenants[tenantName]
	if t == nil {
		space, err := s.db.Load(tenantName)
		if err != nil {
			return nil, storageError(err)
		}
		loaded, err := decodeState(space)
		if err != nil {
			return nil, storageError(err)
		}
		t = &tenant{name: tenantName}
		t.state.Store(loaded)
		t.lastOID.Store(uint64(loaded.greatestOID()))
		s.tenants[tenantName] = t
	}
	return &Conn{db: s.db, tenant: t, temp: emptyState}, nil
}

func (s *Store) loadedTenants() []*tenant {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Collect(maps.Values(s.tenants))
}

func (s *Store) evictIdle() {
	ticker := time.NewTicker(evictionInterval)
	defer ticker.Stop()
	for {
		select {
		case <-s.closed:
			return
		case <-ticker.C:
		}
		for _, t := range s.loadedTenants() {
			for _, version := range t.state.Load().trees.Values() {
				version.EvictIfIdle()
			}
		}
	}
}
