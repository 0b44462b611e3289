package picture

import (
	"cmp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/zone"
)

// slots says under which name each keyword's value is kept, if not its own.
var slots = map[string]string{
	"HH": "HH24", "HH12": "HH24", "SSSSS": "SSSS", "MONTH": "MM", "MON": "MM", "RM": "MM", "DAY": "D", "DY": "D", "IDDD": "DDD",
	"Y,YYY": "YYYY", "YYY": "YYYY", "YY": "YYYY", "Y": "YYYY", "IYYY": "YYYY", "IYY": "YYYY", "IY": "YYYY", "I": "YYYY",
	"AM": "PM", "A.M.": "PM", "P.M.": "PM", "AD": "BC", "A.D.": "BC", "B.C.": "BC",
	"FF1": "US", "FF2": "US", "FF3": "US", "FF4": "US", "FF5": "US", "FF6": "US",
}

// choices lists the names that a keyword reads, which count from 1.
var choices = func() map[string][]string {
	names := map[string][]string{
		"AM": {"AM", "PM"}, "PM": {"AM", "PM"}, "A.M.": {"A.M.", "P.M."}, "P.M.": {"A.M.", "P.M."},
		"AD": {"AD", "BC"}, "BC": {"AD", "BC"}, "A.D.": {"A.D.", "B.C."}, "B.C.": {"A.D.", "B.C."},
	}
	for month := time.January; month <= time.December; month++ {
		names["MONTH"], names["MON"] = append(names["MONTH"], month.String()), append(names["MON"], month.String()[:3])
		names["RM"] = append(names["RM"], roman(int(month)))
	}
	for day := time.Sunday; day <= time.Saturday; day++ {
		names["DAY"], names["DY"] = append(names["DAY"], day.String()), append(names["DY"], day.String()[:3])
	}
	return names
}()

// secondChoice is the value of PM and of BC.
const secondChoice = 2

// momentScanner reads a text after a picture. Fields that the text stops short of are 0.
type momentScanner struct {
	text, rest string
	values     map[string]int
	// exact (FX) turns off the skipping of spaces.
	exact                        bool
	twelveHours, iso, gregorian  bool
	westward, hasZone, shortYear bool
	precision                    int32
	// surplus is how many more characters the text has had since the last field than the picture.
	surplus int
}

func scanMoment(text string, items []item) (*momentScanner, error) {
	s := &momentScanner{text: text, rest: text, values: map[string]int{}, precision: types.MaxTimePrecision}
	for i, it := range items {
		if !s.exact && it.keyword != "FX" && (it.keyword != "" || i == 0) {
			s.skipSpaces()
		}
		if s.rest == "" {
			break
		}
		if it.keyword == "" {
			s.skipLiteral(it.text[0])
			continue
		}
		crowded := i+1 < len(items) && it.ordinal == "" && !it.tight && beginsWithDigit(items[i+1])
		if err := s.scanField(it, crowded); err != nil {
			return nil, err
		}
		if it.ordinal != "" {
			s.rest = skipChar(skipChar(s.rest))
		}
		if s.surplus = 0; !s.exact {
			s.skipSpaces()
		}
	}
	if s.iso && s.gregorian {
		return nil, sqlerr.New(sqlerr.InvalidDatetimeFormat, "invalid combination of date conventions").
			WithHint("Do not mix Gregorian and ISO week date conventions in a formatting template.")
	}
	return s, nil
}

func beginsWithDigit(it item) bool {
	_, numeric := numericFields[it.keyword]
	return numeric || it.keyword == "Y,YYY" || isDigit(it.text[0])
}

func (s *momentScanner) skipSpaces() {
	rest := strings.TrimLeftFunc(s.rest, unicode.IsSpace)
	s.rest, s.surplus = rest, s.surplus+len(s.rest)-len(rest)
}

func isSeparator(c byte) bool {
	return c <= unicode.MaxASCII && !isDigit(c) && !unicode.IsLetter(rune(c))
}

// skipLiteral lets a separator stand for any separator or none, and anything else for any character.
func (s *momentScanner) skipLiteral(c byte) {
	switch {
	case s.exact, isSeparator(c) && isSeparator(s.rest[0]), !isSeparator(c) && s.surplus <= 0:
		s.rest = skipChar(s.rest)
	default:
		s.surplus--
	}
}

