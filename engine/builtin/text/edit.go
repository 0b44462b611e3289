package text

import (
	"strings"
	"unicode/utf8"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// side is a set of the ends of a string.
type side uint8

const (
	front side = 1 << iota
	back
)

func registerEdits(r *fn.Registry) {
	for _, trim := range []struct {
		name string
		side
	}{{"ltrim", front}, {"rtrim", back}, {"btrim", front | back}} {
		r.AddFunctions(
			fn.Scalar(trim.name, text, fn.Total(trim.trimCharacters), text),
			fn.Scalar(trim.name, text, fn.Total(trim.trimCharacters), text, text),
			fn.Scalar(trim.name, bytea, fn.Total(trim.trimBytes), bytea, bytea),
		)
	}
	r.AddFunctions(
		fn.Scalar("lpad", text, front.pad, text, integer), fn.Scalar("lpad", text, front.pad, text, integer, text),
		fn.Scalar("rpad", text, back.pad, text, integer), fn.Scalar("rpad", text, back.pad, text, integer, text),
		fn.Scalar("repeat", text, repeat, text, integer),
		fn.Scalar("replace", text, replace, text, text, text),
		fn.Scalar("translate", text, translate, text, text, text),
	)
}

// orSpace returns an optional argument that is a space unless given.
func orSpace(args []types.Value, i int) string {
	if i < len(args) {
		return args[i].Str()
	}
	return " "
}

func (ends side) trimCharacters(args []types.Value) types.Value {
	s, unwanted := args[0].Str(), runeSet(orSpace(args, 1))
	start, end := 0, len(s)
	if ends&front != 0 {
		start = len(s) - len(strings.TrimLeftFunc(s, unwanted))
	}
	if ends&back != 0 {
		end = start + len(strings.TrimRightFunc(s[start:], unwanted))
	}
	return piece(s, start, end)
}

// runeSet returns a test for the characters of s, which stays quick if they are many.
func runeSet(s string) func(rune) bool {
	const shortBytes = 64
	if len(s) <= shortBytes {
		return func(r rune) bool { return strings.ContainsRune(s, r) }
	}
	set := map[rune]bool{}
	for _, r := range s {
		set[r] = true
	}
	return func(r rune) bool { return set[r] }
}

func (ends side) trimBytes(args []types.Value) types.Value {
	var unwanted [256]bool
	for _, b := range []byte(args[1].Str()) {
		unwanted[b] = true
	}
	s := args[0].Str()
	start, end := 0, len(s)
	for ends&front != 0 && start < end && unwanted[s[start]] {
		start++
	}
	for ends&back != 0 && start < end && unwanted[s[end-1]] {
		end--
	}
	return piece(s, start, end)
}

// pad fills a string to a length, or cuts it to that.
func (ends side) pad(c *fn.Call, args []types.Value) (types.Value, error) {
	s, length, filler := args[0].Str(), args[1].Int(), orSpace(args, 2)
	missing := length - int64(characters.count(s))
	if missing <= 0 || filler == "" {
		return piece(s, 0, characters.skip(s, length)), nil
	}
	out, fillerLength := fn.NewText(c), int64(characters.count(filler))
	if ends == back {
		out.Add(s)
	}
	out.Repeat(filler, missing/fillerLength)
	out.Add(filler[:characters.skip(filler, missing%fillerLength)])
	if ends == front {
		out.Add(s)
	}
	return out.Value()
}

func repeat(c *fn.Call, args []types.Value) (types.Value, error) {
	s, count := args[0].Str(), max(args[1].Int(), 0)
	if err := c.Session.Fits(int64(len(s)) * count); err != nil {
		return types.Null, err
	}
	return types.NewString(strings.Repeat(s, int(count))), nil
}

func replace(c *fn.Call, args []types.Value) (types.Value, error) {
	s, from, to := args[0].Str(), args[1].Str(), args[2].Str()
	if from == "" {
		return args[0], nil
	}
	if err := c.Session.Fits(int64(len(s)) + int64(strings.Count(s, from))*int64(len(to)-len(from))); err != nil {
		return types.Null, err
	}
	return types.NewString(strings.ReplaceAll(s, from, to)), nil
}

// translation maps characters to others, or to -1 to drop them.
type translation struct {
	from, to string
	table    map[rune]rune
}

func newTranslation(from, to string) *translation {
	t := &translation{from, to, map[rune]rune{}}
	for _, r := range from {
		replacement, size := utf8.DecodeRuneInString(to)
		if to = to[size:]; size == 0 {
			replacement = -1
		}
		if _, repeated := t.table[r]; !repeated {
			t.table[r] = replacement
		}
	}
	return t
}

func translate(c *fn.Call, args []types.Value) (types.Value, error) {
	t, _ := c.Cache.(*translation)
	if from, to := args[1].Str(), args[2].Str(); t == nil || t.from != from || t.to != to {
		t = newTranslation(from, to)
		c.Cache = t
	}
	s := strings.Map(func(r rune) rune {
		if replacement, ok := t.table[r]; ok {
			return replacement
		}
		return r
	}, args[0].Str())
	return types.NewString(s), c.Session.Fits(int64(len(s)))
}
