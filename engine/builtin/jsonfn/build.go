package jsonfn

import (
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

func registerBuilders(r *fn.Registry, t *types.Type) {
	r.AddFunctions(
		fn.Scalar("to_"+t.Name, t, toJSON, types.AnyElement).Stable(),
		fn.Scalar(t.Name+"_build_array", t, buildArray),
		fn.Scalar(t.Name+"_build_array", t, buildArray, types.Any).Stable().OnNull().Spread(),
		fn.Scalar(t.Name+"_build_object", t, buildObject),
		fn.Scalar(t.Name+"_build_object", t, buildObject, types.Any).Stable().OnNull().Spread(),
		fn.Scalar(t.Name+"_object", t, objectOfPairs, types.Text.Array),
		fn.Scalar(t.Name+"_object", t, objectOfColumns, types.Text.Array, types.Text.Array),
		fn.Scalar(t.Name+"_strip_nulls", t, stripNulls, t),
	)
	if t == types.JSON {
		r.AddFunctions(
			fn.Scalar("row_to_json", t, toJSON, types.Record).Stable(),
			fn.Scalar("row_to_json", t, toJSON, types.Record, types.Bool).Stable(),
			fn.Scalar("array_to_json", t, toJSON, types.AnyArray).Stable(),
			fn.Scalar("array_to_json", t, toJSON, types.AnyArray, types.Bool).Stable(),
		)
	}
}

func toJSON(c *fn.Call, args []types.Value) (types.Value, error) {
	separator := ","
	if len(args) > 1 && args[1].Bool() {
		separator = ",\n "
	}
	buf, err := appendValue(c.Session, nil, c.ArgTypes[0], args[0], separator)
	if err != nil {
		return types.Null, err
	}
	return result(c, string(buf))
}

func buildArray(c *fn.Call, args []types.Value) (_ types.Value, err error) {
	buf := []byte{'['}
	for i, v := range args {
		if i > 0 {
			buf = append(buf, ", "...)
		}
		if buf, err = AppendValue(c.Session, buf, argType(c, i), v); err != nil {
			return types.Null, err
		}
	}
	return result(c, string(append(buf, ']')))
}

// argType returns the type of an argument. Those spread from a VARIADIC array share one.
func argType(c *fn.Call, i int) *types.Type { return c.ArgTypes[min(i, len(c.ArgTypes)-1)] }

func buildObject(c *fn.Call, args []types.Value) (types.Value, error) {
	if len(args)%2 != 0 {
		return types.Null, invalid("argument list must have even number of elements").
			WithHint("The arguments of %s_build_object() must consist of alternating keys and values.", c.Result.Name)
	}
	for i := 0; i < len(args); i += 2 {
		if args[i].IsNull() {
			return types.Null, invalid("argument %d: key must not be null", i+1)
		}
	}
	return object(c, args, func(i int) *types.Type { return argType(c, i) })
}

// object builds an object of alternating keys and values.
func object(c *fn.Call, items []types.Value, typeAt func(i int) *types.Type) (_ types.Value, err error) {
	buf := []byte{'{'}
	for i := 0; i < len(items); i += 2 {
		if items[i].IsNull() {
			return types.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "null value not allowed for object key")
		}
		if i > 0 {
			buf = append(buf, ", "...)
		}
		if buf, err = appendPair(c.Session, buf, []*types.Type{typeAt(i), typeAt(i + 1)}, items[i:]); err != nil {
			return types.Null, err
		}
	}
	return result(c, string(append(buf, '}')))
}

func allText(int) *types.Type { return types.Text }

func objectOfPairs(c *fn.Call, args []types.Value) (types.Value, error) {
	switch a := args[0].Array(); {
	case len(a.Dims) > 2:
		return types.Null, errSubscripts()
	case len(a.Dims) == 2 && a.Dims[1].Len != 2:
		return types.Null, sqlerr.New(sqlerr.ArraySubscriptError, "array must have two columns")
	case len(a.Elems)%2 != 0:
		return types.Null, sqlerr.New(sqlerr.ArraySubscriptError, "array must have even number of elements")
	default:
		return object(c, a.Elems, allText)
	}
}

func objectOfColumns(c *fn.Call, args []types.Value) (types.Value, error) {
	keys, values := args[0].Array(), args[1].Array()
	if len(keys.Dims) > 1 || len(keys.Dims) != len(values.Dims) {
		return types.Null, errSubscripts()
	}
	if len(keys.Elems) != len(values.Elems) {
		return types.Null, sqlerr.New(sqlerr.ArraySubscriptError, "mismatched array dimensions")
	}
	items := slices.Grow([]types.Value(nil), 2*len(keys.Elems))
	for i, key := range keys.Elems {
		items = append(items, key, values.Elems[i])
	}
	return object(c, items, allText)
}

func errSubscripts() error {
	return sqlerr.New(sqlerr.ArraySubscriptError, "wrong number of array subscripts")
}

func stripNulls(c *fn.Call, args []types.Value) (types.Value, error) {
	return result(c, string(args[0].JSON().StripNulls()))
}
