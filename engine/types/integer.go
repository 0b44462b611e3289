package types

import (
	"cmp"
	"encoding/binary"
	"errors"
	"strconv"

	"cdbquota/engine/sqlerr"
)

// The integer types.
var (
	Int2 = define(&Type{OID: 21, Name: "int2", SQLName: "smallint", Category: CategoryNumeric, Len: 2}, 1005)
	Int4 = define(&Type{OID: 23, Name: "int4", SQLName: "integer", Category: CategoryNumeric, Len: 4}, 1007)
	Int8 = define(&Type{OID: 20, Name: "int8", SQLName: "bigint", Category: CategoryNumeric, Len: 8}, 1016)
)

func init() {
	for _, t := range []*Type{Int2, Int4, Int8} {
		t.ParseText = func(_ *Env, text string) (Value, error) { return parseInteger(t, text, int(t.Len)*8) }
		t.AppendText = appendInteger
		setIntegerWire(t, nil)
		complete(t)
	}
}

// FitInt returns n as a value of smallint, integer or bigint, or 22003.
func FitInt(t *Type, n int64) (Value, error) {
	if spare := 64 - 8*t.Len; n<<spare>>spare != n {
		return Null, ErrOutOfRange(t)
	}
	return NewInt(n), nil
}

// ErrOutOfRange returns the 22003 of a result that t cannot hold.
func ErrOutOfRange(t *Type) error {
	return sqlerr.New(sqlerr.NumericValueOutOfRange, "%s out of range", t.SQLName)
}

// AddInt64 returns a + b, and whether that fits.
func AddInt64(a, b int64) (sum int64, ok bool) { return a + b, (a+b > a) == (b > 0) }

// SubInt64 returns a - b, and whether that fits.
func SubInt64(a, b int64) (difference int64, ok bool) { return a - b, (a-b < a) == (b > 0) }

// MulInt64 returns a × b, and whether that fits.
func MulInt64(a, b int64) (product int64, ok bool) {
	product = a * b
	return product, a == 0 || b == 0 || product/b == a && (product < 0) == ((a < 0) != (b < 0))
}

func parseInteger(t *Type, text string, bits int) (Value, error) {
	n, err := strconv.ParseInt(trimSpace(text), 10, bits)
	switch {
	case err == nil:
		return NewInt(n), nil
	case errors.Is(err, strconv.ErrRange):
		return Null, errTextOutOfRange(t, text)
	}
	return Null, InvalidText(t, text)
}

func errTextOutOfRange(t *Type, text string) error {
	return sqlerr.New(sqlerr.NumericValueOutOfRange, `value "%s" is out of range for type %s`, text, t.SQLName)
}

func appendInteger(_ *Env, buf []byte, v Value) []byte { return strconv.AppendInt(buf, v.num, 10) }

// setIntegerWire gives t the order of integers, and as its binary form t.Len
// big-endian bytes. They are read as signed and then passed to accept, if set.
func setIntegerWire(t *Type, accept func(n int64) (Value, error)) {
	t.Compare, t.AppendKey = compareIntegers, appendIntegerKey
	t.ParseBinary = func(_ *Env, data []byte) (Value, error) {
		if len(data) != int(t.Len) {
			return Null, errBinaryLength(t, len(data))
		}
		n := int64(int8(data[0]))
		for _, b := range data[1:] {
			n = n<<8 | int64(b)
		}
		if accept != nil {
			return accept(n)
		}
		return NewInt(n), nil
	}
	t.AppendBinary = func(_ *Env, buf []byte, v Value) []byte {
		for shift := 8 * (t.Len - 1); shift >= 0; shift -= 8 {
			buf = append(buf, byte(v.num>>shift))
		}
		return buf
	}
}

// unsigned returns, for setIntegerWire, a function that keeps only so many low bits.
func unsigned(bits int) func(int64) (Value, error) {
	return func(n int64) (Value, error) { return NewInt(n & (1<<bits - 1)), nil }
}

func compareIntegers(a, b Value) int { return cmp.Compare(a.num, b.num) }

func appendIntegerKey(buf []byte, v Value) []byte {
	return binary.BigEndian.AppendUint64(buf, uint64(v.num)^1<<63)
}
