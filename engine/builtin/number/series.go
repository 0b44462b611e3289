package number

import (
	"cmp"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/decimal"
)

func registerSeries(r *fn.Registry) {
	for _, t := range []*types.Type{types.Int4, types.Int8, types.Numeric} {
		rows := integerSeries
		if t == types.Numeric {
			rows = numericSeries
		}
		r.AddFunctions(
			fn.Function{Name: "generate_series", Args: fn.Args(t, t), Returns: t, Rows: rows},
			fn.Function{Name: "generate_series", Args: fn.Args(t, t, t), Returns: t, Rows: rows},
		)
	}
}

// Series yields values of t from start until one lies past stop. direction is
// the sign of the step, and next returns NULL if there is no next value.
func Series(t *types.Type, start, stop types.Value, direction int, next func(types.Value) (types.Value, error)) (fn.Set, error) {
	if direction == 0 {
		return nil, sqlerr.New(sqlerr.InvalidParameterValue, "step size cannot equal zero")
	}
	current := start
	return fn.SetFunc(func() (v types.Value, ok bool, err error) {
		if v = current; v.IsNull() || t.Compare(v, stop) == direction {
			return types.Null, false, nil
		}
		current, err = next(v)
		return v, err == nil, err
	}), nil
}

func integerSeries(_ *fn.Call, args []types.Value) (fn.Set, error) {
	step := int64(1)
	if len(args) > 2 {
		step = args[2].Int()
	}
	return Series(types.Int8, args[0], args[1], cmp.Compare(step, 0), func(v types.Value) (types.Value, error) {
		if n, ok := types.AddInt64(v.Int(), step); ok {
			return types.NewInt(n), nil
		}
		return types.Null, nil
	})
}

func numericSeries(_ *fn.Call, args []types.Value) (fn.Set, error) {
	for i, arg := range args {
		if d := arg.Decimal(); !decimal.IsFinite(d) {
			role := [...]string{"start value", "stop value", "step size"}[i]
			return nil, sqlerr.New(sqlerr.InvalidParameterValue, "%s cannot be %s", role, decimal.String(d))
		}
	}
	step := decimal.One
	if len(args) > 2 {
		step = args[2].Decimal()
	}
	return Series(types.Numeric, args[0], args[1], step.Sign(), func(v types.Value) (types.Value, error) {
		return types.DecimalOrError(decimal.Add(v.Decimal(), step))
	})
}
