package aggregate

import (
	"slices"
	"strings"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

func registerGatherers(r *fn.Registry) {
	for _, t := range []*types.Type{types.Text, types.Bytea} {
		r.AddFunctions(define("string_agg", t, func(c *fn.Call) fn.Aggregator { return &joiner{call: c} }, t, t).OnNull())
	}
	list := func(_ *fn.Call, values []types.Value) (types.Value, error) { return types.NewList(values), nil }
	r.AddFunctions(
		define("array_agg", types.AnyArray, func(c *fn.Call) fn.Aggregator { return fn.Collect(c, list) }, types.AnyNonArray).OnNull(),
		define("array_agg", types.AnyArray, func(c *fn.Call) fn.Aggregator { return fn.Collect(c, stack) }, types.AnyArray).OnNull(),
	)
}

// joiner skips a NULL value, and takes a NULL delimiter as empty.
type joiner struct {
	call *fn.Call
	seen bool
	text strings.Builder
}

func (a *joiner) Add(args []types.Value) error {
	if args[0].IsNull() {
		return nil
	}
	value, delimiter := args[0].Str(), ""
	if a.seen {
		delimiter = args[1].Str()
	}
	if err := a.call.Session.Grow(int64(len(delimiter) + len(value))); err != nil {
		return err
	}
	a.seen = true
	a.text.Grow(len(delimiter) + len(value)) // it doubles, where writing alone would copy five times over
	a.text.WriteString(delimiter)
	a.text.WriteString(value)
	return nil
}

func (a *joiner) Result() (types.Value, error) {
	if !a.seen {
		return types.Null, nil
	}
	return types.NewString(a.text.String()), nil
}

// stack joins arrays of one shape under a new first dimension.
func stack(_ *fn.Call, arrays []types.Value) (types.Value, error) {
	var elems []types.Value
	for i, v := range arrays {
		switch {
		case v.IsNull():
			return types.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "cannot accumulate null arrays")
		case i == 0 && len(v.Array().Dims) == 0:
			return types.Null, sqlerr.New(sqlerr.ArraySubscriptError, "cannot accumulate empty arrays")
		case !slices.Equal(v.Array().Dims, arrays[0].Array().Dims):
			return types.Null, sqlerr.New(sqlerr.ArraySubscriptError, "cannot accumulate arrays of different dimensionality")
		}
		elems = append(elems, v.Array().Elems...)
	}
	dims := append([]types.Dim{{Len: int32(len(arrays)), Lower: 1}}, arrays[0].Array().Dims...)
	_, err := types.CountElems(dims)
	return types.NewArray(&types.Array{Dims: dims, Elems: elems}), err
}
