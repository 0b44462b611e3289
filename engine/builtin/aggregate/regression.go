package aggregate

import (
	"cmp"
	"math"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// regression sums pairs of a dependent value y and an independent one x.
type regression struct {
	y, x moments
	// products sums the products of their deviations.
	products float64
	measure  measure
}

// measure is not defined where it would divide by zero.
type measure func(r *regression) (value float64, defined bool)

var measures = []struct {
	name string
	measure
}{
	{"covar_pop", func(r *regression) (float64, bool) { return r.products / r.x.count, true }},
	{"covar_samp", func(r *regression) (float64, bool) { return r.products / (r.x.count - 1), r.x.count > 1 }},
	{"corr", func(r *regression) (float64, bool) {
		return r.products / math.Sqrt(r.x.deviations*r.y.deviations), r.x.deviations != 0 && r.y.deviations != 0
	}},
	{"regr_avgx", func(r *regression) (float64, bool) { return r.x.sum / r.x.count, true }},
	{"regr_avgy", func(r *regression) (float64, bool) { return r.y.sum / r.y.count, true }},
	{"regr_sxx", func(r *regression) (float64, bool) { return r.x.deviations, true }},
	{"regr_syy", func(r *regression) (float64, bool) { return r.y.deviations, true }},
	{"regr_sxy", func(r *regression) (float64, bool) { return r.products, true }},
	{"regr_slope", func(r *regression) (float64, bool) { return r.products / r.x.deviations, r.x.deviations != 0 }},
	{"regr_intercept", func(r *regression) (float64, bool) {
		return (r.y.sum - r.x.sum*r.products/r.x.deviations) / r.x.count, r.x.deviations != 0
	}},
	{"regr_r2", func(r *regression) (float64, bool) {
		if r.y.deviations == 0 {
			return 1, r.x.deviations != 0
		}
		return r.products * r.products / (r.x.deviations * r.y.deviations), r.x.deviations != 0
	}},
}

func registerRegressions(r *fn.Registry) {
	for _, m := range measures {
		start := func(*fn.Call) fn.Aggregator { return &regression{measure: m.measure} }
		r.AddFunctions(define(m.name, types.Float8, start, types.Float8, types.Float8))
	}
}

func (r *regression) Add(args []types.Value) error {
	dy, errY := r.y.add(args[0].Float())
	dx, errX := r.x.add(args[1].Float())
	if n := r.x.count; math.IsNaN(r.x.deviations + r.y.deviations) {
		r.products = math.NaN()
	} else if n > 1 {
		r.products += dx * dy / (n * (n - 1))
	}
	return cmp.Or(errY, errX)
}

func (r *regression) Result() (types.Value, error) {
	if value, defined := r.measure(r); defined && r.x.count > 0 {
		return types.NewFloat(value), nil
	}
	return types.Null, nil
}
