package number

import (
	"math"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/engine/types/decimal"
)

// integerOp computes in 64 bits. It is not ok if they overflow.
type integerOp func(a, b int64) (result int64, ok bool)

func registerIntegers(r *fn.Registry) {
	integers := []*types.Type{types.Int2, types.Int4, types.Int8}
	for i, t := range integers {
		for j, right := range integers {
			wider := integers[max(i, j)]
			r.AddOperators(
				fn.Scalar("+", wider, checked(wider, types.AddInt64), t, right),
				fn.Scalar("-", wider, checked(wider, types.SubInt64), t, right),
				fn.Scalar("*", wider, checked(wider, types.MulInt64), t, right),
				fn.Scalar("/", wider, dividing(checked(wider, quotient)), t, right),
			)
		}
		addNamed(r, fn.Scalar("%", t, dividing(wrapping(t, func(a, b int64) int64 { return a % b })), t, t), "mod")
		addNamed(r, fn.Scalar("@", t, checkedUnary(t, absolute), t), "abs")
		r.AddOperators(
			fn.Scalar("+", t, identity, t),
			fn.Scalar("-", t, checkedUnary(t, func(n int64) (int64, bool) { return types.SubInt64(0, n) }), t),
		)
		registerBits(r, t)
		if t != types.Int2 {
			r.AddFunctions(fn.Scalar("gcd", t, checked(t, gcd), t, t), fn.Scalar("lcm", t, checked(t, lcm), t, t))
		}
	}
}

func registerBits(r *fn.Registry, t *types.Type) {
	// The processor takes a shift modulo the width, and a smallint is shifted as an integer.
	shiftMask := int64(max(t.Len, types.Int4.Len))*8 - 1
	r.AddOperators(
		fn.Scalar("&", t, wrapping(t, func(a, b int64) int64 { return a & b }), t, t),
		fn.Scalar("|", t, wrapping(t, func(a, b int64) int64 { return a | b }), t, t),
		fn.Scalar("#", t, wrapping(t, func(a, b int64) int64 { return a ^ b }), t, t),
		fn.Scalar("<<", t, wrapping(t, func(a, b int64) int64 { return a << (b & shiftMask) }), t, types.Int4),
		fn.Scalar(">>", t, wrapping(t, func(a, b int64) int64 { return a >> (b & shiftMask) }), t, types.Int4),
		fn.Scalar("~", t, checkedUnary(t, func(n int64) (int64, bool) { return ^n, true }), t),
	)
}

func identity(_ *fn.Call, args []types.Value) (types.Value, error) { return args[0], nil }

func checked(t *types.Type, op integerOp) fn.EvalFunc {
	return func(_ *fn.Call, args []types.Value) (types.Value, error) {
		if n, ok := op(args[0].Int(), args[1].Int()); ok {
			return types.FitInt(t, n)
		}
		return types.Null, types.ErrOutOfRange(t)
	}
}

func checkedUnary(t *types.Type, op func(int64) (int64, bool)) fn.EvalFunc {
	return func(_ *fn.Call, args []types.Value) (types.Value, error) {
		if n, ok := op(args[0].Int()); ok {
			return types.FitInt(t, n)
		}
		return types.Null, types.ErrOutOfRange(t)
	}
}

// wrapping drops the bits that t has no room for.
func wrapping(t *types.Type, op func(a, b int64) int64) fn.EvalFunc {
	spare := 64 - 8*t.Len
	return func(_ *fn.Call, args []types.Value) (types.Value, error) {
		return types.NewInt(op(args[0].Int(), args[1].Int()) << spare >> spare), nil
	}
}

func dividing(eval fn.EvalFunc) fn.EvalFunc {
	return func(c *fn.Call, args []types.Value) (types.Value, error) {
		if args[1].Int() == 0 {
			return types.Null, decimal.ErrDivisionByZero()
		}
		return eval(c, args)
	}
}

func quotient(a, b int64) (int64, bool) { return a / b, a != math.MinInt64 || b != -1 }

func absolute(n int64) (int64, bool) { return max(n, -n), n != math.MinInt64 }

func gcd(a, b int64) (int64, bool) {
	for b != 0 {
		a, b = b, a%b
	}
	return absolute(a)
}

func lcm(a, b int64) (int64, bool) {
	if a == 0 || b == 0 {
		return 0, true
	}
	divisor, _ := gcd(a, b) // if that overflows, so does the result
	if product, ok := types.MulInt64(a/divisor, b); ok {
		return absolute(product)
	}
	return 0, false
}
