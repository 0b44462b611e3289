package rating

import (
	"math"
	"time"
)

// Day is a UTC date, in days from 1970-01-01.
type Day int32

// The ends of the range of days, for a range that is open on one side.
const (
	MinDay Day = math.MinInt32
	MaxDay Day = math.MaxInt32
)

// DefaultResetDate is 2000-12-31, which gives calendar months and years.
const DefaultResetDate Day = 11322

const secondsPerDay = 24 * 60 * 60

// DayOf returns the UTC date of t, or the nearest end of the range of days.
func DayOf(t time.Time) Day {
	seconds := t.Unix()
	days := seconds / secondsPerDay
	if seconds%secondsPerDay < 0 {
		days--
	}
	return Day(min(max(days, int64(MinDay)), int64(MaxDay)))
}

// Time returns the midnight at which d begins.
func (d Day) Time() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

func (d Day) String() string { return d.Time().Format(time.DateOnly) }

// Cycle is how often a quota starts again. Its values are stored.
type Cycle uint8

// The cycles. A quota with none counts things that exist, such as seats.
const (
	NoCycle Cycle = iota
	Monthly
	Annual
)

// ParseCycle accepts "month" and "year".
func ParseCycle(name string) (Cycle, error) {
	switch name {
	case Monthly.String():
		return Monthly, nil
	case Annual.String():
		return Annual, nil
	}
	return NoCycle, Unknown("period", name, []string{Monthly.String(), Annual.String()})
}

func (c Cycle) String() string {
	switch c {
	case Monthly:
		return "month"
	case Annual:
		return "year"
	default:
		return "none"
	}
}

// Period is a run of whole days, both ends included.
type Period struct{ Start, End Day }

// Always is the one period of a quota that has no cycle.
var Always = Period{MinDay, MaxDay}

// Contains reports whether day is in p.
func (p Period) Contains(day Day) bool { return p.Start <= day && day <= p.End }

// Overlaps reports whether p and q share a day.
func (p Period) Overlaps(q Period) bool { return p.Start <= q.End && q.Start <= p.End }

// PeriodAt returns the period that contains day. A period ends on the reset
// date's day of the month or year, or on the last day of a month too short for it.
func PeriodAt(reset Day, cycle Cycle, day Day) Period {
	if cycle == NoCycle {
		return Always
	}
	_, resetMonth, resetDay := reset.Time().Date()
	year, month, _ := day.Time().Date()
	step := time.Month(1)
	if cycle == Annual {
		month, step = resetMonth, 12
	}
	endIn := func(m time.Month) Day {
		last := time.Date(year, m+1, 0, 0, 0, 0, 0, time.UTC)
		return DayOf(last) - Day(max(0, last.Day()-resetDay))
	}
	if endIn(month) < day {
		month += step
	}
	return Period{Start: endIn(month-step) + 1, End: endIn(month)}
}
