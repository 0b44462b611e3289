package txn

import (
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// maxCascadeRounds bounds actions that keep setting each other off. A chain of
// rows that each refer to the one before takes a round for each.
const maxCascadeRounds = 1_000_000

// keyChange is a referenced row that lost its key, in the stored form. updated
// is empty if the row was deleted.
type keyChange struct{ old, updated string }

// referenceChanges is what a foreign key has yet to react to.
type referenceChanges struct {
	schema.Reference
	parent           *schema.Relation
	deleted, updated []keyChange
}

func changesRows(action string) bool { return action != schema.NoAction && action != schema.Restrict }

// cascade is the actions that one statement's writes set off.
type cascade struct {
	tx       *Tx
	compiler Compiler
	writers  map[uint32]*Writer
	// queue holds the writers that may have changed a referenced key.
	queue  []*Writer
	checks []pendingCheck
}

// cascade carries out the actions of foreign keys, and those that they cause in
// turn. It returns all that is then left to check.
func (w *Writer) cascade() ([]pendingCheck, error) {
	if len(w.children) == 0 {
		return w.takeChecks(), nil
	}
	c := &cascade{tx: w.tx, compiler: w.compiler, writers: map[uint32]*Writer{w.rel.OID: w}, queue: []*Writer{w}}
	for round := 0; len(c.queue) > 0; round++ {
		if round == maxCascadeRounds {
			return nil, sqlerr.New(sqlerr.StatementTooComplex, "foreign keys cascade through more than %d steps", maxCascadeRounds)
		}
		next := c.queue[0]
		c.queue = c.queue[1:]
		for i := range next.children {
			ref := next.children[i]
			next.children[i].deleted, next.children[i].updated = nil, nil
			if err := c.act(ref, ref.Key.OnDelete, ref.deleted); err != nil {
				return nil, err
			}
			if err := c.act(ref, ref.Key.OnUpdate, ref.updated); err != nil {
				return nil, err
			}
		}
		c.checks = append(c.checks, next.takeChecks()...)
	}
	return c.checks, nil
}

func (c *cascade) act(ref referenceChanges, action string, changes []keyChange) error {
	if len(changes) == 0 {
		return nil
	}
	if action == schema.NoAction || action == schema.SetDefault {
		// A default may be the very key that went.
		c.checks = append(c.checks, pendingCheck{
			env: c.compiler.Env(), table: ref.Table.OID, constraint: ref.Key, lost: changes, urgent: action == schema.SetDefault,
		})
		if action == schema.NoAction {
			return nil
		}
	}
	orphans, err := c.tx.findReferring(ref.Reference, ref.parent, changes)
	if err != nil || len(orphans) == 0 {
		return err
	}
	if action == schema.Restrict {
		return stillReferenced(c.compiler.Env(), ref.Reference, ref.parent, orphans[0].change)
	}
	w, err := c.writer(ref.Table)
	if err != nil {
		return err
	}
	c.queue = append(c.queue, w)
	if action == schema.Cascade && changes[0].updated == "" {
		for _, orphan := range orphans {
			if err := w.Delete(orphan.id); err != nil {
				return err
			}
		}
		return nil
	}
	return c.repoint(w, ref, action, orphans)
}

func (c *cascade) writer(rel *schema.Relation) (w *Writer, err error) {
	if w = c.writers[rel.OID]; w == nil {
		w, err = c.tx.Writer(rel, c.compiler)
		c.writers[rel.OID] = w
	}
	return w, err
}

// repoint gives the referring rows the key that the action asks for.
func (c *cascade) repoint(w *Writer, ref referenceChanges, action string, orphans []referringRow) error {
	sources, err := c.newKeySources(ref, action)
	if err != nil {
		return err
	}
	row, parent := make([]types.Value, len(ref.Table.Columns)), make([]types.Value, len(ref.parent.Columns))
	for _, orphan := range orphans {
		if _, err := w.Get(orphan.id, row); err != nil {
			return err
		}
		if action == schema.Cascade {
			if err := decodeRow(ref.parent, orphan.change.updated, parent); err != nil {
				return err
			}
		}
		for i, column := range ref.Key.Columns {
			if row[column], err = sources[i](parent); err != nil {
				return err
			}
		}
		if err := w.Update(orphan.id, row); err != nil {
			return err
		}
	}
	return nil
}

// newKeySources returns, for each column of the key, its new value as a function
// of the updated parent row.
func (c *cascade) newKeySources(ref referenceChanges, action string) ([]RowFunc, error) {
	sources := make([]RowFunc, len(ref.Key.Columns))
	for i, place := range ref.Key.Columns {
		column := &ref.Table.Columns[place]
		switch {
		case action == schema.Cascade:
			sources[i] = func(parent []types.Value) (types.Value, error) {
				return fitColumn(column, parent[ref.Key.RefColumns[i]])
			}
		case action == schema.SetDefault && column.Default != "":
			value, _, err := c.compiler.RowExpr(ref.Table, column.Default, column)
			if err != nil {
				return nil, err
			}
			sources[i] = value
		default:
			sources[i] = func([]types.Value) (types.Value, error) { return types.Null, nil }
		}
	}
	return sources, nil
}

// fitColumn assigns a referenced value to a column whose type has the same
// representation (see CanReference), but may be narrower.
func fitColumn(column *schema.Column, v types.Value) (types.Value, error) {
	switch t := column.Type(); {
	case v.IsNull():
	case isInteger(t):
		return types.FitInt(t, v.Int())
	case column.Typmod != types.NoTypmod && t.Modifier != nil:
		return t.Modifier.Apply(v, column.Typmod, false)
	}
	return v, nil
}
