package ledger

import (
	"maps"
	"slices"
	"sync"
	"time"
)

const (
	// maxGatherTime bounds the wait for a fuller batch after a slow commit.
	maxGatherTime = 5 * time.Millisecond
	// ampleBatch shares its syncs so widely that it pays more to commit it while
	// the other clients work than to wait for them.
	ampleBatch = 16
)

// queue is what waits for the writer. Each session has at most a few changes in
// it, since it waits for its own.
type queue struct {
	// turn is held by whoever acts as the writer. It comes before every other lock.
	turn sync.Mutex

	mu      sync.Mutex
	changes []*change
	closed  bool
	// wake is signalled once there are at least wanted changes.
	wake   chan struct{}
	wanted int
	// led means that a session is about to take the changes, so the writer need not wake.
	led bool
	// crowd is how many clients were waiting as the last commit ended, in it or
	// behind it. Those in it are expected back until crowdDue.
	crowd    int
	crowdDue time.Time
	// active holds the organizations that need housekeeping.
	active map[*Org]struct{}
}

// add queues a change, and reports false if the writer has stopped.
func (q *queue) add(c *change) bool {
	c.done = make(chan struct{})
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.closed {
		return false
	}
	if q.changes = append(q.changes, c); len(q.changes) >= q.wanted && !q.led {
		select {
		case q.wake <- struct{}{}:
		default:
		}
	}
	return true
}

// lead gives a lone client the writer's turn, if that is free.
func (q *queue) lead() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.closed || q.crowd > 1 || len(q.changes) > 0 || !q.turn.TryLock() {
		return false
	}
	q.led = true
	return true
}

// expectBack notes a batch whose clients are about to be answered.
func (q *queue) expectBack(batch []*change, commitTook time.Duration) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.crowd, q.crowdDue = len(q.changes), time.Now().Add(min(commitTook, maxGatherTime))
	for _, c := range batch {
		if c.done != nil {
			q.crowd++
		}
	}
}

// gather gives the clients of the last commit a moment to join the next. Busy
// clients would otherwise settle into two groups that take turns, and pay for
// twice the syncs. A lone client never waits, nor does one after a lull.
func (q *queue) gather() {
	q.mu.Lock()
	patience, wanted := time.Until(q.crowdDue), min(q.crowd, ampleBatch)
	if patience <= 0 || len(q.changes) >= wanted {
		q.mu.Unlock()
		return
	}
	q.wanted = wanted
	select {
	case <-q.wake:
	default:
	}
	q.mu.Unlock()
	select {
	case <-q.wake:
	case <-time.After(patience):
	}
}

func (q *queue) take(last bool) []*change {
	q.mu.Lock()
	defer q.mu.Unlock()
	changes := q.changes
	q.changes, q.closed, q.wanted, q.led = nil, last, 0, false
	return changes
}

func (q *queue) setActive(o *Org, active bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if active {
		q.active[o] = struct{}{}
	} else {
		delete(q.active, o)
	}
}

func (q *queue) activeOrgs() []*Org {
	q.mu.Lock()
	defer q.mu.Unlock()
	return slices.Collect(maps.Keys(q.active))
}
