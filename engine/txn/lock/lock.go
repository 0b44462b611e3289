// Package lock grants shared and exclusive locks, and detects deadlocks.
package lock

import (
	"context"
	"errors"
	"slices"
	"sync"
)

// The ways in which Acquire fails, besides the end of its context.
var (
	ErrDeadlock = errors.New("deadlock")
	ErrBusy     = errors.New("lock is not available")
)

// Key names something to lock. The caller gives the fields their meaning.
type Key struct {
	Kind uint8
	ID   int64
	Name string
}

// Lock is a key in one of the two modes.
type Lock struct {
	Key       Key
	Exclusive bool
}

// Owner is a holder of locks, which never conflict with each other. It makes one
// request at a time. The zero Owner holds nothing.
type Owner struct {
	grants  int
	waiting *request
}

type request struct {
	owner   *Owner
	locks   []Lock
	granted chan struct{}
}

// Manager is one table of locks. The zero Manager is ready, and is safe for
// concurrent use.
type Manager struct {
	mu sync.Mutex
	// held counts the times that each owner was granted a lock.
	held map[Lock]map[*Owner]int
	// queue holds at most one request of each owner, oldest first.
	queue []*request
}

// Acquire takes all the locks at once or none, so that an owner never holds some
// of them while it waits for the rest. Each must be released as often as it was
// acquired. Without wait it fails with ErrBusy instead of waiting.
func (m *Manager) Acquire(ctx context.Context, owner *Owner, locks []Lock, wait bool) error {
	r := &request{owner: owner, locks: locks}
	if err := m.enter(r, wait); err != nil || r.granted == nil {
		return err
	}
	select {
	case <-r.granted:
		return nil
	case <-ctx.Done():
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if owner.waiting == nil {
		return nil // It was granted meanwhile.
	}
	owner.waiting = nil
	m.queue = slices.DeleteFunc(m.queue, func(q *request) bool { return q == r })
	m.wake()
	return context.Cause(ctx)
}

// enter grants r, queues it or refuses it.
func (m *Manager) enter(r *request, wait bool) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	switch {
	case m.grantable(r, m.queue):
		m.grant(r)
	case !wait:
		return ErrBusy
	case m.closesCycle(r):
		return ErrDeadlock
	default:
		r.granted, r.owner.waiting = make(chan struct{}), r
		m.queue = append(m.queue, r)
	}
	return nil
}

// Waiting reports whether an owner's request is queued.
func (m *Manager) Waiting(owner *Owner) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return owner.waiting != nil
}

// Release gives back one grant of each lock.
func (m *Manager) Release(owner *Owner, locks []Lock) {
	if len(locks) == 0 {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, l := range locks {
		owner.grants--
		holders := m.held[l]
		if holders[owner]--; holders[owner] == 0 {
			delete(holders, owner)
		}
		if len(holders) == 0 {
			delete(m.held, l)
		}
	}
	m.wake()
}

// blockers yields the other owners whose locks conflict with r.
func (m *Manager) blockers(r *request, yield func(*Owner) bool) (finished bool) {
	for _, l := range r.locks {
		for _, exclusive := range [...]bool{true, false} {
			if !exclusive && !l.Exclusive {
				continue
			}
			for holder := range m.held[Lock{l.Key, exclusive}] {
				if holder != r.owner && !yield(holder) {
					return false
				}
			}
		}
	}
	return true
}

// grantable reports whether r can be granted now. An owner that holds nothing
// also yields to earlier requests, so that a stream of shared locks does not
// starve an exclusive one. An owner that holds something must not: those ahead
// may be waiting for it.
func (m *Manager) grantable(r *request, ahead []*request) bool {
	if !m.blockers(r, func(*Owner) bool { return false }) {
		return false
	}
	return r.owner.grants > 0 || !slices.ContainsFunc(ahead, r.conflicts)
}

func (r *request) conflicts(other *request) bool {
	for _, a := range r.locks {
		for _, b := range other.locks {
			if a.Key == b.Key && (a.Exclusive || b.Exclusive) {
				return true
			}
		}
	}
	return false
}

// closesCycle reports whether r would wait, through other waiters, for its own
// owner. Only holders are waited for in a cycle (see grantable), and a grant goes
// to an owner that then runs, so only a new wait can close one.
func (m *Manager) closesCycle(r *request) bool {
	seen := map[*Owner]bool{}
	for pending := []*request{r}; len(pending) > 0 && !seen[r.owner]; pending = pending[1:] {
		m.blockers(pending[0], func(holder *Owner) bool {
			if !seen[holder] && holder.waiting != nil {
				pending = append(pending, holder.waiting)
			}
			seen[holder] = true
			return true
		})
	}
	return seen[r.owner]
}

func (m *Manager) grant(r *request) {
	if m.held == nil {
		m.held = map[Lock]map[*Owner]int{}
	}
	for _, l := range r.locks {
		if m.held[l] == nil {
			m.held[l] = map[*Owner]int{}
		}
		m.held[l][r.owner]++
	}
	r.owner.grants += len(r.locks)
}

func (m *Manager) wake() {
	still := m.queue[:0]
	for _, r := range m.queue {
		if !m.grantable(r, still) {
			still = append(still, r)
			continue
		}
		m.grant(r)
		r.owner.waiting = nil
		close(r.granted)
	}
	clear(m.queue[len(still):])
	m.queue = still
}
