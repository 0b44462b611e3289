package ledger

import (
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"slices"
	"time"

	"cdbquota/rating"
	"cdbquota/store/ledger/record"
	"cdbquota/store/ledger/storage"
)

const (
	// MaxStaleness bounds the age of an answer from a shared ledger's memory.
	MaxStaleness = time.Second
	// tickInterval paces housekeeping only: a commit never waits for it.
	tickInterval    = 200 * time.Millisecond
	receiptsPerTick = 1000
)

// change is one piece of work for the writer.
type change struct {
	// apply runs in the writer's transaction. If it fails it must have changed nothing.
	// It is nil in a change that only waits for the news of other servers.
	apply func(*txn) error
	// failed, if set, runs when apply or the commit fails. Apply may not have run.
	failed func(error)
	// reads are fetched for the whole batch at once.
	reads []record.Record

	done chan struct{}
	err  error
}

func (c *change) writes() bool { return c.apply != nil }

func finishAll(batch []*change, commitErr error) {
	for _, c := range batch {
		if commitErr != nil {
			c.err = commitErr
		}
		if c.err != nil && c.failed != nil {
			c.failed(c.err)
		}
		if c.done != nil {
			close(c.done)
		}
	}
}

// submit queues a change without waiting. While the store is unreachable it
// fails at once, and the writer's own probes find out when that ends.
func (l *Ledger) submit(c *change) error {
	if err := l.unreachable(); err != nil {
		return err
	}
	if !l.queue.add(c) {
		return errClosed
	}
	return nil
}

// await has the writer make a change, and waits for the commit.
func (l *Ledger) await(c *change) error {
	if err := l.submit(c); err != nil {
		return err
	}
	<-c.done
	return c.err
}

func (l *Ledger) update(apply func(*txn) error) error { return l.await(&change{apply: apply}) }

func (l *Ledger) staleness() time.Duration {
	return l.clock.uptime() - time.Duration(l.caughtUp.Load())
}

func (l *Ledger) fresh() bool { return !l.shared || l.staleness() < MaxStaleness }

// ensureFresh fails unless memory is, or can be made, recent enough to answer from.
func (l *Ledger) ensureFresh() error {
	if l.fresh() {
		return nil
	}
	return l.Refresh()
}

// CatchUp makes roles and rates no older than MaxStaleness. While a shared store
// is unreachable the last that were known go on, so that tables stay in use.
func (l *Ledger) CatchUp() { _ = l.ensureFresh() }

// Refresh brings in all that other servers have committed so far.
func (l *Ledger) Refresh() error {
	if !l.shared {
		return nil
	}
	asked := l.clock.uptime()
	err := l.await(&change{})
	if time.Duration(l.caughtUp.Load()) >= asked {
		return nil // even if the rest of the batch could not be written
	}
	return err
}

// write is the writer goroutine. It commits whatever queued during the previous commit.
func (l *Ledger) write(stop <-chan struct{}) error {
	ticker := time.NewTicker(tickInterval)
	defer ticker.Stop()
	for {
		ticked := false
		select {
		case <-stop:
			return l.writeLast()
		case <-ticker.C:
			ticked = true
		case <-l.queue.wake:
			l.queue.gather()
		}
		l.queue.turn.Lock()
		l.useTurn(ticked)
	}
}

// useTurn serves the queue, and gives up the turn that the caller holds.
func (l *Ledger) useTurn(keepHouse bool) {
	defer l.queue.turn.Unlock()
	defer func() {
		// Memory may now disagree with the store, so no statement may recover from this.
		if cause := recover(); cause != nil {
			go panic(fmt.Sprintf("%v\n%s", cause, debug.Stack()))
			select {}
		}
	}()
	var batch []*change
	if keepHouse {
		batch = l.housekeeping()
	}
	if batch = append(l.queue.take(false), batch...); len(batch) > 0 || l.shared && l.staleness() >= tickInterval/2 {
		l.serve(batch)
	}
}

