package picture

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/zone"
)

// moment is a timestamp or an interval, in the parts that a picture shows.
type moment struct {
	// at is the timestamp. An interval has none.
	at                        time.Time
	isInterval, hasZone       bool
	year, month, day, yearDay int64
	micros                    int64
}

// eraYear counts years before Christ upwards from 1.
func (m *moment) eraYear(year int64) int64 {
	if year <= 0 && !m.isInterval {
		return 1 - year
	}
	return year
}

func (m *moment) isoWeek() (year, week int64) {
	y, w := m.at.ISOWeek()
	return m.eraYear(int64(y)), int64(w)
}

func (m *moment) offset() int {
	_, seconds := m.at.Zone()
	return seconds
}

// numericField is a keyword that stands for a number of so many digits.
type numericField struct {
	width int
	value func(m *moment) int64
	// needsDate is set if an interval has no such field.
	needsDate bool
}

var numericFields = func() map[string]numericField {
	hour12 := func(m *moment) int64 { return cmp.Or(m.micros/types.MicrosPerHour%12, 12) }
	seconds := func(m *moment) int64 { return m.micros / types.MicrosPerSecond }
	fields := map[string]numericField{
		"HH": {width: 2, value: hour12}, "HH12": {width: 2, value: hour12},
		"HH24": {width: 2, value: func(m *moment) int64 { return m.micros / types.MicrosPerHour }},
		"MI":   {width: 2, value: func(m *moment) int64 { return seconds(m) / 60 % 60 }},
		"SS":   {width: 2, value: func(m *moment) int64 { return seconds(m) % 60 }},
		"SSSS": {value: seconds}, "SSSSS": {value: seconds},
		"MM":  {width: 2, value: func(m *moment) int64 { return m.month }},
		"DD":  {width: 2, value: func(m *moment) int64 { return m.day }},
		"DDD": {width: 3, value: func(m *moment) int64 { return m.yearDay }},
		"W":   {width: 1, value: func(m *moment) int64 { return (m.day-1)/7 + 1 }},
		"WW":  {width: 2, value: func(m *moment) int64 { return (m.yearDay-1)/7 + 1 }},
		"Q":   {width: 1, value: func(m *moment) int64 { return (m.month + 2) / 3 }},
		"CC":  {width: 2, value: century},

		"D":    {1, func(m *moment) int64 { return int64(m.at.Weekday()) + 1 }, true},
		"ID":   {1, func(m *moment) int64 { return int64(types.ISOWeekday(m.at)) }, true},
		"IW":   {2, func(m *moment) int64 { _, week := m.isoWeek(); return week }, true},
		"IDDD": {3, func(m *moment) int64 { _, week := m.isoWeek(); return 7*(week-1) + int64(types.ISOWeekday(m.at)) }, true},
		"J":    {0, func(m *moment) int64 { return types.NewDate(m.at).Int() + types.EpochJulianDay }, true},
		"TZM":  {2, func(m *moment) int64 { return int64(max(m.offset(), -m.offset()) / 60 % 60) }, true},
	}
	for i, modulus := range []int64{10, 100, 1000, 1 << 62} {
		fields["YYYY"[:i+1]] = numericField{i + 1, func(m *moment) int64 { return m.eraYear(m.year) % modulus }, false}
		fields["IYYY"[:i+1]] = numericField{i + 1, func(m *moment) int64 { year, _ := m.isoWeek(); return year % modulus }, true}
	}
	for i, unit := range fractionUnits {
		fields[fmt.Sprint("FF", i+1)] = numericField{width: i + 1, value: func(m *moment) int64 { return m.micros % types.MicrosPerSecond / unit }}
	}
	fields["MS"], fields["US"] = fields["FF3"], fields["FF6"]
	return fields
}()

// fractionUnits holds the microseconds of each decimal of a second.
var fractionUnits = []int64{100_000, 10_000, 1000, 100, 10, 1}

func isFraction(keyword string) bool {
	return keyword == "MS" || keyword == "US" || strings.HasPrefix(keyword, "FF")
}

func century(m *moment) int64 {
	if m.isInterval {
		return m.year / 100
	}
	return types.YearOrdinal(int(m.year), 100)
}

var momentKeywords = longestFirst(slices.AppendSeq(strings.Fields(
	"AM PM A.M. P.M. AD BC A.D. B.C. MONTH Month MON Mon DAY Day DY Dy RM Y,YYY TZ TZH OF FM FX TM TH"), maps.Keys(numericFields)))

