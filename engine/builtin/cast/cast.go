// Package cast holds the casts among numbers, strings, object identifiers,
// dates and times, in the contexts that PostgreSQL's pg_cast gives them.
package cast

import (
	"math"
	"strconv"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// Register adds the casts. One that computes is also a function named after its
// target, so that date(x) works like x::date.
func Register(r *fn.Registry) {
	for _, casts := range [][]fn.Cast{numberCasts(), stringCasts(), oidCasts(), momentCasts()} {
		r.AddCasts(casts...)
		for _, c := range casts {
			if c.Eval != nil {
				f := fn.Scalar(c.To.Name, c.To, c.Eval, c.From)
				f.Volatility = c.Volatility
				r.AddFunctions(f)
			}
		}
	}
}

// conversion changes one value. It is nil where the value stays as it is.
type conversion func(types.Value) (types.Value, error)

func immutable(from, to *types.Type, context fn.CastContext, convert conversion) fn.Cast {
	c := fn.Cast{From: from, To: to, Context: context}
	if convert != nil {
		c.Eval = fn.Unary(convert)
	}
	return c
}

func implicitIf(implicit bool) fn.CastContext {
	if implicit {
		return fn.Implicit
	}
	return fn.Assignment
}

func stringCasts() []fn.Cast {
	casts := []fn.Cast{
		immutable(types.NodeTree, types.Text, fn.Implicit, nil),
		immutable(types.Char, types.Int4, fn.Explicit, func(v types.Value) (types.Value, error) {
			return types.NewInt(int64(int8(v.Int()))), nil
		}),
		immutable(types.Int4, types.Char, fn.Explicit, func(v types.Value) (types.Value, error) {
			_, err := types.FitInt(types.Char, v.Int())
			return types.NewInt(int64(uint8(v.Int()))), err
		}),
	}
	long := []*types.Type{types.Text, types.Varchar, types.Bpchar}
	for _, t := range long {
		for _, to := range long {
			if to != t {
				casts = append(casts, immutable(t, to, fn.Implicit, betweenStrings(t, to)))
			}
		}
		casts = append(casts,
			immutable(t, types.Name, fn.Implicit, betweenStrings(t, types.Name)),
			immutable(types.Name, t, implicitIf(t == types.Text), nil),
			immutable(t, types.Char, fn.Assignment, func(v types.Value) (types.Value, error) { return types.Char.ParseText(nil, v.Str()) }),
			immutable(types.Char, t, implicitIf(t == types.Text), printed(func(v types.Value) string { return types.Char.Text(nil, v) })),
			immutable(types.Bool, t, fn.Assignment, printed(func(v types.Value) string { return strconv.FormatBool(v.Bool()) })),
			immutable(types.Inet, t, fn.Assignment, printed(func(v types.Value) string { return v.Inet().String() })),
		)
	}
	return casts
}

func printed(text func(types.Value) string) conversion {
	return func(v types.Value) (types.Value, error) { return types.NewString(text(v)), nil }
}

func betweenStrings(from, to *types.Type) conversion {
	if from != types.Bpchar && to != types.Name {
		return nil
	}
	return printed(func(v types.Value) string {
		s := v.Str()
		if to == types.Name {
			s = types.ClipName(s)
		}
		if from == types.Bpchar {
			s = types.TrimPadding(s)
		}
		return s
	})
}

func oidCasts() []fn.Cast {
	casts := []fn.Cast{
		immutable(types.RegProc, types.RegProcedure, fn.Implicit, nil),
		immutable(types.RegProcedure, types.RegProc, fn.Implicit, nil),
		immutable(types.RegOper, types.RegOperator, fn.Implicit, nil),
		immutable(types.RegOperator, types.RegOper, fn.Implicit, nil),
	}
	for _, t := range []*types.Type{types.Text, types.Varchar} {
		casts = append(casts, fn.Cast{From: t, To: types.RegClass, Context: fn.Implicit, Volatility: fn.Stable, Eval: textToRegClass})
	}
	wrapUnsigned := func(v types.Value) (types.Value, error) { return types.NewInt(int64(uint32(v.Int()))), nil }
	wrapSigned := func(v types.Value) (types.Value, error) { return types.NewInt(int64(int32(v.Int()))), nil }
	for _, t := range append([]*types.Type{types.OID}, types.RegTypes...) {
		casts = append(casts,
			immutable(types.Int2, t, fn.Implicit, wrapUnsigned),
			immutable(types.Int4, t, fn.Implicit, wrapUnsigned),
			immutable(types.Int8, t, fn.Implicit, bigintToOID),
			immutable(t, types.Int4, fn.Assignment, wrapSigned),
			immutable(t, types.Int8, fn.Assignment, nil),
		)
		if t != types.OID {
			casts = append(casts, immutable(types.OID, t, fn.Implicit, nil), immutable(t, types.OID, fn.Implicit, nil))
		}
	}
	return casts
}

func textToRegClass(c *fn.Call, args []types.Value) (types.Value, error) {
	return types.RegClass.ParseText(c.Session.Env(), args[0].Str())
}

func bigintToOID(v types.Value) (types.Value, error) {
	if v.Int() < 0 || v.Int() > math.MaxUint32 {
		return types.Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "OID out of range")
	}
	return v, nil
}
