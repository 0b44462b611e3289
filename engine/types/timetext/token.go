// Package timetext reads dates, times and intervals in the many forms that
// PostgreSQL accepts.
package timetext

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// The ways in which reading fails. The caller knows the type to name in the message.
var (
	ErrSyntax = errors.New("invalid syntax")
	ErrRange  = errors.New("field out of range")
	// ErrDayMonthRange is a field out of range that another date order might mend.
	ErrDayMonthRange = errors.New("day or month out of range")
	ErrOffsetRange   = errors.New("zone offset out of range")
)

// UnknownZoneError names a time zone that does not exist.
type UnknownZoneError struct{ Name string }

func (e *UnknownZoneError) Error() string { return `time zone "` + e.Name + `" not recognized` }

const (
	microsPerSecond int64 = 1_000_000
	microsPerMinute       = 60 * microsPerSecond
	microsPerHour         = 60 * microsPerMinute
	microsPerDay          = 24 * microsPerHour

	maxTokens = 25
	digits    = "0123456789"
	letters   = "abcdefghijklmnopqrstuvwxyz"
	spaces    = " \t\n\r\v\f"
)

type tokenKind uint8

const (
	numberToken tokenKind = iota // 12, 1.5
	clockToken                   // 10:30:00.5
	joinedToken                  // 2024-01-31, 1/jan/2024, europe/madrid
	signedToken                  // +02:00, -3
	wordToken                    // jan, utc, -infinity
)

type token struct {
	kind tokenKind
	text string
}

func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isLetter(c byte) bool { return 'a' <= c && c <= 'z' }

// skip returns the position of the first byte of s, from i on, that is not in set.
func skip(s string, i int, set string) int {
	for i < len(s) && strings.IndexByte(set, s[i]) >= 0 {
		i++
	}
	return i
}

// at returns s[i], or 0 past the end.
func at(s string, i int) byte {
	if i < len(s) {
		return s[i]
	}
	return 0
}

// tokenize splits text into lower-case tokens, dropping other punctuation.
func tokenize(text string) ([]token, error) {
	tokens := make([]token, 0, 6)
	for s := strings.ToLower(text); s != ""; {
		var t token
		switch c := s[0]; {
		case isDigit(c):
			t = scanDigits(s)
		case c == '.':
			t = token{numberToken, s[:skip(s, 1, digits)]}
		case isLetter(c):
			t = scanLetters(s)
		case c == '+' || c == '-':
			s = s[:1] + s[skip(s, 1, spaces):]
			t = token{wordToken, s[:skip(s, 1, letters)]}
			if isDigit(at(s, 1)) {
				t = token{signedToken, s[:skip(s, 1, digits+":.-")]}
			}
		case c > '~':
			return nil, ErrSyntax
		default:
			s = s[1:]
			continue
		}
		if len(tokens) == maxTokens {
			return nil, ErrSyntax
		}
		tokens, s = append(tokens, t), s[len(t.text):]
	}
	return tokens, nil
}

func scanDigits(s string) token {
	end := skip(s, 0, digits)
	separator := at(s, end)
	switch {
	case separator == ':':
		return token{clockToken, s[:skip(s, end, digits+":.")]}
	case separator != '-' && separator != '/' && separator != '.':
		return token{numberToken, s[:end]}
	case !isDigit(at(s, end+1)):
		return token{joinedToken, s[:skip(s, end, digits+letters+string(separator))]}
	}
	if second := skip(s, end+1, digits); separator == '.' && at(s, second) != '.' {
		return token{numberToken, s[:second]}
	}
	return token{joinedToken, s[:skip(s, end, digits+string(separator))]}
}

func scanLetters(s string) token {
	end := skip(s, 0, letters)
	next := at(s, end)
	if next == '-' || next == '/' || next == '.' || (next == '+' || isDigit(next)) && !isKeyword(s[:end]) {
		return token{joinedToken, s[:skip(s, end, digits+letters+"+-/_.:")]}
	}
	return token{wordToken, s[:end]}
}

// isKeyword tells the words that may touch a number from the start of a zone such as gmt+2.
func isKeyword(word string) bool {
	switch word {
	case "t", "j", "y", "m", "d", "h", "s", "mm", "am", "pm", "ad", "bc":
		return true
	}
	return monthNumber(word) != 0 || isWeekday(word)
}

// parseInt reads a decimal integer that fits in so many bits.
func parseInt(s string, bits int) (int64, error) {
	n, err := strconv.ParseInt(s, 10, bits)
	switch {
	case err == nil:
		return n, nil
	case errors.Is(err, strconv.ErrRange):
		return 0, ErrRange
	}
	return 0, ErrSyntax
}

// parseFraction reads the digits after a point, of which there may be none.
func parseFraction(s string) (float64, error) {
	if s == "" {
		return 0, nil
	}
	if skip(s, 0, digits) != len(s) {
		return 0, ErrSyntax
	}
	return strconv.ParseFloat("."+s, 64)
}

// parseMicros reads the digits after the point of a number of seconds.
func parseMicros(s string) (int64, error) {
	fraction, err := parseFraction(s)
	return int64(math.RoundToEven(fraction * float64(microsPerSecond))), err
}

// parseClock reads h:m, h:m:s[.f] or m:s.f, with any number of hours. With
// minutesFirst, two plain parts are minutes and seconds.
func parseClock(s string, minutesFirst bool) (hours, micros int64, err error) {
	whole, fraction, hasFraction := strings.Cut(s, ".")
	var parts [3]int64
	count := strings.Count(whole, ":") + 1
	if count > len(parts) {
		return 0, 0, ErrSyntax
	}
	i := 0
	if count == 2 && (hasFraction || minutesFirst) {
		i = 1
	}
	for part := range strings.SplitSeq(whole, ":") {
		if part != "" {
			if parts[i], err = parseInt(part, 64); err != nil {
				return 0, 0, err
			}
		}
		i++
	}
	if parts[1] < 0 || parts[1] > 59 || parts[2] < 0 || parts[2] > 60 {
		return 0, 0, ErrRange
	}
	micros, err = parseMicros(fraction)
	return parts[0], parts[1]*microsPerMinute + parts[2]*microsPerSecond + micros, err
}
