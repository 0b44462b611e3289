package array

import (
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

func registerBuilders(r *fn.Registry) {
	for _, f := range []fn.Function{
		fn.Scalar("array_append", compatible, extend(0), compatible, element),
		fn.Scalar("array_prepend", compatible, extend(1), element, compatible),
		fn.Scalar("array_cat", compatible, concatenate, compatible, compatible),
	} {
		r.AddFunctions(f.OnNull())
		f.Name = "||"
		r.AddOperators(f.OnNull())
	}
	r.AddFunctions(
		fn.Scalar("array_fill", anyArray, fill, types.AnyElement, integer.Array).OnNull(),
		fn.Scalar("array_fill", anyArray, fill, types.AnyElement, integer.Array, integer.Array).OnNull(),
		fn.Scalar("trim_array", anyArray, fn.Binary(trim), anyArray, integer),
	)
}

// shaped returns an array of elems. One with no elements loses its dimensions.
func shaped(dims []types.Dim, elems []types.Value) (types.Value, error) {
	if len(elems) == 0 {
		return types.NewList(nil), nil
	}
	_, err := types.CountElems(dims)
	return types.NewArray(&types.Array{Dims: dims, Elems: elems}), err
}

// joined counts the contents of the elements too, though they are shared,
// because printing or storing the array copies them.
func joined(c *fn.Call, dims []types.Dim, front, back []types.Value) (types.Value, error) {
	if err := c.Session.Fits(types.Bytes(front) + types.Bytes(back)); err != nil {
		return types.Null, err
	}
	return shaped(dims, slices.Concat(front, back))
}

// extend adds an element on the side of the array where its argument is.
func extend(arrayArg int) fn.EvalFunc {
	return func(c *fn.Call, args []types.Value) (types.Value, error) {
		array := args[arrayArg]
		if array.IsNull() || len(array.Array().Dims) == 0 {
			return types.NewList([]types.Value{args[1-arrayArg]}), nil
		}
		a := array.Array()
		if len(a.Dims) > 1 {
			return types.Null, sqlerr.New(sqlerr.DataException, "argument must be empty or one-dimensional array")
		}
		if arrayArg == 0 {
			return joined(c, lengthened(a.Dims, 1), a.Elems, args[1:])
		}
		return joined(c, lengthened(a.Dims, 1), args[:1], a.Elems)
	}
}

// lengthened returns dims with the first one longer.
func lengthened(dims []types.Dim, by int32) []types.Dim {
	dims = slices.Clone(dims)
	dims[0].Len += by
	return dims
}

// concatenate joins two arrays of one depth, or adds one as a slice to another that is a level deeper.
func concatenate(c *fn.Call, args []types.Value) (types.Value, error) {
	switch {
	case args[1].IsNull():
		return args[0], nil
	case args[0].IsNull() || len(args[0].Array().Dims) == 0:
		return args[1], nil
	case len(args[1].Array().Dims) == 0:
		return args[0], nil
	}
	a, b := args[0].Array(), args[1].Array()
	var dims []types.Dim
	switch {
	case slices.Equal(a.Dims[1:], b.Dims[1:]):
		dims = lengthened(a.Dims, b.Dims[0].Len)
	case slices.Equal(a.Dims[1:], b.Dims):
		dims = lengthened(a.Dims, 1)
	case slices.Equal(a.Dims, b.Dims[1:]):
		dims = lengthened(b.Dims, 1)
	default:
		return types.Null, sqlerr.New(sqlerr.ArraySubscriptError, "cannot concatenate incompatible arrays").
			WithDetail("Their dimensions are %s and %s.", formatDims(a.Dims).Str(), formatDims(b.Dims).Str())
	}
	return joined(c, dims, a.Elems, b.Elems)
}

// fill takes a value, the length of each dimension, and perhaps their lower bounds.
func fill(c *fn.Call, args []types.Value) (types.Value, error) {
	for _, arg := range args[1:] {
		switch {
		case arg.IsNull():
			return types.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "dimension array or low bound array cannot be null")
		case len(arg.Array().Dims) > 1 || len(arg.Array().Elems) != len(args[1].Array().Elems):
			return types.Null, sqlerr.New(sqlerr.ArraySubscriptError, "wrong number of array subscripts")
		case slices.ContainsFunc(arg.Array().Elems, types.Value.IsNull):
			return types.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "dimension values cannot be null")
		}
	}
	dims := make([]types.Dim, len(args[1].Array().Elems))
	for i, length := range args[1].Array().Elems {
		dims[i] = types.Dim{Len: int32(length.Int()), Lower: 1}
		if len(args) > 2 {
			dims[i].Lower = int32(args[2].Array().Elems[i].Int())
		}
	}
	count, err := types.CountElems(dims)
	if err == nil {
		err = c.Session.Fits(int64(count) * args[0].Bytes())
	}
	if err != nil {
		return types.Null, err
	}
	return shaped(dims, slices.Repeat(args[:1], count))
}

// trim drops slices from the end of the first dimension.
func trim(array, n types.Value) (types.Value, error) {
	first, _ := dimension(array, types.NewInt(1))
	if n.Int() < 0 || n.Int() > int64(first.Len) {
		return types.Null, sqlerr.New(sqlerr.ArraySubscriptError, "number of elements to trim must be between 0 and %d", first.Len)
	}
	if first.Len == 0 {
		return array, nil
	}
	a := array.Array()
	dims := lengthened(a.Dims, -int32(n.Int()))
	for i := range dims {
		dims[i].Lower = 1
	}
	return shaped(dims, a.Elems[:len(a.Elems)/int(first.Len)*int(dims[0].Len)])
}
