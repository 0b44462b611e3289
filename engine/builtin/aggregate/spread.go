package aggregate

import (
	"math"

	"github.com/cockroachdb/apd/v3"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/engine/types/decimal"
)

// spread is a variance or a standard deviation.
type spread struct {
	name string
	// lostDegrees is 1 for a sample and 0 for a population.
	lostDegrees int64
	root        bool
}

func registerSpreads(r *fn.Registry) {
	for _, s := range []spread{
		{"variance", 1, false}, {"var_samp", 1, false}, {"var_pop", 0, false},
		{"stddev", 1, true}, {"stddev_samp", 1, true}, {"stddev_pop", 0, true},
	} {
		for _, t := range []*types.Type{types.Int2, types.Int4, types.Int8, types.Numeric} {
			r.AddFunctions(define(s.name, types.Numeric, func(*fn.Call) fn.Aggregator {
				return &exactSpread{spread: s, ofIntegers: t != types.Numeric, sum: decimal.Zero, squares: decimal.Zero}
			}, t))
		}
		for _, t := range []*types.Type{types.Float4, types.Float8} {
			r.AddFunctions(define(s.name, types.Float8, func(*fn.Call) fn.Aggregator { return &floatSpread{spread: s} }, t))
		}
	}
}

type exactSpread struct {
	spread
	ofIntegers   bool
	count        int64
	sum, squares *apd.Decimal
}

func (a *exactSpread) Add(args []types.Value) error {
	var x *apd.Decimal
	if a.ofIntegers {
		x = decimal.FromInt(args[0].Int())
	} else {
		x = args[0].Decimal()
	}
	var calc calculation
	a.count++
	a.sum, a.squares = calc.do(decimal.Add, a.sum, x), calc.do(decimal.Add, a.squares, calc.do(decimal.Mul, x, x))
	return calc.err
}

// Result is (n Σx² − (Σx)²) / (n (n − lostDegrees)), or its root at the same scale.
func (a *exactSpread) Result() (types.Value, error) {
	switch {
	case a.count <= a.lostDegrees:
		return types.Null, nil
	case !decimal.IsFinite(a.sum):
		return types.NewDecimal(decimal.NaN), nil
	}
	var calc calculation
	n := decimal.FromInt(a.count)
	excess := calc.do(decimal.Sub, calc.do(decimal.Mul, n, a.squares), calc.do(decimal.Mul, a.sum, a.sum))
	if excess.Sign() <= 0 {
		return types.NewDecimal(decimal.Zero), calc.err
	}
	variance := calc.do(decimal.Div, excess, calc.do(decimal.Mul, n, decimal.FromInt(a.count-a.lostDegrees)))
	if !a.root || calc.err != nil {
		return types.NewDecimal(variance), calc.err
	}
	return types.DecimalOrError(decimal.SqrtTo(variance, decimal.Scale(variance)))
}

// calculation keeps the first error of a formula, and goes on with zero.
type calculation struct{ err error }

func (c *calculation) do(op func(a, b *apd.Decimal) (*apd.Decimal, error), a, b *apd.Decimal) (result *apd.Decimal) {
	if c.err == nil {
		result, c.err = op(a, b)
	}
	if c.err != nil {
		return decimal.Zero
	}
	return result
}

// moments sums floats and their squared deviations in one pass, by the method
// of Youngs and Cramer, which does not subtract large and nearly equal sums.
type moments struct{ count, sum, deviations float64 }

// add returns count times the distance of x from the new mean.
func (m *moments) add(x float64) (distance float64, err error) {
	wasFinite := !math.IsInf(m.sum, 0) && !math.IsInf(x, 0)
	m.count++
	m.sum += x
	// The conversions keep a processor from fusing the operations, which would round differently.
	distance = float64(x*m.count) - m.sum
	if m.count > 1 {
		m.deviations += distance * distance / (m.count * (m.count - 1))
	} else if !wasFinite || math.IsNaN(x) {
		m.deviations = math.NaN()
	}
	if math.IsInf(m.sum, 0) || math.IsInf(m.deviations, 0) {
		m.deviations = math.NaN()
		_, err = types.FitFloat(types.Float8, math.Inf(1), !wasFinite, true)
	}
	return distance, err
}

type floatSpread struct {
	spread
	moments
}

func (a *floatSpread) Add(args []types.Value) error {
	_, err := a.add(args[0].Float())
	return err
}

func (a *floatSpread) Result() (types.Value, error) {
	degrees := a.count - float64(a.lostDegrees)
	switch {
	case degrees <= 0:
		return types.Null, nil
	case a.root:
		return types.NewFloat(math.Sqrt(a.deviations / degrees)), nil
	}
	return types.NewFloat(a.deviations / degrees), nil
}
