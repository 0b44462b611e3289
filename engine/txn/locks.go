package txn

import (
	"context"
	"errors"
	"slices"
	"time"

	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/txn/lock"
)

// The kinds of lock key.
const (
	// A table's rows: exclusive to write them, shared to rely on them.
	rowsKind = iota
	// A relation's definition: exclusive to change it, shared to depend on it.
	definitionKind
	// A sequence's position: shared to draw from it, exclusive to replace it.
	positionKind
	// A name within a schema: exclusive to give it out.
	nameKind
	// A schema: shared to put something in it, exclusive to make, change or drop it.
	namespaceKind
	advisoryKind
	advisoryPairKind
)

func oidLock(kind uint8, oid uint32, exclusive bool) lock.Lock {
	return lock.Lock{Key: lock.Key{Kind: kind, ID: int64(oid)}, Exclusive: exclusive}
}

// Lock takes the right to write the tables until the transaction ends. It also
// locks what their foreign keys would read or change, so that nothing later in
// the statement waits. It fails with 40P01, with 55P03 if noWait is set, with the
// cause of ctx, or, under REPEATABLE READ, with 40001.
//
// The definitions may have changed during the wait; see Snapshot.Schema.
func (tx *Tx) Lock(ctx context.Context, rels []*schema.Relation, noWait bool) error {
	return tx.lockRelations(ctx, rels, noWait, nil)
}

// LockDefinitions is Lock, and also takes the right to alter or drop the relations.
func (tx *Tx) LockDefinitions(ctx context.Context, rels ...*schema.Relation) error {
	var locks []lock.Lock
	for _, rel := range rels {
		locks = append(locks, oidLock(definitionKind, rel.OID, true))
		if rel.Kind == schema.Sequence {
			locks = append(locks, oidLock(positionKind, rel.OID, true))
		}
	}
	return tx.lockRelations(ctx, rels, false, locks)
}

// ShareDefinition keeps others from altering or dropping a relation.
func (tx *Tx) ShareDefinition(ctx context.Context, rel *schema.Relation, noWait bool) error {
	return tx.lock(ctx, rel.Name, noWait, oidLock(definitionKind, rel.OID, false))
}

// ShareRows keeps others from writing a table.
func (tx *Tx) ShareRows(ctx context.Context, rel *schema.Relation, noWait bool) error {
	return tx.lock(ctx, rel.Name, noWait, oidLock(rowsKind, rel.OID, false))
}

// LockName keeps others from giving out a name, and from dropping its schema.
func (tx *Tx) LockName(ctx context.Context, namespace, name string) error {
	if namespace == schema.Temp {
		return nil
	}
	return tx.lock(ctx, name, false,
		lock.Lock{Key: lock.Key{Kind: namespaceKind, Name: namespace}},
		lock.Lock{Key: lock.Key{Kind: nameKind, Name: namespace + "\x00" + name}, Exclusive: true})
}

// LockNamespace takes the right to make, change or drop a schema.
func (tx *Tx) LockNamespace(ctx context.Context, name string) error {
	return tx.lock(ctx, name, false, lock.Lock{Key: lock.Key{Kind: namespaceKind, Name: name}, Exclusive: true})
}

func (tx *Tx) lockRelations(ctx context.Context, rels []*schema.Relation, noWait bool, locks []lock.Lock) error {
	if len(rels) == 0 {
		return nil
	}
	// A foreign key may be added during the wait. Each round holds more locks, and
	// with them fewer tables can gain one.
	for {
		seen := tx.conn.Schema()
		if err := tx.lock(ctx, rels[0].Name, noWait, appendWriteLocks(locks, seen, rels)...); err != nil {
			return err
		}
		if tx.conn.Schema() == seen {
			return nil
		}
	}
}

