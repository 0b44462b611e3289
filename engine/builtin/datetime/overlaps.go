package datetime

import (
	"time"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// registerOverlaps adds overlaps(), which the parser makes of (a, b) OVERLAPS (c, d).
// A period may be given by its length in place of its end.
func registerOverlaps(r *fn.Registry) {
	for _, t := range []*types.Type{types.Time, types.Timestamp, types.Timestamptz} {
		for _, firstEnd := range []*types.Type{t, types.Interval} {
			for _, secondEnd := range []*types.Type{t, types.Interval} {
				r.AddFunctions(overlapsFunction(t, firstEnd, secondEnd))
			}
		}
	}
	r.AddFunctions(overlapsFunction(types.Timetz, types.Timetz, types.Timetz))
}

func overlapsFunction(t, firstEnd, secondEnd *types.Type) fn.Function {
	return zoned(t, "overlaps", types.Bool, func(loc *time.Location, args []types.Value) (types.Value, error) {
		first, err := newPeriod(t, firstEnd, args[0], args[1], loc)
		if err != nil {
			return types.Null, err
		}
		second, err := newPeriod(t, secondEnd, args[2], args[3], loc)
		return first.overlaps(second), err
	}, t, firstEnd, t, secondEnd).OnNull()
}

// period has its bounds in order. If only one is known, it is the start.
type period struct{ start, end types.Value }

func newPeriod(t, endType *types.Type, start, end types.Value, loc *time.Location) (_ period, err error) {
	switch {
	case endType != types.Interval || end.IsNull():
	case start.IsNull():
		end = types.Null
	case t == types.Time:
		end = types.NewInt(aroundTheClock(start.Int(), end.Span().Micros))
	default:
		end, err = shift(start, end.Span(), loc)
	}
	if start.IsNull() || !end.IsNull() && end.Int() < start.Int() {
		return period{end, start}, err
	}
	return period{start, end}, err
}

func (p period) overlaps(other period) types.Value {
	if p.start.Int() > other.start.Int() {
		p, other = other, p
	}
	switch {
	case p.start.IsNull() || other.start.IsNull() || p.end.IsNull():
		return types.Null
	case p.start.Int() != other.start.Int() && other.start.Int() < p.end.Int():
		return types.NewBool(true)
	case other.end.IsNull():
		return types.Null
	}
	return types.NewBool(p.start.Int() == other.start.Int())
}
