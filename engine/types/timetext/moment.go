package timetext

import (
	"slices"
	"strings"
	"time"

	"cdbquota/engine/types/zone"
)

// Moment is a date and time as it was written.
type Moment struct {
	// Infinite is 1 for infinity and -1 for -infinity, which have no other field.
	Infinite int
	// Date is a midnight in UTC. For a time written without one it is today.
	Date    time.Time
	HasDate bool
	// Micros is the time of day, up to 24:00:00.
	Micros int64
	// Zone is nil unless the text names one.
	Zone *time.Location
}

// Clock returns the reading of the clock, as a time in UTC.
func (m Moment) Clock() time.Time { return m.Date.Add(time.Duration(m.Micros) * time.Microsecond) }

// Options is what the text leaves unsaid.
type Options struct {
	// Order is MDY, DMY or YMD.
	Order string
	// Now is the present in the connection's zone.
	Now time.Time
	// TimeOnly requires a time of day in place of a date.
	TimeOnly bool
}

// part is a set of the parts of a moment, each of which may be written once.
type part uint16

const (
	yearPart part = 1 << iota
	monthPart
	dayPart
	clockPart
	zonePart
	weekdayPart
	eraPart
	meridiemPart
	dateParts = yearPart | monthPart | dayPart
)

type momentReader struct {
	Options
	Moment
	seen                      part
	year, month, day, yearDay int
	shortYear, namedMonth     bool
	era, meridiem             string
	// label is "t" or "j" while the number that it announces is awaited.
	label string
}

// ParseMoment reads a date, a time or both.
func ParseMoment(text string, options Options) (Moment, error) {
	tokens, err := tokenize(text)
	if err != nil {
		return Moment{}, err
	}
	r := momentReader{Options: options}
	for i, t := range tokens {
		if r.TimeOnly && (t.kind == numberToken || t.kind == joinedToken && (i > 0 || len(tokens) == 1)) && isDigit(t.text[0]) {
			r.label = "t"
		}
		if err := r.read(t); err != nil {
			return Moment{}, err
		}
	}
	if r.Infinite != 0 {
		return r.Moment, nil
	}
	if err := r.finishDate(); err != nil {
		return Moment{}, err
	}
	err = r.finishClock()
	return r.Moment, err
}

func (r *momentReader) mark(p part) error {
	if r.seen&p != 0 {
		return ErrSyntax
	}
	r.seen |= p
	return nil
}

func (r *momentReader) read(t token) error {
	label := r.label
	r.label = ""
	switch {
	case t.kind == clockToken:
		return r.readClock(t.text)
	case t.kind == signedToken:
		return r.readOffset(t.text)
	case t.kind == wordToken:
		return r.readWord(t.text)
	case label == "j":
		return r.readJulian(t.text)
	case t.kind == numberToken && label == "t":
		return r.readPackedClock(t.text)
	case t.kind == numberToken:
		return r.readNumber(t.text)
	case label == "" && r.seen&(monthPart|dayPart) != monthPart|dayPart && (!r.TimeOnly || isDigit(t.text[0])):
		return r.readDate(t.text)
	case isDigit(t.text[0]):
		clock, offset, _ := strings.Cut(t.text, "-")
		if err := r.readPackedClock(clock); err != nil {
			return err
		}
		return r.readOffset("-" + offset)
	}
	var ok bool
	if r.Zone, ok = zone.Named(t.text); !ok {
		return &UnknownZoneError{Name: t.text}
	}
	return r.mark(zonePart)
}

func (r *momentReader) readClock(s string) error {
	hours, micros, err := parseClock(s, false)
	if err != nil {
		return err
	}
	if r.Micros = hours*microsPerHour + micros; hours > 24 || r.Micros > microsPerDay {
		return ErrRange
	}
	return r.mark(clockPart)
}

// readPackedClock reads hhmm or hhmmss[.f].
func (r *momentReader) readPackedClock(s string) error {
	switch whole, _, _ := strings.Cut(s, "."); len(whole) {
	case len("hhmm"):
		return r.readClock(s[:2] + ":" + s[2:4] + ":00" + s[4:])
	case len("hhmmss"):
		return r.readClock(s[:2] + ":" + s[2:4] + ":" + s[4:])
	}
	return ErrSyntax
}

func (r *momentReader) readOffset(s string) (err error) {
	if r.Zone, err = ParseOffset(s); err != nil {
		return err
	}
	return r.mark(zonePart)
}

