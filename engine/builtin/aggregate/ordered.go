package aggregate

import (
	"math"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

func registerOrderedSets(r *fn.Registry) {
	add := func(f fn.Function) {
		f.OrderedSet = true
		r.AddFunctions(f)
	}
	addPercentile := func(name string, t, array *types.Type, pick picker) {
		start := func(c *fn.Call) fn.Aggregator { return newPercentile(c, pick) }
		add(define(name, t, start, types.Float8, t))
		add(define(name, array, start, types.Float8.Array, t))
	}
	addPercentile("percentile_disc", types.AnyElement, types.AnyArray, discrete)
	addPercentile("percentile_cont", types.Float8, types.Float8.Array, continuous(betweenFloats))
	addPercentile("percentile_cont", types.Interval, types.Interval.Array, continuous(betweenIntervals))
	add(define("mode", types.AnyElement, func(c *fn.Call) fn.Aggregator { return fn.Collect(c, mode) }, types.AnyElement))
}

// picker returns the value that lies a fraction of the way through sorted values.
type picker func(sorted []types.Value, fraction float64) (types.Value, error)

type percentile struct {
	fn.Aggregator
	// fractions is one number or an array of them, the same in every row.
	fractions types.Value
}

func newPercentile(c *fn.Call, pick picker) fn.Aggregator {
	a := &percentile{}
	a.Aggregator = fn.Collect(c, func(_ *fn.Call, sorted []types.Value) (types.Value, error) {
		at := func(fraction types.Value) (types.Value, error) {
			if f := fraction.Float(); f >= 0 && f <= 1 {
				return pick(sorted, f)
			}
			return types.Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "percentile value %g is not between 0 and 1", fraction.Float())
		}
		if c.ArgTypes[0].IsArray() {
			return a.fractions.Array().Map(at)
		}
		return at(a.fractions)
	})
	return a
}

func (a *percentile) Add(args []types.Value) error {
	a.fractions = args[0]
	return a.Aggregator.Add(args)
}

func discrete(sorted []types.Value, fraction float64) (types.Value, error) {
	return sorted[max(int(math.Ceil(fraction*float64(len(sorted)))), 1)-1], nil
}

func continuous(between func(low, high types.Value, share float64) (types.Value, error)) picker {
	return func(sorted []types.Value, fraction float64) (types.Value, error) {
		whole, share := math.Modf(fraction * float64(len(sorted)-1))
		if share == 0 {
			return sorted[int(whole)], nil
		}
		return between(sorted[int(whole)], sorted[int(whole)+1], share)
	}
}

func betweenFloats(low, high types.Value, share float64) (types.Value, error) {
	return types.NewFloat(low.Float() + float64(share*(high.Float()-low.Float()))), nil
}

func betweenIntervals(low, high types.Value, share float64) (types.Value, error) {
	gap, err := high.Span().Sub(low.Span())
	if err == nil {
		gap, err = gap.Mul(share)
	}
	if err != nil {
		return types.Null, err
	}
	return types.SpanOrError(gap.Add(low.Span()))
}

// mode returns the first value of the longest run of equal ones.
func mode(c *fn.Call, sorted []types.Value) (types.Value, error) {
	var best, bestLength, runStart int
	for i, v := range sorted {
		if c.Result.Compare(sorted[runStart], v) != 0 {
			runStart = i
		}
		if length := i - runStart + 1; length > bestLength {
			best, bestLength = runStart, length
		}
	}
	return sorted[best], nil
}
