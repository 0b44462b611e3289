package rating_test

import (
	"errors"
	"flag"
	"math/big"
	"os"
	"strings"
	"testing"

	"github.com/cockroachdb/apd/v3"
	"pgregory.net/rapid"

	"cdbquota/rating"
)

// TestMain fixes the seed of the property tests; -rapid.seed overrides it.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func amount(text string) rating.Amount {
	d, _, err := apd.NewFromString(text)
	if err != nil {
		panic(err)
	}
	return rating.Exact(d)
}

func TestFromDecimal(t *testing.T) {
	for text, want := range map[string]string{
		"0": "0", "-0.00": "0", "1.500": "1.5", "1E+3": "1000", "0.00025": "0.00025", "1e-7": "0.0000001",
		"1e39": "1" + strings.Repeat("0", 39), "2." + strings.Repeat("0", 100): "2",
		"NaN": "", "Infinity": "", "-Infinity": "", "-1": "", "1e40": "", "1e-41": "", "1e99999": "", "1e-99999": "",
	} {
		d, _, _ := apd.NewFromString(text)
		got, err := rating.FromDecimal(d)
		if _, invalid := errors.AsType[*rating.InvalidError](err); invalid != (want == "") || !invalid && got.String() != want {
			t.Errorf("FromDecimal(%s) = %s, %v; want %q", text, got, err, want)
		}
	}
}

func TestArithmeticIsExact(t *testing.T) {
	amounts := rapid.Custom(func(t *rapid.T) rating.Amount {
		coefficient := rapid.OneOf(rapid.Int64(), rapid.Int64Range(1<<62-3, 1<<62+3)).Draw(t, "coefficient")
		return rating.Exact(apd.New(coefficient, rapid.Int32Range(-12, 3).Draw(t, "exponent")))
	})
	ratOf := func(a rating.Amount) *big.Rat {
		r, _ := new(big.Rat).SetString(a.String())
		return r
	}
	rapid.Check(t, func(t *rapid.T) {
		for range 50 {
			a, b := amounts.Draw(t, "a"), amounts.Draw(t, "b")
			x, y := ratOf(a), ratOf(b)
			check := func(op string, got rating.Amount, want *big.Rat) {
				if ratOf(got).Cmp(want) != 0 || got.Sign() != want.Sign() || got.IsZero() != (want.Sign() == 0) {
					t.Fatalf("%s %s %s = %s, want %s", a, op, b, got, want.FloatString(30))
				}
			}
			check("+", a.Add(b), new(big.Rat).Add(x, y))
			check("-", a.Sub(b), new(big.Rat).Sub(x, y))
			check("-", a.Add(b).Sub(b).Sub(a), new(big.Rat))
			check("*", a.Mul(b), new(big.Rat).Mul(x, y))
			if !b.IsZero() {
				q := new(big.Rat).Quo(x, y)
				check("quo", a.Quo(b), new(big.Rat).SetInt(new(big.Int).Quo(q.Num(), q.Denom())))
			}
			if a.Cmp(b) != x.Cmp(y) {
				t.Fatalf("%s compares to %s as %d", a, b, a.Cmp(b))
			}
		}
	})
}
