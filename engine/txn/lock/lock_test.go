package lock

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
)

func shared(id int64) []Lock    { return []Lock{{Key: Key{ID: id}}} }
func exclusive(id int64) []Lock { return []Lock{{Key: Key{ID: id}, Exclusive: true}} }

var errWaiting = errors.New("still waiting")

// ask starts a request and returns how to see its outcome so far.
func ask(ctx context.Context, m *Manager, owner *Owner, locks []Lock) func() error {
	outcome := errWaiting
	go func() { outcome = m.Acquire(ctx, owner, locks, true) }()
	synctest.Wait()
	return func() error {
		synctest.Wait()
		return outcome
	}
}

func expect(t *testing.T, outcome func() error, want error) {
	t.Helper()
	if got := outcome(); !errors.Is(got, want) {
		t.Fatalf("got %v, want %v", got, want)
	}
}

func TestSharedLocksDoNotStarveAnExclusiveOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var m Manager
		var reader, writer, late Owner
		expect(t, ask(t.Context(), &m, &reader, shared(1)), nil)
		write := ask(t.Context(), &m, &writer, exclusive(1))
		read := ask(t.Context(), &m, &late, shared(1))
		expect(t, read, errWaiting)
		m.Release(&reader, shared(1))
		expect(t, write, nil)
		expect(t, read, errWaiting)
		m.Release(&writer, exclusive(1))
		expect(t, read, nil)
	})
}

func TestCycleFailsOnlyTheRequestThatClosesIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var m Manager
		var owners [3]Owner
		for i := range owners {
			expect(t, ask(t.Context(), &m, &owners[i], exclusive(int64(i))), nil)
		}
		first, second := ask(t.Context(), &m, &owners[0], shared(1)), ask(t.Context(), &m, &owners[1], shared(2))
		expect(t, ask(t.Context(), &m, &owners[2], shared(0)), ErrDeadlock)
		m.Release(&owners[2], exclusive(2))
		expect(t, second, nil)
		expect(t, first, errWaiting)
	})
}

func TestWaiterHoldsNothingAndLeavesNoTrace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var m Manager
		var holder, waiter, behind Owner
		expect(t, ask(t.Context(), &m, &holder, exclusive(2)), nil)
		ctx, cancel := context.WithCancel(t.Context())
		both := ask(ctx, &m, &waiter, append(exclusive(1), exclusive(2)...))
		expect(t, ask(t.Context(), &m, &holder, shared(1)), nil)
		queued := ask(t.Context(), &m, &behind, shared(1))
		expect(t, queued, errWaiting)
		cancel()
		expect(t, both, context.Canceled)
		expect(t, queued, nil)
		expect(t, func() error { return m.Acquire(t.Context(), &waiter, shared(2), false) }, ErrBusy)
	})
}

// A deadlock that the manager missed would stop every goroutine, which synctest reports.
func TestRandomOwnersExcludeEachOtherAndFinish(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var m Manager
		var inside [4]atomic.Int32
		var group sync.WaitGroup
		for seed := range uint64(8) {
			group.Go(func() {
				random := rand.New(rand.NewPCG(seed, 0))
				var owner Owner
				for range 300 {
					var held []Lock
					for range 3 {
						l := Lock{Key{ID: random.Int64N(int64(len(inside)))}, random.IntN(2) == 0}
						if m.Acquire(t.Context(), &owner, []Lock{l}, true) != nil {
							break
						}
						held = append(held, l)
						if users := inside[l.Key.ID].Add(1); l.Exclusive && users > 1 {
							t.Errorf("%d owners are inside key %d", users, l.Key.ID)
						}
						runtime.Gosched()
						inside[l.Key.ID].Add(-1)
					}
					m.Release(&owner, held)
				}
			})
		}
		group.Wait()
		if len(m.held)+len(m.queue) > 0 {
			t.Errorf("%d locks and %d requests are left", len(m.held), len(m.queue))
		}
	})
}
