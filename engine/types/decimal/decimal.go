// Package decimal is the arithmetic of PostgreSQL's numeric type: exact where
// the result can be, and otherwise rounded to the scale that PostgreSQL chooses.
// No function changes its arguments, and a result may be one of them.
package decimal

import (
	"cmp"
	"math"

	"github.com/cockroachdb/apd/v3"

	"cdbquota/engine/sqlerr"
)

// The size of the largest numeric, in digits before and after the point.
const (
	MaxIntegerDigits = 131072
	MaxScale         = 16383
)

const (
	// An inexact result has at least minSignificantDigits, within maxResultScale.
	minSignificantDigits = 16
	maxResultScale       = 1000
	// PostgreSQL computes in base 10,000, which shows in the scales it picks.
	groupDigits = 4
)

// Shared values, which nobody may change.
var (
	Zero        = apd.New(0, 0)
	One         = apd.New(1, 0)
	NaN         = &apd.Decimal{Form: apd.NaN}
	Infinity    = &apd.Decimal{Form: apd.Infinite}
	NegInfinity = &apd.Decimal{Form: apd.Infinite, Negative: true}
)

func errOverflow() error {
	return sqlerr.New(sqlerr.NumericValueOutOfRange, "value overflows numeric format")
}

// ErrDivisionByZero returns the 22012 error that every numeric type shares.
func ErrDivisionByZero() error { return sqlerr.New(sqlerr.DivisionByZero, "division by zero") }

// IsNaN reports whether d is not a number.
func IsNaN(d *apd.Decimal) bool { return d.Form == apd.NaN || d.Form == apd.NaNSignaling }

// IsFinite reports whether d is neither infinite nor NaN.
func IsFinite(d *apd.Decimal) bool { return d.Form == apd.Finite }

// IsInteger reports whether d is finite and has no fraction.
func IsInteger(d *apd.Decimal) bool { return IsFinite(d) && Trunc(d, 0).Cmp(d) == 0 }

// Scale returns the number of digits that d shows after the point.
func Scale(d *apd.Decimal) int { return max(0, -int(d.Exponent)) }

// IntegerDigits returns n such that 10^(n-1) <= |d| < 10^n, for a finite d that is not 0.
func IntegerDigits(d *apd.Decimal) int { return int(d.NumDigits()) + int(d.Exponent) }

// FromInt returns n as a numeric.
func FromInt(n int64) *apd.Decimal { return apd.New(n, 0) }

// ToInt rounds d to an integer. It is not ok if that is no int64.
func ToInt(d *apd.Decimal) (n int64, ok bool) {
	if !IsFinite(d) {
		return 0, false
	}
	whole := signed(Round(d, 0), 0)
	return whole.Int64(), whole.IsInt64()
}

// Compare orders numerics, with NaN above all and equal to itself.
func Compare(a, b *apd.Decimal) int {
	if IsFinite(a) && IsFinite(b) {
		return a.Cmp(b)
	}
	return cmp.Compare(rank(a), rank(b))
}

// rank orders -Infinity, the negatives, zero, the positives, Infinity and NaN, from -2.
func rank(d *apd.Decimal) int {
	switch {
	case IsNaN(d):
		return 3
	case IsFinite(d):
		return d.Sign()
	}
	return 2 * d.Sign()
}

var smallPowers = func() (powers [39]apd.BigInt) {
	powers[0].SetInt64(1)
	for i := 1; i < len(powers); i++ {
		powers[i].Mul(&powers[i-1], apd.NewBigInt(10))
	}
	return powers
}()

func pow10(n int) *apd.BigInt {
	if n < len(smallPowers) {
		return &smallPowers[n]
	}
	return new(apd.BigInt).Exp(&smallPowers[1], apd.NewBigInt(int64(n)), nil)
}

// signed returns d × 10^scale, where scale is at least -d.Exponent.
func signed(d *apd.Decimal, scale int) *apd.BigInt {
	return setSigned(new(apd.BigInt), d, scale)
}

func setSigned(z *apd.BigInt, d *apd.Decimal, scale int) *apd.BigInt {
	if shift := scale + int(d.Exponent); shift > 0 {
		z.Mul(&d.Coeff, pow10(shift))
	} else {
		z.Set(&d.Coeff)
	}
	if d.Negative && z.Sign() != 0 {
		z.Neg(z)
	}
	return z
}

