// Package datetime holds the operators and functions of dates, times and intervals.
package datetime

import (
	"time"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// Register adds them to r.
func Register(r *fn.Registry) {
	registerClock(r)
	registerDateArithmetic(r)
	registerTimestampArithmetic(r)
	registerTimeArithmetic(r)
	registerIntervals(r)
	registerExtract(r)
	registerTruncate(r)
	registerConstructors(r)
	registerZones(r)
	registerOverlaps(r)
}

var timestampTypes = []*types.Type{types.Timestamp, types.Timestamptz}

// zonedFunc computes by the clocks of loc.
type zonedFunc func(loc *time.Location, args []types.Value) (types.Value, error)

// locationOf returns the zone in which values of t are read: the connection's
// for a timestamptz, and UTC for a type that has no zone.
func locationOf(t *types.Type, c *fn.Call) *time.Location {
	if t == types.Timestamptz {
		return c.Session.Env().Location()
	}
	return time.UTC
}

func stableIfZoned(t *types.Type, f fn.Function) fn.Function {
	if t == types.Timestamptz {
		return f.Stable()
	}
	return f
}

// zoned returns a function that runs in the location of t.
func zoned(t *types.Type, name string, returns *types.Type, f zonedFunc, args ...*types.Type) fn.Function {
	return stableIfZoned(t, fn.Scalar(name, returns, func(c *fn.Call, args []types.Value) (types.Value, error) {
		return f(locationOf(t, c), args)
	}, args...))
}

// addCommutative registers an operator, and the one with its arguments swapped.
func addCommutative(r *fn.Registry, op fn.Function) {
	swapped := op
	swapped.Args = []fn.Arg{op.Args[1], op.Args[0]}
	swapped.Eval = func(c *fn.Call, args []types.Value) (types.Value, error) {
		return op.Eval(c, []types.Value{args[1], args[0]})
	}
	r.AddOperators(op, swapped)
}

// addShifts registers + and - of an interval, given the + as op.
func addShifts(r *fn.Registry, op fn.Function) {
	addCommutative(r, op)
	minus := op
	minus.Name = "-"
	minus.Eval = func(c *fn.Call, args []types.Value) (types.Value, error) {
		negated, err := negateInterval(args[1])
		if err != nil {
			return types.Null, err
		}
		return op.Eval(c, []types.Value{args[0], negated})
	}
	r.AddOperators(minus)
}
