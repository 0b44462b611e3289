package number

import (
	"math"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

const radiansPerDegree = math.Pi / 180

func registerTrigonometry(r *fn.Registry) {
	finite := func(name string, f func(float64) float64) fn.Function {
		return ofFloat(name, within(-math.MaxFloat64, math.MaxFloat64, f))
	}
	ofTwo := func(name string, f func(y, x float64) float64) fn.Function {
		eval := fn.Total(func(args []types.Value) types.Value { return types.NewFloat(f(args[0].Float(), args[1].Float())) })
		return fn.Scalar(name, types.Float8, eval, types.Float8, types.Float8)
	}
	r.AddFunctions(
		fn.Scalar("pi", types.Float8, fn.Total(func([]types.Value) types.Value { return types.NewFloat(math.Pi) })),
		ofFloat("degrees", bounded(func(x float64) float64 { return x / radiansPerDegree })),
		ofFloat("radians", bounded(func(x float64) float64 { return x * radiansPerDegree })),

		finite("sin", sin), finite("cos", cos), finite("tan", tan), finite("cot", func(x float64) float64 { return 1 / tan(x) }),
		ofFloat("asin", within(-1, 1, asin)), ofFloat("acos", within(-1, 1, acos)), ofFloat("atan", plain(atan)), ofTwo("atan2", atan2),

		ofFloat("sinh", plain(sinh)), ofFloat("cosh", plain(cosh)), ofFloat("tanh", plain(tanh)),
		ofFloat("asinh", plain(asinh)), ofFloat("acosh", within(1, math.Inf(1), acosh)), ofFloat("atanh", within(-1, 1, atanh)),

		finite("sind", func(x float64) float64 { sine, _ := sinCosDegrees(x); return sine }),
		finite("cosd", func(x float64) float64 { _, cosine := sinCosDegrees(x); return cosine }),
		finite("tand", func(x float64) float64 { return tanDegrees(x, false) }),
		finite("cotd", func(x float64) float64 { return tanDegrees(x, true) }),
		ofFloat("asind", within(-1, 1, asinDegrees)), ofFloat("acosd", within(-1, 1, acosDegrees)),
		ofFloat("atand", plain(func(x float64) float64 { return atan(x) / atan(1) * 45 })),
		ofTwo("atan2d", func(y, x float64) float64 { return atan2(y, x) / atan(1) * 45 }),
	)
}

// within refuses an argument outside f's domain. NaN passes.
func within(lowest, highest float64, f func(float64) float64) fn.EvalFunc {
	return fn.Unary(func(v types.Value) (types.Value, error) {
		if v.Float() < lowest || v.Float() > highest {
			return types.Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "input is out of range")
		}
		return types.NewFloat(f(v.Float())), nil
	})
}

// The functions in degrees are exact at 30, 45 and 60, because each is scaled by
// what the library gives for that angle.

func sinUpTo30(x float64) float64 { return sin(x*radiansPerDegree) / sin(radians(30)) / 2 }
func cosUpTo60(x float64) float64 { return 1 - (1-cos(x*radiansPerDegree))/(1-cos(radians(60)))/2 }

// radians multiplies at run time: a constant expression would round differently.
func radians(degrees float64) float64 { return degrees * radiansPerDegree }

func sinCosDegrees(x float64) (sine, cosine float64) {
	x = math.Mod(x, 360)
	sineSign, cosineSign := 1.0, 1.0
	if x < 0 {
		x, sineSign = -x, -sineSign
	}
	if x > 180 {
		x, sineSign = 360-x, -sineSign
	}
	if x > 90 {
		x, cosineSign = 180-x, -cosineSign
	}
	sine, cosine = cosUpTo60(90-x), cosUpTo60(x)
	if x <= 30 {
		sine = sinUpTo30(x)
	}
	if x > 60 {
		cosine = sinUpTo30(90 - x)
	}
	return sineSign * sine, cosineSign * cosine
}

func tanDegrees(x float64, reciprocal bool) float64 {
	sine, cosine := sinCosDegrees(x)
	if reciprocal {
		sine, cosine = cosine, sine
	}
	if sine == 0 {
		return 0
	}
	return sine / cosine
}

func asinDegrees(x float64) float64 {
	switch {
	case x < 0:
		return -asinDegrees(-x)
	case x <= 0.5:
		return asin(x) / asin(0.5) * 30
	}
	return 90 - acos(x)/acos(0.5)*60
}

func acosDegrees(x float64) float64 {
	if x > 0.5 {
		return acos(x) / acos(0.5) * 60
	}
	return 90 - asinDegrees(x)
}