// scanField reads one keyword. It is crowded if digits follow it at once.
func (s *momentScanner) scanField(it item, crowded bool) error {
	slot := cmp.Or(slots[it.keyword], it.keyword)
	switch it.keyword {
	case "FX":
		s.exact = true
		return nil
	case "TZ", "OF":
		return sqlerr.New(sqlerr.FeatureNotSupported, `formatting field "%s" is only supported in to_char`, it.text)
	case "TZH":
		s.westward = s.rest[0] == '-' || s.rest[0] != '+' && s.surplus > 0 && strings.HasSuffix(s.text[:len(s.text)-len(s.rest)], "-")
		s.rest = strings.TrimLeft(s.rest, "+-")
	case "Y,YYY":
		s.rest = strings.Replace(s.rest, ",", "", 1)
	}
	s.twelveHours = s.twelveHours || slot == "PM" || it.keyword == "HH" || it.keyword == "HH12"
	s.hasZone = s.hasZone || strings.HasPrefix(slot, "TZ")
	s.iso = s.iso || it.keyword[0] == 'I'
	s.gregorian = s.gregorian || it.keyword[0] != 'I' && it.keyword != "DAY" && it.keyword != "DY" && isCalendarSlot(slot)

	scan := s.scanChoice
	if choices[it.keyword] == nil {
		scan = func(it item) (int, error) { return s.scanInteger(it, slot, crowded) }
	}
	n, err := scan(it)
	if old := s.values[slot]; err == nil && old != 0 && old != n {
		return sqlerr.New(sqlerr.InvalidDatetimeFormat, `conflicting values for "%s" field in formatting string`, it.text)
	}
	s.values[slot] = n
	return err
}

func isCalendarSlot(slot string) bool {
	return slot == "YYYY" || slot == "MM" || slot[0] == 'D' || slot[0] == 'W'
}

func errInvalidField(value string, it item, detail string) error {
	return sqlerr.New(sqlerr.InvalidDatetimeFormat, `invalid value "%s" for "%s"`, strings.ToValidUTF8(value, ""), it.text).WithDetail("%s", detail)
}

func (s *momentScanner) scanChoice(it item) (int, error) {
	choice, length := 0, 0
	for i, name := range choices[it.keyword] {
		if len(name) > length && len(name) <= len(s.rest) && strings.EqualFold(s.rest[:len(name)], name) {
			choice, length = i+1, len(name)
		}
	}
	if choice == 0 {
		word, _, _ := strings.Cut(s.rest, " ")
		return 0, errInvalidField(word, it, "The given value did not match any of the allowed values for this field.")
	}
	s.rest = s.rest[length:]
	return choice, nil
}

func (s *momentScanner) scanInteger(it item, slot string, crowded bool) (int, error) {
	width := cmp.Or(numericFields[it.keyword].width, len(it.keyword))
	if it.keyword == "TZH" {
		width = len("hh")
	}
	field := s.rest
	if crowded {
		if len(field) < width {
			return 0, sqlerr.New(sqlerr.InvalidDatetimeFormat, `source string too short for "%s" formatting field`, it.text)
		}
		field = field[:width]
	}
	end := 0
	for end < len(field) && (isDigit(field[end]) || end == 0 && (field[0] == '-' || field[0] == '+')) {
		end++
	}
	if end == 0 || !isDigit(field[end-1]) || crowded && end < width {
		return 0, errInvalidField(field[:min(width, len(field))], it, "Value must be an integer.")
	}
	n, err := strconv.ParseInt(field[:end], 10, 32)
	if err != nil {
		return 0, sqlerr.New(sqlerr.DatetimeFieldOverflow, `value for "%s" in source string is out of range`, it.text)
	}
	s.rest = s.rest[end:]
	switch {
	case isFraction(it.keyword):
		if it.keyword[0] == 'F' {
			s.precision = int32(width)
		}
		if slot == "MS" {
			return int(n * fractionUnits[min(end, width)-1]), nil
		}
		return int(n * fractionUnits[min(end, len(fractionUnits))-1]), nil
	case slot == "YYYY" && width < len("YYYY") && end < len("YYYY"):
		s.shortYear = width <= len("YY")
		return yearNear2020(int(n)), nil
	}
	return int(n), nil
}

func yearNear2020(digits int) int {
	switch {
	case digits < 70 || digits >= 100 && digits < 520:
		return 2000 + digits
	case digits < 100:
		return 1900 + digits
	}
	return 1000 + digits
}

func (s *momentScanner) outOfRange() error {
	return sqlerr.New(sqlerr.DatetimeFieldOverflow, `date/time field value out of range: "%s"`, s.text)
}

