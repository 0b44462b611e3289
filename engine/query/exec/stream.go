package exec

import (
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// Filter passes the rows for which every condition, in order, is true.
type Filter struct {
	Input      Node
	Conditions []*Expr
}

// Open implements Node.
func (n *Filter) Open(r *Run, demand Demand) (Iter, error) {
	next, err := n.Input.Open(r, demand)
	return where(next, func() (bool, error) { return holds(r, n.Conditions) }), err
}

func where(next Iter, keep func() (bool, error)) Iter {
	return func() (bool, error) {
		for {
			if ok, err := next(); !ok || err != nil {
				return false, err
			}
			if ok, err := keep(); ok || err != nil {
				return ok, err
			}
		}
	}
}

// Describe implements Node.
func (n *Filter) Describe() Description {
	return Description{Label: "Filter", Exprs: n.Conditions, Inputs: []Node{n.Input}}
}

// Gate opens its input only if conditions that read none of its columns hold.
type Gate Filter

// Open implements Node.
func (n *Gate) Open(r *Run, demand Demand) (Iter, error) {
	if ok, err := holds(r, n.Conditions); !ok {
		return noRows, err
	}
	return n.Input.Open(r, demand)
}

// Describe implements Node.
func (n *Gate) Describe() Description {
	return Description{Label: "One-Time Filter", Exprs: n.Conditions, Inputs: []Node{n.Input}}
}

// Assignment computes one column.
type Assignment struct {
	Slot Slot
	Expr *Expr
}

// Ref returns a reference to the column.
func (a Assignment) Ref() *Expr {
	return &Expr{Op: a.Slot, Type: a.Expr.Type, Typmod: a.Expr.Typmod, Location: a.Expr.Location}
}

func assign(r *Run, columns []Assignment) (err error) {
	for _, c := range columns {
		if r.regs[c.Slot], err = c.Expr.Eval(r); err != nil {
			return err
		}
	}
	return nil
}

// ExprsOf returns the expressions of assignments.
func ExprsOf(columns []Assignment) []*Expr {
	exprs := make([]*Expr, len(columns))
	for i, c := range columns {
		exprs[i] = c.Expr
	}
	return exprs
}

// Project adds columns to each row.
type Project struct {
	Input   Node
	Columns []Assignment
}

// Open implements Node.
func (n *Project) Open(r *Run, demand Demand) (Iter, error) {
	next, err := n.Input.Open(r, demand)
	return func() (bool, error) {
		if ok, err := next(); !ok || err != nil {
			return false, err
		}
		err := assign(r, n.Columns)
		return err == nil, err
	}, err
}

// Describe implements Node.
func (n *Project) Describe() Description {
	return Description{Label: "Project", Exprs: ExprsOf(n.Columns), Inputs: []Node{n.Input}}
}

// Distinct passes the first row of each value of Keys.
type Distinct struct {
	Input Node
	Keys  []*Expr
}

// Open implements Node.
func (n *Distinct) Open(r *Run, demand Demand) (Iter, error) {
	seen := keySet{budget: budgetOf(r, n)}
	next, err := n.Input.Open(r, demand)
	return where(next, func() (bool, error) { return seen.add(r, n.Keys) }), err
}

// Describe implements Node.
func (n *Distinct) Describe() Description {
	return Description{Label: "Unique", Inputs: []Node{n.Input}}
}

// Limit is LIMIT and OFFSET. Either expression may be nil.
type Limit struct {
	Input         Node
	Count, Offset *Expr
	// Ties, if set, also passes the rows that equal the last one in these keys.
	Ties []*Expr
	// Needed receives the most rows that will be read, for a Sort below.
	Needed Slot
}

func rowCount(r *Run, e *Expr, absent Demand, clause string, code sqlerr.Code) (Demand, error) {
	if e == nil {
		return absent, nil
	}
	v, err := e.Eval(r)
	switch {
	case err != nil || v.IsNull():
		return absent, err
	case v.Int() < 0:
		return 0, sqlerr.New(code, "%s must not be negative", clause)
	}
	return Demand(v.Int()), nil
}

func (d Demand) plus(more Demand) Demand { return d + min(more, DemandAll-d) }

// Open implements Node.
func (n *Limit) Open(r *Run, demand Demand) (Iter, error) {
	skip, err := rowCount(r, n.Offset, 0, "OFFSET", sqlerr.InvalidRowCountInOffset)
	if err != nil {
		return nil, err
	}
	left, err := rowCount(r, n.Count, DemandAll, "LIMIT", sqlerr.InvalidRowCountInLimit)
	if err != nil || left == 0 {
		return noRows, err
	}
	if n.Needed != NoSlot {
		r.regs[n.Needed] = types.NewInt(int64(left.plus(skip)))
	}
	next, err := n.Input.Open(r, min(demand, left).plus(skip))
	next = where(next, func() (bool, error) { skip--; return skip < 0, nil })
	var lastKey string
	return func() (bool, error) {
		if left <= 0 && n.Ties == nil {
			return false, nil
		}
		ok, err := next()
		if left--; !ok || err != nil || left > 0 || n.Ties == nil {
			return ok, err
		}
		key, _, err := evalKey(r, nil, n.Ties)
		if left == 0 {
			lastKey = string(key)
		}
		return string(key) == lastKey, err
	}, err
}

// Describe implements Node.
func (n *Limit) Describe() Description {
	return Description{Label: "Limit", Exprs: present(n.Count, n.Offset), Inputs: []Node{n.Input}}
}

func present(exprs ...*Expr) []*Expr {
	var kept []*Expr
	for _, e := range exprs {
		if e != nil {
			kept = append(kept, e)
		}
	}
	return kept
}
