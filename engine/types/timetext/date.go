package timetext

import (
	"strings"
	"time"
)

func (r *momentReader) setNamedMonth(month int) error {
	// The 8 of "8 Jan" was taken for a month before the name showed otherwise.
	if r.seen&(monthPart|dayPart) == monthPart && !r.namedMonth && r.month >= 1 && r.month <= 31 {
		r.day, r.seen = r.month, r.seen&^monthPart|dayPart
	}
	r.month, r.namedMonth = month, true
	return r.mark(monthPart)
}

// readDate reads a whole date whose fields are joined by punctuation.
func (r *momentReader) readDate(s string) error {
	fields := strings.FieldsFunc(s, func(c rune) bool { return !isDigit(byte(c)) && !isLetter(byte(c)) })
	for _, field := range fields {
		if !isLetter(field[0]) {
			continue
		}
		r.month, r.namedMonth = monthNumber(field), true
		if r.month == 0 || r.mark(monthPart) != nil {
			return ErrSyntax
		}
	}
	for _, field := range fields {
		if isDigit(field[0]) {
			if err := r.readField(field); err != nil {
				return err
			}
		}
	}
	if r.seen&^zonePart != dateParts {
		return ErrSyntax
	}
	return nil
}

// readNumber reads a number that stands alone: a field, a packed date or a packed time.
func (r *momentReader) readNumber(s string) error {
	hasPoint := strings.Contains(s, ".")
	switch date := r.seen & dateParts; {
	case hasPoint && date == 0:
		return r.readDate(s)
	case hasPoint || date == dateParts:
		return r.readPackedClock(s)
	case len(s) < len("yymmdd") || date != 0 && r.seen&clockPart != 0:
		return r.readField(s)
	}
	n, err := parseInt(s, 64)
	if err != nil {
		return err
	}
	r.year, r.month, r.day, r.shortYear = int(n/10000), int(n/100%100), int(n%100), len(s) == len("yymmdd")
	return r.mark(dateParts)
}

// readField reads a year, a month or a day, whichever is due.
func (r *momentReader) readField(s string) error {
	n64, err := parseInt(s, 32)
	if err != nil {
		return err
	}
	n := int(n64)
	if len(s) == 3 && r.seen&dateParts == yearPart && n >= 1 && n <= 366 {
		r.yearDay = n
		return r.mark(monthPart | dayPart)
	}
	due := r.duePart(len(s) > 2)
	switch {
	case due == yearPart:
		r.year, r.shortYear = n, len(s) <= 2
	case due == monthPart:
		r.month = n
	case r.namedMonth && r.shortYear && len(s) > 2:
		// The order is YMD, yet this is plainly 08-Jan-1999.
		r.year, r.day, r.shortYear = n, r.year, false
	default:
		r.day = n
	}
	return r.mark(due)
}

// duePart says what the next number is. One of three digits or more is a year wherever it can be.
func (r *momentReader) duePart(long bool) part {
	yearFirst := long || r.Order == "YMD"
	switch r.seen & dateParts {
	case 0:
		if yearFirst {
			return yearPart
		}
		if r.Order == "DMY" {
			return dayPart
		}
		return monthPart
	case monthPart:
		if r.namedMonth && yearFirst {
			return yearPart
		}
		return dayPart
	case yearPart, dayPart:
		return monthPart
	case yearPart | monthPart:
		return dayPart
	}
	return yearPart
}

// finishDate checks the fields and makes the date of them.
func (r *momentReader) finishDate() error {
	const maxYear = 1 << 30
	switch {
	case r.HasDate:
		return nil
	case r.TimeOnly && r.seen&dateParts == 0:
		r.Date = midnight(r.Now)
		return nil
	case r.seen&yearPart == 0:
	case r.shortYear && r.era != "bc":
		r.year = 1970 + (r.year+30)%100
	case r.year <= 0 || r.year > maxYear:
		return ErrRange
	case r.era == "bc":
		r.year = 1 - r.year
	}
	r.HasDate = true
	if r.yearDay != 0 {
		r.Date = time.Date(r.year, time.January, r.yearDay, 0, 0, 0, 0, time.UTC)
		return nil
	}
	if r.seen&monthPart != 0 && (r.month < 1 || r.month > 12) || r.seen&dayPart != 0 && (r.day < 1 || r.day > 31) {
		return ErrDayMonthRange
	}
	if r.seen&dateParts != dateParts {
		return ErrSyntax
	}
	if r.Date = time.Date(r.year, time.Month(r.month), r.day, 0, 0, 0, 0, time.UTC); r.Date.Day() != r.day {
		return ErrRange
	}
	return nil
}
