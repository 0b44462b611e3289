package number

import (
	"math/big"

	"github.com/cockroachdb/apd/v3"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/decimal"
)

func registerNumerics(r *fn.Registry) {
	r.AddOperators(
		ofNumerics("+", decimal.Add), ofNumerics("-", decimal.Sub), ofNumerics("*", decimal.Mul), ofNumerics("/", decimal.Div),
		fn.Scalar("+", types.Numeric, identity, types.Numeric), ofNumeric("-", infallible(decimal.Neg)),
	)
	addNamed(r, ofNumerics("%", decimal.Mod), "mod")
	addNamed(r, ofNumerics("^", decimal.Pow), "power", "pow")
	addNamed(r, ofNumeric("@", infallible(decimal.Abs)), "abs")
	addNamed(r, ofNumeric("ceil", func(d *apd.Decimal) (*apd.Decimal, error) { return wholeTowards(d, 1) }), "ceiling")
	addNamed(r, ofNumeric("log", func(d *apd.Decimal) (*apd.Decimal, error) { return decimal.Log(decimal.FromInt(10), d) }), "log10")
	r.AddFunctions(
		ofNumeric("floor", func(d *apd.Decimal) (*apd.Decimal, error) { return wholeTowards(d, -1) }),
		ofNumeric("sign", infallible(numericSign)), ofNumeric("trim_scale", infallible(decimal.Trim)),
		ofNumeric("sqrt", decimal.Sqrt), ofNumeric("exp", decimal.Exp), ofNumeric("ln", decimal.Ln),
		ofNumerics("log", decimal.Log), ofNumerics("div", decimal.DivTrunc), ofNumerics("lcm", numericLCM),
		ofNumerics("gcd", func(a, b *apd.Decimal) (*apd.Decimal, error) { return decimal.GCD(a, b), nil }),
		scaleFunction("scale", decimal.Scale),
		scaleFunction("min_scale", func(d *apd.Decimal) int { return decimal.Scale(decimal.Trim(d)) }),
		fn.Scalar("factorial", types.Numeric, fn.Unary(factorial), types.Int8),
	)
	addRounding(r, "round", decimal.Round)
	addRounding(r, "trunc", decimal.Trunc)
}

func ofNumeric(name string, f func(*apd.Decimal) (*apd.Decimal, error)) fn.Function {
	return fn.Scalar(name, types.Numeric, func(_ *fn.Call, args []types.Value) (types.Value, error) {
		return types.DecimalOrError(f(args[0].Decimal()))
	}, types.Numeric)
}

func ofNumerics(name string, f func(a, b *apd.Decimal) (*apd.Decimal, error)) fn.Function {
	return fn.Scalar(name, types.Numeric, func(_ *fn.Call, args []types.Value) (types.Value, error) {
		return types.DecimalOrError(f(args[0].Decimal(), args[1].Decimal()))
	}, types.Numeric, types.Numeric)
}

func infallible(f func(*apd.Decimal) *apd.Decimal) func(*apd.Decimal) (*apd.Decimal, error) {
	return func(d *apd.Decimal) (*apd.Decimal, error) { return f(d), nil }
}

func addRounding(r *fn.Registry, name string, round func(d *apd.Decimal, scale int) *apd.Decimal) {
	r.AddFunctions(
		ofNumeric(name, func(d *apd.Decimal) (*apd.Decimal, error) { return decimal.Checked(round(d, 0)) }),
		fn.Scalar(name, types.Numeric, fn.Binary(func(v, scale types.Value) (types.Value, error) {
			return types.DecimalOrError(decimal.Checked(round(v.Decimal(), int(scale.Int()))))
		}), types.Numeric, types.Int4),
	)
}

func scaleFunction(name string, scale func(*apd.Decimal) int) fn.Function {
	return fn.Scalar(name, types.Int4, fn.Total(func(args []types.Value) types.Value {
		if d := args[0].Decimal(); decimal.IsFinite(d) {
			return types.NewInt(int64(scale(d)))
		}
		return types.Null
	}), types.Numeric)
}

// wholeTowards rounds up for a direction of 1 and down for -1.
func wholeTowards(d *apd.Decimal, direction int) (*apd.Decimal, error) {
	whole := decimal.Trunc(d, 0)
	if decimal.Compare(d, whole) == direction {
		return decimal.Add(whole, decimal.FromInt(int64(direction)))
	}
	return whole, nil
}

func numericSign(d *apd.Decimal) *apd.Decimal {
	if decimal.IsNaN(d) {
		return d
	}
	return decimal.FromInt(int64(d.Sign()))
}

func numericLCM(a, b *apd.Decimal) (*apd.Decimal, error) {
	divisor := decimal.GCD(a, b)
	if divisor.IsZero() {
		return divisor, nil
	}
	factor, err := decimal.DivTrunc(a, divisor)
	if err != nil {
		return nil, err
	}
	product, err := decimal.Mul(factor, b)
	if err != nil {
		return nil, err
	}
	return decimal.Round(decimal.Abs(product), decimal.Scale(divisor)), nil
}

func factorial(n types.Value) (types.Value, error) {
	const largest = 32177 // the next has more digits than a numeric holds
	switch {
	case n.Int() < 0:
		return types.Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "factorial of a negative number is undefined")
	case n.Int() > largest:
		return types.Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "value overflows numeric format")
	}
	product := new(apd.BigInt).SetMathBigInt(new(big.Int).MulRange(1, n.Int()))
	return types.NewDecimal(apd.NewWithBigInt(product, 0)), nil
}
