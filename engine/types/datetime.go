package types

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types/timetext"
	"cdbquota/engine/types/zone"
)

// The date and time types.
var (
	Date        = define(&Type{OID: 1082, Name: "date", SQLName: "date", Category: CategoryDateTime, Len: 4}, 1182)
	Time        = define(&Type{OID: 1083, Name: "time", SQLName: "time without time zone", Category: CategoryDateTime, Len: 8}, 1183)
	Timetz      = define(&Type{OID: 1266, Name: "timetz", SQLName: "time with time zone", Category: CategoryDateTime, Len: 12}, 1270)
	Timestamp   = define(&Type{OID: 1114, Name: "timestamp", SQLName: "timestamp without time zone", Category: CategoryDateTime, Len: 8}, 1115)
	Timestamptz = define(&Type{OID: 1184, Name: "timestamptz", SQLName: "timestamp with time zone", Category: CategoryDateTime, Len: 8, Preferred: true}, 1185)
	Interval    = define(&Type{OID: 1186, Name: "interval", SQLName: "interval", Category: CategoryTimespan, Len: 16, Preferred: true}, 1187)
)

func init() {
	Date.ParseText, Date.AppendText = parseDate, appendDate
	setIntegerWire(Date, func(days int64) (Value, error) {
		if v := NewInt(days); v.IsInfiniteDate() {
			return v, nil
		}
		return FitDate(days)
	})
	for _, t := range []*Type{Timestamp, Timestamptz} {
		t.ParseText = func(env *Env, text string) (Value, error) { return parseTimestamp(env, t, text) }
		t.AppendText = func(env *Env, buf []byte, v Value) []byte { return appendTimestamp(env, t, buf, v) }
		setIntegerWire(t, func(micros int64) (Value, error) {
			if v := NewInt(micros); !v.IsInfiniteTime() {
				return FitTime(v.Time())
			}
			return NewInt(micros), nil
		})
		t.Modifier = precisionModifier(t, func(v Value, precision int32) Value {
			if v.IsInfiniteTime() {
				return v
			}
			return NewInt(roundMicros(v.num, precision))
		})
	}
	complete(Date, Timestamp, Timestamptz)
}

// MaxTimePrecision is the number of decimals of a second that are kept.
const MaxTimePrecision = 6

// precisionModifier is the (3) of timestamp(3) with time zone and its kin.
func precisionModifier(t *Type, round func(v Value, precision int32) Value) *Modifier {
	noun, qualifier, _ := strings.Cut(t.SQLName, " ")
	return &Modifier{
		Parse: func(args []string) (int32, error) {
			numbers, err := typmodNumbers(args, 1)
			if err != nil {
				return 0, err
			}
			return checkPrecision(noun, numbers[0])
		},
		Format: func(typmod int32) string { return fmt.Sprintf("%s(%d) %s", noun, typmod, qualifier) },
		Apply:  func(v Value, typmod int32, _ bool) (Value, error) { return round(v, typmod), nil },
	}
}

func checkPrecision(noun string, precision int32) (int32, error) {
	if precision < 0 {
		return 0, sqlerr.New(sqlerr.InvalidParameterValue, "%s(%d) precision must not be negative", strings.ToUpper(noun), precision)
	}
	return min(precision, MaxTimePrecision), nil
}

// roundMicros rounds half away from zero, to so many decimals of a second.
func roundMicros(micros int64, precision int32) int64 {
	if precision < 0 || precision >= MaxTimePrecision {
		return micros
	}
	unit := [...]int64{1e6, 1e5, 1e4, 1e3, 100, 10}[precision]
	rest := micros % unit
	if rounded, ok := AddInt64(micros-rest, 2*rest/unit*unit); ok {
		return rounded
	}
	return micros - rest
}

