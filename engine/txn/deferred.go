package txn

import (
	"maps"
	"slices"

	"cdbquota/engine/schema"
	"cdbquota/engine/types"
)

// pendingCheck is a foreign key or a deferrable unique key that waits for the end
// of the statement or of the transaction.
type pendingCheck struct {
	env        *types.Env
	table      uint32 // the one that has the constraint
	constraint *schema.Constraint
	// rows are those of that table that were written.
	rows []RowID
	// lost are the referenced rows that gave up their key.
	lost []keyChange
	// urgent is part of an action, which is never deferred.
	urgent bool
}

// constraintTiming is what SET CONSTRAINTS has said. Savepoints share its map.
type constraintTiming struct {
	allSet, allDeferred bool
	deferred            map[uint32]bool
}

func (t constraintTiming) defers(c *schema.Constraint) bool {
	deferred, named := t.deferred[c.OID]
	switch {
	case !c.Deferrable:
		return false
	case named:
		return deferred
	case t.allSet:
		return t.allDeferred
	}
	return c.Deferred
}

// SetConstraints says whether the deferrable constraints with the given OIDs, or
// all if there are none, wait for the commit. What no longer waits is checked now.
func (tx *Tx) SetConstraints(oids []uint32, deferred bool) error {
	if len(oids) == 0 {
		tx.timing = constraintTiming{allSet: true, allDeferred: deferred}
	}
	tx.timing.deferred = maps.Clone(tx.timing.deferred)
	for _, oid := range oids {
		set(&tx.timing.deferred, oid, deferred)
	}
	waiting := tx.deferred
	tx.deferred = nil
	return tx.checkOrDefer(waiting)
}

// HasPendingChecks reports whether writes to a table await a deferred check.
func (tx *Tx) HasPendingChecks(table uint32) bool {
	return slices.ContainsFunc(tx.deferred, func(c pendingCheck) bool {
		return len(c.rows) > 0 && c.table == table || len(c.lost) > 0 && c.constraint.RefTable == table
	})
}

func (tx *Tx) checkOrDefer(checks []pendingCheck) error {
	var due []pendingCheck
	for _, c := range checks {
		if !c.urgent && tx.timing.defers(c.constraint) {
			tx.deferred = append(tx.deferred, c)
		} else {
			due = append(due, c)
		}
	}
	return tx.runChecks(due)
}

func (tx *Tx) runChecks(checks []pendingCheck) error {
	for _, c := range checks {
		rel := tx.conn.Schema().ByOID(c.table)
		if rel == nil {
			continue
		}
		var err error
		switch constraint := rel.ConstraintByOID(c.constraint.OID); {
		case constraint == nil:
		case len(c.lost) > 0:
			err = tx.checkLostKeys(c.env, schema.Reference{Table: rel, Key: constraint}, c.lost)
		default:
			err = tx.checkRows(c.env, rel, constraint, c.rows)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// checkRows tests a key on those of the rows that are still there, as they are now.
func (tx *Tx) checkRows(env *types.Env, rel *schema.Relation, constraint *schema.Constraint, ids []RowID) error {
	test, err := tx.keyTest(env, rel, constraint)
	if err != nil {
		return err
	}
	rows, err := tx.latest(rel, rel.OID)
	if err != nil {
		return err
	}
	row, key := make([]types.Value, len(rel.Columns)), make([]byte, 0, rowIDBytes)
	for _, id := range ids {
		stored, ok := rows.Get(borrow(appendRowID(key, id)))
		if !ok {
			continue
		}
		if err := decodeRow(rel, stored, row); err != nil {
			return err
		}
		if err := test(row); err != nil {
			return err
		}
	}
	return nil
}

// keyTest returns the test of a foreign or unique key on a row that is stored.
func (tx *Tx) keyTest(env *types.Env, rel *schema.Relation, constraint *schema.Constraint) (func([]types.Value) error, error) {
	if constraint.Kind == schema.ForeignKey {
		finder, err := tx.newParentFinder(schema.Reference{Table: rel, Key: constraint})
		return func(row []types.Value) error { return finder.check(env, row) }, err
	}
	index := rel.IndexByOID(constraint.Index)
	entries, err := tx.latest(rel, index.OID)
	return func(row []types.Value) error {
		key, nulls := appendColumnsKey(nil, rel, constraint.Columns, row)
		cursor := entries.Prefix(borrow(key))
		cursor.Next()
		if _, _, twice := cursor.Next(); twice && (nulls == 0 || index.NullsNotDistinct) {
			return uniqueViolation(rel, constraint.Name, describeColumns(env, rel, constraint.Columns, row))
		}
		return nil
	}, err
}
