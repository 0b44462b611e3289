package decimal

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/cockroachdb/apd/v3"

	"cdbquota/engine/sqlerr"
)

// Parse reads a numeric as PostgreSQL does. apd's own parser stops at a smaller exponent.
func Parse(text string) (*apd.Decimal, error) {
	s := strings.Trim(text, " \t\n\r\v\f")
	if strings.EqualFold(s, "nan") {
		return NaN, nil
	}
	negative := strings.HasPrefix(s, "-")
	if negative || strings.HasPrefix(s, "+") {
		s = s[1:]
	}
	if strings.EqualFold(s, "infinity") || strings.EqualFold(s, "inf") {
		return &apd.Decimal{Form: apd.Infinite, Negative: negative}, nil
	}
	var exponent int64
	var err error
	if i := strings.IndexAny(s, "eE"); i >= 0 {
		exponent, err = strconv.ParseInt(s[i+1:], 10, 31)
		s = s[:i]
	}
	whole, fraction, _ := strings.Cut(s, ".")
	digits := whole + fraction
	if digits == "" || strings.TrimLeft(digits, "0123456789") != "" || errors.Is(err, strconv.ErrSyntax) {
		return nil, sqlerr.New(sqlerr.InvalidTextRepresentation, `invalid input syntax for type numeric: "%s"`, text)
	}
	if err != nil {
		return nil, errOverflow()
	}
	return FromDigits(negative, digits, int(exponent)-len(fraction))
}

// FromDigits returns ±digits × 10^exponent, or 22003 if no numeric can hold that.
func FromDigits(negative bool, digits string, exponent int) (*apd.Decimal, error) {
	digits = strings.TrimLeft(digits, "0")
	if -exponent > MaxScale || digits != "" && len(digits)+exponent > MaxIntegerDigits {
		return nil, errOverflow()
	}
	d := &apd.Decimal{Exponent: int32(min(exponent, 0))}
	if digits == "" {
		return d, nil
	}
	d.Negative = negative
	d.Coeff.SetString(digits, 10)
	if exponent > 0 {
		d.Coeff.Mul(&d.Coeff, pow10(exponent))
	}
	return d, nil
}

// Append appends d without an exponent.
func Append(buf []byte, d *apd.Decimal) []byte {
	switch {
	case IsNaN(d):
		return append(buf, "NaN"...)
	case d.IsZero():
		return apd.New(0, min(d.Exponent, 0)).Append(buf, 'f')
	}
	return d.Append(buf, 'f')
}

// String returns d without an exponent.
func String(d *apd.Decimal) string { return string(Append(nil, d)) }

// FromFloat returns the digits of f that a float of 32 or 64 bits always keeps: 6 or 15.
func FromFloat(f float64, bits int) *apd.Decimal {
	digits := 15
	if bits == 32 {
		digits = 6
	}
	// Every float, NaN and the infinities too, prints as a valid numeric.
	d, _ := Parse(strconv.FormatFloat(f, 'g', digits, 64))
	return d
}

// ToFloat returns the nearest double, which is infinite if d is too large.
func ToFloat(d *apd.Decimal) float64 {
	if IsNaN(d) {
		return math.NaN()
	}
	f, _ := strconv.ParseFloat(d.Text('e'), 64)
	return f
}

// significant returns a finite d as 0.digits × 10^point, with no zero at either end.
func significant(d *apd.Decimal) (digits []byte, point int) {
	if d.IsZero() {
		return nil, 0
	}
	digits = d.Coeff.Append(nil, 10)
	return bytes.TrimRight(digits, "0"), len(digits) + int(d.Exponent)
}

// AppendKey appends a self-delimiting key whose byte order is Compare's.
func AppendKey(buf []byte, d *apd.Decimal) []byte {
	buf = append(buf, byte(rank(d)+2))
	if !IsFinite(d) || d.IsZero() {
		return buf
	}
	start := len(buf)
	digits, point := significant(d)
	buf = binary.BigEndian.AppendUint32(buf, uint32(point)^1<<31)
	buf = append(append(buf, digits...), 0)
	if d.Negative {
		for i := start; i < len(buf); i++ {
			buf[i] = ^buf[i]
		}
	}
	return buf
}
