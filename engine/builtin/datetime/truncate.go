package datetime

import (
	"strings"
	"time"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/timetext"
	"cdbquota/engine/types/zone"
)

func registerTruncate(r *fn.Registry) {
	for _, t := range timestampTypes {
		r.AddFunctions(
			zoned(t, "date_trunc", t, func(loc *time.Location, args []types.Value) (types.Value, error) {
				return truncate(args[0].Str(), t, args[1], loc)
			}, types.Text, t),
			fn.Scalar("date_bin", t, dateBin, types.Interval, t, t),
		)
	}
	r.AddFunctions(
		fn.Scalar("date_trunc", types.Interval, fn.Binary(truncateInterval), types.Text, types.Interval),
		fn.Scalar("date_trunc", types.Timestamptz, func(c *fn.Call, args []types.Value) (types.Value, error) {
			loc, err := namedZone(c, args[2])
			if err != nil && !args[1].IsInfiniteTime() {
				return types.Null, err
			}
			return truncate(args[0].Str(), types.Timestamptz, args[1], loc)
		}, types.Text, types.Timestamptz, types.Text).Stable(),
	)
}

func truncate(name string, t *types.Type, v types.Value, loc *time.Location) (types.Value, error) {
	if v.IsInfiniteTime() {
		return v, nil
	}
	unit, ok := timetext.ParseUnit(strings.ToLower(name))
	if !ok {
		return types.Null, errUnknownUnit(name, t)
	}
	clock := zone.Clock(v.Time(), loc)
	if size := unit.Micros(); size != 0 {
		// The offset stays, so that an hour that the clocks repeat is two hours.
		return types.NewInt(v.Int() - types.TimeOfDay(clock)%size), nil
	}
	year, month, day := clock.Date()
	switch unit {
	case timetext.Day:
	case timetext.Week:
		day -= types.ISOWeekday(clock) - 1
	default:
		// Centuries and millennia begin with a year 1, but decades with a year 0.
		months := int64(year)*12 + int64(month) - 1
		if unit != timetext.Decade {
			months -= 12
		}
		_, excess := types.FloorDiv(months, unit.Months())
		month, day = month-time.Month(excess), 1
	}
	return types.FitTime(zone.Instant(time.Date(year, month, day, 0, 0, 0, 0, time.UTC), loc))
}

func truncateInterval(name, v types.Value) (types.Value, error) {
	s := v.Span()
	switch unit, ok := timetext.ParseUnit(strings.ToLower(name.Str())); {
	case !ok:
		return types.Null, errUnknownUnit(name.Str(), types.Interval)
	case unit == timetext.Week:
		return types.Null, errUnsupportedUnit(name.Str(), types.Interval)
	default:
		return types.NewSpan(s.Truncate(unit)), nil
	}
}

func dateBin(_ *fn.Call, args []types.Value) (types.Value, error) {
	stride, v, origin := args[0].Span(), args[1], args[2]
	dayMicros, daysFit := types.MulInt64(int64(stride.Days), types.MicrosPerDay)
	size, sizeFits := types.AddInt64(dayMicros, stride.Micros)
	distance, distanceFits := types.SubInt64(v.Int(), origin.Int())
	switch {
	case v.IsInfiniteTime():
		return v, nil
	case origin.IsInfiniteTime():
		return types.Null, sqlerr.New(sqlerr.DatetimeFieldOverflow, "origin out of range")
	case stride.Months != 0:
		return types.Null, sqlerr.New(sqlerr.FeatureNotSupported, "timestamps cannot be binned into intervals containing months or years")
	case !daysFit || !sizeFits || !distanceFits:
		return types.Null, types.ErrIntervalRange()
	case size <= 0:
		return types.Null, sqlerr.New(sqlerr.DatetimeFieldOverflow, "stride must be greater than zero")
	}
	_, excess := types.FloorDiv(distance, size)
	return shift(v, types.Span{Micros: -excess}, time.UTC)
}
