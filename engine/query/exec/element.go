package exec

import (
	"math"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// SetElement is the array after SET array[i][j]... = value, with its arguments in that order.
type SetElement struct{}

// Eval implements Op.
func (SetElement) Eval(r *Run, e *Expr) (types.Value, error) {
	args, err := evalAll(r, make([]types.Value, 0, len(e.Args)), e.Args)
	if err != nil {
		return types.Null, err
	}
	old, subscripts := &types.Array{}, args[1:len(args)-1]
	if !args[0].IsNull() {
		old = args[0].Array()
	}
	dims, err := shapeWith(old.Dims, subscripts)
	if err != nil {
		return types.Null, err
	}
	count, err := types.CountElems(dims)
	if err == nil {
		err = r.Session.Fits(int64(count) * types.ValueBytes)
	}
	if err != nil {
		return types.Null, err
	}
	elems := make([]types.Value, count)
	if len(old.Dims) > 0 {
		copy(elems[old.Dims[0].Lower-dims[0].Lower:], old.Elems)
	}
	var offset int64
	for i, dim := range dims {
		offset = offset*int64(dim.Len) + subscripts[i].Int() - int64(dim.Lower)
	}
	elems[offset] = args[len(args)-1]
	return types.NewArray(&types.Array{Dims: dims, Elems: elems}), nil
}

// shapeWith returns the shape of an array once it has the element. Only an empty
// array or one of one dimension can grow.
func shapeWith(old []types.Dim, subscripts []types.Value) ([]types.Dim, error) {
	switch {
	case countNulls(subscripts) > 0:
		return nil, sqlerr.New(sqlerr.NullValueNotAllowed, "array subscript in assignment must not be null")
	case len(old) > 0 && len(old) != len(subscripts):
		return nil, sqlerr.New(sqlerr.ArraySubscriptError, "wrong number of array subscripts")
	}
	dims := make([]types.Dim, len(subscripts))
	for i, subscript := range subscripts {
		first, end := subscript.Int(), subscript.Int()+1
		if len(old) > 0 {
			first, end = min(first, int64(old[i].Lower)), max(end, int64(old[i].Lower)+int64(old[i].Len))
		}
		dims[i] = types.Dim{Len: int32(min(end-first, math.MaxInt32)), Lower: int32(first)}
		if len(old) > 1 && dims[i] != old[i] {
			return nil, sqlerr.New(sqlerr.ArraySubscriptError, "array subscript out of range")
		}
	}
	return dims, nil
}
