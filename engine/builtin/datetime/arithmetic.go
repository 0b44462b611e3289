package datetime

import (
	"time"

	"cdbquota/engine/builtin/cast"
	"cdbquota/engine/builtin/number"
	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/zone"
)

func registerDateArithmetic(r *fn.Registry) {
	addCommutative(r, fn.Scalar("+", types.Date, addDays(1), types.Date, types.Int4))
	addShifts(r, fn.Scalar("+", types.Timestamp, fromMidnight(types.Value.Span), types.Date, types.Interval))
	addCommutative(r, fn.Scalar("+", types.Timestamp, fromMidnight(func(v types.Value) types.Span {
		return types.Span{Micros: v.Int()}
	}), types.Date, types.Time))
	addCommutative(r, fn.Scalar("+", types.Timestamptz, fromMidnight(func(v types.Value) types.Span {
		return types.Span{Micros: utcMicros(v)}
	}), types.Date, types.Timetz))
	r.AddOperators(
		fn.Scalar("-", types.Date, addDays(-1), types.Date, types.Int4),
		fn.Scalar("-", types.Int4, fn.Binary(subtractDates), types.Date, types.Date),
	)
	r.AddFunctions(isFinite(types.Date, types.Value.IsInfiniteDate))
}

func isFinite(t *types.Type, infinite func(types.Value) bool) fn.Function {
	return fn.Scalar("isfinite", types.Bool, fn.Total(func(args []types.Value) types.Value { return types.NewBool(!infinite(args[0])) }), t)
}

func addDays(sign int64) fn.EvalFunc {
	return fn.Binary(func(date, days types.Value) (types.Value, error) {
		if date.IsInfiniteDate() {
			return date, nil
		}
		return types.FitDate(date.Int() + sign*days.Int())
	})
}

func subtractDates(a, b types.Value) (types.Value, error) {
	if a.IsInfiniteDate() || b.IsInfiniteDate() {
		return types.Null, sqlerr.New(sqlerr.DatetimeFieldOverflow, "cannot subtract infinite dates")
	}
	return types.NewInt(a.Int() - b.Int()), nil
}

// fromMidnight adds the second argument to the start of a date.
func fromMidnight(span func(types.Value) types.Span) fn.EvalFunc {
	return fn.Binary(func(date, offset types.Value) (types.Value, error) {
		midnight, err := cast.Moment(date, types.Date, types.Timestamp, time.UTC)
		if err != nil {
			return types.Null, err
		}
		return shift(midnight, span(offset), time.UTC)
	})
}

func registerTimestampArithmetic(r *fn.Registry) {
	for _, t := range timestampTypes {
		addShifts(r, zoned(t, "+", t, func(loc *time.Location, args []types.Value) (types.Value, error) {
			return shift(args[0], args[1].Span(), loc)
		}, t, types.Interval))
		r.AddOperators(fn.Scalar("-", types.Interval, fn.Binary(subtractTimestamps), t, t))
		r.AddFunctions(
			isFinite(t, types.Value.IsInfiniteTime),
			zoned(t, "age", types.Interval, func(loc *time.Location, args []types.Value) (types.Value, error) {
				return age(args[0], args[1], loc)
			}, t, t),
			ageToday(t),
			timestampSeries(t),
		)
	}
}

// shift adds the months and the days on the clocks of loc, and then the elapsed time.
func shift(v types.Value, s types.Span, loc *time.Location) (_ types.Value, err error) {
	if v.IsInfiniteTime() {
		return v, nil
	}
	if s.Months != 0 {
		clock := zone.Clock(v.Time(), loc)
		year, month, day := clock.Date()
		overshoot := max(day-types.DaysInMonth(year, month+time.Month(s.Months)), 0)
		if v, err = types.FitTime(zone.Instant(clock.AddDate(0, int(s.Months), -overshoot), loc)); err != nil {
			return types.Null, err
		}
	}
	if s.Days != 0 {
		if v, err = types.FitTime(zone.Instant(zone.Clock(v.Time(), loc).AddDate(0, 0, int(s.Days)), loc)); err != nil {
			return types.Null, err
		}
	}
	micros, ok := types.AddInt64(v.Int(), s.Micros)
	if !ok {
		return types.Null, types.ErrTimestampRange()
	}
	return types.FitTime(types.NewInt(micros).Time())
}

