package datetime

import (
	"slices"
	"strings"
	"time"

	"github.com/cockroachdb/apd/v3"

	"cdbquota/engine/builtin/cast"
	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/decimal"
	"cdbquota/engine/types/timetext"
)

// The fields that extract knows beyond the units of time.
const (
	epochField      timetext.Unit = "epoch"
	julianField     timetext.Unit = "julian"
	isoYearField    timetext.Unit = "isoyear"
	weekdayField    timetext.Unit = "dow"
	isoWeekdayField timetext.Unit = "isodow"
	yearDayField    timetext.Unit = "doy"
	zoneField       timetext.Unit = "timezone"
	zoneHourField   timetext.Unit = "timezone_hour"
	zoneMinuteField timetext.Unit = "timezone_minute"
)

const secondsPerYear = 365.25 * types.SecondsPerDay

var (
	otherFields = []timetext.Unit{
		epochField, julianField, isoYearField, weekdayField, isoWeekdayField, yearDayField, zoneField, zoneHourField, zoneMinuteField,
	}
	// growingFields are infinite for an infinite value. The others go round, and are NULL.
	growingFields = []timetext.Unit{
		timetext.Year, timetext.Decade, timetext.Century, timetext.Millennium, epochField, julianField, isoYearField,
	}
)

func parseField(name string, t *types.Type) (timetext.Unit, error) {
	name = strings.ToLower(name)
	if unit, ok := timetext.ParseUnit(name); ok {
		return unit, nil
	}
	if slices.Contains(otherFields, timetext.Unit(name)) {
		return timetext.Unit(name), nil
	}
	return "", errUnknownUnit(name, t)
}

func errUnknownUnit(name string, t *types.Type) error {
	return sqlerr.New(sqlerr.InvalidParameterValue, `unit "%s" not recognized for type %s`, strings.ToLower(name), t.SQLName)
}

func errUnsupportedUnit(name string, t *types.Type) error {
	return sqlerr.New(sqlerr.FeatureNotSupported, `unit "%s" not supported for type %s`, strings.ToLower(name), t.SQLName)
}

func registerExtract(r *fn.Registry) {
	for _, t := range []*types.Type{types.Date, types.Time, types.Timetz, types.Timestamp, types.Timestamptz, types.Interval} {
		r.AddFunctions(
			zoned(t, "extract", types.Numeric, func(loc *time.Location, args []types.Value) (types.Value, error) {
				return extract(args[0].Str(), t, args[1], loc)
			}, types.Text, t),
			zoned(t, "date_part", types.Float8, func(loc *time.Location, args []types.Value) (types.Value, error) {
				return datePart(args[0].Str(), t, args[1], loc)
			}, types.Text, t),
		)
	}
}

// datePart is extract as a float, except that it takes a date for its midnight.
func datePart(name string, t *types.Type, v types.Value, loc *time.Location) (_ types.Value, err error) {
	if t == types.Date {
		if v, err = cast.Moment(v, t, types.Timestamp, loc); err != nil {
			return types.Null, err
		}
		t = types.Timestamp
	}
	if t == types.Interval && strings.EqualFold(name, string(epochField)) {
		// PostgreSQL adds the parts up as floats, which shows in the last digit.
		s := v.Span()
		years, months := float64(s.Months/12)*secondsPerYear, float64(s.Months%12)*types.DaysPerMonth*types.SecondsPerDay
		return types.NewFloat(float64(s.Micros)/1e6 + years + months + float64(s.Days)*types.SecondsPerDay), nil
	}
	if v, err = extract(name, t, v, loc); v.IsNull() {
		return types.Null, err
	}
	return types.NewFloat(decimal.ToFloat(v.Decimal())), nil
}

func extract(name string, t *types.Type, v types.Value, loc *time.Location) (types.Value, error) {
	field, err := parseField(name, t)
	if err != nil {
		return types.Null, err
	}
	if t == types.Timestamp && v.IsInfiniteTime() {
		t = types.Timestamptz // whose zone fields are NULL rather than refused
	}
	switch d := fieldOf(field, t, v, loc); {
	case d == nil:
		return types.Null, errUnsupportedUnit(name, t)
	case t == types.Interval || !v.IsInfiniteTime() && (t != types.Date || !v.IsInfiniteDate()):
		return types.NewDecimal(d), nil
	case !slices.Contains(growingFields, field):
		return types.Null, nil
	case v.Int() < 0:
		return types.NewDecimal(decimal.NegInfinity), nil
	}
	return types.NewDecimal(decimal.Infinity), nil
}

