package types

import (
	"math"
	"unsafe"

	"github.com/cockroachdb/apd/v3"
)

// Value is one immutable SQL value. It does not know its SQL type, only one of
// a few representations; the zero Value is NULL. An accessor may be called
// only on a value of its own representation.
//
//	integer   bool, the integers, oid, reg*, xid, "char";
//	          date (days), time, timestamp and timestamptz (microseconds), from 2000-01-01 UTC;
//	          timetz (see NewTimetz), tid
//	float     real, double precision
//	string    the string types, unknown, void, bytea, uuid (16 bytes), inet, json,
//	          jsonb (canonical text), geometry and geography (little-endian EWKB)
//	decimal, span, array, row: numeric, interval, arrays and vectors, composites
type Value struct {
	_ [0]func() // == would compare addresses, not contents
	// Numbers and strings need no allocation: num holds the number or the
	// length, and ref a marker or the string's first byte.
	num int64
	ref any
}

type (
	intMarker   struct{}
	floatMarker struct{}
	stringData  *byte
)

// Null is the NULL of every type.
var Null Value

// Span is an interval. Its three parts are independent, as in PostgreSQL.
type Span struct {
	Months, Days int32
	Micros       int64
}

// Dim is one dimension of an array.
type Dim struct{ Len, Lower int32 }

// Array holds elements in row-major order. An empty array has no dimensions.
type Array struct {
	Dims  []Dim
	Elems []Value
}

// Row is a composite value. It carries its type, because "record" names no fields.
type Row struct {
	Type   *Type
	Fields []Value
}

// NewInt returns a value in the integer representation.
func NewInt(n int64) Value { return Value{num: n, ref: intMarker{}} }

// NewBool returns a boolean.
func NewBool(b bool) Value {
	if b {
		return NewInt(1)
	}
	return NewInt(0)
}

// NewFloat returns a real or a double precision.
func NewFloat(f float64) Value { return Value{num: int64(math.Float64bits(f)), ref: floatMarker{}} }

// NewString returns a value in the string representation.
func NewString(s string) Value {
	return Value{num: int64(len(s)), ref: stringData(unsafe.StringData(s))}
}

// NewDecimal returns a numeric whose display scale is -d.Exponent, or 0 if
// that is negative. Nobody may change d afterwards.
func NewDecimal(d *apd.Decimal) Value { return Value{ref: d} }

// NewSpan returns an interval.
func NewSpan(s Span) Value { return Value{ref: &s} }

// NewArray returns an array of any shape.
func NewArray(a *Array) Value { return Value{ref: a} }

// NewList returns a one-dimensional array that keeps elems.
func NewList(elems []Value) Value {
	if len(elems) == 0 {
		return NewArray(&Array{})
	}
	return NewArray(&Array{Dims: []Dim{{Len: int32(len(elems)), Lower: 1}}, Elems: elems})
}

// NewRow returns a composite of type t that keeps fields.
func NewRow(t *Type, fields []Value) Value { return Value{ref: &Row{Type: t, Fields: fields}} }

// IsNull reports whether v is NULL.
func (v Value) IsNull() bool { return v.ref == nil }

// IsFlat reports whether v is NULL, an integer, a float or a string, which
// DecodeRow reads without allocating.
func (v Value) IsFlat() bool {
	switch v.ref.(type) {
	case nil, intMarker, floatMarker, stringData:
		return true
	}
	return false
}

// Int returns the integer, and 0 for NULL.
func (v Value) Int() int64 { return v.num }

// Bool returns the boolean, and false for NULL.
func (v Value) Bool() bool { return v.num != 0 }

// Float returns the float, and 0 for NULL.
func (v Value) Float() float64 { return math.Float64frombits(uint64(v.num)) }

// Str returns the string, and "" for NULL.
func (v Value) Str() string {
	if v.ref == nil {
		return ""
	}
	return unsafe.String(v.ref.(stringData), v.num)
}

// Decimal returns the numeric, which the caller must not change.
func (v Value) Decimal() *apd.Decimal { return v.ref.(*apd.Decimal) }

// Span returns the interval.
func (v Value) Span() Span { return *v.ref.(*Span) }

// Array returns the array, which the caller must not change.
func (v Value) Array() *Array { return v.ref.(*Array) }

// Row returns the composite, which the caller must not change.
func (v Value) Row() *Row { return v.ref.(*Row) }

// ValueBytes is the size of a Value itself.
const ValueBytes = int64(unsafe.Sizeof(Value{}))

// Bytes estimates the memory that keeping v holds.
func (v Value) Bytes() int64 {
	const headerBytes = 48
	switch ref := v.ref.(type) {
	case stringData:
		return ValueBytes + v.num
	case *apd.Decimal:
		return ValueBytes + int64(ref.Size())
	case *Span:
		return ValueBytes + int64(unsafe.Sizeof(*ref))
	case *Array:
		return ValueBytes + headerBytes + Bytes(ref.Elems)
	case *Row:
		return ValueBytes + headerBytes + Bytes(ref.Fields)
	}
	return ValueBytes
}

// Bytes estimates the memory that keeping the values holds.
func Bytes(values []Value) int64 {
	var total int64
	for _, v := range values {
		total += v.Bytes()
	}
	return total
}
