package exec

import (
	"cdbquota/engine/fn"
	"cdbquota/engine/schema"
	"cdbquota/engine/txn"
	"cdbquota/engine/types"
)

// TableScan reads a table: all of it, or through an index.
type TableScan struct {
	Table *schema.Relation
	Row   Block
	RowID Slot

	// Index, if set, finds the rows whose leading keys equal Keys.
	Index *schema.Index
	Keys  []*Expr
	// AnyKey means that the one key is an array of values to look up.
	AnyKey bool
}

// Open implements Node.
func (n *TableScan) Open(r *Run, _ Demand) (Iter, error) {
	if n.Index == nil {
		cursor, err := r.Snapshot.Scan(n.Table)
		return n.read(r, cursor), err
	}
	key, err := evalAll(r, make([]types.Value, 0, len(n.Keys)), n.Keys)
	if err != nil || countNulls(key) > 0 {
		return noRows, err
	}
	if n.AnyKey {
		return n.lookupEach(r, key[0].Array().Elems), nil
	}
	cursor, err := r.Snapshot.Lookup(n.Table, n.Index, key)
	return n.read(r, cursor), err
}

func (n *TableScan) read(r *Run, cursor *txn.Cursor) Iter {
	row := r.Registers(n.Row)
	return func() (bool, error) {
		id, ok, err := cursor.Next(row)
		if !ok || err != nil {
			return false, err
		}
		r.regs[n.RowID] = types.NewInt(int64(id))
		return true, r.tick()
	}
}

func (n *TableScan) lookupEach(r *Run, keys []types.Value) Iter {
	seen := keySet{budget: budgetOf(r, n)}
	return concat(len(keys), func(i int) (Iter, error) {
		if keys[i].IsNull() {
			return noRows, nil
		}
		if isNew, err := seen.addKey(r, n.Keys[0].Type.Elem.AppendKey(nil, keys[i])); !isNew || err != nil {
			return noRows, err
		}
		cursor, err := r.Snapshot.Lookup(n.Table, n.Index, keys[i:i+1])
		return n.read(r, cursor), err
	})
}

// concat yields the rows of count iterators, and opens each only in its turn.
func concat(count int, open func(i int) (Iter, error)) Iter {
	next, opened := Iter(noRows), 0
	return func() (bool, error) {
		for {
			ok, err := next()
			if ok || err != nil || opened == count {
				return ok, err
			}
			if next, err = open(opened); err != nil {
				return false, err
			}
			opened++
		}
	}
}

// Describe implements Node.
func (n *TableScan) Describe() Description {
	if n.Index != nil {
		return Description{Label: "Index Scan using " + n.Index.Name + " on " + n.Table.Name, Exprs: n.Keys}
	}
	return Description{Label: "Seq Scan on " + n.Table.Name}
}

// ViewScan reads a virtual relation.
type ViewScan struct {
	View   *fn.View
	Row    Block
	Bounds []ViewBound
}

// ViewBound is an fn.Bound whose value is yet to be evaluated.
type ViewBound struct {
	Column int
	Op     string
	Value  *Expr
}

// Open implements Node.
func (n *ViewScan) Open(r *Run, _ Demand) (Iter, error) {
	bounds := make([]fn.Bound, len(n.Bounds))
	for i, bound := range n.Bounds {
		v, err := bound.Value.Eval(r)
		if err != nil || v.IsNull() {
			return noRows, err
		}
		bounds[i] = fn.Bound{Column: bound.Column, Op: bound.Op, Value: v}
	}
	rows, err := n.View.Scan(r.Session, bounds)
	return readRows(r, rows, n.Row), err
}

func readRows(r *Run, rows fn.Rows, into Block) Iter {
	return func() (bool, error) {
		row, err := rows.Next()
		if row == nil || err != nil {
			return false, err
		}
		copy(r.Registers(into), row)
		return true, r.tick()
	}
}

// Describe implements Node.
func (n *ViewScan) Describe() Description {
	if len(n.Bounds) > 0 {
		return Description{Label: "Bounded System Scan on " + n.View.Name}
	}
	return Description{Label: "System Scan on " + n.View.Name}
}

// CopyScan reads the rows that a client sends to COPY.
type CopyScan struct{ Row Block }

// Open implements Node.
func (n *CopyScan) Open(r *Run, _ Demand) (Iter, error) { return readRows(r, r.Input, n.Row), nil }

// Describe implements Node.
func (n *CopyScan) Describe() Description { return Description{Label: "Copy Input"} }

// Values yields rows of expressions. One row of none is a SELECT without FROM.
type Values struct {
	Rows [][]*Expr
	Row  Block
}

// Open implements Node.
func (n *Values) Open(r *Run, _ Demand) (Iter, error) {
	rest := n.Rows
	return func() (bool, error) {
		if len(rest) == 0 {
			return false, nil
		}
		_, err := evalAll(r, r.Registers(n.Row)[:0], rest[0])
		rest = rest[1:]
		return err == nil, err
	}, nil
}

// Describe implements Node.
func (n *Values) Describe() Description {
	d := Description{Label: "Values Scan"}
	if n.Row.Len == 0 {
		d.Label = "Result"
	}
	for _, row := range n.Rows {
		d.Exprs = append(d.Exprs, row...)
	}
	return d
}