// year returns the year, in which 0 is 1 BC.
func (s *momentScanner) year() int {
	year := s.values["YYYY"]
	if century := s.values["CC"]; century > 0 && (year == 0 || s.shortYear) {
		year = (century-1)*100 + max(year%100, 1)
	}
	if s.values["BC"] == secondChoice {
		year = -year
	}
	if year < 0 {
		year++
	}
	return year
}

func (s *momentScanner) date() (time.Time, error) {
	v, year := s.values, s.year()
	month, day, yearDay := cmp.Or(v["MM"], 1), cmp.Or(v["DD"], 1), v["DDD"]
	if v["W"] != 0 {
		day = (v["W"]-1)*7 + 1
	}
	if v["WW"] != 0 {
		yearDay = (v["WW"]-1)*7 + 1
	}
	switch {
	case v["J"] != 0:
		return types.NewInt(int64(v["J"]) - types.EpochJulianDay).Date(), nil
	case v["IW"] != 0:
		weekday := cmp.Or(v["ID"], 1)
		if v["D"] != 0 {
			weekday = (v["D"]+5)%7 + 1
		}
		return types.ISOWeekStart(year, v["IW"]).AddDate(0, 0, weekday-1), nil
	case yearDay != 0 && v["YYYY"] == 0:
		return time.Time{}, sqlerr.New(sqlerr.InvalidDatetimeFormat, "cannot calculate day of year without year information")
	case yearDay != 0 && s.iso:
		return types.ISOWeekStart(year, 1).AddDate(0, 0, yearDay-1), nil
	case yearDay != 0 && month == 1 && day == 1:
		if date := time.Date(year, time.January, yearDay, 0, 0, 0, 0, time.UTC); date.Year() == year {
			return date, nil
		}
	case month >= 1 && month <= 12 && day >= 1 && day <= types.DaysInMonth(year, time.Month(month)):
		return time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC), nil
	}
	return time.Time{}, s.outOfRange()
}

// clock returns the date and the time of day, as a time in UTC.
func (s *momentScanner) clock() (time.Time, error) {
	v := s.values
	hour, minute, second := cmp.Or(v["HH24"], v["SSSS"]/3600), cmp.Or(v["MI"], v["SSSS"]/60%60), cmp.Or(v["SS"], v["SSSS"]%60)
	if s.twelveHours {
		if hour < 1 || hour > 12 {
			return time.Time{}, sqlerr.New(sqlerr.InvalidDatetimeFormat, `hour "%d" is invalid for the 12-hour clock`, hour).
				WithHint("Use the 24-hour clock, or give an hour between 1 and 12.")
		}
		if hour %= 12; v["PM"] == secondChoice {
			hour += 12
		}
	}
	micros := v["MS"] + v["US"]
	if min(hour, minute, second, micros) < 0 || hour > 23 || minute > 59 || second > 59 || int64(micros) >= types.MicrosPerSecond {
		return time.Time{}, s.outOfRange()
	}
	date, err := s.date()
	return date.Add(time.Duration(hour*3600+minute*60+second)*time.Second + time.Duration(micros)*time.Microsecond), err
}

func scanDate(_ *types.Env, _ *types.Type, text types.Value, items []item) (types.Value, error) {
	s, err := scanMoment(text.Str(), items)
	if err != nil {
		return types.Null, err
	}
	clock, err := s.clock()
	if err != nil {
		return types.Null, err
	}
	return types.FitDate(types.NewDate(clock).Int())
}

func scanTimestamp(env *types.Env, _ *types.Type, text types.Value, items []item) (types.Value, error) {
	s, err := scanMoment(text.Str(), items)
	if err != nil {
		return types.Null, err
	}
	clock, err := s.clock()
	if err != nil {
		return types.Null, err
	}
	loc := env.Location()
	if s.hasZone {
		hours, minutes := s.values["TZH"], s.values["TZM"]
		if hours > 15 || minutes < 0 || minutes > 59 {
			return types.Null, sqlerr.New(sqlerr.InvalidTimeZoneDisplacement, `time zone displacement out of range: "%s"`, s.text)
		}
		seconds := hours*3600 + minutes*60
		if s.westward {
			seconds = -seconds
		}
		loc = time.FixedZone("", seconds)
	}
	v, err := types.FitTime(zone.Instant(clock, loc))
	if err != nil {
		return types.Null, err
	}
	return types.Timestamptz.Modifier.Apply(v, s.precision, true)
}
