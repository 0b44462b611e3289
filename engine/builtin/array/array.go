// Package array holds the functions and operators of arrays.
package array

import (
	"fmt"
	"strings"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// Short names for the tables of signatures.
var (
	anyArray, integer = types.AnyArray, types.Int4
	// An element and an array of these are brought to a common type.
	element, compatible = types.AnyCompatible, types.AnyCompatibleArray
)

// Register adds them to r.
func Register(r *fn.Registry) {
	registerShape(r)
	registerBuilders(r)
	registerSearch(r)
	r.AddFunctions(
		fn.Function{Name: "unnest", Args: fn.Args(anyArray), Returns: types.AnyElement, Rows: unnest},
		fn.Function{Name: "generate_subscripts", Args: fn.Args(anyArray, integer), Returns: integer, Rows: subscripts},
		fn.Function{Name: "generate_subscripts", Args: fn.Args(anyArray, integer, types.Bool), Returns: integer, Rows: subscripts},
		fn.Scalar("array_to_string", types.Text, toString, anyArray, types.Text).Stable(),
		fn.Scalar("array_to_string", types.Text, toString, anyArray, types.Text, types.Text).Stable().OnNull(),
	)
}

func registerShape(r *fn.Registry) {
	ofDim := func(name string, measure func(types.Dim) int32) fn.Function {
		return fn.Scalar(name, integer, fn.Total(func(args []types.Value) types.Value {
			if dim, ok := dimension(args[0], args[1]); ok {
				return types.NewInt(int64(measure(dim)))
			}
			return types.Null
		}), anyArray, integer)
	}
	ofDims := func(name string, returns *types.Type, describe func([]types.Dim) types.Value) fn.Function {
		return fn.Scalar(name, returns, fn.Total(func(args []types.Value) types.Value {
			if dims := args[0].Array().Dims; len(dims) > 0 {
				return describe(dims)
			}
			return types.Null
		}), anyArray)
	}
	cardinality := func(args []types.Value) types.Value { return types.NewInt(int64(len(args[0].Array().Elems))) }
	r.AddFunctions(
		ofDim("array_length", func(dim types.Dim) int32 { return dim.Len }),
		ofDim("array_lower", func(dim types.Dim) int32 { return dim.Lower }),
		ofDim("array_upper", upper),
		ofDims("array_ndims", integer, func(dims []types.Dim) types.Value { return types.NewInt(int64(len(dims))) }),
		ofDims("array_dims", types.Text, formatDims),
		fn.Scalar("cardinality", integer, fn.Total(cardinality), anyArray),
	)
}

// dimension returns the nth dimension of an array, counted from 1.
func dimension(array, n types.Value) (dim types.Dim, ok bool) {
	dims := array.Array().Dims
	if n.Int() < 1 || n.Int() > int64(len(dims)) {
		return dim, false
	}
	return dims[n.Int()-1], true
}

func upper(dim types.Dim) int32 { return dim.Lower + dim.Len - 1 }

func formatDims(dims []types.Dim) types.Value {
	var text strings.Builder
	for _, dim := range dims {
		fmt.Fprintf(&text, "[%d:%d]", dim.Lower, upper(dim))
	}
	return types.NewString(text.String())
}

func unnest(_ *fn.Call, args []types.Value) (fn.Set, error) {
	return fn.SetOf(args[0].Array().Elems), nil
}

func subscripts(_ *fn.Call, args []types.Value) (fn.Set, error) {
	dim, _ := dimension(args[0], args[1])
	next, step := int64(dim.Lower), int64(1)
	if reverse := len(args) > 2 && args[2].Bool(); reverse {
		next, step = int64(upper(dim)), -1
	}
	left := dim.Len
	return fn.SetFunc(func() (types.Value, bool, error) {
		v := types.NewInt(next)
		next, left = next+step, left-1
		return v, left >= 0, nil
	}), nil
}

// toString leaves NULL elements out, unless it is given a text for them.
func toString(c *fn.Call, args []types.Value) (types.Value, error) {
	if args[0].IsNull() || args[1].IsNull() {
		return types.Null, nil
	}
	out, delimiter := fn.NewText(c), ""
	for _, elem := range args[0].Array().Elems {
		switch {
		case !elem.IsNull():
			out.Add(delimiter)
			out.AddValue(c.ArgTypes[0].Elem, elem)
		case len(args) > 2 && !args[2].IsNull():
			out.Add(delimiter, args[2].Str())
		default:
			continue
		}
		delimiter = args[1].Str()
	}
	return out.Value()
}
