package txn

import (
	"context"
	"errors"
	"iter"
	"maps"
	"slices"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/txn/lock"
)

// maxConnectionLocks bounds the locks past which a connection gets no further advisory one.
const maxConnectionLocks = 100_000

// AdvisoryKey names an advisory lock within a tenant. A pair of integers never
// names the same lock as one bigint.
type AdvisoryKey struct {
	ID   int64
	Pair bool
}

// Advisory is a request for an advisory lock.
type Advisory struct {
	Key    AdvisoryKey
	Shared bool
	// Session holds the lock until it is unlocked, not until the transaction ends.
	Session bool
	// Try gives false instead of waiting.
	Try bool
}

func (k AdvisoryKey) lock(shared bool) lock.Lock {
	l := lock.Lock{Key: lock.Key{Kind: advisoryKind, ID: k.ID}, Exclusive: !shared}
	if k.Pair {
		l.Key.Kind = advisoryPairKind
	}
	return l
}

// LockAdvisory takes an advisory lock. It fails with 40P01 or the cause of ctx.
// A dry run takes none.
func (tx *Tx) LockAdvisory(ctx context.Context, a Advisory) (bool, error) {
	if tx.conn.rehearsing() {
		return true, nil
	}
	if len(tx.conn.advisory)+len(tx.held) >= maxConnectionLocks {
		return false, sqlerr.New(sqlerr.OutOfMemory, "a connection cannot hold more than %d locks", maxConnectionLocks)
	}
	var err error
	if l := a.Key.lock(a.Shared); a.Session {
		err = tx.conn.lockForSession(ctx, l, !a.Try)
	} else {
		var added []lock.Lock
		added, err = tx.acquire(ctx, !a.Try, []lock.Lock{l})
		tx.acquired = append(tx.acquired, added...)
	}
	if errors.Is(err, lock.ErrBusy) {
		return false, nil
	}
	return err == nil, err
}

func (c *Conn) lockForSession(ctx context.Context, l lock.Lock, wait bool) error {
	if c.advisory[l] == 0 {
		if err := c.acquire(ctx, wait, []lock.Lock{l}); err != nil {
			return err
		}
	}
	set(&c.advisory, l, c.advisory[l]+1)
	return nil
}

// UnlockAdvisory gives back one hold of a session lock, and reports whether the
// connection had one. A dry run gives back nothing.
func (c *Conn) UnlockAdvisory(key AdvisoryKey, shared bool) bool {
	l := key.lock(shared)
	if c.advisory[l] == 0 || c.rehearsing() {
		return c.advisory[l] > 0
	}
	if c.advisory[l]--; c.advisory[l] == 0 {
		delete(c.advisory, l)
		c.tenant.locks.Release(&c.owner, []lock.Lock{l})
	}
	return true
}

// UnlockAllAdvisory gives back every session lock.
func (c *Conn) UnlockAllAdvisory() {
	if c.rehearsing() {
		return
	}
	c.release(maps.Keys(c.advisory))
	c.advisory = nil
}

func (c *Conn) rehearsing() bool { return c.tx != nil && c.tx.scratch != nil }

func (c *Conn) release(locks iter.Seq[lock.Lock]) {
	c.tenant.locks.Release(&c.owner, slices.Collect(locks))
}
