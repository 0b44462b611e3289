package exec

import (
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/txn"
	"cdbquota/engine/types"
)

// Verb is what a statement does to a table.
type Verb string

// The verbs.
const (
	Insert Verb = "Insert"
	Update Verb = "Update"
	Delete Verb = "Delete"
)

// Modify writes each row of its input to a table, and yields those that it wrote.
type Modify struct {
	Verb  Verb
	Table *schema.Relation
	Input Node
	// Old and RowID are the row to update or delete, and New the row to store.
	Old, New Block
	RowID    Slot
	Conflict *OnConflict
	// Revisits means that a row may come twice; the first time counts.
	Revisits bool
	// Pretend writes nothing, for a dry run.
	Pretend bool
}

// OnConflict is the clause of that name. It reads the stored row from Old, and
// the refused one from Excluded.
type OnConflict struct {
	Arbiters []*schema.Index
	Excluded Block
	Where    []*Expr
	// Set computes New. It is nil for DO NOTHING.
	Set []Assignment
	// Updated is given 1 for a row that was updated, and 0 for a new one.
	Updated Slot
}

// tableWrites is one statement's writing to one table.
type tableWrites struct {
	oid     uint32
	writer  *txn.Writer
	touched map[txn.RowID]struct{}
	// generated is what a dry run has in place of a writer.
	generated txn.Generated
}

func (r *Run) writesTo(table *schema.Relation) (*tableWrites, error) {
	for _, w := range r.writes {
		if w.oid == table.OID {
			return w, nil
		}
	}
	writer, err := r.Tx.Writer(table, r.Compiler)
	if err != nil {
		return nil, err
	}
	r.writes = append(r.writes, &tableWrites{oid: table.OID, writer: writer, touched: map[txn.RowID]struct{}{}})
	return r.writes[len(r.writes)-1], nil
}

// touch reports whether the statement meets the row for the first time.
func (w *tableWrites) touch(id txn.RowID) bool {
	before := len(w.touched)
	w.touched[id] = struct{}{}
	return len(w.touched) > before
}

// FinishWrites ends the statement's writing, with the checks that wait for that.
func (r *Run) FinishWrites() error {
	for _, w := range r.writes {
		if err := w.writer.Finish(); err != nil {
			return err
		}
	}
	return nil
}

// Open implements Node.
func (n *Modify) Open(r *Run, _ Demand) (Iter, error) {
	w, err := n.target(r)
	if err != nil {
		return nil, err
	}
	next, err := n.Input.Open(r, DemandAll)
	return where(next, func() (bool, error) { return n.write(r, w) }), err
}

func (n *Modify) target(r *Run) (*tableWrites, error) {
	if !n.Pretend {
		return r.writesTo(n.Table)
	}
	generated, err := txn.CompileGenerated(n.Table, r.Compiler)
	return &tableWrites{generated: generated, touched: map[txn.RowID]struct{}{}}, err
}

func (n *Modify) write(r *Run, w *tableWrites) (bool, error) {
	if n.Verb != Insert && n.Revisits && !w.touch(txn.RowID(r.regs[n.RowID].Int())) {
		return false, nil
	}
	switch {
	case n.Pretend:
		return true, w.generated.Fill(r.Registers(n.New))
	case n.Conflict != nil:
		return n.upsert(r, w)
	case n.Verb == Insert:
		id, err := w.writer.Insert(r.Registers(n.New))
		r.regs[n.RowID] = types.NewInt(int64(id))
		return true, err
	case n.Verb == Update:
		return true, w.writer.Update(txn.RowID(r.regs[n.RowID].Int()), r.Registers(n.New))
	}
	return true, w.writer.Delete(txn.RowID(r.regs[n.RowID].Int()))
}

func (n *Modify) upsert(r *Run, w *tableWrites) (bool, error) {
	c, old, row := n.Conflict, r.Registers(n.Old), r.Registers(n.New)
	id, found, err := w.writer.Conflict(row, c.Arbiters, old)
	if err != nil || found && c.Set == nil {
		return false, err
	}
	if !found {
		if id, err = w.writer.Insert(row); c.Set != nil {
			w.touch(id)
			r.regs[c.Updated] = types.NewInt(0)
		}
		r.regs[n.RowID] = types.NewInt(int64(id))
		return true, err
	}
	if _, again := w.touched[id]; again {
		return false, sqlerr.New(sqlerr.CardinalityViolation, "ON CONFLICT DO UPDATE command cannot affect row a second time").
			WithHint("Ensure that no rows proposed for insertion within the same command have duplicate constrained values.")
	}
	copy(r.Registers(c.Excluded), row)
	r.regs[n.RowID], r.regs[c.Updated] = types.NewInt(int64(id)), types.NewInt(1)
	if ok, err := holds(r, c.Where); !ok {
		return false, err
	}
	if err := assign(r, c.Set); err != nil {
		return false, err
	}
	w.touch(id)
	return true, w.writer.Update(id, row)
}

// Describe implements Node.
func (n *Modify) Describe() Description {
	d := Description{Label: string(n.Verb) + " on " + n.Table.Name, Inputs: []Node{n.Input}}
	if n.Conflict != nil {
		d.Exprs = append(ExprsOf(n.Conflict.Set), n.Conflict.Where...)
	}
	return d
}
