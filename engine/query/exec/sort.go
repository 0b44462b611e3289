package exec

import (
	"slices"

	"cdbquota/engine/types"
)

// SortKey orders rows by an expression.
type SortKey struct {
	Expr             *Expr
	Desc, NullsFirst bool
}

// KeyExprs returns the expressions of sort keys.
func KeyExprs(keys []SortKey) (exprs []*Expr) {
	for _, key := range keys {
		exprs = append(exprs, key.Expr)
	}
	return exprs
}

func (k *SortKey) compare(a, b types.Value) int {
	switch {
	case a.IsNull() && b.IsNull():
		return 0
	case a.IsNull() || b.IsNull():
		if a.IsNull() == k.NullsFirst {
			return -1
		}
		return 1
	case k.Desc:
		return k.Expr.Type.Compare(b, a)
	}
	return k.Expr.Type.Compare(a, b)
}

// compareRows orders two rows that begin with the values of keys.
func compareRows(keys []SortKey, a, b []types.Value) int {
	for i := range keys {
		if order := keys[i].compare(a[i], b[i]); order != 0 {
			return order
		}
	}
	return 0
}

// sortRows sorts rows that begin with the values of keys, and keeps equal ones
// in their order. After a cancel it hurries to its end.
func sortRows(r *Run, keys []SortKey, rows [][]types.Value) (err error) {
	type numbered struct {
		row []types.Value
		at  int
	}
	all := make([]numbered, len(rows))
	for i, row := range rows {
		all[i] = numbered{row, i}
	}
	slices.SortFunc(all, func(a, b numbered) int {
		if err == nil {
			err = r.tick()
			if order := compareRows(keys, a.row, b.row); order != 0 {
				return order
			}
		}
		return a.at - b.at
	})
	for i := range all {
		rows[i] = all[i].row
	}
	return err
}

// Sort orders its input. With no keys it only reads all of it first.
type Sort struct {
	Input Node
	// Keys are column references, and Slots begins with theirs.
	Keys  []SortKey
	Slots []Slot
	// Needed, unless NoSlot, holds the most rows that will be read.
	Needed Slot
}

// Open implements Node.
func (n *Sort) Open(r *Run, _ Demand) (Iter, error) {
	const slackRows = 1024
	needed := int64(DemandAll)
	if n.Needed != NoSlot {
		needed = r.regs[n.Needed].Int()
	}
	buffer := rowBuffer{budget: budgetOf(r, n)}
	err := Each(r, n.Input, func() error {
		if int64(len(buffer.rows)-slackRows)/2 >= needed {
			if err := n.keepFirst(r, &buffer, needed); err != nil {
				return err
			}
		}
		return buffer.add(r, n.Slots)
	})
	if err == nil {
		err = sortRows(r, n.Keys, buffer.rows)
	}
	return replay(r, n.Slots, buffer.rows), err
}

// keepFirst drops the rows that a limit will never reach.
func (n *Sort) keepFirst(r *Run, buffer *rowBuffer, count int64) error {
	err := sortRows(r, n.Keys, buffer.rows)
	clear(buffer.rows[count:])
	buffer.rows = buffer.rows[:count]
	buffer.budget.release(r)
	for i := 0; i < len(buffer.rows) && err == nil; i++ {
		buffer.rows[i] = slices.Clone(buffer.rows[i]) // lets its chunk go
		err = buffer.budget.grow(r, types.Bytes(buffer.rows[i]))
	}
	return err
}

// Describe implements Node.
func (n *Sort) Describe() Description { return Description{Label: "Sort", Inputs: []Node{n.Input}} }
