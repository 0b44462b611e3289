package types

import (
	"cmp"
	"math"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types/decimal"
	"cdbquota/engine/types/timetext"
)

// ErrIntervalRange returns the 22008 of an interval with a part that is too large.
func ErrIntervalRange() error {
	return sqlerr.New(sqlerr.DatetimeFieldOverflow, "interval out of range")
}

// FitSpan returns the interval of those parts, or 22008.
func FitSpan(months, days, micros int64) (Span, error) {
	s := Span{Months: int32(months), Days: int32(days), Micros: micros}
	if int64(s.Months) != months || int64(s.Days) != days {
		return Span{}, ErrIntervalRange()
	}
	return s, nil
}

// SpanOrError turns the results of Span's arithmetic into an interval.
func SpanOrError(s Span, err error) (Value, error) {
	if err != nil {
		return Null, err
	}
	return NewSpan(s), nil
}

// Length returns s as whole days and the microseconds, not negative, beyond them.
func (s Span) Length() (days, micros int64) {
	days, micros = FloorDiv(s.Micros, MicrosPerDay)
	return days + int64(s.Days) + int64(s.Months)*DaysPerMonth, micros
}

// Compare orders intervals by their Length.
func (s Span) Compare(other Span) int {
	days, micros := s.Length()
	otherDays, otherMicros := other.Length()
	return cmp.Or(cmp.Compare(days, otherDays), cmp.Compare(micros, otherMicros))
}

// Truncate drops what is finer than a unit.
func (s Span) Truncate(unit timetext.Unit) Span {
	switch {
	case unit.Months() != 0:
		return Span{Months: s.Months - s.Months%int32(unit.Months())}
	case unit.Micros() != 0:
		s.Micros -= s.Micros % unit.Micros()
	default:
		s.Micros = 0
	}
	return s
}

// Add returns s + other, part by part.
func (s Span) Add(other Span) (Span, error) {
	micros, ok := AddInt64(s.Micros, other.Micros)
	if !ok {
		return Span{}, ErrIntervalRange()
	}
	return FitSpan(int64(s.Months)+int64(other.Months), int64(s.Days)+int64(other.Days), micros)
}

// Sub returns s - other, part by part.
func (s Span) Sub(other Span) (Span, error) {
	micros, ok := SubInt64(s.Micros, other.Micros)
	if !ok {
		return Span{}, ErrIntervalRange()
	}
	return FitSpan(int64(s.Months)-int64(other.Months), int64(s.Days)-int64(other.Days), micros)
}

// Mul returns s × factor. Fractions of months and days spill into the shorter parts.
func (s Span) Mul(factor float64) (Span, error) {
	return spill(float64(s.Months)*factor, float64(s.Days)*factor, float64(s.Micros)*factor)
}

// Div returns s / divisor, which spills as Mul does.
func (s Span) Div(divisor float64) (Span, error) {
	if divisor == 0 {
		return Span{}, decimal.ErrDivisionByZero()
	}
	return spill(float64(s.Months)/divisor, float64(s.Days)/divisor, float64(s.Micros)/divisor)
}

func spill(months, days, micros float64) (Span, error) {
	// Rounding keeps a third of three months from coming out just short of one.
	round := func(f float64) float64 { return math.RoundToEven(f*1e6) / 1e6 }
	wholeMonths, monthFraction := math.Modf(months)
	wholeDays, dayFraction := math.Modf(days)
	spiltDays, spiltFraction := math.Modf(round(monthFraction * DaysPerMonth))
	seconds := round((dayFraction + spiltFraction) * SecondsPerDay)
	carry := math.Trunc(seconds / SecondsPerDay)
	micros = math.RoundToEven(micros + float64((seconds-carry*SecondsPerDay)*1e6))
	if !(max(math.Abs(months), math.Abs(days), math.Abs(micros)) < math.MaxInt64) {
		return Span{}, ErrIntervalRange()
	}
	return FitSpan(int64(wholeMonths), int64(wholeDays+spiltDays+carry), int64(micros))
}
