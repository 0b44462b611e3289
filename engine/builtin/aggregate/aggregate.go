// Package aggregate holds the general, statistical and ordered-set aggregates.
// Those of JSON and geometry are with their families.
package aggregate

import (
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// Register adds them to r.
func Register(r *fn.Registry) {
	registerCounts(r)
	registerExtremes(r)
	registerBits(r)
	registerSums(r)
	registerSpreads(r)
	registerRegressions(r)
	registerGatherers(r)
	registerOrderedSets(r)
}

// start makes the aggregator of one group.
type start = func(c *fn.Call) fn.Aggregator

func define(name string, returns *types.Type, start start, args ...*types.Type) fn.Function {
	return fn.Function{Name: name, Args: fn.Args(args...), Returns: returns, Aggregate: start}
}

func registerCounts(r *fn.Registry) {
	count := func(*fn.Call) fn.Aggregator { return new(counter) }
	r.AddFunctions(
		define("count", types.Int8, count),
		define("count", types.Int8, count, types.Any),
		define("regr_count", types.Int8, count, types.Float8, types.Float8),
	)
}

type counter int64

func (n *counter) Add([]types.Value) error {
	*n++
	return nil
}

func (n *counter) Result() (types.Value, error) { return types.NewInt(int64(*n)), nil }

// step combines the result so far with the next value.
type step func(c *fn.Call, sofar, next types.Value) (types.Value, error)

// folding returns an aggregate whose result starts as its first value.
func folding(step step) start {
	return func(c *fn.Call) fn.Aggregator { return &fold{call: c, step: step} }
}

type fold struct {
	call  *fn.Call
	step  step
	value types.Value
}

func (a *fold) Add(args []types.Value) (err error) {
	before := a.value
	if before.IsNull() {
		a.value = args[0]
	} else if a.value, err = a.step(a.call, before, args[0]); err != nil {
		return err
	}
	if a.call.Result.Len > 0 {
		return nil
	}
	return a.call.Session.Grow(a.value.Bytes() - before.Bytes())
}

func (a *fold) Result() (types.Value, error) { return a.value, nil }

func registerExtremes(r *fn.Registry) {
	for _, t := range []*types.Type{
		types.Int2, types.Int4, types.Int8, types.OID, types.Float4, types.Float8, types.Numeric, types.Text, types.Bpchar,
		types.Date, types.Time, types.Timetz, types.Timestamp, types.Timestamptz, types.Interval, types.Inet, types.TID, types.AnyArray,
	} {
		r.AddFunctions(define("min", t, folding(extreme(-1)), t), define("max", t, folding(extreme(1)), t))
	}
}

// extreme keeps the value that lies further in a direction. Equal values can
// look different, like 1.0 and 1.00; PostgreSQL keeps the later number and the
// earlier string.
func extreme(direction int) step {
	return func(c *fn.Call, sofar, next types.Value) (types.Value, error) {
		t := c.Result
		if t.Compare == nil {
			return types.Null, types.ErrNoOrder(t)
		}
		if order := t.Compare(next, sofar) * direction; order > 0 || order == 0 && t != types.Bpchar {
			return next, nil
		}
		return sofar, nil
	}
}

func registerBits(r *fn.Registry) {
	bitwise := func(op func(a, b int64) int64) start {
		return folding(func(_ *fn.Call, sofar, next types.Value) (types.Value, error) {
			return types.NewInt(op(sofar.Int(), next.Int())), nil
		})
	}
	and := bitwise(func(a, b int64) int64 { return a & b })
	or := bitwise(func(a, b int64) int64 { return a | b })
	xor := bitwise(func(a, b int64) int64 { return a ^ b })
	for _, t := range []*types.Type{types.Int2, types.Int4, types.Int8} {
		r.AddFunctions(define("bit_and", t, and, t), define("bit_or", t, or, t), define("bit_xor", t, xor, t))
	}
	r.AddFunctions(
		define("bool_and", types.Bool, and, types.Bool),
		define("every", types.Bool, and, types.Bool),
		define("bool_or", types.Bool, or, types.Bool),
	)
}
