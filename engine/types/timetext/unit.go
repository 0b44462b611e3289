package timetext

import "strings"

// Unit is a unit of time, under its singular name.
type Unit string

// The units of intervals, date_trunc and extract.
const (
	Microsecond Unit = "microsecond"
	Millisecond Unit = "millisecond"
	Second      Unit = "second"
	Minute      Unit = "minute"
	Hour        Unit = "hour"
	Day         Unit = "day"
	Week        Unit = "week"
	Month       Unit = "month"
	Quarter     Unit = "quarter"
	Year        Unit = "year"
	Decade      Unit = "decade"
	Century     Unit = "century"
	Millennium  Unit = "millennium"
)

var unitsBySpelling = func() map[string]Unit {
	units := map[string]Unit{}
	for unit, spellings := range map[Unit]string{
		Microsecond: "microseconds us usec usecs usecond useconds",
		Millisecond: "milliseconds ms msec msecs msecond mseconds",
		Second:      "seconds s sec secs",
		Minute:      "minutes m min mins",
		Hour:        "hours h hr hrs",
		Day:         "days d",
		Week:        "weeks w",
		Month:       "months mon mons",
		Quarter:     "qtr",
		Year:        "years y yr yrs",
		Decade:      "decades dec decs",
		Century:     "centuries c cent",
		Millennium:  "millennia millenniums mil mils",
	} {
		units[string(unit)] = unit
		for spelling := range strings.FieldsSeq(spellings) {
			units[spelling] = unit
		}
	}
	return units
}()

// ParseUnit returns the unit with that lower-case spelling.
func ParseUnit(word string) (Unit, bool) {
	unit, ok := unitsBySpelling[word]
	return unit, ok
}

// The length of each unit, in the one part of an interval that it belongs to.
var (
	unitMicros = map[Unit]int64{Microsecond: 1, Millisecond: 1000, Second: microsPerSecond, Minute: microsPerMinute, Hour: microsPerHour}
	unitDays   = map[Unit]int64{Day: 1, Week: 7}
	unitMonths = map[Unit]int64{Month: 1, Quarter: 3, Year: 12, Decade: 120, Century: 1200, Millennium: 12000}
)

// Micros returns the length of a unit shorter than a day, and otherwise 0.
func (u Unit) Micros() int64 { return unitMicros[u] }

// Months returns the length of a unit of a month or more, and otherwise 0.
func (u Unit) Months() int64 { return unitMonths[u] }
