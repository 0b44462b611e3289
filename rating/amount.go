package rating

import (
	"cmp"
	"math/bits"

	"github.com/cockroachdb/apd/v3"
)

// MaxDigits bounds an amount given from outside, on each side of the point.
const MaxDigits = 40

const (
	microDigits   = 6
	microsPerUnit = 1_000_000
	// maxMicros leaves room to add two amounts without overflow.
	maxMicros = 1<<62 - 1
)

// Amount is an exact, immutable decimal. The zero value is 0. Compare amounts
// with Cmp or Equal, not ==.
type Amount struct {
	// Nearly every amount is a count of millionths, which needs no allocation.
	// The others, and only they, are in wide.
	micros int64
	wide   *apd.Decimal
}

// Int returns n as an amount.
func Int(n int64) Amount {
	if n > maxMicros/microsPerUnit || n < -maxMicros/microsPerUnit {
		return Exact(apd.New(n, 0))
	}
	return Amount{micros: n * microsPerUnit}
}

// Micros returns n millionths.
func Micros(n int64) Amount {
	if n > maxMicros || n < -maxMicros {
		return Exact(apd.New(n, -microDigits))
	}
	return Amount{micros: n}
}

// FromDecimal checks an amount given from outside. It returns an *InvalidError
// for NaN, infinity, a negative number, or more than MaxDigits digits before or
// after the point.
func FromDecimal(d *apd.Decimal) (Amount, error) {
	switch {
	case d.Form != apd.Finite:
		return Amount{}, Invalidf("an amount must be a finite number")
	case d.Sign() < 0:
		return Amount{}, Invalidf("an amount must not be negative")
	}
	a := Exact(d)
	if w := a.wide; w != nil && (w.Exponent < -MaxDigits || w.NumDigits()+int64(w.Exponent) > MaxDigits) {
		return Amount{}, Invalidf("an amount may have at most %d digits before the point and %[1]d after it", MaxDigits)
	}
	return a, nil
}

// Exact returns the finite number d as an amount, whatever its sign and size.
func Exact(d *apd.Decimal) Amount {
	if d.IsZero() {
		return Amount{}
	}
	if micros, ok := toMicros(d); ok {
		return Amount{micros: micros}
	}
	reduced, _ := new(apd.Decimal).Reduce(d)
	if micros, ok := toMicros(reduced); ok {
		return Amount{micros: micros}
	}
	return Amount{wide: reduced}
}

func toMicros(d *apd.Decimal) (int64, bool) {
	if d.Exponent < -microDigits || !d.Coeff.IsInt64() {
		return 0, false
	}
	micros := d.Coeff.Int64()
	for range int64(d.Exponent) + microDigits {
		if micros > maxMicros/10 {
			return 0, false
		}
		micros *= 10
	}
	if d.Negative {
		return -micros, micros <= maxMicros
	}
	return micros, micros <= maxMicros
}

// InMicros returns the amount in millionths, if that is exact and fits.
func (a Amount) InMicros() (micros int64, ok bool) { return a.micros, a.wide == nil }

// Decimal returns the amount as a new decimal with no trailing zeros after the
// point and no positive exponent.
func (a Amount) Decimal() *apd.Decimal {
	if a.wide == nil {
		coefficient, exponent := a.micros, int32(-microDigits)
		for exponent < 0 && coefficient%10 == 0 {
			coefficient /= 10
			exponent++
		}
		return apd.New(coefficient, exponent)
	}
	d := new(apd.Decimal).Set(a.wide)
	if d.Exponent > 0 {
		d.Coeff.Mul(&d.Coeff, powerOfTen(d.Exponent))
		d.Exponent = 0
	}
	return d
}

func powerOfTen(exponent int32) *apd.BigInt {
	return new(apd.BigInt).Exp(apd.NewBigInt(10), apd.NewBigInt(int64(exponent)), nil)
}

// aligned returns the signed coefficients of a and b at one exponent.
func aligned(a, b Amount) (x, y *apd.BigInt, exponent int32) {
	da, db := a.Decimal(), b.Decimal()
	exponent = min(da.Exponent, db.Exponent)
	scale := func(d *apd.Decimal) *apd.BigInt {
		n := new(apd.BigInt).Mul(&d.Coeff, powerOfTen(d.Exponent-exponent))
		if d.Negative {
			n.Neg(n)
		}
		return n
	}
	return scale(da), scale(db), exponent
}

// String returns the amount in plain notation, without trailing zeros.
func (a Amount) String() string { return a.Decimal().Text('f') }

// Float returns a nearby float, for metrics.
func (a Amount) Float() float64 {
	if a.wide == nil {
		return float64(a.micros) / microsPerUnit
	}
	f, _ := a.wide.Float64() // out of range gives infinity, which is the nearest
	return f
}

// Add returns a + b.
func (a Amount) Add(b Amount) Amount {
	if a.wide == nil && b.wide == nil {
		return Micros(a.micros + b.micros)
	}
	x, y, exponent := aligned(a, b)
	return Exact(apd.NewWithBigInt(x.Add(x, y), exponent))
}

// Sub returns a - b, which may be negative.
func (a Amount) Sub(b Amount) Amount {
	if b.wide != nil {
		return a.Add(Amount{wide: new(apd.Decimal).Neg(b.wide)})
	}
	return a.Add(Amount{micros: -b.micros})
}

// Mul returns a × b.
func (a Amount) Mul(b Amount) Amount {
	if a.wide == nil && b.wide == nil && a.micros >= 0 && b.micros >= 0 {
		if high, low := bits.Mul64(uint64(a.micros), uint64(b.micros)); high < microsPerUnit {
			if micros, rest := bits.Div64(high, low, microsPerUnit); rest == 0 && micros <= maxMicros {
				return Amount{micros: int64(micros)}
			}
		}
	}
	x, y, exponent := aligned(a, b)
	return Exact(apd.NewWithBigInt(x.Mul(x, y), 2*exponent))
}

// Quo returns the whole number of times that b, which must not be 0, goes into a.
func (a Amount) Quo(b Amount) Amount {
	if a.wide == nil && b.wide == nil {
		return Int(a.micros / b.micros)
	}
	x, y, _ := aligned(a, b)
	return Exact(apd.NewWithBigInt(x.Quo(x, y), 0))
}

// Cmp returns -1, 0 or 1 as a is less than, equal to or greater than b.
func (a Amount) Cmp(b Amount) int {
	if a.wide == nil && b.wide == nil {
		return cmp.Compare(a.micros, b.micros)
	}
	return a.Decimal().Cmp(b.Decimal())
}

// Equal reports whether a and b are the same number.
func (a Amount) Equal(b Amount) bool { return a.Cmp(b) == 0 }

// Sign returns -1, 0 or 1.
func (a Amount) Sign() int {
	if a.wide != nil {
		return a.wide.Sign()
	}
	return cmp.Compare(a.micros, 0)
}

// IsZero reports whether a is 0.
func (a Amount) IsZero() bool { return a.wide == nil && a.micros == 0 }

// Min returns the smaller of a and b.
func (a Amount) Min(b Amount) Amount {
	if a.Cmp(b) <= 0 {
		return a
	}
	return b
}

// Beyond returns by how much a exceeds b, or 0.
func (a Amount) Beyond(b Amount) Amount {
	if a.Cmp(b) <= 0 {
		return Amount{}
	}
	return a.Sub(b)
}
