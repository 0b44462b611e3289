package exec

import (
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// Aggregate is one call of an aggregate.
type Aggregate struct {
	Slot     Slot
	Call     *Expr
	Filter   *Expr
	Distinct bool
	// Order reads the arguments or further expressions. A key that equals an
	// argument is evaluated only once.
	Order []SortKey
}

// aggregation is an Aggregate in one Run.
type aggregation struct {
	*Aggregate
	call fn.Call
	def  *fn.Function
	// argOfKey maps each sort key to the argument that it equals, or to -1.
	argOfKey []int
	args     []types.Value
}

// budgeted is a session that counts what aggregators keep in a budget, so that it can be given back.
type budgeted struct {
	fn.Session
	run  *Run
	held *budget
}

func (s budgeted) Grow(bytes int64) error { return s.held.grow(s.run, bytes) }

func (a *Aggregate) start(r *Run, held *budget) *aggregation {
	started := &aggregation{Aggregate: a, call: newCall(r, a.Call), def: a.Call.Function()}
	started.call.Session = budgeted{r.Session, r, held}
	for _, key := range a.Order {
		started.argOfKey = append(started.argOfKey,
			slices.IndexFunc(a.Call.Args, func(arg *Expr) bool { return Equal(arg, key.Expr) }))
	}
	return started
}

// input evaluates the present row into a.args, and reports whether it counts.
func (a *aggregation) input(r *Run) (ok bool, err error) {
	if a.Filter != nil {
		if v, err := a.Filter.Eval(r); err != nil || !v.Bool() {
			return false, err
		}
	}
	a.args, err = evalAll(r, a.args[:0], a.Call.Args)
	return err == nil && (a.def.CalledOnNull || countNulls(a.args) == 0), err
}

// accumulator is an aggregation in one group.
type accumulator struct {
	fn.Aggregator
	seen *keySet
	// sorted holds the sort keys and then the arguments of each row.
	sorted [][]types.Value
}

func (acc *accumulator) add(r *Run, a *aggregation, held *budget) error {
	if ok, err := a.input(r); !ok {
		return err
	}
	if a.Distinct {
		if acc.seen == nil {
			acc.seen = &keySet{budget: held}
		}
		acc.seen.buf = acc.seen.buf[:0]
		for i, v := range a.args {
			acc.seen.buf = appendKey(acc.seen.buf, a.call.ArgTypes[i], v)
		}
		if isNew, err := acc.seen.addKey(r, acc.seen.buf); !isNew || err != nil {
			return err
		}
	}
	if a.Order == nil {
		return acc.Add(a.args)
	}
	row := make([]types.Value, len(a.Order), len(a.Order)+len(a.args))
	for i, arg := range a.argOfKey {
		var err error
		if arg >= 0 {
			row[i] = a.args[arg]
		} else if row[i], err = a.Order[i].Expr.Eval(r); err != nil {
			return err
		}
	}
	row = append(row, a.args...)
	acc.sorted = append(acc.sorted, row)
	return held.grow(r, entryBytes+types.Bytes(row))
}

func (acc *accumulator) result(r *Run, a *aggregation) (types.Value, error) {
	err := sortRows(r, a.Order, acc.sorted)
	for i := 0; i < len(acc.sorted) && err == nil; i++ {
		err = acc.Add(acc.sorted[i][len(a.Order):])
	}
	if err != nil {
		return types.Null, err
	}
	return acc.Result()
}

// Group yields a row for each value of Keys, or exactly one if there are none.
type Group struct {
	Input      Node
	Keys       []*Expr
	Aggregates []Aggregate
	// Slots keep the values that they had in the group's first row.
	Slots []Slot
}

type groupState struct {
	rowBuffer
	aggregations []*aggregation
	accumulators []accumulator // those of each group in turn
}

func (s *groupState) addGroup(r *Run, slots []Slot) error {
	const accumulatorBytes = 128
	for _, a := range s.aggregations {
		s.accumulators = append(s.accumulators, accumulator{Aggregator: a.def.Aggregate(&a.call)})
	}
	if err := s.budget.grow(r, entryBytes+accumulatorBytes*int64(len(s.aggregations))); err != nil {
		return err
	}
	return s.add(r, slots)
}

func (n *Group) fill(r *Run, s *groupState) error {
	groups := map[string]int{}
	var key []byte
	return Each(r, n.Input, func() (err error) {
		group := 0
		if n.Keys != nil {
			if key, _, err = evalKey(r, key[:0], n.Keys); err != nil {
				return err
			}
			var known bool
			if group, known = groups[string(key)]; !known {
				group, groups[string(key)] = len(s.rows), len(s.rows)
				err = s.addGroup(r, n.Slots)
			}
		}
		for i := 0; i < len(s.aggregations) && err == nil; i++ {
			err = s.accumulators[group*len(s.aggregations)+i].add(r, s.aggregations[i], s.budget)
		}
		return err
	})
}

// Open implements Node.
func (n *Group) Open(r *Run, _ Demand) (Iter, error) {
	s := &groupState{rowBuffer: rowBuffer{budget: budgetOf(r, n)}}
	for i := range n.Aggregates {
		s.aggregations = append(s.aggregations, n.Aggregates[i].start(r, s.budget))
	}
	if n.Keys == nil {
		if err := s.addGroup(r, n.Slots); err != nil {
			return nil, err
		}
	}
	if err := n.fill(r, s); err != nil {
		return nil, err
	}
	return where(replay(r, n.Slots, s.rows), func() (_ bool, err error) {
		for i, a := range s.aggregations {
			if r.regs[a.Slot], err = s.accumulators[i].result(r, a); err != nil {
				return false, err
			}
		}
		s.accumulators = s.accumulators[len(s.aggregations):]
		return true, nil
	}), nil
}

// Exprs returns every expression that the aggregate evaluates.
func (a *Aggregate) Exprs() []*Expr {
	exprs := append(present(a.Filter), a.Call.Args...)
	for _, key := range a.Order {
		exprs = append(exprs, key.Expr)
	}
	return exprs
}

// Describe implements Node.
func (n *Group) Describe() Description {
	d := Description{Label: "Aggregate", Inputs: []Node{n.Input}}
	for i := range n.Aggregates {
		d.Exprs = append(d.Exprs, n.Aggregates[i].Exprs()...)
	}
	return d
}