// serve finishes a batch. Each change carries its own outcome, and Health the store's.
func (l *Ledger) serve(batch []*change) {
	began := l.clock.uptime()
	if l.fault.Load() != nil || slices.ContainsFunc(batch, (*change).writes) {
		_ = l.commit(batch)
	} else {
		err := l.poll()
		l.setFault(err)
		finishAll(batch, err)
	}
	// What queued behind a request that timed out must not sit through another.
	if err := l.unreachable(); err != nil && l.clock.uptime()-began > MaxStaleness {
		finishAll(l.queue.take(false), err)
	}
}

// writeLast commits what is left, gives back the leases and stores the clock.
func (l *Ledger) writeLast() error {
	l.queue.turn.Lock()
	defer l.queue.turn.Unlock()
	farewell := []*change{{apply: saveClock}}
	for _, o := range l.queue.activeOrgs() {
		o.sendBills(0)
		farewell = append(farewell, o.change(func(*txn) error {
			o.voidClaims()
			return nil
		}))
	}
	owed := l.queue.take(true)
	err := l.commit(append(owed, farewell...))
	l.fault.Store(errClosed)
	if len(owed) == 0 {
		return nil // nothing is lost, and leases expire
	}
	return err
}

func saveClock(t *txn) error {
	t.editServer()
	return nil
}

// housekeeping queues the bills that are due and returns the other periodic changes.
func (l *Ledger) housekeeping() (batch []*change) {
	for _, o := range l.queue.activeOrgs() {
		if renew := o.tick(); renew {
			batch = append(batch, o.change(func(*txn) error { return nil }))
		}
	}
	now := l.clock.now()
	if l.fault.Load() != nil || rating.DayOf(now) > rating.DayOf(l.server.Load().Clock) {
		return append(batch, &change{apply: saveClock})
	}
	if generation := record.Generation(now); l.sweptGeneration < generation {
		from, to := record.ExpiredReceipts(now)
		expired, err := l.store.Scan(storage.Receipts, from, to, receiptsPerTick)
		if len(expired) > 0 {
			batch = append(batch, &change{apply: func(t *txn) error { return t.deleteAll(expired) }})
		} else if err == nil {
			l.sweptGeneration = generation
		}
	}
	return batch
}

// commit applies a batch in one transaction, and finishes each of its changes.
func (l *Ledger) commit(batch []*change) error {
	began := l.clock.uptime()
	tx, err := l.begin()
	wrote := false
	if err == nil {
		wrote, err = newTxn(l, tx).run(batch)
	}
	l.setFault(err)
	took := l.clock.uptime() - began
	if l.observer.Committed != nil && (wrote || err != nil) {
		l.observer.Committed(took, len(batch), err)
	}
	l.queue.expectBack(batch, took)
	finishAll(batch, err)
	return err
}

// begin takes the store's lock, and catches up.
func (l *Ledger) begin() (storage.Tx, error) {
	// After a failure the news may be the whole state, which is too long to read
	// with the other servers shut out.
	if l.fault.Load() != nil {
		if err := l.poll(); err != nil {
			return nil, err
		}
	}
	asked := l.clock.uptime()
	tx, news, err := l.store.Begin()
	if err != nil {
		return nil, err
	}
	if err := l.absorb(news, asked); err != nil {
		tx.Rollback()
		return nil, err
	}
	return tx, nil
}

func (l *Ledger) poll() error {
	began := l.clock.uptime()
	news, err := l.store.Poll()
	if err != nil {
		return err
	}
	return l.absorb(news, began)
}

func (l *Ledger) setFault(err error) {
	fault, ok := errors.AsType[*StorageError](err)
	if !ok && err != nil {
		fault = &StorageError{Kind: Failed, Err: err}
	}
	switch before := l.fault.Swap(fault); {
	case before == nil && fault != nil:
		slog.Error("charges cannot be written", "error", fault)
	case before != nil && fault == nil:
		slog.Info("charges are written again")
	}
}

func (l *Ledger) unreachable() error {
	if fault := l.fault.Load(); fault != nil && fault.Kind == Unreachable {
		return fault
	}
	return nil
}
