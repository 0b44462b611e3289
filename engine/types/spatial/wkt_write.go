package spatial

import (
	"bytes"
	"math"
	"strconv"
	"strings"
)

// DefaultDigits is how many decimals WKT and boxes show.
const DefaultDigits = 15

// WKTFormat selects a variant of WKT.
type WKTFormat struct {
	// Extended is PostGIS's EWKT, with an SRID, in place of ISO's form.
	Extended bool
	Digits   int
}

// AppendWKT appends s as text.
func (s Shape) AppendWKT(buf []byte, format WKTFormat) []byte {
	if format.Extended && s.SRID != NoSRID {
		buf = append(strconv.AppendInt(append(buf, "SRID="...), int64(s.SRID), 10), ';')
	}
	return s.appendTagged(buf, format)
}

func (s Shape) appendTagged(buf []byte, format WKTFormat) []byte {
	buf = append(buf, strings.ToUpper(s.Kind.String())...)
	spaced := len(s.Coords)+len(s.Parts) == 0
	switch {
	case format.Extended && s.Dims == M:
		buf = append(buf, 'M')
	case !format.Extended && s.Dims != 0:
		buf, spaced = append(append(buf, ' '), s.Dims.String()...), true
	}
	if spaced {
		buf = append(buf, ' ')
	}
	return s.appendBody(buf, format)
}

func (s Shape) appendBody(buf []byte, format WKTFormat) []byte {
	if len(s.Coords)+len(s.Parts) == 0 {
		return append(buf, "EMPTY"...)
	}
	buf = append(buf, '(')
	for i := range s.Len() {
		buf = append(appendVertex(buf, s.Vertex(i), ' ', format.Digits), ',')
	}
	for _, part := range s.Parts {
		switch {
		case s.Kind == Collection:
			buf = part.appendTagged(buf, format)
		case s.Kind == MultiPoint && format.Extended && part.Len() > 0:
			buf = appendVertex(buf, part.Coords, ' ', format.Digits)
		default:
			buf = part.appendBody(buf, format)
		}
		buf = append(buf, ',')
	}
	buf[len(buf)-1] = ')'
	return buf
}

func appendVertex(buf []byte, vertex []float64, separator byte, digits int) []byte {
	for i, ordinate := range vertex {
		if i > 0 {
			buf = append(buf, separator)
		}
		buf = appendOrdinate(buf, ordinate, digits)
	}
	return buf
}

// appendOrdinate writes a number as PostGIS does: its shortest decimal form,
// rounded to at most the given number of decimals.
func appendOrdinate(buf []byte, f float64, digits int) []byte {
	const smallestFixed, largestFixed = 1e-8, 1e15
	switch size := math.Abs(f); {
	case f == 0:
		return append(buf, '0')
	case math.IsNaN(f):
		return append(buf, "NaN"...)
	case math.IsInf(f, 1):
		return append(buf, "Infinity"...)
	case math.IsInf(f, -1):
		return append(buf, "-Infinity"...)
	case size > smallestFixed && size < largestFixed:
		var scratch [32]byte
		rounded := roundDecimal(strconv.AppendFloat(scratch[:0], size, 'f', -1, 64), digits)
		if f < 0 && string(rounded) != "0" {
			buf = append(buf, '-')
		}
		return append(buf, rounded...)
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(math.Abs(f), 'e', -1, 64), "e")
	if f < 0 {
		buf = append(buf, '-')
	}
	buf = append(append(buf, roundDecimal([]byte(mantissa), digits)...), 'e', exponent[0])
	return append(buf, strings.TrimLeft(exponent[1:], "0")...)
}

// roundDecimal rounds unsigned decimal text half to even and drops the zeros
// that end its fraction. It may change text.
func roundDecimal(text []byte, digits int) []byte {
	point := bytes.IndexByte(text, '.')
	cut := point + 1 + max(digits, 0)
	if point < 0 || cut >= len(text) {
		return text
	}
	kept, dropped := text[:cut], text[cut:]
	lastDigit := bytes.TrimSuffix(kept, []byte("."))
	odd := lastDigit[len(lastDigit)-1]%2 == 1
	carry := dropped[0] > '5' || dropped[0] == '5' && (len(dropped) > 1 || odd)
	for i := cut - 1; carry && i >= 0; i-- {
		switch kept[i] {
		case '.':
		case '9':
			kept[i] = '0'
		default:
			kept[i]++
			carry = false
		}
	}
	if carry {
		kept = append([]byte{'1'}, kept...)
	}
	return bytes.TrimSuffix(bytes.TrimRight(kept, "0"), []byte("."))
}
