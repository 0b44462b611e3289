package types

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types/timetext"
)

func init() {
	Interval.ParseText = func(_ *Env, text string) (Value, error) { return parseInterval(text, NoTypmod) }
	Interval.AppendText = func(env *Env, buf []byte, v Value) []byte {
		if env.orDefault().IntervalStyle == "iso_8601" {
			return appendISOInterval(buf, v.Span())
		}
		return appendInterval(buf, v.Span())
	}
	Interval.ParseBinary = func(_ *Env, data []byte) (Value, error) {
		r := wireReader{rest: data}
		s := Span{Micros: r.int64(), Days: r.int32(), Months: r.int32()}
		if !r.done() {
			return Null, errBinaryLength(Interval, len(data))
		}
		return NewSpan(s), nil
	}
	Interval.AppendBinary = func(_ *Env, buf []byte, v Value) []byte {
		s := v.Span()
		return appendInt32s(binary.BigEndian.AppendUint64(buf, uint64(s.Micros)), s.Days, s.Months)
	}
	Interval.Compare = func(a, b Value) int { return a.Span().Compare(b.Span()) }
	Interval.AppendKey = func(buf []byte, v Value) []byte {
		days, micros := v.Span().Length()
		return appendIntegerKey(appendIntegerKey(buf, NewInt(days)), NewInt(micros))
	}
	Interval.Modifier = &Modifier{Parse: parseIntervalTypmod, Format: formatIntervalTypmod, Apply: fitInterval}
	complete(Interval)
}

// An interval's modifier has a mask of its fields in the high half, as the
// parser gives it, and its precision in the low half.
const (
	monthMask, yearMask, dayMask     = 1 << 1, 1 << 2, 1 << 3
	hourMask, minuteMask, secondMask = 1 << 10, 1 << 11, 1 << 12
	allFieldsMask                    = 0x7FFF
	fullPrecision                    = 0xFFFF
)

var intervalFields = map[int32]timetext.Fields{
	allFieldsMask:                      {Last: timetext.Second},
	yearMask:                           {First: timetext.Year, Last: timetext.Year},
	monthMask:                          {First: timetext.Month, Last: timetext.Month},
	dayMask:                            {First: timetext.Day, Last: timetext.Day},
	hourMask:                           {First: timetext.Hour, Last: timetext.Hour},
	minuteMask:                         {First: timetext.Minute, Last: timetext.Minute},
	secondMask:                         {First: timetext.Second, Last: timetext.Second},
	yearMask | monthMask:               {First: timetext.Year, Last: timetext.Month},
	dayMask | hourMask:                 {First: timetext.Day, Last: timetext.Hour},
	dayMask | hourMask | minuteMask:    {First: timetext.Day, Last: timetext.Minute},
	hourMask | minuteMask:              {First: timetext.Hour, Last: timetext.Minute},
	hourMask | minuteMask | secondMask: {First: timetext.Hour, Last: timetext.Second},
	minuteMask | secondMask:            {First: timetext.Minute, Last: timetext.Second},

	dayMask | hourMask | minuteMask | secondMask: {First: timetext.Day, Last: timetext.Second},
}

func unpackIntervalTypmod(typmod int32) (fields timetext.Fields, precision int32) {
	fields, ok := intervalFields[typmod>>16]
	if !ok {
		return intervalFields[allFieldsMask], fullPrecision
	}
	return fields, typmod & fullPrecision
}

func parseIntervalTypmod(args []string) (int32, error) {
	numbers, err := typmodNumbers(args, 2)
	if err != nil {
		return 0, err
	}
	mask := numbers[0]
	switch _, ok := intervalFields[mask]; {
	case !ok:
		return 0, sqlerr.New(sqlerr.InvalidParameterValue, "invalid INTERVAL type modifier")
	case len(numbers) == 2:
		precision, err := checkPrecision("interval", numbers[1])
		return mask<<16 | precision, err
	case mask == allFieldsMask:
		return NoTypmod, nil
	}
	return mask<<16 | fullPrecision, nil
}

func formatIntervalTypmod(typmod int32) string {
	fields, precision := unpackIntervalTypmod(typmod)
	name := "interval"
	if fields.First != "" {
		if name += " " + string(fields.First); fields.Last != fields.First {
			name += " to " + string(fields.Last)
		}
	}
	if precision != fullPrecision {
		name += fmt.Sprintf("(%d)", precision)
	}
	return name
}

// fitInterval drops what is finer than the last field. Coarser fields stay.
func fitInterval(v Value, typmod int32, _ bool) (Value, error) {
	s := v.Span()
	fields, precision := unpackIntervalTypmod(typmod)
	if fields.Last != timetext.Second {
		return NewSpan(s.Truncate(fields.Last)), nil
	}
	s.Micros = roundMicros(s.Micros, precision)
	return NewSpan(s), nil
}

func parseInterval(text string, typmod int32) (Value, error) {
	fields, _ := unpackIntervalTypmod(typmod)
	parts, err := timetext.ParseInterval(text, fields)
	switch {
	case errors.Is(err, timetext.ErrRange):
		return Null, sqlerr.New(sqlerr.IntervalFieldOverflow, `interval field value out of range: "%s"`, text)
	case err != nil:
		return Null, momentError(Interval, text, err)
	}
	return SpanOrError(FitSpan(parts.Months, parts.Days, parts.Micros))
}

func magnitude(n int64) uint64 {
	if n < 0 {
		return -uint64(n)
	}
	return uint64(n)
}

// appendInterval writes the postgres style, where a part after a negative one always has a sign.
func appendInterval(buf []byte, s Span) []byte {
	start, afterNegative := len(buf), false
	begin := func(n int64) {
		if len(buf) > start {
			buf = append(buf, ' ')
		}
		if n < 0 {
			buf = append(buf, '-')
		} else if afterNegative {
			buf = append(buf, '+')
		}
		afterNegative = n < 0
	}
	for i, n := range [...]int32{s.Months / 12, s.Months % 12, s.Days} {
		if n == 0 {
			continue
		}
		begin(int64(n))
		buf = append(strconv.AppendUint(buf, magnitude(int64(n)), 10), [...]string{" year", " mon", " day"}[i]...)
		if n != 1 {
			buf = append(buf, 's')
		}
	}
	if s.Micros == 0 && len(buf) > start {
		return buf
	}
	begin(s.Micros)
	return appendClock(buf, magnitude(s.Micros))
}

func appendISOInterval(buf []byte, s Span) []byte {
	if s == (Span{}) {
		return append(buf, "PT0S"...)
	}
	part := func(n int64, designator byte) {
		if n != 0 {
			buf = append(strconv.AppendInt(buf, n, 10), designator)
		}
	}
	buf = append(buf, 'P')
	part(int64(s.Months/12), 'Y')
	part(int64(s.Months%12), 'M')
	part(int64(s.Days), 'D')
	if s.Micros == 0 {
		return buf
	}
	buf = append(buf, 'T')
	part(s.Micros/MicrosPerHour, 'H')
	part(s.Micros/MicrosPerMinute%60, 'M')
	micros := s.Micros % MicrosPerMinute
	if micros == 0 {
		return buf
	}
	if micros < 0 {
		buf, micros = append(buf, '-'), -micros
	}
	return append(appendFraction(strconv.AppendInt(buf, micros/MicrosPerSecond, 10), micros%MicrosPerSecond), 'S')
}
