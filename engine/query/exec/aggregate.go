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
	// args and keys are those of the present row.
	args, keys []types.Value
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
	started.keys = make([]types.Value, len(a.Order))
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
	for i := 0; i < len(a.keys) && err == nil; i++ {
		if arg := a.argOfKey[i]; arg >= 0 {
			a.keys[i] = a.args[arg]
		} else {
			a.keys[i], err = a.Order[i].Expr.Eval(r)
		}
	}
	return err == nil && (a.def.CalledOnNull || countNulls(a.args) == 0), err
}

// accumulator is an aggregation in one group.
type accumulator struct {
	fn.Aggregator
	seen *keySet
	// sorted holds the sort keys and then the arguments of each row.
	sorted [][]types.Value
}

// add takes the row that a.input has evaluated.
func (acc *accumulator) add(r *Run, a *aggregation, held *budget) error {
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
	row := slices.Concat(a.keys, a.args)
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

// Exprs returns every expression that the aggregate evaluates.
func (a *Aggregate) Exprs() []*Expr {
	return slices.Concat(present(a.Filter), a.Call.Args, KeyExprs(a.Order))
}
