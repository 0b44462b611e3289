package cast

import (
	"time"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/zone"
)

func momentCasts() []fn.Cast {
	return []fn.Cast{
		momentCast(types.Date, types.Timestamp, fn.Implicit),
		momentCast(types.Date, types.Timestamptz, fn.Implicit),
		momentCast(types.Timestamp, types.Timestamptz, fn.Implicit),
		momentCast(types.Timestamp, types.Date, fn.Assignment),
		momentCast(types.Timestamp, types.Time, fn.Assignment),
		momentCast(types.Timestamptz, types.Date, fn.Assignment),
		momentCast(types.Timestamptz, types.Time, fn.Assignment),
		momentCast(types.Timestamptz, types.Timetz, fn.Assignment),
		momentCast(types.Timestamptz, types.Timestamp, fn.Assignment),
		immutable(types.Time, types.Interval, fn.Implicit, func(v types.Value) (types.Value, error) {
			return types.NewSpan(types.Span{Micros: v.Int()}), nil
		}),
		immutable(types.Interval, types.Time, fn.Assignment, func(v types.Value) (types.Value, error) {
			_, micros := v.Span().Length()
			return types.NewInt(micros), nil
		}),
		immutable(types.Timetz, types.Time, fn.Assignment, func(v types.Value) (types.Value, error) {
			micros, _ := v.Timetz()
			return types.NewInt(micros), nil
		}),
		{From: types.Time, To: types.Timetz, Context: fn.Implicit, Volatility: fn.Stable, Eval: timeToTimetz},
	}
}

func momentCast(from, to *types.Type, context fn.CastContext) fn.Cast {
	if from != types.Timestamptz && to != types.Timestamptz {
		return immutable(from, to, context, func(v types.Value) (types.Value, error) { return Moment(v, from, to, time.UTC) })
	}
	eval := func(c *fn.Call, args []types.Value) (types.Value, error) {
		return Moment(args[0], from, to, c.Session.Env().Location())
	}
	return fn.Cast{From: from, To: to, Context: context, Volatility: fn.Stable, Eval: eval}
}

// Moment converts a date, timestamp or timestamptz to another of them, or to a
// time of day, by the clocks of loc.
func Moment(v types.Value, from, to *types.Type, loc *time.Location) (types.Value, error) {
	var clock time.Time
	switch {
	case v.IsInfiniteTime() || from == types.Date && v.IsInfiniteDate():
		return infinity(to, v.Int() < 0), nil
	case from == types.Date:
		clock = v.Date()
	case from == types.Timestamp:
		clock = v.Time()
	default:
		clock = zone.Clock(v.Time(), loc)
	}
	switch to {
	case types.Date:
		return types.NewDate(clock), nil
	case types.Time:
		return types.NewInt(types.TimeOfDay(clock)), nil
	case types.Timetz:
		return types.NewTimetz(types.TimeOfDay(clock), zone.Offset(v.Time(), loc)), nil
	case types.Timestamptz:
		clock = zone.Instant(clock, loc)
	}
	result, err := types.FitTime(clock)
	if err != nil && from == types.Date {
		err = sqlerr.New(sqlerr.DatetimeFieldOverflow, "date out of range for timestamp")
	}
	return result, err
}

// infinity is NULL for a time of day, which has none.
func infinity(t *types.Type, negative bool) types.Value {
	switch {
	case t == types.Time || t == types.Timetz:
		return types.Null
	case t == types.Date && negative:
		return types.NewInt(types.DateNegInfinity)
	case t == types.Date:
		return types.NewInt(types.DateInfinity)
	case negative:
		return types.NewInt(types.TimestampNegInfinity)
	}
	return types.NewInt(types.TimestampInfinity)
}

// timeToTimetz takes the offset that the zone has at that time today.
func timeToTimetz(c *fn.Call, args []types.Value) (types.Value, error) {
	env := c.Session.Env()
	clock := types.NewDate(env.Now.In(env.Location())).Date().Add(time.Duration(args[0].Int()) * time.Microsecond)
	return types.NewTimetz(args[0].Int(), int(clock.Unix()-zone.Instant(clock, env.Location()).Unix())), nil
}
