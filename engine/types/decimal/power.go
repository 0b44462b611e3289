package decimal

import (
	"math"
	"math/big"

	"github.com/cockroachdb/apd/v3"

	"cdbquota/engine/sqlerr"
)

// These functions work in binary floats with spare digits, because apd's own
// stop short of the sizes and precisions that a numeric can have.

const (
	spareDigits    = 40
	estimateDigits = 8
	// log10E has the digits that PostgreSQL estimates with.
	log10E = 0.434294481903252
	// maxExpArgument is where PostgreSQL gives up on e^x.
	maxExpArgument = 6000
)

// ErrLogarithm returns the 2201E of a logarithm of a number with that sign.
func ErrLogarithm(sign int) error {
	if sign == 0 {
		return sqlerr.New(sqlerr.InvalidArgumentForLogarithm, "cannot take logarithm of zero")
	}
	return sqlerr.New(sqlerr.InvalidArgumentForLogarithm, "cannot take logarithm of a negative number")
}

// CheckPower returns 2201F for a power that is undefined or not real.
func CheckPower(baseSign, exponentSign int, wholeExponent bool) error {
	switch {
	case baseSign == 0 && exponentSign < 0:
		return sqlerr.New(sqlerr.InvalidArgumentForPower, "zero raised to a negative power is undefined")
	case baseSign < 0 && !wholeExponent:
		return sqlerr.New(sqlerr.InvalidArgumentForPower, "a negative number raised to a non-integer power yields a complex result")
	}
	return nil
}

// Exp returns e^x.
func Exp(x *apd.Decimal) (*apd.Decimal, error) {
	f := ToFloat(x)
	switch {
	case !IsFinite(x):
		return FromFloat(math.Exp(f), 64), nil
	case f >= maxExpArgument:
		return nil, errOverflow()
	case f <= -maxExpArgument:
		return Round(Zero, maxResultScale), nil
	}
	magnitude := int(f * log10E)
	scale := resultScale(magnitude, x)
	return fromBinary(exp(toBinary(x, scale+magnitude)), scale), nil
}

// Ln returns the natural logarithm.
func Ln(x *apd.Decimal) (*apd.Decimal, error) {
	if rank(x) <= 0 {
		return nil, ErrLogarithm(x.Sign())
	}
	if !IsFinite(x) {
		return x, nil
	}
	scale := resultScale(lnMagnitude(x), x)
	return fromBinary(ln(toBinary(x, scale)), scale), nil
}

// Log returns the logarithm of x to a base.
func Log(base, x *apd.Decimal) (*apd.Decimal, error) {
	switch lowest := min(rank(base), rank(x)); {
	case IsNaN(base) || IsNaN(x):
		return NaN, nil
	case lowest <= 0:
		return nil, ErrLogarithm(lowest)
	case !IsFinite(base) || !IsFinite(x):
		return FromFloat(standIn(x)/standIn(base), 64), nil
	case base.Cmp(One) == 0:
		return nil, ErrDivisionByZero()
	}
	baseMagnitude := lnMagnitude(base)
	scale := resultScale(lnMagnitude(x)-baseMagnitude, base, x)
	digits := scale + 2*max(-baseMagnitude, 0)
	result := ln(toBinary(x, digits))
	return fromBinary(result.Quo(result, ln(toBinary(base, digits))), scale), nil
}

// Pow returns base^exponent.
func Pow(base, exponent *apd.Decimal) (*apd.Decimal, error) {
	if !IsNaN(base) && !IsNaN(exponent) {
		if err := CheckPower(base.Sign(), exponent.Sign(), IsInteger(exponent) || !IsFinite(exponent)); err != nil {
			return nil, err
		}
	}
	if !IsFinite(base) || !IsFinite(exponent) {
		return FromFloat(math.Pow(ToFloat(base), ToFloat(exponent)), 64), nil
	}
	if n, ok := ToInt(exponent); ok && n == int64(int32(n)) && IsInteger(exponent) {
		return powInt(base, n)
	}
	if base.IsZero() {
		return Round(Zero, minSignificantDigits), nil
	}
	return powReal(base, exponent)
}

func powReal(base, exponent *apd.Decimal) (*apd.Decimal, error) {
	// A logarithm near zero loses digits, which a large exponent would bring into view.
	lostDigits := max(-lnMagnitude(Abs(base)), 0)
	lnBase := func(digits int) *big.Float { return ln(toBinary(Abs(base), digits+lostDigits)) }

	// The scale follows from an estimate. Rounding that as PostgreSQL does decides
	// the scale where the result is a power of ten.
	roughScale := max(estimateDigits-lnMagnitude(Abs(base)), 0)
	rough, err := Mul(fromBinary(lnBase(0), roughScale), exponent)
	if err != nil {
		return nil, err
	}
	estimate := ToFloat(Round(rough, roughScale))
	if estimate >= maxExpArgument {
		return nil, errOverflow()
	}
	if estimate <= -maxExpArgument {
		return Round(Zero, maxResultScale), nil
	}
	magnitude := int(estimate * log10E)
	scale := resultScale(magnitude, base, exponent)
	logarithm := lnBase(scale + magnitude)
	result := fromBinary(exp(logarithm.Mul(logarithm, toBinary(exponent, scale+magnitude))), scale)
	if base.Negative && Trunc(exponent, 0).Coeff.Bit(0) == 1 {
		result = Neg(result)
	}
	return result, nil
}

