package txn

import (
	"iter"
	"maps"

	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/txn/lock"
	"cdbquota/store/tables"
)

// Tx is a transaction. A statement that fails is not undone by itself: the
// caller goes back to a savepoint, or rolls back.
type Tx struct {
	conn     *Conn
	maxBytes int64

	shared, temp changes
	// redefinitions counts the changes of definitions, undone ones included.
	redefinitions int

	repeatable bool
	hasRead    bool
	// pinned is what a repeatable transaction reads, from its first snapshot on,
	// and what a dry run reads.
	pinned *state

	held map[lock.Lock]bool
	// acquired lists the held locks that a rollback to a savepoint frees, in order.
	acquired []lock.Lock

	deferred []pendingCheck
	timing   constraintTiming

	// steps says how far the transaction has taken each sequence.
	steps map[*sequence]uint64
	// scratch holds stand-ins for the sequences during a dry run, and is nil otherwise.
	scratch map[*sequence]*sequence
}

// SetRepeatableRead chooses between REPEATABLE READ and READ COMMITTED. It fails
// with 25001 if that is a change and the transaction has taken a snapshot.
func (tx *Tx) SetRepeatableRead(on bool) error {
	if tx.hasRead && on != tx.repeatable {
		return sqlerr.New(sqlerr.ActiveSQLTransaction, "SET TRANSACTION ISOLATION LEVEL must be called before any query")
	}
	tx.repeatable = on
	return nil
}

// Wrote reports whether the transaction has changed a table or a definition.
func (tx *Tx) Wrote() bool {
	for _, d := range tx.drafts() {
		if d.Changed() {
			return true
		}
	}
	return tx.shared.redefines() || tx.temp.redefines()
}

// Bytes estimates the memory held by the transaction's changes and by the
// connection's temporary tables.
func (tx *Tx) Bytes() int64 {
	total := tx.conn.tempBytes
	for _, d := range tx.drafts() {
		total += d.HeldBytes()
	}
	return total
}

func (tx *Tx) checkMemory() error {
	if tx.Bytes() <= tx.maxBytes {
		return nil
	}
	return sqlerr.New(sqlerr.OutOfMemory, "out of memory").
		WithDetail("The transaction's changes and temporary tables exceed the limit of %d bytes.", tx.maxBytes).
		WithHint("Commit the work in smaller batches.")
}

// drafts yields the trees that the transaction has opened for writing, by OID.
func (tx *Tx) drafts() iter.Seq2[uint32, *draft] {
	return func(yield func(uint32, *draft) bool) {
		for _, trees := range [...]map[uint32]*draft{tx.shared.trees, tx.temp.trees} {
			for oid, d := range trees {
				if d != nil && !yield(oid, d) {
					return
				}
			}
		}
	}
}

// draftOf returns the transaction's copy of a tree, or nil. tx may be nil.
func (tx *Tx) draftOf(oid uint32) *draft {
	if tx == nil {
		return nil
	}
	if d := tx.shared.trees[oid]; d != nil {
		return d
	}
	return tx.temp.trees[oid]
}

func (tx *Tx) changesOf(rel *schema.Relation) *changes {
	if rel.IsTemp() {
		return &tx.temp
	}
	return &tx.shared
}

// base returns the committed state that writes start from.
func (tx *Tx) base() *state {
	if tx.conn.rehearsing() {
		return tx.pinned
	}
	return tx.conn.tenant.state.Load()
}

// edit returns the transaction's copy of rel's tree, or of one of its indexes'.
func (tx *Tx) edit(rel *schema.Relation, oid uint32) (*draft, error) {
	if d := tx.draftOf(oid); d != nil {
		return d, nil
	}
	version := committedVersion(tx.base(), tx.conn.temp, oid)
	if version == nil {
		return nil, droppedError(rel)
	}
	copied, err := version.Edit()
	if err != nil {
		return nil, readError(rel, err)
	}
	d := &draft{Draft: copied}
	if key, ok := d.Peek().LastKey(); ok && oid == rel.OID {
		d.lastRow = rowIDOf(key)
	}
	set(&tx.changesOf(rel).trees, oid, d)
	return d, nil
}

// latest returns a tree with all that has been committed or written here, which
// is what a constraint must hold for. It is valid until that tree is next written.
func (tx *Tx) latest(rel *schema.Relation, oid uint32) (*tables.Tree, error) {
	if d := tx.draftOf(oid); d != nil {
		return d.Peek(), nil
	}
	return committedTree(tx.base(), tx.conn.temp, rel, oid)
}

// Savepoint is a state that a transaction can go back to. It needs no release.
type Savepoint struct {
	shared, temp  changes
	marks         map[*draft]tables.Mark
	redefinitions int
	locks         int
	deferred      []pendingCheck
	timing        constraintTiming
}

// Savepoint returns the present state.
func (tx *Tx) Savepoint() *Savepoint {
	sp := &Savepoint{
		shared: tx.shared.clone(), temp: tx.temp.clone(), redefinitions: tx.redefinitions,
		locks: len(tx.acquired), deferred: tx.deferred, timing: tx.timing,
	}
	for _, d := range tx.drafts() {
		set(&sp.marks, d, d.Mark())
	}
	return sp
}

// Bytes estimates the memory that keeping the savepoint adds to keeping the one before.
func (sp *Savepoint) Bytes() (total int64) {
	const draftBytes = 128
	for _, mark := range sp.marks {
		total += draftBytes + mark.ExtraBytes
	}
	return total
}

// RollbackTo undoes all since sp, except the use of sequences, and frees the
// locks taken since. sp stays valid; later savepoints do not.
func (tx *Tx) RollbackTo(sp *Savepoint) {
	tx.shared, tx.temp = sp.shared.clone(), sp.temp.clone()
	for d, mark := range sp.marks {
		d.Restore(mark)
	}
	if tx.redefinitions != sp.redefinitions {
		tx.conn.mergedFrom = nil
	}
	tx.deferred, tx.timing = sp.deferred, sp.timing

	later := tx.acquired[sp.locks:]
	for _, l := range later {
		delete(tx.held, l)
	}
	tx.conn.tenant.locks.Release(&tx.conn.owner, later)
	tx.acquired = tx.acquired[:sp.locks]
}

// Rehearse calls run and then undoes all that it did to tables and definitions.
// Meanwhile sequences give the values that they would, without moving, and
// no lock is taken or waited for: run sees the tables as they were at its start.
func (tx *Tx) Rehearse(run func() error) error {
	sp, scratch, drawn := tx.Savepoint(), tx.scratch, tx.conn.drawn
	pinned := tx.pinned
	tx.pinned = tx.conn.visible()
	tx.conn.drawn.current = maps.Clone(drawn.current)
	tx.scratch = map[*sequence]*sequence{}
	for seq, standIn := range scratch {
		tx.scratch[seq] = standIn.copy()
	}
	defer func() {
		tx.RollbackTo(sp)
		tx.scratch, tx.conn.drawn, tx.pinned = scratch, drawn, pinned
	}()
	return run()
}

// Rollback ends the transaction and drops its changes. After the end it does nothing.
func (tx *Tx) Rollback() {
	c := tx.conn
	if c.tx != tx {
		return
	}
	c.tx = nil
	if tx.redefinitions > 0 {
		c.merged, c.mergedFrom = nil, nil
	}
	if len(tx.held) > 0 {
		c.release(maps.Keys(tx.held))
	}
	*tx = Tx{conn: c}
}
