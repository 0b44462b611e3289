package datetime

import (
	"math"
	"strings"
	"time"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/timetext"
	"cdbquota/engine/types/zone"
)

func registerConstructors(r *fn.Registry) {
	integer := types.Int4
	parts := []*types.Type{integer, integer, integer, integer, integer, types.Float8}
	names := []string{"year", "month", "mday", "hour", "min", "sec", "timezone"}
	makeInterval := named(fn.Scalar("make_interval", types.Interval, intervalOfParts, append([]*types.Type{integer}, parts...)...),
		"years", "months", "weeks", "days", "hours", "mins", "secs")
	for i := range makeInterval.Args {
		makeInterval.Args[i].Default = "0"
	}
	r.AddFunctions(
		named(fn.Scalar("make_date", types.Date, dateOfParts, parts[:3]...), "year", "month", "day"),
		named(fn.Scalar("make_time", types.Time, timeOfParts, parts[3:]...), names[3:]...),
		named(zoned(types.Timestamp, "make_timestamp", types.Timestamp, timestampOfParts, parts...), names...),
		named(zoned(types.Timestamptz, "make_timestamptz", types.Timestamptz, timestampOfParts, parts...), names...),
		named(fn.Scalar("make_timestamptz", types.Timestamptz, timestampOfPartsInZone, append(parts, types.Text)...), names...).Stable(),
		makeInterval,
		fn.Scalar("to_timestamp", types.Timestamptz, fn.Unary(fromUnixSeconds), types.Float8),
	)
}

func named(f fn.Function, names ...string) fn.Function {
	for i := range f.Args {
		f.Args[i].Name = names[i]
	}
	return f
}

// dateOfParts takes a negative year for one before Christ.
func dateOfParts(_ *fn.Call, args []types.Value) (types.Value, error) {
	written, month, day := int(args[0].Int()), time.Month(args[1].Int()), int(args[2].Int())
	year := written
	if year < 0 {
		year++
	}
	if written == 0 || month < 1 || month > 12 || day < 1 || day > types.DaysInMonth(year, month) {
		return types.Null, sqlerr.New(sqlerr.DatetimeFieldOverflow, "date field value out of range: %d-%02d-%02d", written, month, day)
	}
	return types.FitDate(types.NewDate(time.Date(year, month, day, 0, 0, 0, 0, time.UTC)).Int())
}

func timeOfParts(_ *fn.Call, args []types.Value) (types.Value, error) {
	hour, minute, second := args[0].Int(), args[1].Int(), args[2].Float()
	if hour >= 0 && hour <= 24 && minute >= 0 && minute < 60 && second >= 0 && second <= 60 {
		micros := hour*types.MicrosPerHour + minute*types.MicrosPerMinute + int64(secondsToMicros(second))
		if micros <= types.MicrosPerDay {
			return types.NewInt(micros), nil
		}
	}
	return types.Null, sqlerr.New(sqlerr.DatetimeFieldOverflow, "time field value out of range: %d:%02d:%02g", hour, minute, second)
}

func secondsToMicros(seconds float64) float64 {
	return math.RoundToEven(seconds * float64(types.MicrosPerSecond))
}

func timestampOfParts(loc *time.Location, args []types.Value) (types.Value, error) {
	date, err := dateOfParts(nil, args[:3])
	if err != nil {
		return types.Null, err
	}
	clock, err := timeOfParts(nil, args[3:])
	if err != nil {
		return types.Null, err
	}
	return types.FitTime(zone.Instant(date.Date().Add(time.Duration(clock.Int())*time.Microsecond), loc))
}

// timestampOfPartsInZone reads a signed number as an offset east, unlike AT TIME ZONE.
func timestampOfPartsInZone(c *fn.Call, args []types.Value) (types.Value, error) {
	name := args[len(args)-1]
	// A bad date is reported before a bad zone.
	if _, err := timestampOfParts(time.UTC, args); err != nil {
		return types.Null, err
	}
	loc, err := timetext.ParseOffset(name.Str())
	if err != nil {
		if strings.IndexAny(name.Str(), "+-0123456789") == 0 {
			return types.Null, sqlerr.New(sqlerr.InvalidParameterValue, `invalid numeric time zone "%s"`, name.Str()).
				WithHint("It starts with + or -, and is less than 16 hours.")
		}
		if loc, err = namedZone(c, name); err != nil {
			return types.Null, err
		}
	}
	return timestampOfParts(loc, args)
}

func intervalOfParts(_ *fn.Call, args []types.Value) (types.Value, error) {
	minutes, minutesFit := types.MulInt64(args[4].Int()*60+args[5].Int(), types.MicrosPerMinute)
	seconds := secondsToMicros(args[6].Float())
	micros, sumFits := types.AddInt64(minutes, int64(seconds))
	if !minutesFit || !sumFits || !(math.Abs(seconds) < math.MaxInt64) {
		return types.Null, types.ErrIntervalRange()
	}
	return types.SpanOrError(types.FitSpan(args[0].Int()*12+args[1].Int(), args[2].Int()*7+args[3].Int(), micros))
}

func fromUnixSeconds(v types.Value) (types.Value, error) {
	micros := secondsToMicros(v.Float() - types.EpochUnixSeconds)
	switch {
	case math.IsNaN(micros):
		return types.Null, sqlerr.New(sqlerr.DatetimeFieldOverflow, "timestamp cannot be NaN")
	case math.IsInf(v.Float(), 1):
		return types.NewInt(types.TimestampInfinity), nil
	case math.IsInf(v.Float(), -1):
		return types.NewInt(types.TimestampNegInfinity), nil
	case math.Abs(micros) >= math.MaxInt64:
		return types.Null, types.ErrTimestampRange()
	}
	return types.FitTime(types.NewInt(int64(micros)).Time())
}
