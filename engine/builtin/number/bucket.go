package number

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/decimal"
)

func registerBuckets(r *fn.Registry) {
	r.AddFunctions(
		widthBucket(types.Float8, types.Value.Float, floatBucket),
		widthBucket(types.Numeric, func(v types.Value) float64 {
			if d := v.Decimal(); !decimal.IsFinite(d) {
				return decimal.ToFloat(d)
			}
			return 0
		}, numericBucket),
		fn.Scalar("width_bucket", types.Int4, thresholdBucket, types.AnyCompatible, types.AnyCompatibleArray),
	)
}

// bucketFunc returns the bucket, from 0, of an operand that lies within the bounds.
type bucketFunc func(operand, low, high types.Value, count int64) (int64, error)

// widthBucket uses asFloat only to tell NaN and the infinities.
func widthBucket(t *types.Type, asFloat func(types.Value) float64, inside bucketFunc) fn.Function {
	return fn.Scalar("width_bucket", types.Int4, func(_ *fn.Call, args []types.Value) (types.Value, error) {
		operand, low, high, count := args[0], args[1], args[2], args[3].Int()
		refuse := func(message string) (types.Value, error) {
			return types.Null, sqlerr.New(sqlerr.InvalidArgumentForWidthBucket, "%s", message)
		}
		switch direction := t.Compare(high, low); {
		case count <= 0:
			return refuse("count must be greater than zero")
		case slices.ContainsFunc(args[:3], func(v types.Value) bool { return math.IsNaN(asFloat(v)) }):
			return refuse("operand, lower bound, and upper bound cannot be NaN")
		case isInf(asFloat(low)) || isInf(asFloat(high)):
			return refuse("lower and upper bounds must be finite")
		case direction == 0:
			return refuse("lower bound cannot equal upper bound")
		case t.Compare(low, operand) == direction:
			return types.NewInt(0), nil
		case t.Compare(high, operand) != direction:
			return types.FitInt(types.Int4, count+1)
		}
		bucket, err := inside(operand, low, high, count)
		return types.NewInt(min(bucket+1, count)), err
	}, t, t, t, types.Int4)
}

func floatBucket(operand, low, high types.Value, count int64) (int64, error) {
	// Halving is exact, and keeps the differences finite.
	offset, width := operand.Float()/2-low.Float()/2, high.Float()/2-low.Float()/2
	if scaled := float64(count) * offset; !isInf(scaled) {
		return int64(scaled / width), nil
	}
	return int64(float64(count) * (offset / width)), nil
}

func numericBucket(operand, low, high types.Value, count int64) (int64, error) {
	offset, offsetErr := decimal.Sub(operand.Decimal(), low.Decimal())
	width, widthErr := decimal.Sub(high.Decimal(), low.Decimal())
	if err := cmp.Or(offsetErr, widthErr); err != nil {
		return 0, err
	}
	scaled, err := decimal.Mul(offset, decimal.FromInt(count))
	if err != nil {
		return 0, err
	}
	bucket, err := decimal.DivTrunc(scaled, width)
	if err != nil {
		return 0, err
	}
	n, _ := decimal.ToInt(bucket) // it is below count
	return n, nil
}

func thresholdBucket(c *fn.Call, args []types.Value) (types.Value, error) {
	t, thresholds := c.ArgTypes[0], args[1].Array()
	switch {
	case len(thresholds.Dims) > 1:
		return types.Null, sqlerr.New(sqlerr.ArraySubscriptError, "thresholds must be one-dimensional array")
	case slices.ContainsFunc(thresholds.Elems, types.Value.IsNull):
		return types.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "thresholds array must not contain NULLs")
	case t.Compare == nil:
		return types.Null, sqlerr.New(sqlerr.UndefinedFunction, "could not identify a comparison function for type %s", t.SQLName)
	}
	bucket := sort.Search(len(thresholds.Elems), func(i int) bool { return t.Compare(args[0], thresholds.Elems[i]) < 0 })
	return types.NewInt(int64(bucket)), nil
}
