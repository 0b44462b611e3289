package types_test

import (
	"bytes"
	"cmp"
	"flag"
	"fmt"
	"math"
	"math/big"
	"net/netip"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/jackc/pgx/v5/pgtype"
	"pgregory.net/rapid"

	"cdbquota/engine/types"
	"cdbquota/engine/types/decimal"
	"cdbquota/engine/types/zone"
)

func TestMain(m *testing.M) {
	// The command line may still choose another seed.
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

type generator = *rapid.Generator[types.Value]

func integers(lowest, highest int64) generator {
	return rapid.Map(rapid.Int64Range(lowest, highest), types.NewInt)
}

func stringsOf(alphabet string) generator {
	return rapid.Map(rapid.StringOfN(rapid.RuneFrom([]rune(alphabet)), 0, 6, -1), types.NewString)
}

func byteStrings(shortest, longest int) generator {
	return rapid.Map(rapid.SliceOfN(rapid.Byte(), shortest, longest), func(b []byte) types.Value { return types.NewString(string(b)) })
}

var (
	specialFloats = rapid.SampledFrom([]float64{math.NaN(), math.Inf(1), math.Inf(-1), math.Copysign(0, -1)})
	finiteDecimal = rapid.Custom(func(t *rapid.T) *apd.Decimal {
		text := rapid.StringMatching(`-?[019]{1,25}(\.[015]{1,25})?`).Draw(t, "numeric")
		d, err := decimal.Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		return d
	})
	pair = types.RecordOf(types.NewField("label", types.Text), types.NewField("amounts", types.Numeric.Array))
)

var scalars = map[*types.Type]generator{
	types.Bool: integers(0, 1), types.Char: integers(0, 255), types.OID: integers(0, math.MaxUint32), types.TID: integers(0, 1<<48-1),
	types.Int2: integers(math.MinInt16, math.MaxInt16), types.Int4: integers(math.MinInt32, math.MaxInt32),
	types.Int8:   integers(math.MinInt64, math.MaxInt64),
	types.Float4: rapid.Map(rapid.Float32(), func(f float32) types.Value { return types.NewFloat(float64(f)) }),
	types.Float8: rapid.Map(rapid.OneOf(rapid.Float64(), specialFloats), types.NewFloat),
	types.Numeric: rapid.Map(rapid.OneOf(finiteDecimal, finiteDecimal,
		rapid.SampledFrom([]*apd.Decimal{decimal.NaN, decimal.Infinity, decimal.NegInfinity})), types.NewDecimal),
	types.Text: stringsOf("aNUL ñ\"\\,{}()\n"), types.Bpchar: stringsOf("ab \t"),
	types.Bytea: rapid.OneOf(byteStrings(0, 300), stringsOf("\x00\x01a")), types.UUID: byteStrings(16, 16),
	types.Date: integers(-types.EpochJulianDay, 2e9), types.Time: integers(0, types.MicrosPerDay),
	types.Timestamp: integers(-2e17, 9e18), types.Timestamptz: integers(-2e17, 9e18),
	types.Timetz: rapid.Custom(func(t *rapid.T) types.Value {
		return types.NewTimetz(rapid.Int64Range(0, types.MicrosPerDay).Draw(t, "micros"), rapid.IntRange(-57599, 57599).Draw(t, "offset"))
	}),
	types.Interval: rapid.Custom(func(t *rapid.T) types.Value {
		return types.NewSpan(types.Span{Months: rapid.Int32().Draw(t, "months"), Days: rapid.Int32().Draw(t, "days"), Micros: rapid.Int64().Draw(t, "micros")})
	}),
	types.Inet: rapid.Custom(func(t *rapid.T) types.Value {
		size := rapid.SampledFrom([]int{4, 16}).Draw(t, "size")
		addr, _ := netip.AddrFromSlice([]byte(byteStrings(size, size).Draw(t, "address").Str()))
		return types.NewInet(netip.PrefixFrom(addr, rapid.IntRange(0, addr.BitLen()).Draw(t, "bits")))
	}),
}

func drawMember(t *rapid.T, typ *types.Type) types.Value {
	if rapid.IntRange(0, 4).Draw(t, "null") == 4 {
		return types.Null
	}
	return draw(t, typ)
}

func draw(t *rapid.T, typ *types.Type) types.Value {
	var members []types.Value
	switch {
	case typ.IsRow():
		for _, field := range typ.Fields {
			members = append(members, drawMember(t, field.Type))
		}
		return types.NewRow(typ, members)
	case typ.IsArray():
		var dims []types.Dim
		for range rapid.IntRange(0, 2).Draw(t, "dimensions") {
			dims = append(dims, types.Dim{Len: rapid.Int32Range(1, 3).Draw(t, "length"), Lower: rapid.Int32Range(-1, 1).Draw(t, "lower")})
		}
		count, _ := types.CountElems(dims)
		for range count {
			members = append(members, drawMember(t, typ.Elem))
		}
		return types.NewArray(&types.Array{Dims: dims, Elems: members})
	}
	return scalars[typ].Draw(t, typ.Name)
}

// forEachType checks a property of each type that has a generator, and of its arrays.
func forEachType(t *testing.T, property func(*rapid.T, *types.Type)) {
	all := []*types.Type{pair, pair.Array}
	for typ := range scalars {
		all = append(all, typ, typ.Array)
	}
	for _, typ := range all {
		t.Run(typ.Name, rapid.MakeCheck(func(t *rapid.T) { property(t, typ) }))
	}
}

func TestKeysSortAsValuesDo(t *testing.T) {
	forEachType(t, func(t *rapid.T, typ *types.Type) {
		a, b := draw(t, typ), draw(t, typ)
		keyA, keyB := typ.AppendKey(nil, a), typ.AppendKey(nil, b)
		order := cmp.Compare(typ.Compare(a, b), 0)
		if got := bytes.Compare(keyA, keyB); got != order {
			t.Fatalf("%s and %s compare as %d, but their keys as %d", typ.Text(nil, a), typ.Text(nil, b), order, got)
		}
		// Whatever follows in an index of several columns must not change the order.
		if order < 0 && bytes.Compare(append(keyA, 0xfe, 0xfe), append(keyB, 0)) >= 0 {
			t.Fatalf("the key of %s runs on into that of %s", typ.Text(nil, a), typ.Text(nil, b))
		}
	})
}

func TestFormsRoundTrip(t *testing.T) {
	madrid, _ := zone.Lookup("europe/madrid")
	envs := []*types.Env{nil, {Zone: madrid, DateOrder: "DMY", ExtraFloatDigits: 1}}
	forEachType(t, func(t *rapid.T, typ *types.Type) {
		v, env := draw(t, typ), rapid.SampledFrom(envs).Draw(t, "env")
		text := typ.Text(env, v)
		same := func(form string, got types.Value, err error) {
			if err != nil || typ.Compare(got, v) != 0 || typ.Text(env, got) != text {
				t.Fatalf("%s does not survive its %s form: %v", text, form, err)
			}
		}
		got, err := typ.ParseText(env, text)
		same("text", got, err)
		got, err = typ.ParseBinary(env, typ.AppendBinary(env, nil, v))
		same("binary", got, err)
		row := make([]types.Value, 3)
		err = types.DecodeRow(string(types.AppendRow(nil, []types.Value{types.Null, v})), row)
		same("stored", row[1], err)
		if !row[0].IsNull() || !row[2].IsNull() {
			t.Fatal("a NULL or missing column came back with a value")
		}
	})
}

// TestBinaryAgreesWithPgx passes values through the driver's own decoder and encoder.
func TestBinaryAgreesWithPgx(t *testing.T) {
	driver := pgtype.NewMap()
	for _, typ := range []*types.Type{
		types.Bool, types.Int2, types.Int4, types.Int8, types.Float4, types.Float8, types.Numeric, types.Text, types.Bytea,
		types.UUID, types.OID, types.TID, types.Date, types.Time, types.Timestamp, types.Timestamptz, types.Interval,
	} {
		t.Run(typ.Name, rapid.MakeCheck(func(t *rapid.T) {
			v := draw(t, typ)
			codec, _ := driver.TypeForOID(typ.OID)
			decoded, err := codec.Codec.DecodeValue(driver, typ.OID, pgtype.BinaryFormatCode, typ.AppendBinary(nil, []byte{}, v))
			if err != nil {
				t.Fatal(err)
			}
			if modifier, ok := decoded.(pgtype.InfinityModifier); ok {
				decoded = pgtype.Numeric{InfinityModifier: modifier, Valid: true}
			}
			data, err := driver.Encode(typ.OID, pgtype.BinaryFormatCode, decoded, []byte{})
			if err != nil {
				t.Fatal(err)
			}
			if got, err := typ.ParseBinary(nil, data); err != nil || typ.Compare(got, v) != 0 {
				t.Fatalf("%s came back from pgx as %v (%v)", typ.Text(nil, v), decoded, err)
			}
		}))
	}
}

func TestDecimalsAgreeWithRationals(t *testing.T) {
	rational := func(d *apd.Decimal) *big.Rat {
		r, _ := new(big.Rat).SetString(decimal.String(d))
		return r
	}
	rapid.Check(t, func(t *rapid.T) {
		a, b := finiteDecimal.Draw(t, "a"), finiteDecimal.Filter(func(d *apd.Decimal) bool { return !d.IsZero() }).Draw(t, "b")
		check := func(op func(a, b *apd.Decimal) (*apd.Decimal, error), exact *big.Rat, scale int) {
			want := exact.FloatString(scale)
			if strings.Trim(want, "-0.") == "" {
				want = strings.TrimPrefix(want, "-")
			}
			if got, err := op(a, b); err != nil || decimal.String(got) != want {
				t.Fatalf("got %v (%v), want %s", got, err, want)
			}
		}
		check(decimal.Add, new(big.Rat).Add(rational(a), rational(b)), max(decimal.Scale(a), decimal.Scale(b)))
		check(decimal.Sub, new(big.Rat).Sub(rational(a), rational(b)), max(decimal.Scale(a), decimal.Scale(b)))
		check(decimal.Mul, new(big.Rat).Mul(rational(a), rational(b)), decimal.Scale(a)+decimal.Scale(b))
		check(decimal.Div, new(big.Rat).Quo(rational(a), rational(b)), decimal.DivScale(a, b))
	})
}

func TestClocksLeadBackToTheirInstant(t *testing.T) {
	for _, name := range zone.Names() {
		loc, ok := zone.Lookup(strings.ToUpper(name))
		if !ok || loc.String() != name {
			t.Fatalf("%s is not found in upper case", name)
		}
		// Next to a change of offset, only the reading of the clock comes back.
		_, change := time.Date(2020, time.January, 1, 0, 0, 0, 0, loc).ZoneBounds()
		for minutes := -90; minutes <= 90; minutes += 30 {
			clock := zone.Clock(change.Add(time.Duration(minutes)*time.Minute), loc)
			if got := zone.Clock(zone.Instant(clock, loc), loc); !got.Equal(clock) {
				t.Errorf("%s: %v became %v", name, clock, got)
			}
		}
	}
}

// TestStoredFormsDoNotChange guards the data format: tables and indexes hold these bytes.
func TestStoredFormsDoNotChange(t *testing.T) {
	for _, c := range []struct {
		typ            *types.Type
		text, row, key string
	}{
		{types.Int4, "-2", "0103", "7ffffffffffffffe"},
		{types.Float8, "1.5", "02000000000000f83f", "bff8000000000000"},
		{types.Text, "ab", "826162", "61620000"},
		{types.Numeric, "-12.50", "0401030404e2", "017ffffffdcecdcaff"},
		{types.Interval, "1 mon 2 days", "05020400", "80000000000000208000000000000000"},
		{types.Int2.Array, "{1,NULL}", "06010402010200", "0180000000000000010200800000018000000280000001"},
	} {
		v, err := c.typ.ParseText(nil, c.text)
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprintf("%x %x", types.AppendRow(nil, []types.Value{v}), c.typ.AppendKey(nil, v)); got != c.row+" "+c.key {
			t.Errorf("%s %s is stored as %s, want %s %s", c.typ.Name, c.text, got, c.row, c.key)
		}
	}
}

func TestEveryTypeHasItsForms(t *testing.T) {
	for _, typ := range types.All() {
		if typ.ParseText == nil || typ.AppendText == nil || typ.ParseBinary == nil || typ.AppendBinary == nil {
			t.Fatalf("%s lacks a text or binary form", typ.Name)
		}
		if (typ.Compare == nil) != (typ.AppendKey == nil) {
			t.Errorf("%s has only one of an order and a key", typ.Name)
		}
		for _, text := range []string{"a\x00b", "\xff", "{\"\xc3\"}"} {
			if _, err := typ.ParseText(nil, text); err == nil || types.CheckText(err.Error()) != nil {
				t.Errorf("%s answers %q with %q", typ.Name, text, err)
			}
		}
	}
}
