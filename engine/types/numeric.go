package types

import (
	"encoding/binary"
	"fmt"
	"strings"

	"github.com/cockroachdb/apd/v3"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types/decimal"
)

// The exact decimal types.
var (
	Numeric = define(&Type{OID: 1700, Name: "numeric", SQLName: "numeric", Category: CategoryNumeric, Len: -1}, 1231)
)

func init() {
	Numeric.ParseText = func(_ *Env, text string) (Value, error) { return DecimalOrError(decimal.Parse(text)) }
	Numeric.AppendText = func(_ *Env, buf []byte, v Value) []byte { return decimal.Append(buf, v.Decimal()) }
	Numeric.ParseBinary = func(_ *Env, data []byte) (Value, error) { return DecimalOrError(parseBinaryNumeric(data)) }
	Numeric.AppendBinary = func(_ *Env, buf []byte, v Value) []byte { return appendBinaryNumeric(buf, v.Decimal()) }
	Numeric.Compare = func(a, b Value) int { return decimal.Compare(a.Decimal(), b.Decimal()) }
	Numeric.AppendKey = func(buf []byte, v Value) []byte { return decimal.AppendKey(buf, v.Decimal()) }
	Numeric.Modifier = &Modifier{
		Parse: parseNumericTypmod,
		Format: func(typmod int32) string {
			precision, scale := NumericTypmod(typmod)
			return fmt.Sprintf("numeric(%d,%d)", precision, scale)
		},
		Apply: fitNumeric,
	}
	complete(Numeric)
}

// DecimalOrError turns the results of a function of package decimal into a numeric.
func DecimalOrError(d *apd.Decimal, err error) (Value, error) {
	if err != nil {
		return Null, err
	}
	return NewDecimal(d), nil
}

// A numeric's modifier has the precision in its high half, and a signed scale in its low 11 bits.
const (
	numericScaleBits    = 11
	maxNumericPrecision = 1000
)

// NumericTypmod unpacks the modifier of numeric(precision, scale).
func NumericTypmod(typmod int32) (precision, scale int) {
	typmod -= typmodHeader
	return int(typmod >> 16), int(typmod << (32 - numericScaleBits) >> (32 - numericScaleBits))
}

func parseNumericTypmod(args []string) (int32, error) {
	numbers, err := typmodNumbers(args, 2)
	if err != nil {
		return 0, err
	}
	precision, scale := numbers[0], append(numbers, 0)[1]
	if precision < 1 || precision > maxNumericPrecision {
		return 0, sqlerr.New(sqlerr.InvalidParameterValue, "NUMERIC precision %d must be between 1 and %d", precision, maxNumericPrecision)
	}
	if scale < -maxNumericPrecision || scale > maxNumericPrecision {
		return 0, sqlerr.New(sqlerr.InvalidParameterValue, "NUMERIC scale %d must be between -%[2]d and %[2]d", scale, maxNumericPrecision)
	}
	return (precision<<16 | scale&(1<<numericScaleBits-1)) + typmodHeader, nil
}

func fitNumeric(v Value, typmod int32, _ bool) (Value, error) {
	if typmod < typmodHeader {
		return v, nil
	}
	precision, scale := NumericTypmod(typmod)
	d := decimal.Round(v.Decimal(), scale)
	if decimal.IsNaN(d) || d.IsZero() || decimal.IsFinite(d) && decimal.IntegerDigits(d) <= precision-scale {
		return NewDecimal(d), nil
	}
	problem := fmt.Sprintf("must round to an absolute value less than 10^%d", precision-scale)
	switch {
	case !decimal.IsFinite(d):
		problem = "cannot hold an infinite value"
	case precision == scale:
		problem = "must round to an absolute value less than 1"
	}
	return Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "numeric field overflow").
		WithDetail("A field with precision %d, scale %d %s.", precision, scale, problem)
}

// The binary form is 16-bit words: the number of groups of four digits, the
// place of the first, one of these signs, the scale, and the groups.
const (
	signPositive    = 0x0000
	signNegative    = 0x4000
	signNaN         = 0xC000
	signInfinity    = 0xD000
	signNegInfinity = 0xF000
	groupDigits     = 4
	// infinityScale means nothing, but is what PostgreSQL sends.
	infinityScale = 32
)

func parseBinaryNumeric(data []byte) (*apd.Decimal, error) {
	r := wireReader{rest: data}
	count, weight, sign, scale := int(r.uint16()), int(int16(r.uint16())), r.uint16(), int(r.uint16())
	if r.short || len(r.rest) != 2*count || scale > decimal.MaxScale {
		return nil, InvalidBinary(Numeric)
	}
	switch sign {
	case signNaN:
		return decimal.NaN, nil
	case signInfinity:
		return decimal.Infinity, nil
	case signNegInfinity:
		return decimal.NegInfinity, nil
	}
	var digits []byte
	for range count {
		digits = appendPadded(digits, int64(r.uint16()), groupDigits)
	}
	if len(digits) != count*groupDigits || sign != signPositive && sign != signNegative {
		return nil, InvalidBinary(Numeric)
	}
	exponent := (weight + 1 - count) * groupDigits
	if hidden := -exponent - scale; hidden > 0 {
		digits, exponent = digits[:max(len(digits)-hidden, 0)], -scale
	}
	d, err := decimal.FromDigits(sign == signNegative, string(digits), exponent)
	if err != nil {
		return nil, err
	}
	return decimal.Round(d, scale), nil
}

func appendBinaryNumeric(buf []byte, d *apd.Decimal) []byte {
	sign := signPositive
	switch {
	case decimal.IsNaN(d):
		return appendWords(buf, 0, 0, signNaN, 0)
	case !decimal.IsFinite(d) && d.Negative:
		return appendWords(buf, 0, 0, signNegInfinity, infinityScale)
	case !decimal.IsFinite(d):
		return appendWords(buf, 0, 0, signInfinity, infinityScale)
	case d.IsZero():
		return appendWords(buf, 0, 0, signPositive, decimal.Scale(d))
	case d.Negative:
		sign = signNegative
	}
	point := decimal.IntegerDigits(d)
	digits := "000"[:-point&3] + strings.TrimRight(d.Coeff.String(), "0") + "000"
	count := len(digits) / groupDigits
	buf = appendWords(buf, count, (point-1)>>2, sign, decimal.Scale(d))
	for i := range count {
		group := 0
		for _, digit := range digits[i*groupDigits:][:groupDigits] {
			group = group*10 + int(digit-'0')
		}
		buf = appendWords(buf, group)
	}
	return buf
}

func appendWords(buf []byte, words ...int) []byte {
	for _, word := range words {
		buf = binary.BigEndian.AppendUint16(buf, uint16(word))
	}
	return buf
}
