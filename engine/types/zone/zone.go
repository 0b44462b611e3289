// Package zone finds time zones by the names that PostgreSQL accepts, and
// converts between their clocks and instants.
package zone

import (
	"cmp"
	_ "embed" // for the list of names
	"encoding/binary"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // a host need not have a zone database
)

// nameList holds the entries of Go's lib/time/zoneinfo.zip. Package time can
// neither list its zones nor find one in another case.
//
//go:embed names.txt
var nameList string

// Names returns the names of the zone database, sorted.
func Names() []string { return strings.Fields(nameList) }

// loaders holds, by lower-case name, a function that loads the zone once.
var loaders = sync.OnceValue(func() map[string]func() (*time.Location, error) {
	loaders := map[string]func() (*time.Location, error){}
	for _, name := range Names() {
		loaders[strings.ToLower(name)] = sync.OnceValues(func() (*time.Location, error) { return time.LoadLocation(name) })
	}
	return loaders
})

const maxOffsetHours = 167

// Lookup returns the zone for a value of the TimeZone setting: what Named
// takes, or a number of hours east of Greenwich. Its String is the name to show.
func Lookup(name string) (*time.Location, bool) {
	if hours, err := strconv.ParseFloat(name, 64); err == nil {
		if !(math.Abs(hours) <= maxOffsetHours) {
			return nil, false
		}
		return Fixed(int(hours * 3600)), true
	}
	return Named(name)
}

// Named returns the zone with a name of the database, in any case, or with a
// POSIX specification, whose offset counts west: GMT+2 is behind Greenwich.
func Named(name string) (*time.Location, bool) {
	if load, ok := loaders()[strings.ToLower(name)]; ok {
		loc, err := load()
		return loc, err == nil
	}
	return posix(strings.ToUpper(name))
}

// Resolve returns the zone for a name in a literal or in AT TIME ZONE, where an
// abbreviation comes before the names of Named.
func Resolve(name string) (*time.Location, bool) {
	if loc, ok := abbreviations[strings.ToLower(name)]; ok {
		return loc, true
	}
	return Named(name)
}

// Fixed returns the zone of a constant offset, under the name that PostgreSQL gives it.
func Fixed(secondsEast int) *time.Location {
	abbreviation, west := AppendOffset(nil, secondsEast), AppendOffset(nil, -secondsEast)
	if secondsEast == 0 {
		west[0] = '-'
	}
	return build(fmt.Sprintf("<%s>%s", abbreviation, west), string(abbreviation), secondsEast, "")
}

// AppendOffset appends an offset as +hh, +hh:mm or +hh:mm:ss.
func AppendOffset(buf []byte, secondsEast int) []byte {
	sign, seconds := byte('+'), secondsEast
	if seconds < 0 {
		sign, seconds = '-', -seconds
	}
	buf = append(buf, sign)
	if seconds < 10*3600 {
		buf = append(buf, '0')
	}
	buf = strconv.AppendInt(buf, int64(seconds/3600), 10)
	if seconds%3600 != 0 {
		buf = fmt.Appendf(buf, ":%02d", seconds/60%60)
	}
	if seconds%60 != 0 {
		buf = fmt.Appendf(buf, ":%02d", seconds%60)
	}
	return buf
}

var posixPattern = regexp.MustCompile(`^(?:<([^<>\n]*)>|([A-Z_/]*))([+-]?)(\d{1,3})(?::([0-5]?\d)(?::([0-5]?\d))?)?` +
	`((?:[A-Z]{3,}|<[^<>\n]+>)(?:[+-]?[\d:]+)?(?:(?:,[JM]?[\d.]+(?:/[+-]?[\d:]+)?){2})?)?$`)

func posix(spec string) (*time.Location, bool) {
	const maxBytes = 255
	if len(spec) > maxBytes {
		return nil, false
	}
	m := posixPattern.FindStringSubmatch(spec)
	if m == nil {
		return nil, false
	}
	seconds := 0
	for _, part := range m[4:7] {
		n, _ := strconv.Atoi(cmp.Or(part, "0"))
		seconds = seconds*60 + n
	}
	if seconds/3600 > maxOffsetHours {
		return nil, false
	}
	if m[3] != "-" {
		seconds = -seconds
	}
	rule := ""
	if m[7] != "" {
		rule = spec
	}
	return build(spec, m[1]+m[2], seconds, rule), true
}

// build makes a zone by way of a TZif file (RFC 8536) with no transitions: the
// only way to give package time a daylight rule, or a name beside the abbreviation.
func build(name, abbreviation string, secondsEast int, rule string) *time.Location {
	block := append([]byte("TZif2"), make([]byte, 15+4*4)...)
	block = binary.BigEndian.AppendUint32(block, 1)
	block = binary.BigEndian.AppendUint32(block, uint32(len(abbreviation)+1))
	block = binary.BigEndian.AppendUint32(block, uint32(secondsEast))
	block = append(block, "\x00\x00"+abbreviation+"\x00"...)
	loc, err := time.LoadLocationFromTZData(name, fmt.Appendf(nil, "%s%s\n%s\n", block, block, rule))
	if err != nil {
		return time.FixedZone(name, secondsEast)
	}
	return loc
}

// Offset returns how many seconds loc is ahead of UTC at an instant.
func Offset(instant time.Time, loc *time.Location) int {
	_, seconds := instant.In(loc).Zone()
	return seconds
}

// Clock returns what the clocks of loc show at an instant, as a time in UTC.
func Clock(instant time.Time, loc *time.Location) time.Time {
	return instant.Add(time.Duration(Offset(instant, loc)) * time.Second).UTC()
}

// Instant is the inverse of Clock. As in PostgreSQL, a reading that the clocks
// skip takes the offset before the change, and one they repeat the offset after.
func Instant(clock time.Time, loc *time.Location) time.Time {
	const day = 24 * time.Hour
	after := Offset(clock.Add(day), loc)
	if instant := clock.Add(-time.Duration(after) * time.Second); Offset(instant, loc) == after {
		return instant
	}
	return clock.Add(-time.Duration(Offset(clock.Add(-day), loc)) * time.Second)
}
