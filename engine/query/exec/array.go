package exec

import (
	"slices"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// MakeArray is ARRAY[...].
type MakeArray struct {
	// Nested means that the arguments are arrays, which gain a dimension.
	Nested bool
}

// Eval implements Op.
func (m MakeArray) Eval(r *Run, e *Expr) (types.Value, error) {
	elems, err := evalAll(r, make([]types.Value, 0, len(e.Args)), e.Args)
	if err == nil {
		err = r.Session.Fits(types.Bytes(elems))
	}
	if err != nil {
		return types.Null, err
	}
	if m.Nested {
		v, err := stack(elems)
		return r.hold(e, v, err)
	}
	return types.NewList(elems), nil
}

// stack joins arrays of one shape under a new first dimension.
func stack(arrays []types.Value) (types.Value, error) {
	var result types.Array
	var inner []types.Dim
	for i, v := range arrays {
		part := &types.Array{}
		if !v.IsNull() {
			part = v.Array()
		}
		if i > 0 && !slices.Equal(inner, part.Dims) {
			return types.Null, sqlerr.New(sqlerr.ArraySubscriptError,
				"multidimensional arrays must have array expressions with matching dimensions")
		}
		inner, result.Elems = part.Dims, append(result.Elems, part.Elems...)
	}
	if len(inner) >= types.MaxDims {
		return types.Null, types.ErrTooManyDims(len(inner) + 1)
	}
	if len(inner) > 0 {
		result.Dims = append([]types.Dim{{Len: int32(len(arrays)), Lower: 1}}, inner...)
	}
	return types.NewArray(&result), nil
}

// subscripted evaluates an array and its subscripts. The array is nil if any is NULL.
func subscripted(r *Run, e *Expr) (*types.Array, []types.Value, error) {
	values, err := evalAll(r, make([]types.Value, 0, len(e.Args)), e.Args)
	if err != nil || countNulls(values) > 0 {
		return nil, nil, err
	}
	return values[0].Array(), values[1:], nil
}

// Element is array[i][j]...
type Element struct{}

// Eval implements Op.
func (Element) Eval(r *Run, e *Expr) (types.Value, error) {
	array, subscripts, err := subscripted(r, e)
	if array == nil || len(subscripts) != len(array.Dims) {
		return types.Null, err
	}
	var offset int64
	for i, dim := range array.Dims {
		at := subscripts[i].Int() - int64(dim.Lower)
		if at < 0 || at >= int64(dim.Len) {
			return types.Null, nil
		}
		offset = offset*int64(dim.Len) + at
	}
	return array.Elems[offset], nil
}

// Slice is array[a:b][c:d]...; the arguments are the array and each pair of bounds.
type Slice struct{}

// Eval implements Op.
func (Slice) Eval(r *Run, e *Expr) (types.Value, error) {
	array, bounds, err := subscripted(r, e)
	if array == nil {
		return types.Null, err
	}
	if len(bounds) > 2*len(array.Dims) {
		return types.NewList(nil), nil
	}
	result := types.Array{}
	offsets := []int64{0}
	for i, dim := range array.Dims {
		first, last := int64(0), int64(dim.Len)-1
		if 2*i < len(bounds) {
			first = max(first, bounds[2*i].Int()-int64(dim.Lower))
			last = min(last, bounds[2*i+1].Int()-int64(dim.Lower))
		}
		if first > last {
			return types.NewList(nil), nil
		}
		result.Dims = append(result.Dims, types.Dim{Len: int32(last - first + 1), Lower: 1})
		var deeper []int64
		for _, offset := range offsets {
			for at := first; at <= last; at++ {
				deeper = append(deeper, offset*int64(dim.Len)+at)
			}
		}
		offsets = deeper
	}
	for _, offset := range offsets {
		result.Elems = append(result.Elems, array.Elems[offset])
	}
	return r.hold(e, types.NewArray(&result), nil)
}
