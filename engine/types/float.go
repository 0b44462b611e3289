package types

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math"
	"math/big"
	"strconv"
	"strings"

	"cdbquota/engine/sqlerr"
)

// The floating-point types.
var (
	Float4 = define(&Type{OID: 700, Name: "float4", SQLName: "real", Category: CategoryNumeric, Len: 4}, 1021)
	Float8 = define(&Type{OID: 701, Name: "float8", SQLName: "double precision", Category: CategoryNumeric, Len: 8, Preferred: true}, 1022)
)

func init() {
	for _, t := range []*Type{Float4, Float8} {
		t.ParseText = func(_ *Env, text string) (Value, error) { return parseFloat(t, text) }
		t.AppendText = func(env *Env, buf []byte, v Value) []byte {
			return AppendFloat(buf, v.Float(), int(t.Len)*8, env.orDefault().ExtraFloatDigits)
		}
		t.ParseBinary = func(_ *Env, data []byte) (Value, error) {
			switch {
			case len(data) != int(t.Len):
				return Null, errBinaryLength(t, len(data))
			case t == Float4:
				return NewFloat(float64(math.Float32frombits(binary.BigEndian.Uint32(data)))), nil
			}
			return NewFloat(math.Float64frombits(binary.BigEndian.Uint64(data))), nil
		}
		t.AppendBinary = func(_ *Env, buf []byte, v Value) []byte {
			if t == Float4 {
				return binary.BigEndian.AppendUint32(buf, math.Float32bits(float32(v.Float())))
			}
			return binary.BigEndian.AppendUint64(buf, uint64(v.num))
		}
		t.Compare = func(a, b Value) int { return cmp.Compare(floatRank(a), floatRank(b)) }
		t.AppendKey = func(buf []byte, v Value) []byte { return appendIntegerKey(buf, NewInt(floatRank(v))) }
		complete(t)
	}
}

// floatRank maps floats to integers in order, with one zero and NaN above all.
func floatRank(v Value) int64 {
	switch {
	case math.IsNaN(v.Float()):
		return math.MaxInt64
	case v.num < 0:
		return -(v.num & math.MaxInt64)
	}
	return v.num
}

// FitFloat returns the result of an operation as a real or a double precision.
// It is 22003 if that is infinite or zero only because t cannot hold it.
func FitFloat(t *Type, f float64, mayBeInfinite, mayBeZero bool) (Value, error) {
	if t == Float4 {
		f = float64(float32(f))
	}
	switch {
	case !mayBeInfinite && math.IsInf(f, 0):
		return Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "value out of range: overflow")
	case !mayBeZero && f == 0:
		return Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "value out of range: underflow")
	}
	return NewFloat(f), nil
}

// quietNaN is the C library's NaN. Go's has another payload, which the binary form would show.
const quietNaN = 0x7FF8 << 48

func parseFloat(t *Type, text string) (Value, error) {
	s := trimSpace(text)
	f, err := strconv.ParseFloat(s, int(t.Len)*8)
	if errors.Is(err, strconv.ErrSyntax) || strings.Contains(s, "_") {
		return Null, InvalidText(t, text)
	}
	if err != nil || f == 0 && hasNonZeroMantissa(s) {
		return Null, sqlerr.New(sqlerr.NumericValueOutOfRange, `"%s" is out of range for type %s`, text, t.SQLName)
	}
	if math.IsNaN(f) {
		f = math.Float64frombits(quietNaN)
	}
	return NewFloat(f), nil
}

func hasNonZeroMantissa(s string) bool {
	rest := strings.TrimLeft(s, "+-0.")
	return rest != "" && isDigit(rest[0])
}

// AppendFloat appends a float of 32 or 64 bits as PostgreSQL prints it under a
// setting of extra_float_digits.
func AppendFloat(buf []byte, f float64, bits, extraDigits int) []byte {
	digits, plainBelow := 15, 1e15
	if bits == 32 {
		digits, plainBelow = 6, 1e6
	}
	size := math.Abs(f)
	switch {
	case math.IsInf(f, 1):
		return append(buf, "Infinity"...)
	case math.IsInf(f, -1):
		return append(buf, "-Infinity"...)
	case math.IsNaN(f):
		return append(buf, "NaN"...)
	case extraDigits <= 0:
		return strconv.AppendFloat(buf, f, 'g', max(digits+extraDigits, 1), bits)
	case size >= plainBelow:
		return append(buf, formatLargeFloat(f, bits)...)
	case size != 0 && size < 1e-4 && (bits == 64 || float32(size) < 1e-4):
		return strconv.AppendFloat(buf, f, 'e', -1, bits)
	}
	return strconv.AppendFloat(buf, f, 'f', -1, bits)
}

// formatLargeFloat returns the shortest digits that are nearer to f than to any
// other float. Go would also take those exactly halfway, which only a large float has.
func formatLargeFloat(f float64, bits int) string {
	const exactBits = 2048
	shortest := strconv.FormatFloat(f, 'e', -1, bits)
	for text, decimals := shortest, 0; decimals <= 16; decimals++ {
		exact, _, err := big.ParseFloat(text, 10, exactBits, big.ToNearestEven)
		if back, _ := strconv.ParseFloat(text, bits); err == nil && back == f {
			// Halfway, the next float is as far beyond the digits as f is before them.
			mirror, accuracy := exact.Sub(exact.Add(exact, exact), big.NewFloat(f)).Float64()
			if mirror == f || accuracy != big.Exact || bits == 32 && float64(float32(mirror)) != mirror {
				return text
			}
		}
		text = strconv.FormatFloat(f, 'e', decimals+1, bits)
	}
	return shortest
}