// ParseOffset reads ±hh, ±hhmm or ±hh:mm[:ss], east of UTC.
func ParseOffset(s string) (*time.Location, error) {
	const maxHours = 15
	if at(s, 0) != '+' && at(s, 0) != '-' {
		return nil, ErrSyntax
	}
	parts := strings.Split(s[1:], ":")
	if len(parts) == 1 && len(s) > len("+hh") && skip(s, 1, digits) == len(s) {
		parts = []string{s[1 : len(s)-2], s[len(s)-2:]}
	}
	if len(parts) > 3 {
		return nil, ErrSyntax
	}
	seconds, unit, limit := 0, 3600, int64(maxHours)
	for _, text := range parts {
		n, err := parseInt(text, 32)
		if err != nil {
			return nil, err
		}
		if n < 0 || n > limit {
			return nil, ErrOffsetRange
		}
		seconds, unit, limit = seconds+int(n)*unit, unit/60, 59
	}
	if s[0] == '-' {
		seconds = -seconds
	}
	return time.FixedZone("", seconds), nil
}

func (r *momentReader) readJulian(s string) error {
	whole, fractionText, hasFraction := strings.Cut(s, ".")
	days, err := parseInt(whole, 32)
	if err != nil {
		return err
	}
	if hasFraction {
		fraction, err := parseFraction(fractionText)
		if err != nil || r.mark(clockPart) != nil {
			return ErrSyntax
		}
		r.Micros = int64(fraction * float64(microsPerDay))
	}
	return r.setDate(time.Date(-4713, time.November, 24+int(days), 0, 0, 0, 0, time.UTC))
}

func (r *momentReader) setDate(t time.Time) error {
	r.Date, r.HasDate = midnight(t), true
	return r.mark(dateParts)
}

func midnight(t time.Time) time.Time {
	year, month, day := t.Date()
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
}

var relativeDays = map[string]int{"yesterday": -1, "today": 0, "tomorrow": 1}

func (r *momentReader) readWord(word string) error {
	if days, ok := relativeDays[word]; ok {
		return r.setDate(midnight(r.Now).AddDate(0, 0, days))
	}
	switch word {
	case "t", "j", "jd", "julian":
		r.label = word[:1]
		return nil
	case "at", "on":
		return nil
	case "am", "pm":
		r.meridiem = word
		return r.mark(meridiemPart)
	case "ad", "bc":
		r.era = word
		return r.mark(eraPart)
	case "allballs":
		r.Zone = time.UTC
		return r.mark(clockPart | zonePart)
	case "now":
		return r.setInstant(r.Now)
	case "epoch", "infinity", "-infinity":
		return r.readConstant(word)
	}
	if month := monthNumber(word); month != 0 {
		return r.setNamedMonth(month)
	}
	if isWeekday(word) {
		return r.mark(weekdayPart)
	}
	var ok bool
	if r.Zone, ok = zone.Resolve(word); !ok {
		return ErrSyntax
	}
	return r.mark(zonePart)
}

func (r *momentReader) readConstant(word string) error {
	switch {
	case r.TimeOnly:
		return ErrSyntax
	case word == "infinity":
		r.Infinite = 1
	case word == "-infinity":
		r.Infinite = -1
	default:
		return r.setInstant(time.Unix(0, 0).UTC())
	}
	return r.mark(dateParts)
}

func (r *momentReader) setInstant(t time.Time) error {
	clock := zone.Clock(t, t.Location())
	r.Micros, r.Zone = clock.Sub(midnight(clock)).Microseconds(), time.FixedZone(t.Zone())
	if err := r.mark(clockPart | zonePart); err != nil {
		return err
	}
	return r.setDate(clock)
}

var (
	monthNames   = strings.Fields("january february march april may june july august september october november december")
	weekdayNames = strings.Fields("sunday monday tuesday wednesday thursday friday saturday tues weds thur thurs")
)

func indexOfName(names []string, word string) int {
	return slices.IndexFunc(names, func(name string) bool { return word == name || word == name[:3] })
}

// monthNumber returns 1 to 12, or 0 if word names no month.
func monthNumber(word string) int {
	if word == "sept" {
		return int(time.September)
	}
	return indexOfName(monthNames, word) + 1
}

func isWeekday(word string) bool { return indexOfName(weekdayNames, word) >= 0 }

func (r *momentReader) finishClock() error {
	const noon = 12 * microsPerHour
	if r.label != "" || r.TimeOnly && r.seen&clockPart == 0 {
		return ErrSyntax
	}
	if r.meridiem == "" {
		return nil
	}
	if r.Micros >= noon+microsPerHour {
		return ErrRange
	}
	if r.Micros %= noon; r.meridiem == "pm" {
		r.Micros += noon
	}
	return nil
}