// parseMomentPicture folds the prefixes and suffixes into their keywords.
func parseMomentPicture(picture string) ([]item, error) {
	var items []item
	tight := false
	for _, it := range split(picture, momentKeywords) {
		last := len(items) - 1
		switch {
		case it.keyword == "FM" || it.keyword == "TM": // TM's names are English in the C locale
			tight = true
			continue
		case it.keyword != "TH":
			it.tight = tight
			items = append(items, it)
		case last >= 0 && items[last].keyword != "" && items[last].ordinal == "":
			items[last].ordinal = it.text
		default:
			items = append(items, item{text: it.text[:1]}, item{text: it.text[1:]})
		}
		tight = false
	}
	return items, nil
}

func newMoment(env *types.Env, t *types.Type, v types.Value) *moment {
	if t == types.Interval {
		s := v.Span()
		months, days := int64(s.Months), int64(s.Days)
		return &moment{isInterval: true, year: months / 12, month: months % 12, day: days, yearDay: months*types.DaysPerMonth + days, micros: s.Micros}
	}
	at := v.Time()
	if t == types.Timestamptz {
		at = at.In(env.Location())
	}
	year, month, day := at.Date()
	return &moment{
		at: at, hasZone: t == types.Timestamptz, micros: types.TimeOfDay(at),
		year: int64(year), month: int64(month), day: int64(day), yearDay: int64(at.YearDay()),
	}
}

func formatMoment(env *types.Env, t *types.Type, v types.Value, items []item) (types.Value, error) {
	if len(items) == 0 || t != types.Interval && v.IsInfiniteTime() {
		return types.Null, nil
	}
	m := newMoment(env, t, v)
	var b strings.Builder
	for _, it := range items {
		text, needsDate := m.format(it)
		if needsDate && m.isInterval {
			return types.Null, sqlerr.New(sqlerr.InvalidDatetimeFormat, "invalid format specification for an interval value").
				WithHint("Intervals are not tied to specific calendar dates.")
		}
		b.WriteString(text)
		if it.ordinal != "" && text != "" && isDigit(text[len(text)-1]) {
			b.WriteString(ordinalSuffix(text, it.ordinal))
		}
	}
	return types.NewString(b.String()), nil
}

func (m *moment) format(it item) (text string, needsDate bool) {
	switch it.keyword {
	case "":
		return it.text, false
	case "FX":
		return "", false
	case "Y,YYY":
		return fmt.Sprintf("%d,%03d", m.eraYear(m.year)/1000, m.eraYear(m.year)%1000), false
	case "AM", "PM", "A.M.", "P.M.":
		return dotted(it, m.micros/types.MicrosPerHour%24 >= 12, "PM", "AM"), false
	case "AD", "BC", "A.D.", "B.C.":
		return dotted(it, m.year <= 0, "BC", "AD"), true
	case "RM":
		if m.year == 0 && m.month == 0 {
			return "", false
		}
		return padName(it, roman(int(m.month+11)%12+1), len("VIII")), false
	case "MONTH":
		return padName(it, m.at.Month().String(), len("September")), true
	case "DAY":
		return padName(it, m.at.Weekday().String(), len("Wednesday")), true
	case "MON":
		return inCaseOf(it, m.at.Month().String()[:3]), true
	case "DY":
		return inCaseOf(it, m.at.Weekday().String()[:3]), true
	case "TZ", "TZH", "OF":
		return m.formatZone(it), true
	}
	field := numericFields[it.keyword]
	n, width := field.value(m), field.width
	switch {
	case it.tight && !isFraction(it.keyword):
		width = 0
	case n < 0 && it.keyword[0] != 'D' && !isFraction(it.keyword):
		width++
	}
	return fmt.Sprintf("%0*d", width, n), field.needsDate
}

// dotted returns one of two abbreviations, with dots if the keyword has them.
func dotted(it item, condition bool, ifTrue, ifFalse string) string {
	name := ifFalse
	if condition {
		name = ifTrue
	}
	if strings.Contains(it.keyword, ".") {
		name = name[:1] + "." + name[1:] + "."
	}
	return inCaseOf(it, name)
}

func padName(it item, name string, width int) string {
	if it.tight {
		width = 0
	}
	return fmt.Sprintf("%-*s", width, inCaseOf(it, name))
}

func (m *moment) formatZone(it item) string {
	name, seconds := m.at.Zone()
	offset := string(zone.AppendOffset(nil, seconds-seconds%60))
	switch {
	case it.keyword == "TZH":
		return offset[:len("+hh")]
	case it.keyword == "OF" && it.tight && offset[1] == '0':
		return offset[:1] + offset[2:]
	case it.keyword == "OF":
		return offset
	case m.hasZone:
		return inCaseOf(it, name)
	}
	return ""
}
