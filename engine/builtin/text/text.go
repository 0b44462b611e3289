// Package text holds the functions and operators of strings and byte strings,
// but for pattern matching. Letters have case as in the locale C.UTF-8.
package text

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"cdbquota/engine/fn"
	"cdbquota/engine/parse"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// Short names for the tables of signatures.
var (
	text, bytea      = types.Text, types.Bytea
	integer, boolean = types.Int4, types.Bool
)

// Register adds them to r.
func Register(r *fn.Registry) {
	registerLengths(r)
	registerCharacters(r)
	registerSlices(r)
	registerEdits(r)
	registerJoins(r)
	registerSplits(r)
	registerEncodings(r)
	registerBits(r)
	registerNormalForms(r)
	registerAddresses(r)
}

func invalid(format string, args ...any) *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidParameterValue, format, args...)
}

// mapping returns a function from text to text that is about as long.
func mapping(name string, f func(string) string) fn.Function {
	return fn.Scalar(name, text, func(c *fn.Call, args []types.Value) (types.Value, error) {
		s := f(args[0].Str())
		return types.NewString(s), c.Session.Fits(int64(len(s)))
	}, text)
}

func measuring(name string, t *types.Type, measure func(string) int) fn.Function {
	eval := func(args []types.Value) types.Value { return types.NewInt(int64(measure(args[0].Str()))) }
	return fn.Scalar(name, integer, fn.Total(eval), t)
}

func byteCount(s string) int { return len(s) }

func registerLengths(r *fn.Registry) {
	for _, name := range []string{"length", "char_length", "character_length"} {
		r.AddFunctions(
			measuring(name, text, utf8.RuneCountInString),
			measuring(name, types.Bpchar, func(s string) int { return utf8.RuneCountInString(types.TrimPadding(s)) }),
		)
	}
	for _, t := range []*types.Type{text, bytea} {
		r.AddFunctions(measuring("octet_length", t, byteCount), fn.Scalar("bit_length", integer, fn.Unary(bitLength), t))
	}
	r.AddFunctions(measuring("length", bytea, byteCount), measuring("octet_length", types.Bpchar, byteCount))
}

func bitLength(v types.Value) (types.Value, error) {
	return types.FitInt(integer, 8*int64(len(v.Str())))
}

func registerCharacters(r *fn.Registry) {
	startsWith := fn.Total(func(args []types.Value) types.Value {
		return types.NewBool(strings.HasPrefix(args[0].Str(), args[1].Str()))
	})
	r.AddOperators(fn.Scalar("^@", boolean, startsWith, text, text))
	r.AddFunctions(
		fn.Scalar("starts_with", boolean, startsWith, text, text),
		mapping("lower", strings.ToLower), mapping("upper", strings.ToUpper), mapping("initcap", capitalize),
		mapping("reverse", reverse), mapping("quote_ident", parse.QuoteIdent),
		measuring("ascii", text, firstCodePoint),
		fn.Scalar("chr", text, fn.Unary(character), integer),
		toHex(integer), toHex(types.Int8),
	)
}

func capitalize(s string) string {
	inWord := false
	return strings.Map(func(r rune) rune {
		convert := unicode.ToUpper
		if inWord {
			convert = unicode.ToLower
		}
		inWord = unicode.IsLetter(r) || unicode.IsDigit(r)
		return convert(r)
	}, s)
}

func reverse(s string) string {
	out := make([]byte, len(s))
	for s != "" {
		_, size := utf8.DecodeRuneInString(s)
		copy(out[len(s)-size:], s[:size])
		s = s[size:]
	}
	return string(out)
}

func firstCodePoint(s string) int {
	for _, r := range s {
		return int(r)
	}
	return 0
}

func character(code types.Value) (types.Value, error) {
	switch r := rune(code.Int()); {
	case r < 0:
		return types.Null, invalid("character number must be positive")
	case r == 0:
		return types.Null, sqlerr.New(sqlerr.ProgramLimitExceeded, "null character not permitted")
	case !utf8.ValidRune(r):
		return types.Null, sqlerr.New(sqlerr.ProgramLimitExceeded, "requested character not valid for encoding: %d", r)
	default:
		return types.NewString(string(r)), nil
	}
}

// toHex shows a negative number in two's complement.
func toHex(t *types.Type) fn.Function {
	spareBits := 64 - 8*t.Len
	return fn.Scalar("to_hex", text, fn.Total(func(args []types.Value) types.Value {
		return types.NewString(strconv.FormatUint(uint64(args[0].Int())<<spareBits>>spareBits, 16))
	}), t)
}
