package types

import (
	"encoding/binary"
	"math"
	"slices"

	"cdbquota/engine/sqlerr"
)

// arrayOf returns the array type of elem.
func arrayOf(elem *Type, oid uint32) *Type {
	return &Type{
		OID: oid, Schema: elem.Schema, Name: "_" + elem.Name, SQLName: elem.SQLName + "[]",
		Category: CategoryArray, Len: -1, Delim: elem.Delim, Elem: elem,
	}
}

// The limits of an array's shape, as in PostgreSQL.
const (
	MaxDims       = 6
	MaxArrayElems = 1<<27 - 1
)

// CountElems returns the number of elements of an array of that shape, or 54000
// if there can be none such.
func CountElems(dims []Dim) (int, error) {
	if len(dims) > MaxDims {
		return 0, ErrTooManyDims(len(dims))
	}
	count := int64(min(len(dims), 1))
	for _, dim := range dims {
		if count *= int64(dim.Len); dim.Len < 0 || count > MaxArrayElems {
			return 0, sqlerr.New(sqlerr.ProgramLimitExceeded, "array size exceeds the maximum allowed (%d)", MaxArrayElems)
		}
		if int64(dim.Lower)+int64(dim.Len) > math.MaxInt32 {
			return 0, sqlerr.New(sqlerr.ProgramLimitExceeded, "array lower bound is too large: %d", dim.Lower)
		}
	}
	return int(count), nil
}

// ErrTooManyDims returns the 54000 of an array with more than MaxDims dimensions.
func ErrTooManyDims(count int) error {
	return sqlerr.New(sqlerr.ProgramLimitExceeded, "number of array dimensions (%d) exceeds the maximum allowed (%d)", count, MaxDims)
}

// setArrayCodec derives everything about an array type from its element type.
func setArrayCodec(t *Type) {
	elem := t.Elem
	t.ParseText = func(env *Env, text string) (Value, error) { return parseArray(env, elem, text) }
	t.AppendText = func(env *Env, buf []byte, v Value) []byte { return appendArray(env, elem, buf, v.Array()) }
	t.ParseBinary = func(env *Env, data []byte) (Value, error) { return parseBinaryArray(env, t, data) }
	t.AppendBinary = func(env *Env, buf []byte, v Value) []byte { return appendBinaryArray(env, elem, buf, v.Array()) }
	t.Compare = func(a, b Value) int { return compareArrays(elem, a.Array(), b.Array()) }
	t.AppendKey = func(buf []byte, v Value) []byte { return appendArrayKey(elem, buf, v.Array()) }
	if elem.Modifier != nil {
		t.Modifier = &Modifier{Parse: elem.Modifier.Parse, Format: t.Format}
		t.Modifier.Apply = func(v Value, typmod int32, explicit bool) (Value, error) {
			return v.Array().Map(func(e Value) (Value, error) { return elem.Modifier.Apply(e, typmod, explicit) })
		}
	}
}

// Map returns an array of the same shape, with f applied to each element that is not NULL.
func (a *Array) Map(f func(Value) (Value, error)) (Value, error) {
	elems := make([]Value, len(a.Elems))
	for i, elem := range a.Elems {
		if elem.IsNull() {
			continue
		}
		var err error
		if elems[i], err = f(elem); err != nil {
			return Null, err
		}
	}
	return NewArray(&Array{Dims: a.Dims, Elems: elems}), nil
}

// shape returns what orders arrays whose elements are equal.
func (a *Array) shape() []int32 {
	shape := []int32{int32(len(a.Dims))}
	for _, dim := range a.Dims {
		shape = append(shape, dim.Len)
	}
	for _, dim := range a.Dims {
		shape = append(shape, dim.Lower)
	}
	return shape
}

func compareArrays(elem *Type, a, b *Array) int {
	if order := slices.CompareFunc(a.Elems, b.Elems, elem.compareNullsLast); order != 0 || slices.Equal(a.Dims, b.Dims) {
		return order
	}
	return slices.Compare(a.shape(), b.shape())
}

func appendArrayKey(elem *Type, buf []byte, a *Array) []byte {
	for _, v := range a.Elems {
		buf = elem.appendMemberKey(buf, v)
	}
	buf = append(buf, keyEnd)
	for _, n := range a.shape() {
		buf = binary.BigEndian.AppendUint32(buf, uint32(n)^1<<31)
	}
	return buf
}

func parseBinaryArray(env *Env, t *Type, data []byte) (Value, error) {
	r := wireReader{rest: data}
	dimCount, flags, elemOID := r.int32(), r.int32(), uint32(r.int32())
	switch {
	case r.short || dimCount < 0 || flags&^1 != 0:
		return Null, InvalidBinary(t)
	case dimCount > MaxDims:
		return Null, ErrTooManyDims(int(dimCount))
	case elemOID != t.Elem.OID:
		return Null, errBinaryMemberType(elemOID, t.Elem)
	}
	dims := make([]Dim, dimCount)
	for i := range dims {
		dims[i] = Dim{Len: r.int32(), Lower: r.int32()}
	}
	count, err := CountElems(dims)
	if err != nil {
		return Null, err
	}
	if count > len(r.rest)/4 {
		return Null, InvalidBinary(t)
	}
	elems := make([]Value, count)
	for i := range elems {
		if elems[i], err = r.member(env, t.Elem); err != nil {
			return Null, err
		}
	}
	if !r.done() {
		return Null, InvalidBinary(t)
	}
	if count == 0 {
		return NewList(nil), nil
	}
	return NewArray(&Array{Dims: dims, Elems: elems}), nil
}

func appendBinaryArray(env *Env, elem *Type, buf []byte, a *Array) []byte {
	hasNull := NewBool(slices.ContainsFunc(a.Elems, Value.IsNull))
	buf = appendInt32s(buf, int32(len(a.Dims)), int32(hasNull.num), int32(elem.OID))
	for _, dim := range a.Dims {
		buf = appendInt32s(buf, dim.Len, dim.Lower)
	}
	for _, v := range a.Elems {
		buf = appendBinaryMember(env, elem, buf, v)
	}
	return buf
}
