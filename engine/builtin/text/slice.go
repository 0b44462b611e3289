package text

import (
	"strings"
	"unicode/utf8"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// unit is what the positions in a string count.
type unit struct {
	typ   *types.Type
	count func(s string) int
	// skip returns how many bytes the first n units of s take.
	skip func(s string, n int64) int
}

var (
	characters = unit{text, utf8.RuneCountInString, skipCharacters}
	octets     = unit{bytea, byteCount, func(s string, n int64) int { return int(max(0, min(n, int64(len(s))))) }}
)

func skipCharacters(s string, n int64) int {
	for i := range s {
		if n--; n < 0 {
			return i
		}
	}
	return len(s)
}

func registerSlices(r *fn.Registry) {
	for _, u := range []unit{characters, octets} {
		t := u.typ
		for _, name := range []string{"substr", "substring"} {
			r.AddFunctions(fn.Scalar(name, t, u.substring, t, integer), fn.Scalar(name, t, u.substring, t, integer, integer))
		}
		r.AddFunctions(
			fn.Scalar("position", integer, fn.Total(u.position), t, t),
			fn.Scalar("overlay", t, u.overlay, t, t, integer),
			fn.Scalar("overlay", t, u.overlay, t, t, integer, integer),
		)
	}
	r.AddFunctions(
		fn.Scalar("strpos", integer, fn.Total(characters.position), text, text),
		fn.Scalar("left", text, fn.Total(left), text, integer),
		fn.Scalar("right", text, fn.Total(right), text, integer),
	)
}

// piece returns s[start:end]. A small piece of a long string is copied, or it
// would hold memory that no limit counts.
func piece(s string, start, end int) types.Value {
	const slackBytes = 256
	if len(s)-(end-start) > slackBytes {
		return types.NewString(strings.Clone(s[start:end]))
	}
	return types.NewString(s[start:end])
}

func errNegativeLength() error {
	return sqlerr.New(sqlerr.SubstringError, "negative substring length not allowed")
}

func (u unit) substring(_ *fn.Call, args []types.Value) (types.Value, error) {
	s, skipped := args[0].Str(), args[1].Int()-1
	start, end := u.skip(s, skipped), len(s)
	if len(args) > 2 {
		if args[2].Int() < 0 {
			return types.Null, errNegativeLength()
		}
		end = start + u.skip(s[start:], args[2].Int()+min(skipped, 0))
	}
	return piece(s, start, end), nil
}

func (u unit) position(args []types.Value) types.Value {
	before, _, found := strings.Cut(args[0].Str(), args[1].Str())
	if !found {
		return types.NewInt(0)
	}
	return types.NewInt(int64(u.count(before) + 1))
}

func (u unit) overlay(c *fn.Call, args []types.Value) (types.Value, error) {
	s, insert, from := args[0].Str(), args[1].Str(), args[2].Int()
	length := int64(u.count(insert))
	if len(args) > 3 {
		length = args[3].Int()
	}
	if from < 1 {
		return types.Null, errNegativeLength()
	}
	if _, err := types.FitInt(integer, from+length); err != nil {
		return types.Null, err
	}
	out := fn.NewText(c)
	out.Add(s[:u.skip(s, from-1)], insert, s[u.skip(s, from+length-1):])
	return out.Value()
}

// left takes n characters, or all but the last -n.
func left(args []types.Value) types.Value {
	s, n := args[0].Str(), args[1].Int()
	if n < 0 {
		n += int64(characters.count(s))
	}
	return piece(s, 0, characters.skip(s, n))
}

// right takes n characters, or all but the first -n.
func right(args []types.Value) types.Value {
	s, skipped := args[0].Str(), -args[1].Int()
	if skipped <= 0 {
		skipped += int64(characters.count(s))
	}
	return piece(s, characters.skip(s, skipped), len(s))
}
