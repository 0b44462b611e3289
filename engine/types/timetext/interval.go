package timetext

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Interval is a length of time as it was written. Days fits 32 bits; Months may not.
type Interval struct{ Months, Days, Micros int64 }

// Fields are the first and last field of an interval type, such as MINUTE TO
// SECOND, which say what bare numbers mean.
type Fields struct{ First, Last Unit }

// ParseInterval reads PostgreSQL's own form, the SQL standard's or that of ISO 8601.
func ParseInterval(text string, fields Fields) (Interval, error) {
	r := intervalReader{unit: fields.Last, minutesFirst: fields == Fields{Minute, Second}}
	err := r.readVerbose(text)
	if errors.Is(err, ErrSyntax) {
		r = intervalReader{}
		err = r.readISO(text)
	}
	if err == nil && (r.overflowed || r.Days != int64(int32(r.Days))) {
		err = ErrRange
	}
	return r.Interval, err
}

type intervalReader struct {
	Interval
	overflowed   bool
	minutesFirst bool
	// unit is that of the next number to the left.
	unit Unit
	seen []Unit
}

// accumulate adds count × size to total.
func (r *intervalReader) accumulate(total *int64, count, size int64) {
	product := count * size
	sum := *total + product
	r.overflowed = r.overflowed || product/size != count || (sum > *total) != (product > 0)
	*total = sum
}

// add counts whole + fraction units. A fraction spills into the shorter parts.
func (r *intervalReader) add(whole int64, fraction float64, unit Unit) {
	const daysPerMonth = 30
	switch {
	case unit.Micros() != 0:
		r.accumulate(&r.Micros, whole, unit.Micros())
		micros, rest := math.Modf(fraction * float64(unit.Micros()))
		r.accumulate(&r.Micros, int64(micros+math.RoundToEven(rest)), 1)
	case whole != int64(int32(whole)):
		r.overflowed = true
	case unit == Month:
		r.Months += whole
		r.addDays(fraction * daysPerMonth)
	case unit.Months() != 0:
		r.Months += whole*unit.Months() + int64(math.RoundToEven(fraction*float64(unit.Months())))
	default:
		r.Days += whole * unitDays[unit]
		r.addDays(fraction * float64(unitDays[unit]))
	}
}

func (r *intervalReader) addDays(days float64) {
	whole, fraction := math.Modf(days)
	r.Days += int64(whole)
	r.add(0, fraction*float64(microsPerDay), Microsecond)
}

func (r *intervalReader) mark(units ...Unit) error {
	for _, unit := range units {
		if slices.Contains(r.seen, unit) {
			return ErrSyntax
		}
	}
	r.seen = append(r.seen, units...)
	return nil
}

// readVerbose goes from right to left, so that each unit comes before its number.
func (r *intervalReader) readVerbose(text string) error {
	tokens, err := tokenize(text)
	if err != nil {
		return err
	}
	ago := false
	for _, t := range slices.Backward(tokens) {
		switch {
		case t.text == "ago":
			ago = true
		case t.kind == wordToken:
			if r.unit, _ = ParseUnit(t.text); r.unit == "" || r.unit == Quarter {
				return ErrSyntax
			}
		case t.kind != joinedToken && strings.Contains(t.text, ":"):
			err = r.readClock(t.text)
		default:
			err = r.readQuantity(t.text)
		}
		if err != nil {
			return err
		}
	}
	if len(r.seen) == 0 {
		return ErrSyntax
	}
	if ago {
		r.overflowed = r.overflowed || r.Micros == math.MinInt64
		r.Interval = Interval{-r.Months, -r.Days, -r.Micros}
	}
	return nil
}

func signOf(s string) int64 {
	if s[0] == '-' {
		return -1
	}
	return 1
}

func (r *intervalReader) readClock(s string) error {
	hours, micros, err := parseClock(strings.TrimLeft(s, "+-"), r.minutesFirst)
	if err != nil {
		return err
	}
	r.add(signOf(s)*hours, 0, Hour)
	r.add(signOf(s)*micros, 0, Microsecond)
	r.unit = Day
	return r.mark(Hour, Minute, Second, Millisecond, Microsecond)
}

// readQuantity reads a number of the awaited unit, or years-months.
func (r *intervalReader) readQuantity(s string) (err error) {
	end := skip(s, skip(s, 0, "+-"), digits)
	var whole int64
	if s[0] != '.' {
		if whole, err = parseInt(s[:end], 64); err != nil {
			return err
		}
	}
	var fraction float64
	switch at(s, end) {
	case 0:
	case '.':
		if fraction, err = parseFraction(s[end+1:]); err != nil {
			return err
		}
	case '-':
		months, err := parseInt(s[end+1:], 32)
		if err != nil {
			return err
		}
		if months < 0 || months > 11 || whole != int64(int32(whole)) {
			return ErrRange
		}
		whole, r.unit = whole*12+signOf(s)*months, Month
	default:
		return ErrSyntax
	}
	unit := r.unit
	if unit == Hour {
		r.unit = Day
	}
	r.add(whole, float64(signOf(s))*fraction, unit)
	return r.mark(unit)
}

const isoNumber = `(-?(?:\d+\.?\d*|\.\d+))`

// isoForms are ISO 8601's form with designators, and its extended and basic
// alternatives. Each has a group for every one of isoUnits.
var (
	isoUnits = []Unit{Year, Month, Week, Day, Hour, Minute, Second}
	isoForms = []*regexp.Regexp{
		isoForm(`P(?:#Y)?(?:#M)?(?:#W)?(?:#D)?(?:T(?:#H)?(?:#M)?(?:#S)?)?`),
		isoForm(`P(\d{4})(\d\d)()(\d\d)(?:T(\d\d)(\d\d)(\d\d))?`),
		isoForm(`P(?:#(?:-#()(?:-#)?)?)?(?:T#(?::#(?::#)?)?)?`),
	}
)

func isoForm(pattern string) *regexp.Regexp {
	return regexp.MustCompile("^" + strings.ReplaceAll(pattern, "#", isoNumber) + "$")
}

func (r *intervalReader) readISO(text string) error {
	const maxExact = 1e15
	for _, form := range isoForms {
		groups := form.FindStringSubmatch(text)
		if groups == nil || text == "P" {
			continue
		}
		for i, unit := range isoUnits {
			n, _ := strconv.ParseFloat(groups[i+1], 64) // 0 if absent, infinite if too large
			if math.Abs(n) > maxExact {
				return ErrRange
			}
			whole, fraction := math.Modf(n)
			r.add(int64(whole), fraction, unit)
		}
		return nil
	}
	return ErrSyntax
}
