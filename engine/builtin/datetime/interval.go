package datetime

import (
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

func registerIntervals(r *fn.Registry) {
	ofTwo := func(symbol string, op func(a, b types.Span) (types.Span, error)) fn.Function {
		eval := fn.Binary(func(a, b types.Value) (types.Value, error) { return types.SpanOrError(op(a.Span(), b.Span())) })
		return fn.Scalar(symbol, types.Interval, eval, types.Interval, types.Interval)
	}
	scaling := func(symbol string, op func(types.Span, float64) (types.Span, error)) fn.Function {
		eval := fn.Binary(func(a, b types.Value) (types.Value, error) { return types.SpanOrError(op(a.Span(), b.Float())) })
		return fn.Scalar(symbol, types.Interval, eval, types.Interval, types.Float8)
	}
	ofOne := func(name string, op func(types.Span) (types.Span, error)) fn.Function {
		eval := fn.Unary(func(v types.Value) (types.Value, error) { return types.SpanOrError(op(v.Span())) })
		return fn.Scalar(name, types.Interval, eval, types.Interval)
	}
	addCommutative(r, scaling("*", types.Span.Mul))
	r.AddOperators(
		ofTwo("+", types.Span.Add), ofTwo("-", types.Span.Sub), scaling("/", types.Span.Div),
		fn.Scalar("-", types.Interval, fn.Unary(negateInterval), types.Interval),
	)
	r.AddFunctions(
		ofOne("justify_hours", justifyHours), ofOne("justify_days", justifyDays), ofOne("justify_interval", justifyInterval),
		isFinite(types.Interval, func(types.Value) bool { return false }),
	)
}

func negateInterval(v types.Value) (types.Value, error) {
	return types.SpanOrError(types.Span{}.Sub(v.Span()))
}

// carry moves whole units of size from small to large, and leaves the two with one sign.
func carry(large, small, size int64) (newLarge, newSmall int64) {
	large, small = large+small/size, small%size
	switch {
	case large > 0 && small < 0:
		return large - 1, small + size
	case large < 0 && small > 0:
		return large + 1, small - size
	}
	return large, small
}

func justifyHours(s types.Span) (types.Span, error) {
	days, micros := carry(int64(s.Days), s.Micros, types.MicrosPerDay)
	return types.FitSpan(int64(s.Months), days, micros)
}

func justifyDays(s types.Span) (types.Span, error) {
	months, days := carry(int64(s.Months), int64(s.Days), types.DaysPerMonth)
	return types.FitSpan(months, days, s.Micros)
}

func justifyInterval(s types.Span) (types.Span, error) {
	days, micros := s.Length()
	days, micros = carry(days, micros, types.MicrosPerDay)
	return types.FitSpan(days/types.DaysPerMonth, days%types.DaysPerMonth, micros)
}