// appendWriteLocks appends what writing the tables needs. A table's writers share
// the lock of each table that it refers to. So the writer of a referenced table
// can read the referring ones without locks, and locks only those that an action
// of their foreign key changes.
func appendWriteLocks(locks []lock.Lock, s *schema.Schema, rels []*schema.Relation) []lock.Lock {
	written := make([]uint32, len(rels))
	for i, rel := range rels {
		written[i] = rel.OID
	}
	for i := 0; i < len(written); i++ {
		rel := s.ByOID(written[i])
		if rel == nil || rel.IsTemp() || rel.Kind != schema.Table {
			continue
		}
		locks = append(locks, oidLock(rowsKind, rel.OID, true))
		for j := range rel.Constraints {
			if key := &rel.Constraints[j]; key.Kind == schema.ForeignKey {
				locks = append(locks, oidLock(rowsKind, key.RefTable, false))
			}
		}
		for _, ref := range s.References(rel.OID) {
			acts := changesRows(ref.Key.OnDelete) || changesRows(ref.Key.OnUpdate)
			if acts && !slices.Contains(written, ref.Table.OID) {
				written = append(written, ref.Table.OID)
			}
		}
	}
	return locks
}

// lock acquires locks on behalf of the named relation.
func (tx *Tx) lock(ctx context.Context, name string, noWait bool, locks ...lock.Lock) error {
	added, err := tx.acquire(ctx, !noWait, locks)
	if errors.Is(err, lock.ErrBusy) {
		return sqlerr.New(sqlerr.LockNotAvailable, `could not obtain lock on relation "%s"`, name)
	}
	if err != nil {
		return err
	}
	tx.acquired = append(tx.acquired, added...)
	return tx.checkUnchanged(locks)
}

// acquire takes those of the locks that the transaction lacks, and returns them.
func (tx *Tx) acquire(ctx context.Context, wait bool, locks []lock.Lock) (added []lock.Lock, err error) {
	for _, l := range locks {
		if !tx.held[l] && !slices.Contains(added, l) {
			added = append(added, l)
		}
	}
	if len(added) == 0 || tx.conn.rehearsing() {
		return nil, nil
	}
	if err := tx.conn.acquire(ctx, wait, added); err != nil {
		return nil, err
	}
	for _, l := range added {
		set(&tx.held, l, true)
	}
	return added, nil
}

// SetLockTimeout bounds each later wait for a lock (55P03). Zero is no bound.
func (c *Conn) SetLockTimeout(timeout time.Duration) { c.lockTimeout = timeout }

// Waiting reports whether the connection waits for a lock. Any goroutine may ask.
func (c *Conn) Waiting() bool { return c.tenant.locks.Waiting(&c.owner) }

// HoldsLocks reports whether others may have to wait for the transaction's end.
func (tx *Tx) HoldsLocks() bool { return len(tx.held) > 0 }

func (c *Conn) acquire(ctx context.Context, wait bool, locks []lock.Lock) error {
	if c.lockTimeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, c.lockTimeout,
			sqlerr.New(sqlerr.LockNotAvailable, "canceling statement due to lock timeout"))
		defer cancel()
	}
	err := c.tenant.locks.Acquire(ctx, &c.owner, locks, wait)
	if errors.Is(err, lock.ErrDeadlock) {
		return sqlerr.New(sqlerr.DeadlockDetected, "deadlock detected").
			WithDetail("The lock is held by a transaction that is waiting for this one.").
			WithHint("Writers lock whole tables. Write tables in the same order, or lock them all first with LOCK TABLE.")
	}
	return err
}

// checkUnchanged fails if a repeatable transaction is about to change something
// that it sees an old state of.
func (tx *Tx) checkUnchanged(locks []lock.Lock) error {
	if tx.pinned == nil || tx.conn.rehearsing() {
		return nil
	}
	latest := tx.conn.tenant.state.Load()
	for _, l := range locks {
		oid, writesRows := uint32(l.Key.ID), l.Key.Kind == rowsKind && l.Exclusive
		if writesRows && tx.draftOf(oid) != nil {
			continue // It passed before, and the table has been locked since.
		}
		if latest.schema != tx.pinned.schema || writesRows && latest.version(oid) != tx.pinned.version(oid) {
			return sqlerr.New(sqlerr.SerializationFailure, "could not serialize access due to concurrent update")
		}
	}
	return nil
}
