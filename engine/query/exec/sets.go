package exec

import (
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// SetCall is a function whose values become a column or, with Fields, one
// column for each field.
type SetCall struct {
	Expr   *Expr
	Row    Block
	Fields []types.Field
}

// FunctionScan runs calls side by side until the longest ends, with NULLs for
// those that have ended. It serves FROM and, joined laterally, the select list.
type FunctionScan struct {
	Calls      []SetCall
	Ordinality Slot
}

// Open implements Node.
func (n *FunctionScan) Open(r *Run, _ Demand) (Iter, error) {
	sets := make([]fn.Set, len(n.Calls))
	for i, call := range n.Calls {
		var err error
		if sets[i], err = openSet(r, call.Expr); err != nil {
			return nil, err
		}
	}
	var ordinal int64
	return func() (bool, error) {
		found := false
		for i := range sets {
			var v types.Value
			if sets[i] != nil {
				next, ok, err := sets[i].Next()
				if err != nil {
					return false, err
				}
				if v, found = next, found || ok; !ok {
					v, sets[i] = types.Null, nil
				}
			}
			if err := n.Calls[i].store(r, v); err != nil {
				return false, err
			}
		}
		if ordinal++; n.Ordinality != NoSlot {
			r.regs[n.Ordinality] = types.NewInt(ordinal)
		}
		return found, r.tick()
	}, nil
}

func (c *SetCall) store(r *Run, v types.Value) (err error) {
	row := r.Registers(c.Row)
	switch {
	case v.IsNull():
		clear(row)
	case c.Fields == nil:
		row[0] = v
	default:
		for i := 0; i < len(row) && err == nil; i++ {
			row[i], err = fieldOf(v.Row(), i, c.Fields[i].Type)
		}
	}
	return err
}

// Describe implements Node.
func (n *FunctionScan) Describe() Description {
	d := Description{Label: "Function Scan"}
	for _, call := range n.Calls {
		d.Exprs = append(d.Exprs, call.Expr)
	}
	if f := n.Calls[0].Expr.Function(); f != nil {
		d.Label += " on " + f.Name
	}
	return d
}
