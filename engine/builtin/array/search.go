package array

import (
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

func registerSearch(r *fn.Registry) {
	r.AddFunctions(
		searching("array_position", integer, position, compatible, element),
		searching("array_position", integer, position, compatible, element, integer),
		searching("array_positions", integer.Array, positions, compatible, element),
		searching("array_remove", compatible, remove, compatible, element),
		searching("array_replace", compatible, replace, compatible, element, element),
	)
	r.AddOperators(
		comparing("@>", containsAll),
		comparing("<@", func(t *types.Type, a, b []types.Value) bool { return containsAll(t, b, a) }),
		comparing("&&", func(t *types.Type, a, b []types.Value) bool { return slices.ContainsFunc(b, memberOf(t, a, len(b))) }),
	)
}

func errNoEquality(t *types.Type) error {
	return sqlerr.New(sqlerr.UndefinedFunction, "could not identify an equality operator for type %s", t.SQLName)
}

// search is a call that looks for one value, which may be NULL, in an array.
type search struct {
	*fn.Call
	*types.Array
	isWanted func(types.Value) bool
	// rest holds the arguments after the value.
	rest []types.Value
}

func searching(name string, returns *types.Type, eval func(search) (types.Value, error), args ...*types.Type) fn.Function {
	return fn.Scalar(name, returns, func(c *fn.Call, args []types.Value) (types.Value, error) {
		t, wanted := c.ArgTypes[1], args[1]
		switch {
		case args[0].IsNull():
			return types.Null, nil
		case t.Compare == nil:
			return types.Null, errNoEquality(t)
		}
		isWanted := types.Value.IsNull
		if !wanted.IsNull() {
			isWanted = func(v types.Value) bool { return !v.IsNull() && t.Compare(v, wanted) == 0 }
		}
		return eval(search{c, args[0].Array(), isWanted, args[2:]})
	}, args...).OnNull()
}

// subscripts returns where the value is.
func (s search) subscripts() (found []types.Value, err error) {
	if len(s.Dims) > 1 {
		return nil, sqlerr.Unsupported("searching for elements in multidimensional arrays")
	}
	for i, elem := range s.Elems {
		if s.isWanted(elem) {
			found = append(found, types.NewInt(int64(s.Dims[0].Lower)+int64(i)))
		}
	}
	return found, nil
}

func position(s search) (types.Value, error) {
	if len(s.rest) > 0 && s.rest[0].IsNull() && len(s.Elems) > 0 {
		return types.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "initial position must not be null")
	}
	found, err := s.subscripts()
	for _, at := range found {
		if len(s.rest) == 0 || at.Int() >= s.rest[0].Int() {
			return at, nil
		}
	}
	return types.Null, err
}

func positions(s search) (types.Value, error) {
	found, err := s.subscripts()
	return types.NewList(found), err
}

func remove(s search) (types.Value, error) {
	if len(s.Dims) > 1 {
		return types.Null, sqlerr.Unsupported("removing elements from multidimensional arrays")
	}
	kept := slices.DeleteFunc(slices.Clone(s.Elems), s.isWanted)
	if len(kept) == 0 {
		return types.NewList(nil), nil
	}
	return shaped(lengthened(s.Dims, int32(len(kept)-len(s.Elems))), kept)
}

func replace(s search) (types.Value, error) {
	elems := slices.Clone(s.Elems)
	for i, elem := range elems {
		if s.isWanted(elem) {
			elems[i] = s.rest[0]
		}
	}
	if err := s.Session.Fits(types.Bytes(elems)); err != nil {
		return types.Null, err
	}
	return shaped(s.Dims, elems)
}

func comparing(symbol string, test func(t *types.Type, a, b []types.Value) bool) fn.Function {
	return fn.Scalar(symbol, types.Bool, func(c *fn.Call, args []types.Value) (types.Value, error) {
		t := c.ArgTypes[0].Elem
		if t.Compare == nil {
			return types.Null, errNoEquality(t)
		}
		return types.NewBool(test(t, args[0].Array().Elems, args[1].Array().Elems)), nil
	}, anyArray, anyArray)
}

func containsAll(t *types.Type, whole, part []types.Value) bool {
	isMember := memberOf(t, whole, len(part))
	return !slices.ContainsFunc(part, func(v types.Value) bool { return !isMember(v) })
}

// memberOf returns a test for being among elems, which NULL never is. It sorts
// them if it will be asked often, so that two long arrays do not take quadratic time.
func memberOf(t *types.Type, elems []types.Value, questions int) func(types.Value) bool {
	const fewQuestions = 16
	if questions <= fewQuestions {
		return func(v types.Value) bool {
			return !v.IsNull() && slices.ContainsFunc(elems, func(e types.Value) bool { return !e.IsNull() && t.Compare(e, v) == 0 })
		}
	}
	sorted := slices.DeleteFunc(slices.Clone(elems), types.Value.IsNull)
	slices.SortFunc(sorted, t.Compare)
	return func(v types.Value) (found bool) {
		if !v.IsNull() {
			_, found = slices.BinarySearchFunc(sorted, v, t.Compare)
		}
		return found
	}
}
