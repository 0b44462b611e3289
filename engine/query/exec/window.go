package exec

import (
	"slices"

	"cdbquota/engine/types"
)

// Window adds the window functions that share one partitioning and order. Its
// input is sorted by Partition and then Order, which are column references.
type Window struct {
	Input            Node
	Partition, Order []SortKey
	Calls            []WindowCall
	// Slots begins with those of Partition and Order.
	Slots []Slot
}

// WindowCall is a window function, or an aggregate with OVER. Its arguments and
// filter are column references or constants.
type WindowCall struct {
	Aggregate
	Frame Frame
}

// partition is the rows that a window function can see.
type partition struct {
	*Window
	r    *Run
	rows [][]types.Value
	// peerGroup numbers each row's peers, and groupStart holds where each such
	// group starts, with the end of the partition last.
	peerGroup, groupStart []int
}

// Open implements Node.
func (n *Window) Open(r *Run, demand Demand) (Iter, error) {
	if n.onlyNumbers() {
		return n.number(r, demand)
	}
	buffer := rowBuffer{budget: budgetOf(r, n)}
	if err := Each(r, n.Input, func() error { return buffer.add(r, n.Slots) }); err != nil {
		return nil, err
	}
	rest, at := buffer.rows, 0
	p := &partition{}
	functions := make([]windowFunc, len(n.Calls))
	return func() (_ bool, err error) {
		if at == len(p.rows) {
			if len(rest) == 0 {
				return false, nil
			}
			p, at = n.cut(r, rest), 0
			rest = rest[len(p.rows):]
			for i := range n.Calls {
				functions[i] = p.function(&n.Calls[i])
			}
		}
		for i, f := range functions {
			if r.regs[n.Calls[i].Slot], err = f(at); err != nil {
				return false, err
			}
		}
		r.restore(n.Slots, p.rows[at])
		at++
		return true, r.tick()
	}, nil
}

// onlyNumbers reports whether every call is row_number() OVER ().
func (n *Window) onlyNumbers() bool {
	return len(n.Partition)+len(n.Order) == 0 &&
		!slices.ContainsFunc(n.Calls, func(c WindowCall) bool { return c.Call.Function().Name != "row_number" })
}

// number reads no row early, so that a limit above still spares paid calls below.
func (n *Window) number(r *Run, demand Demand) (Iter, error) {
	next, err := n.Input.Open(r, demand)
	var count int64
	return where(next, func() (bool, error) {
		count++
		for i := range n.Calls {
			r.regs[n.Calls[i].Slot] = types.NewInt(count)
		}
		return true, nil
	}), err
}

// cut returns the partition that rows begin with.
func (n *Window) cut(r *Run, rows [][]types.Value) *partition {
	p := &partition{Window: n, r: r}
	skip := len(n.Partition)
	for i, row := range rows {
		if compareRows(n.Partition, rows[0], row) != 0 {
			break
		}
		if i == 0 || compareRows(n.Order, rows[i-1][skip:], row[skip:]) != 0 {
			p.groupStart = append(p.groupStart, i)
		}
		p.peerGroup = append(p.peerGroup, len(p.groupStart)-1)
	}
	p.rows = rows[:len(p.peerGroup)]
	p.groupStart = append(p.groupStart, len(p.rows))
	return p
}

// eval evaluates e on one row of the partition.
func (p *partition) eval(e *Expr, row int) (types.Value, error) {
	p.r.restore(p.Slots, p.rows[row])
	return e.Eval(p.r)
}

// peers returns the rows that sort as equal to one.
func (p *partition) peers(row int) (start, end int) {
	group := p.peerGroup[row]
	return p.groupStart[group], p.groupStart[group+1]
}

// Describe implements Node.
func (n *Window) Describe() Description {
	return Description{Label: "WindowAgg", Inputs: []Node{n.Input}}
}