func powInt(base *apd.Decimal, n int64) (*apd.Decimal, error) {
	scale := resultScale(0, base)
	magnitude := 0.0
	if !base.IsZero() {
		magnitude = float64(n) * roughLn(Abs(base)) * math.Log10E
	}
	if magnitude > MaxIntegerDigits+1 {
		return nil, errOverflow()
	}
	if magnitude < -maxResultScale-1 {
		return Round(Zero, scale), nil
	}
	square := toBinary(base, scale+int(magnitude))
	result := like(square).SetInt64(1)
	if n < 0 {
		square.Quo(result, square)
	}
	for bits := max(n, -n); bits > 0; bits >>= 1 {
		if bits&1 == 1 {
			result.Mul(result, square)
		}
		square.Mul(square, square)
	}
	return Checked(fromBinary(result, scale))
}

// roughLn returns the logarithm of a positive x of any size, as a double.
func roughLn(x *apd.Decimal) float64 {
	mantissa := new(big.Float)
	exponent := toBinary(x, 0).MantExp(mantissa)
	f, _ := mantissa.Float64()
	return math.Log(f) + float64(exponent)*math.Ln2
}

// lnMagnitude estimates the power of ten of ln(x), as PostgreSQL does to pick a scale.
func lnMagnitude(x *apd.Decimal) int {
	excess, _ := Sub(x, One) // x is positive, so this cannot overflow
	switch {
	case excess.IsZero():
		return 0
	case Abs(excess).Cmp(apd.New(1, -1)) <= 0:
		return IntegerDigits(excess) - 1
	}
	return int(math.Log10(math.Abs(roughLn(x))))
}

// toBinary returns d with room for so many significant digits, and spare ones.
func toBinary(d *apd.Decimal, digits int) *big.Float {
	const bitsPerThreeDigits = 10
	z := new(big.Float).SetPrec(uint(max(digits, 0)+spareDigits) * bitsPerThreeDigits / 3)
	z.SetInt(signed(d, Scale(d)).MathBigInt())
	return z.Quo(z, like(z).SetInt(pow10(Scale(d)).MathBigInt()))
}

// fromBinary rounds twice, so that a result that is exactly a half is seen to be one.
func fromBinary(f *big.Float, scale int) *apd.Decimal {
	fineScale := scale + spareDigits/2
	shifted := like(f).SetInt(pow10(fineScale).MathBigInt())
	whole, _ := shifted.Mul(shifted, f).Int(nil)
	return Round(Round(scaled(new(apd.BigInt).SetMathBigInt(whole), fineScale), fineScale-1), scale)
}

// like returns a zero with f's precision.
func like(f *big.Float) *big.Float { return new(big.Float).SetPrec(f.Prec()) }

// negligible reports whether adding term would leave sum as it is.
func negligible(term, sum *big.Float) bool {
	return term.Sign() == 0 || sum.MantExp(nil)-term.MantExp(nil) > int(sum.Prec())
}

// smallBits is how small, as a power of two, an argument is made before a series is summed.
const smallBits = 8

// exp sums Taylor's series for x / 2^k, and squares that k times.
func exp(x *big.Float) *big.Float {
	halvings := max(x.MantExp(nil)+smallBits, 0)
	small := like(x).SetMantExp(x, -halvings)
	sum, term := like(x).SetInt64(1), like(x).Set(small)
	for n := 2.0; !negligible(term, sum); n++ {
		sum.Add(sum, term)
		term.Quo(term.Mul(term, small), big.NewFloat(n))
	}
	for range halvings {
		sum.Mul(sum, sum)
	}
	return sum
}

// ln takes square roots until x is near 1, and sums the series of 2 atanh((x-1)/(x+1)).
func ln(x *big.Float) *big.Float {
	one, root, ratio := big.NewFloat(1), like(x).Set(x), like(x)
	roots := 0
	for ; ratio.Sub(root, one).Sign() != 0 && ratio.MantExp(nil) > -smallBits; roots++ {
		root.Sqrt(root)
	}
	ratio.Quo(ratio, root.Add(root, one))
	square, power, term, sum := like(x).Mul(ratio, ratio), like(x).Set(ratio), like(x).Set(ratio), like(x).Set(ratio)
	for n := 3.0; !negligible(term, sum); n += 2 {
		sum.Add(sum, term.Quo(power.Mul(power, square), big.NewFloat(n)))
	}
	return sum.SetMantExp(sum, roots+1)
}
