// Package datum makes the values that catalog rows and functions are built of.
package datum

import (
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// Integer is any integer that a catalog column holds.
type Integer interface {
	~int | ~int16 | ~int32 | ~int64 | ~uint32
}

// The two booleans.
var (
	True  = types.NewBool(true)
	False = types.NewBool(false)
)

// Int returns an integer, an OID or a reg* value.
func Int[T Integer](n T) types.Value { return types.NewInt(int64(n)) }

// OID returns the OID that v holds.
func OID(v types.Value) uint32 { return uint32(v.Int()) }

// Text returns a value of any string type.
func Text(s string) types.Value { return types.NewString(s) }

// TextOrNull returns NULL for the empty string.
func TextOrNull(s string) types.Value {
	if s == "" {
		return types.Null
	}
	return Text(s)
}

// Letter returns a "char": the first byte of s, or zero.
func Letter[T ~string](s T) types.Value {
	if s == "" {
		return types.NewInt(0)
	}
	return types.NewInt(int64(s[0]))
}

// YesNo returns a boolean as information_schema spells it.
func YesNo(b bool) types.Value {
	if b {
		return Text("YES")
	}
	return Text("NO")
}

// Each converts every item.
func Each[T any](items []T, convert func(T) types.Value) []types.Value {
	values := make([]types.Value, len(items))
	for i, item := range items {
		values[i] = convert(item)
	}
	return values
}

// ListOrNull returns an array, or NULL in place of an empty one.
func ListOrNull(elems []types.Value) types.Value {
	if len(elems) == 0 {
		return types.Null
	}
	return types.NewList(elems)
}

// Vector returns an int2vector or an oidvector, which counts from 0.
func Vector(elems []types.Value) types.Value {
	if len(elems) == 0 {
		return types.NewList(nil)
	}
	return types.NewArray(&types.Array{Dims: []types.Dim{{Len: int32(len(elems))}}, Elems: elems})
}

// Rows returns a set of rows of the call's result type.
func Rows(call *fn.Call, rows [][]types.Value) fn.Set {
	return fn.SetOf(Each(rows, func(fields []types.Value) types.Value { return types.NewRow(call.Result, fields) }))
}