func subtractTimestamps(a, b types.Value) (types.Value, error) {
	if a.IsInfiniteTime() || b.IsInfiniteTime() {
		return types.Null, sqlerr.New(sqlerr.DatetimeFieldOverflow, "cannot subtract infinite timestamps")
	}
	micros, ok := types.SubInt64(a.Int(), b.Int())
	if !ok {
		return types.Null, types.ErrIntervalRange()
	}
	return types.SpanOrError(justifyHours(types.Span{Micros: micros}))
}

// age subtracts field by field. A borrowed month is as long as the earlier value's.
func age(a, b types.Value, loc *time.Location) (types.Value, error) {
	if a.IsInfiniteTime() || b.IsInfiniteTime() {
		return types.Null, types.ErrTimestampRange()
	}
	sign, later, earlier := int64(1), zone.Clock(a.Time(), loc), zone.Clock(b.Time(), loc)
	if a.Int() < b.Int() {
		sign, later, earlier = -1, earlier, later
	}
	borrowed, micros := types.FloorDiv(types.TimeOfDay(later)-types.TimeOfDay(earlier), types.MicrosPerDay)
	borrowed, days := types.FloorDiv(int64(later.Day()-earlier.Day())+borrowed, int64(types.DaysInMonth(earlier.Year(), earlier.Month())))
	months := int64(later.Year()-earlier.Year())*12 + int64(later.Month()-earlier.Month()) + borrowed
	return types.SpanOrError(types.FitSpan(sign*months, sign*days, sign*micros))
}

func ageToday(t *types.Type) fn.Function {
	return fn.Scalar("age", types.Interval, func(c *fn.Call, args []types.Value) (types.Value, error) {
		env := c.Session.Env()
		today, loc := types.NewDate(env.Now.In(env.Location())), locationOf(t, c)
		return age(types.NewTime(zone.Instant(today.Date(), loc)), args[0], loc)
	}, t).Stable()
}

func timestampSeries(t *types.Type) fn.Function {
	f := fn.Function{Name: "generate_series", Args: fn.Args(t, t, types.Interval), Returns: t}
	f.Rows = func(c *fn.Call, args []types.Value) (fn.Set, error) {
		step, loc := args[2].Span(), locationOf(t, c)
		return number.Series(t, args[0], args[1], step.Compare(types.Span{}), func(v types.Value) (types.Value, error) {
			return shift(v, step, loc)
		})
	}
	return stableIfZoned(t, f)
}

func registerTimeArithmetic(r *fn.Registry) {
	addShifts(r, fn.Scalar("+", types.Time, fn.Total(func(args []types.Value) types.Value {
		return types.NewInt(aroundTheClock(args[0].Int(), args[1].Span().Micros))
	}), types.Time, types.Interval))
	addShifts(r, fn.Scalar("+", types.Timetz, fn.Total(func(args []types.Value) types.Value {
		micros, offset := args[0].Timetz()
		return types.NewTimetz(aroundTheClock(micros, args[1].Span().Micros), offset)
	}), types.Timetz, types.Interval))
	r.AddOperators(fn.Scalar("-", types.Interval, fn.Total(func(args []types.Value) types.Value {
		return types.NewSpan(types.Span{Micros: args[0].Int() - args[1].Int()})
	}), types.Time, types.Time))
}

func aroundTheClock(micros, elapsed int64) int64 {
	_, micros = types.FloorDiv(micros+elapsed%types.MicrosPerDay, types.MicrosPerDay)
	return micros
}

// utcMicros returns a timetz as the time since midnight in UTC, which may be negative.
func utcMicros(v types.Value) int64 {
	micros, offset := v.Timetz()
	return micros - int64(offset)*types.MicrosPerSecond
}
