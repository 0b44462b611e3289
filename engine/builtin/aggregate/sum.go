package aggregate

import (
	"math"

	"github.com/cockroachdb/apd/v3"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/engine/types/decimal"
)

func registerSums(r *fn.Registry) {
	for _, t := range []*types.Type{types.Int2, types.Int4, types.Int8} {
		total := types.Int8
		if t == types.Int8 {
			total = types.Numeric
		}
		sum := func(c *fn.Call) fn.Aggregator { return &integerSum{result: c.Result} }
		r.AddFunctions(define("sum", total, sum, t), define("avg", types.Numeric, averaging(sum, divideNumeric), t))
	}
	for _, t := range []*types.Type{types.Float4, types.Float8} {
		r.AddFunctions(
			define("sum", t, folding(addFloats), t),
			define("avg", types.Float8, averaging(folding(addFloats), divideFloat), t),
		)
	}
	r.AddFunctions(
		define("sum", types.Numeric, folding(addNumerics), types.Numeric),
		define("avg", types.Numeric, averaging(folding(addNumerics), divideNumeric), types.Numeric),
		define("sum", types.Interval, folding(addIntervals), types.Interval),
		define("avg", types.Interval, averaging(folding(addIntervals), divideInterval), types.Interval),
	)
}

// integerSum adds in 64 bits, and carries into a numeric when they overflow.
type integerSum struct {
	result  *types.Type
	seen    bool
	low     int64
	carried *apd.Decimal
}

func (a *integerSum) Add(args []types.Value) (err error) {
	a.seen = true
	if sum, ok := types.AddInt64(a.low, args[0].Int()); ok {
		a.low = sum
		return nil
	}
	if a.result != types.Numeric {
		return types.ErrOutOfRange(a.result)
	}
	a.carried, err = a.total()
	a.low = args[0].Int()
	return err
}

func (a *integerSum) total() (*apd.Decimal, error) {
	if a.carried == nil {
		return decimal.FromInt(a.low), nil
	}
	return decimal.Add(a.carried, decimal.FromInt(a.low))
}

func (a *integerSum) Result() (types.Value, error) {
	switch {
	case !a.seen:
		return types.Null, nil
	case a.result == types.Numeric:
		return types.DecimalOrError(a.total())
	}
	return types.NewInt(a.low), nil
}

func addFloats(c *fn.Call, sofar, next types.Value) (types.Value, error) {
	a, b := sofar.Float(), next.Float()
	return types.FitFloat(c.Result, a+b, math.IsInf(a, 0) || math.IsInf(b, 0), true)
}

func addNumerics(_ *fn.Call, sofar, next types.Value) (types.Value, error) {
	return types.DecimalOrError(decimal.Add(sofar.Decimal(), next.Decimal()))
}

func addIntervals(_ *fn.Call, sofar, next types.Value) (types.Value, error) {
	return types.SpanOrError(sofar.Span().Add(next.Span()))
}

type division func(sum types.Value, count int64) (types.Value, error)

func divideNumeric(sum types.Value, count int64) (types.Value, error) {
	return types.DecimalOrError(decimal.Div(sum.Decimal(), decimal.FromInt(count)))
}

func divideFloat(sum types.Value, count int64) (types.Value, error) {
	return types.NewFloat(sum.Float() / float64(count)), nil
}

func divideInterval(sum types.Value, count int64) (types.Value, error) {
	return types.SpanOrError(sum.Span().Div(float64(count)))
}

func averaging(sum start, divide division) start {
	return func(c *fn.Call) fn.Aggregator { return &average{sum: sum(c), divide: divide} }
}

type average struct {
	sum    fn.Aggregator
	count  int64
	divide division
}

func (a *average) Add(args []types.Value) error {
	a.count++
	return a.sum.Add(args)
}

func (a *average) Result() (types.Value, error) {
	sum, err := a.sum.Result()
	if err != nil || sum.IsNull() {
		return types.Null, err
	}
	return a.divide(sum, a.count)
}
