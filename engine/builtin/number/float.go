package number

import (
	"cmp"
	"math"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/decimal"
)

func registerFloats(r *fn.Registry) {
	floats := []*types.Type{types.Float4, types.Float8}
	for i, t := range floats {
		for j, right := range floats {
			registerFloatArithmetic(r, floats[max(i, j)], t, right)
		}
		r.AddOperators(fn.Scalar("+", t, identity, t), fn.Scalar("-", t, plain(func(x float64) float64 { return -x }), t))
		addNamed(r, fn.Scalar("@", t, plain(math.Abs), t), "abs")
	}
	addNamed(r, ofFloat("ceil", plain(math.Ceil)), "ceiling")
	addNamed(r, ofFloat("sqrt", fn.Unary(floatSqrt)), "|/")
	addNamed(r, ofFloat("cbrt", plain(cbrt)), "||/")
	addNamed(r, ofFloat("log", logarithm(log10)), "log10")
	addNamed(r, fn.Scalar("^", types.Float8, fn.Binary(floatPower), types.Float8, types.Float8), "power", "pow")
	r.AddFunctions(
		ofFloat("floor", plain(math.Floor)),
		ofFloat("round", plain(math.RoundToEven)),
		ofFloat("trunc", plain(math.Trunc)),
		ofFloat("sign", plain(floatSign)),
		ofFloat("ln", logarithm(ln)),
		ofFloat("exp", bounded(exp)),
	)
}

func isInf(x float64) bool { return math.IsInf(x, 0) }

// registerFloatArithmetic computes reals in double precision, which rounds them just the same.
func registerFloatArithmetic(r *fn.Registry, result, left, right *types.Type) {
	add := func(symbol string, op func(a, b float64) (types.Value, error)) {
		r.AddOperators(fn.Scalar(symbol, result, func(_ *fn.Call, args []types.Value) (types.Value, error) {
			return op(args[0].Float(), args[1].Float())
		}, left, right))
	}
	add("+", func(a, b float64) (types.Value, error) {
		return types.FitFloat(result, a+b, isInf(a) || isInf(b), true)
	})
	add("-", func(a, b float64) (types.Value, error) {
		return types.FitFloat(result, a-b, isInf(a) || isInf(b), true)
	})
	add("*", func(a, b float64) (types.Value, error) {
		return types.FitFloat(result, a*b, isInf(a) || isInf(b), a == 0 || b == 0)
	})
	add("/", func(a, b float64) (types.Value, error) {
		if b == 0 && !math.IsNaN(a) {
			return types.Null, decimal.ErrDivisionByZero()
		}
		return types.FitFloat(result, a/b, isInf(a), a == 0 || isInf(b))
	})
}

func ofFloat(name string, eval fn.EvalFunc) fn.Function {
	return fn.Scalar(name, types.Float8, eval, types.Float8)
}

func plain(f func(float64) float64) fn.EvalFunc {
	return func(_ *fn.Call, args []types.Value) (types.Value, error) {
		return types.NewFloat(f(args[0].Float())), nil
	}
}

// bounded refuses an infinity or a zero that comes of an ordinary number.
func bounded(f func(float64) float64) fn.EvalFunc {
	return func(_ *fn.Call, args []types.Value) (types.Value, error) {
		x := args[0].Float()
		return types.FitFloat(types.Float8, f(x), isInf(x), x == 0 || isInf(x))
	}
}

func floatSign(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return float64(cmp.Compare(x, 0))
}

func floatSqrt(v types.Value) (types.Value, error) {
	if v.Float() < 0 {
		return types.Null, sqlerr.New(sqlerr.InvalidArgumentForPower, "cannot take square root of a negative number")
	}
	return types.NewFloat(math.Sqrt(v.Float())), nil
}

func logarithm(log func(float64) float64) fn.EvalFunc {
	return fn.Unary(func(v types.Value) (types.Value, error) {
		if x := v.Float(); x <= 0 {
			return types.Null, decimal.ErrLogarithm(cmp.Compare(x, 0))
		}
		return types.NewFloat(log(v.Float())), nil
	})
}

func floatPower(a, b types.Value) (types.Value, error) {
	base, exponent := a.Float(), b.Float()
	if !math.IsNaN(base) && !math.IsNaN(exponent) {
		if err := decimal.CheckPower(cmp.Compare(base, 0), cmp.Compare(exponent, 0), math.Floor(exponent) == exponent); err != nil {
			return types.Null, err
		}
	}
	infinite := isInf(base) || isInf(exponent)
	return types.FitFloat(types.Float8, pow(base, exponent), infinite, infinite || base == 0)
}
