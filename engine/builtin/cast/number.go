package cast

import (
	"math"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/decimal"
)

func numberCasts() []fn.Cast {
	casts := []fn.Cast{
		immutable(types.Bool, types.Int4, fn.Explicit, nil),
		immutable(types.Int4, types.Bool, fn.Explicit, func(v types.Value) (types.Value, error) { return types.NewBool(v.Int() != 0), nil }),
	}
	// A cast is implicit towards the end of this list.
	ladder := []*types.Type{types.Int2, types.Int4, types.Int8, types.Numeric, types.Float4, types.Float8}
	for i, from := range ladder {
		for j, to := range ladder {
			if i != j {
				casts = append(casts, immutable(from, to, implicitIf(i < j), betweenNumbers(from, to)))
			}
		}
	}
	return casts
}

func isFloat(t *types.Type) bool { return t == types.Float4 || t == types.Float8 }

func betweenNumbers(from, to *types.Type) conversion {
	switch {
	case from == types.Numeric:
		return fromNumeric(to)
	case isFloat(from):
		return fromFloat(from, to)
	case to == types.Numeric:
		return func(v types.Value) (types.Value, error) { return types.NewDecimal(decimal.FromInt(v.Int())), nil }
	case to == types.Float4:
		return func(v types.Value) (types.Value, error) { return types.NewFloat(float64(float32(v.Int()))), nil }
	case to == types.Float8:
		return func(v types.Value) (types.Value, error) { return types.NewFloat(float64(v.Int())), nil }
	case to.Len > from.Len:
		return nil
	}
	return func(v types.Value) (types.Value, error) { return types.FitInt(to, v.Int()) }
}

func fromFloat(from, to *types.Type) conversion {
	switch to {
	case types.Float8:
		return nil
	case types.Float4:
		return func(v types.Value) (types.Value, error) {
			return types.FitFloat(to, v.Float(), math.IsInf(v.Float(), 0), v.Float() == 0)
		}
	case types.Numeric:
		return func(v types.Value) (types.Value, error) {
			return types.NewDecimal(decimal.FromFloat(v.Float(), int(from.Len)*8)), nil
		}
	}
	return func(v types.Value) (types.Value, error) {
		if f := math.RoundToEven(v.Float()); f >= math.MinInt64 && f < math.MaxInt64 {
			return types.FitInt(to, int64(f))
		}
		return types.Null, types.ErrOutOfRange(to)
	}
}

func fromNumeric(to *types.Type) conversion {
	if isFloat(to) {
		return func(v types.Value) (types.Value, error) { return to.ParseText(nil, decimal.String(v.Decimal())) }
	}
	return func(v types.Value) (types.Value, error) {
		d := v.Decimal()
		switch n, ok := decimal.ToInt(d); {
		case ok:
			return types.FitInt(to, n)
		case decimal.IsNaN(d):
			return types.Null, sqlerr.New(sqlerr.FeatureNotSupported, "cannot convert NaN to %s", to.SQLName)
		case !decimal.IsFinite(d):
			return types.Null, sqlerr.New(sqlerr.FeatureNotSupported, "cannot convert infinity to %s", to.SQLName)
		}
		return types.Null, types.ErrOutOfRange(to)
	}
}