// scaled returns n × 10^-scale.
func scaled(n *apd.BigInt, scale int) *apd.Decimal {
	d := &apd.Decimal{Negative: n.Sign() < 0, Exponent: int32(-scale)}
	d.Coeff.Abs(n)
	return d
}

// Checked returns d, or 22003 if it is larger than a numeric can be.
func Checked(d *apd.Decimal) (*apd.Decimal, error) {
	// Counting digits is dear, and a digit takes more than three bits.
	if d.Coeff.BitLen()/3+int(d.Exponent) >= MaxIntegerDigits && IntegerDigits(d) > MaxIntegerDigits {
		return nil, errOverflow()
	}
	return d, nil
}

// divide sets z to n / d for magnitudes, rounding a half up if asked.
func divide(z, n, d *apd.BigInt, round bool) {
	var remainder apd.BigInt
	z.QuoRem(n, d, &remainder)
	if round && remainder.Add(&remainder, &remainder).Cmp(d) >= 0 {
		z.Add(z, pow10(0))
	}
}

// Round rounds half away from zero, and pads, to a scale that may be negative.
func Round(d *apd.Decimal, scale int) *apd.Decimal { return rescale(d, scale, true) }

// Trunc is like Round, but rounds towards zero.
func Trunc(d *apd.Decimal, scale int) *apd.Decimal { return rescale(d, scale, false) }

func rescale(d *apd.Decimal, scale int, round bool) *apd.Decimal {
	scale = min(max(scale, -MaxIntegerDigits-1), MaxScale)
	shift := scale + int(d.Exponent)
	if !IsFinite(d) || shift == 0 && scale >= 0 {
		return d
	}
	z := &apd.Decimal{Exponent: int32(-max(scale, 0))}
	if shift >= 0 {
		z.Coeff.Mul(&d.Coeff, pow10(shift))
	} else {
		divide(&z.Coeff, &d.Coeff, pow10(-shift), round)
	}
	if scale < 0 {
		z.Coeff.Mul(&z.Coeff, pow10(-scale))
	}
	z.Negative = d.Negative && z.Coeff.Sign() != 0
	return z
}

// Trim drops the zeros that end d's fraction.
func Trim(d *apd.Decimal) *apd.Decimal {
	if !IsFinite(d) {
		return d
	}
	digits, point := significant(d)
	return Trunc(d, max(0, len(digits)-point))
}

// Neg returns -d.
func Neg(d *apd.Decimal) *apd.Decimal {
	if IsNaN(d) || d.IsZero() {
		return d
	}
	return new(apd.Decimal).Neg(d)
}

// Abs returns |d|.
func Abs(d *apd.Decimal) *apd.Decimal {
	if d.Negative {
		return Neg(d)
	}
	return d
}

// standIn returns a float that behaves like d beside an infinity or NaN.
func standIn(d *apd.Decimal) float64 {
	switch {
	case IsNaN(d):
		return math.NaN()
	case IsFinite(d):
		return float64(d.Sign())
	}
	return math.Inf(d.Sign())
}

// Add returns a + b.
func Add(a, b *apd.Decimal) (*apd.Decimal, error) {
	if !IsFinite(a) || !IsFinite(b) {
		return FromFloat(standIn(a)+standIn(b), 64), nil
	}
	scale := max(Scale(a), Scale(b))
	var x, y apd.BigInt
	return Checked(scaled(x.Add(setSigned(&x, a, scale), setSigned(&y, b, scale)), scale))
}

// Sub returns a - b.
func Sub(a, b *apd.Decimal) (*apd.Decimal, error) { return Add(a, Neg(b)) }

// Mul returns a × b.
func Mul(a, b *apd.Decimal) (*apd.Decimal, error) {
	if !IsFinite(a) || !IsFinite(b) {
		return FromFloat(standIn(a)*standIn(b), 64), nil
	}
	z := &apd.Decimal{Exponent: a.Exponent + b.Exponent}
	z.Coeff.Mul(&a.Coeff, &b.Coeff)
	z.Negative = a.Negative != b.Negative && z.Coeff.Sign() != 0
	return Checked(Round(z, Scale(a)+Scale(b)))
}

