package types

import (
	"math"
	"time"

	"cdbquota/engine/sqlerr"
)

// The units of times and intervals.
const (
	MicrosPerSecond int64 = 1_000_000
	MicrosPerMinute       = 60 * MicrosPerSecond
	MicrosPerHour         = 60 * MicrosPerMinute
	MicrosPerDay          = 24 * MicrosPerHour
	SecondsPerDay         = 86_400
	// DaysPerMonth is what an interval takes a month for, where it must.
	DaysPerMonth = 30
)

// The infinities of dates and of timestamps, which sort as their integers do.
const (
	DateInfinity         int64 = math.MaxInt32
	DateNegInfinity      int64 = math.MinInt32
	TimestampInfinity    int64 = math.MaxInt64
	TimestampNegInfinity int64 = math.MinInt64
)

const (
	// EpochUnixSeconds is 2000-01-01 UTC, from which dates and timestamps count.
	EpochUnixSeconds = 946_684_800
	// EpochJulianDay is that day's Julian number. Day 0 is the earliest date.
	EpochJulianDay = 2_451_545

	endDate         = 2_145_031_949 // 5874898-01-01
	endTimestampDay = 106_751_983   // 294277-01-01
)

// FloorDiv returns the quotient rounded down and a remainder that is not negative.
func FloorDiv(n, divisor int64) (quotient, remainder int64) {
	quotient, remainder = n/divisor, n%divisor
	if remainder < 0 {
		return quotient - 1, remainder + divisor
	}
	return quotient, remainder
}

// NewTime returns the timestamptz of t, or the timestamp of its UTC clock.
func NewTime(t time.Time) Value {
	return NewInt((t.Unix()-EpochUnixSeconds)*MicrosPerSecond + int64(t.Nanosecond()/1000))
}

// Time returns a timestamp or timestamptz in UTC. The infinities come out
// beyond every finite value.
func (v Value) Time() time.Time {
	seconds, micros := FloorDiv(v.num, MicrosPerSecond)
	return time.Unix(seconds+EpochUnixSeconds, micros*1000).UTC()
}

// NewDate returns the date that t has in its own location.
func NewDate(t time.Time) Value {
	_, offset := t.Zone()
	days, _ := FloorDiv(t.Unix()+int64(offset)-EpochUnixSeconds, SecondsPerDay)
	return NewInt(days)
}

// Date returns the UTC midnight that begins a date.
func (v Value) Date() time.Time { return time.Unix(v.num*SecondsPerDay+EpochUnixSeconds, 0).UTC() }

// IsInfiniteDate reports whether a date is infinity or -infinity.
func (v Value) IsInfiniteDate() bool { return v.num == DateInfinity || v.num == DateNegInfinity }

// IsInfiniteTime reports whether a timestamp or timestamptz is infinity or -infinity.
func (v Value) IsInfiniteTime() bool {
	return v.num == TimestampInfinity || v.num == TimestampNegInfinity
}

// FitDate returns the date so many days from 2000-01-01, or 22008.
func FitDate(days int64) (Value, error) {
	if days < -EpochJulianDay || days >= endDate {
		return Null, sqlerr.New(sqlerr.DatetimeFieldOverflow, "date out of range")
	}
	return NewInt(days), nil
}

// FitTime is NewTime, or 22008 for an instant that no timestamp can hold.
func FitTime(t time.Time) (Value, error) {
	if days, _ := FloorDiv(t.Unix()-EpochUnixSeconds, SecondsPerDay); days < -EpochJulianDay || days >= endTimestampDay {
		return Null, ErrTimestampRange()
	}
	return NewTime(t), nil
}

// ErrTimestampRange returns the 22008 of a timestamp that is too early or too late.
func ErrTimestampRange() error {
	return sqlerr.New(sqlerr.DatetimeFieldOverflow, "timestamp out of range")
}

// DaysInMonth returns the length of a month; year 0 is 1 BC.
func DaysInMonth(year int, month time.Month) int {
	return time.Date(year, month+1, 0, 0, 0, 0, 0, time.UTC).Day()
}

// ISOWeekStart returns the Monday, in UTC, that begins a week of an ISO year.
func ISOWeekStart(year, week int) time.Time {
	fourth := time.Date(year, time.January, 4, 0, 0, 0, 0, time.UTC)
	return fourth.AddDate(0, 0, 7*(week-1)+1-ISOWeekday(fourth))
}

// TimeOfDay returns the microseconds since midnight on t's own clock.
func TimeOfDay(t time.Time) int64 {
	hour, minute, second := t.Clock()
	return int64(hour*3600+minute*60+second)*MicrosPerSecond + int64(t.Nanosecond()/1000)
}

// ISOWeekday numbers t's day from 1 for Monday to 7 for Sunday.
func ISOWeekday(t time.Time) int { return (int(t.Weekday())+6)%7 + 1 }

// YearOrdinal numbers the period of so many years that holds a year, as centuries
// are numbered: from 1 in AD 1, and from -1 in 1 BC, which is year 0.
func YearOrdinal(year int, years int64) int64 {
	index, _ := FloorDiv(int64(year)-1, years)
	if index >= 0 {
		return index + 1
	}
	return index
}