// parseMoment reads the text of a date, time or timestamp type.
func parseMoment(env *Env, t *Type, text string) (timetext.Moment, error) {
	env = env.orDefault()
	m, err := timetext.ParseMoment(text, timetext.Options{
		Order: env.DateOrder, Now: env.Now.In(env.Location()), TimeOnly: t == Time || t == Timetz,
	})
	if err != nil {
		return m, momentError(t, text, err)
	}
	return m, nil
}

func momentError(t *Type, text string, err error) error {
	outOfRange := sqlerr.New(sqlerr.DatetimeFieldOverflow, `date/time field value out of range: "%s"`, text)
	switch {
	case errors.Is(err, timetext.ErrSyntax):
		name := strings.TrimSuffix(t.SQLName, " without time zone")
		return sqlerr.New(sqlerr.InvalidDatetimeFormat, `invalid input syntax for type %s: "%s"`, name, text)
	case errors.Is(err, timetext.ErrRange):
		return outOfRange
	case errors.Is(err, timetext.ErrDayMonthRange):
		return outOfRange.WithHint(`Perhaps you need a different "datestyle" setting.`)
	case errors.Is(err, timetext.ErrOffsetRange):
		return sqlerr.New(sqlerr.InvalidTimeZoneDisplacement, `time zone displacement out of range: "%s"`, text)
	}
	return sqlerr.New(sqlerr.InvalidParameterValue, "%v", err)
}

func parseDate(env *Env, text string) (Value, error) {
	m, err := parseMoment(env, Date, text)
	switch {
	case err != nil:
		return Null, err
	case m.Infinite > 0:
		return NewInt(DateInfinity), nil
	case m.Infinite < 0:
		return NewInt(DateNegInfinity), nil
	}
	v, err := FitDate(NewDate(m.Date).num)
	if err != nil {
		return Null, sqlerr.New(sqlerr.DatetimeFieldOverflow, `date out of range: "%s"`, text)
	}
	return v, nil
}

func parseTimestamp(env *Env, t *Type, text string) (Value, error) {
	m, err := parseMoment(env, t, text)
	switch {
	case err != nil:
		return Null, err
	case m.Infinite > 0:
		return NewInt(TimestampInfinity), nil
	case m.Infinite < 0:
		return NewInt(TimestampNegInfinity), nil
	}
	instant := m.Clock()
	if t == Timestamptz {
		instant = zone.Instant(instant, cmp.Or(m.Zone, env.Location()))
	}
	v, err := FitTime(instant)
	if err != nil {
		return Null, sqlerr.New(sqlerr.DatetimeFieldOverflow, `timestamp out of range: "%s"`, text)
	}
	return v, nil
}

func appendInfinity(buf []byte, v Value) []byte {
	if v.num < 0 {
		buf = append(buf, '-')
	}
	return append(buf, "infinity"...)
}

func appendDate(_ *Env, buf []byte, v Value) []byte {
	if v.IsInfiniteDate() {
		return appendInfinity(buf, v)
	}
	buf, era := appendDay(buf, v.Date())
	return append(buf, era...)
}

// appendDay appends t's date, and returns the era that must end the whole text.
func appendDay(buf []byte, t time.Time) (_ []byte, era string) {
	year, month, day := t.Date()
	if year <= 0 {
		year, era = 1-year, " BC"
	}
	buf = append(appendPadded(buf, int64(year), 4), '-')
	buf = append(appendPadded(buf, int64(month), 2), '-')
	return appendPadded(buf, int64(day), 2), era
}

func appendTimestamp(env *Env, t *Type, buf []byte, v Value) []byte {
	if v.IsInfiniteTime() {
		return appendInfinity(buf, v)
	}
	offset := 0
	if t == Timestamptz {
		offset = zone.Offset(v.Time(), env.Location())
	}
	days, micros := FloorDiv(v.num+int64(offset)*MicrosPerSecond, MicrosPerDay)
	buf, era := appendDay(buf, NewInt(days).Date())
	buf = appendClock(append(buf, ' '), uint64(micros))
	if t == Timestamptz {
		buf = zone.AppendOffset(buf, offset)
	}
	return append(buf, era...)
}