// Div returns a / b at the scale that DivScale gives.
func Div(a, b *apd.Decimal) (*apd.Decimal, error) { return DivTo(a, b, DivScale(a, b)) }

// DivTo returns a / b rounded to a scale.
func DivTo(a, b *apd.Decimal, scale int) (*apd.Decimal, error) { return quotient(a, b, scale, true) }

// DivTrunc returns the integer part of a / b.
func DivTrunc(a, b *apd.Decimal) (*apd.Decimal, error) { return quotient(a, b, 0, false) }

func quotient(a, b *apd.Decimal, scale int, round bool) (*apd.Decimal, error) {
	if b.IsZero() && !IsNaN(a) {
		return nil, ErrDivisionByZero()
	}
	if !IsFinite(a) || !IsFinite(b) {
		return FromFloat(standIn(a)/standIn(b), 64), nil
	}
	shift := scale + int(a.Exponent) - int(b.Exponent)
	var n, d apd.BigInt
	n.Mul(&a.Coeff, pow10(max(shift, 0)))
	d.Mul(&b.Coeff, pow10(max(-shift, 0)))
	z := &apd.Decimal{Exponent: int32(-scale)}
	divide(&z.Coeff, &n, &d, round)
	z.Negative = a.Negative != b.Negative && z.Coeff.Sign() != 0
	return Checked(z)
}

// DivScale returns the scale of a / b: enough for 16 significant digits, and no
// less than either operand's.
func DivScale(a, b *apd.Decimal) int {
	weightA, firstA := leadingGroup(a)
	weightB, firstB := leadingGroup(b)
	weight := weightA - weightB
	if firstA <= firstB {
		weight--
	}
	return resultScale(weight*groupDigits, a, b)
}

// resultScale returns the scale of an inexact result of about 10^magnitude.
func resultScale(magnitude int, operands ...*apd.Decimal) int {
	scale := max(minSignificantDigits-magnitude, 0)
	for _, d := range operands {
		scale = max(scale, Scale(d))
	}
	return min(scale, maxResultScale)
}

// leadingGroup returns the place and the value of d's first digit in base 10,000.
func leadingGroup(d *apd.Decimal) (weight int, group int64) {
	if !IsFinite(d) || d.IsZero() {
		return 0, 0
	}
	weight = (IntegerDigits(d) - 1) >> 2
	var first apd.BigInt
	if shift := int(d.Exponent) - weight*groupDigits; shift >= 0 {
		first.Mul(&d.Coeff, pow10(shift))
	} else {
		first.Quo(&d.Coeff, pow10(-shift))
	}
	return weight, first.Int64()
}

// Mod returns the remainder of a / b, which has a's sign.
func Mod(a, b *apd.Decimal) (*apd.Decimal, error) {
	switch {
	case b.IsZero() && !IsNaN(a):
		return nil, ErrDivisionByZero()
	case !IsFinite(a) || IsNaN(b):
		return NaN, nil
	case !IsFinite(b):
		return a, nil
	}
	scale := max(Scale(a), Scale(b))
	return scaled(new(apd.BigInt).Rem(signed(a, scale), signed(b, scale)), scale), nil
}

// GCD returns the greatest common divisor, and NaN unless both are finite.
func GCD(a, b *apd.Decimal) *apd.Decimal {
	if !IsFinite(a) || !IsFinite(b) {
		return NaN
	}
	scale := max(Scale(a), Scale(b))
	return scaled(new(apd.BigInt).GCD(nil, nil, signed(Abs(a), scale), signed(Abs(b), scale)), scale)
}

// Sqrt returns the square root with at least 16 significant digits.
func Sqrt(d *apd.Decimal) (*apd.Decimal, error) {
	weight, _ := leadingGroup(d)
	return SqrtTo(d, resultScale(weight*groupDigits/2+1, d))
}

// SqrtTo returns the square root rounded to a scale.
func SqrtTo(d *apd.Decimal, scale int) (*apd.Decimal, error) {
	if rank(d) < 0 {
		return nil, sqlerr.New(sqlerr.InvalidArgumentForPower, "cannot take square root of a negative number")
	}
	if !IsFinite(d) {
		return d, nil
	}
	rootScale := max(scale+1, (Scale(d)+1)/2)
	return Round(scaled(new(apd.BigInt).Sqrt(signed(d, 2*rootScale)), rootScale), scale), nil
}