// fieldOf, like the functions that it calls, returns nil for a field that the value lacks.
func fieldOf(field timetext.Unit, t *types.Type, v types.Value, loc *time.Location) *apd.Decimal {
	switch t {
	case types.Interval:
		return intervalField(field, v.Span())
	case types.Date:
		return calendarField(field, v.Date())
	case types.Time:
		return clockField(field, v.Int())
	case types.Timetz:
		micros, offset := v.Timetz()
		if field == epochField {
			micros = utcMicros(v)
		}
		if d := clockField(field, micros); d != nil {
			return d
		}
		return offsetField(field, offset)
	}
	return timestampField(field, t, v.Time().In(loc))
}

func timestampField(field timetext.Unit, t *types.Type, local time.Time) *apd.Decimal {
	switch {
	case field == epochField:
		return exactSeconds(local.Unix(), int64(local.Nanosecond()/1000))
	case field == julianField:
		// Neither step can fail with numbers of this size.
		fraction, _ := decimal.Div(decimal.FromInt(types.TimeOfDay(local)), decimal.FromInt(types.MicrosPerDay))
		day, _ := decimal.Add(calendarField(field, local), fraction)
		return day
	case field.Micros() != 0:
		return clockField(field, types.TimeOfDay(local))
	}
	if d := calendarField(field, local); d != nil || t != types.Timestamptz {
		return d
	}
	_, offset := local.Zone()
	return offsetField(field, offset)
}

// exactSeconds returns seconds + micros / 10^6, which may be too large for 64 bits.
func exactSeconds(seconds, micros int64) *apd.Decimal {
	sum, _ := decimal.Add(decimal.FromInt(seconds), apd.New(micros, -6))
	return sum
}

func clockField(field timetext.Unit, micros int64) *apd.Decimal {
	switch field {
	case timetext.Microsecond:
		return apd.New(micros%types.MicrosPerMinute, 0)
	case timetext.Millisecond:
		return apd.New(micros%types.MicrosPerMinute, -3)
	case timetext.Second:
		return apd.New(micros%types.MicrosPerMinute, -6)
	case timetext.Minute:
		return apd.New(micros/types.MicrosPerMinute%60, 0)
	case timetext.Hour:
		return apd.New(micros/types.MicrosPerHour, 0)
	case epochField:
		return apd.New(micros, -6)
	}
	return nil
}

func offsetField(field timetext.Unit, secondsEast int) *apd.Decimal {
	switch field {
	case zoneField:
		return apd.New(int64(secondsEast), 0)
	case zoneHourField:
		return apd.New(int64(secondsEast/3600), 0)
	case zoneMinuteField:
		return apd.New(int64(secondsEast/60%60), 0)
	}
	return nil
}

func calendarField(field timetext.Unit, t time.Time) *apd.Decimal {
	var n int64
	switch field {
	case timetext.Day:
		n = int64(t.Day())
	case timetext.Month:
		n = int64(t.Month())
	case timetext.Quarter:
		n = int64(t.Month()+2) / 3
	case timetext.Year, timetext.Century, timetext.Millennium:
		n = types.YearOrdinal(t.Year(), field.Months()/12)
	case timetext.Decade:
		n, _ = types.FloorDiv(int64(t.Year()), 10)
	case timetext.Week:
		_, week := t.ISOWeek()
		n = int64(week)
	case isoYearField:
		year, _ := t.ISOWeek()
		n = types.YearOrdinal(year, 1)
	case weekdayField:
		n = int64(t.Weekday())
	case isoWeekdayField:
		n = int64(types.ISOWeekday(t))
	case yearDayField:
		n = int64(t.YearDay())
	case julianField:
		n = types.NewDate(t).Int() + types.EpochJulianDay
	case epochField:
		n = t.Unix()
	default:
		return nil
	}
	return decimal.FromInt(n)
}

func intervalField(field timetext.Unit, s types.Span) *apd.Decimal {
	months := int64(s.Months)
	switch field {
	case timetext.Day:
		return decimal.FromInt(int64(s.Days))
	case timetext.Month:
		return decimal.FromInt(months % 12)
	case timetext.Quarter:
		return decimal.FromInt(months%12/3 + 1)
	case timetext.Year, timetext.Decade, timetext.Century, timetext.Millennium:
		return decimal.FromInt(months / field.Months())
	case epochField:
		return exactSeconds(months/12*secondsPerYear+(months%12*types.DaysPerMonth+int64(s.Days))*types.SecondsPerDay, s.Micros)
	}
	return clockField(field, s.Micros)
}
