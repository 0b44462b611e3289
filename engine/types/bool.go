package types

import (
	"strings"
)

// The boolean types.
var (
	Bool = define(&Type{OID: 16, Name: "bool", SQLName: "boolean", Category: CategoryBoolean, Len: 1, Preferred: true}, 1000)
)

func init() {
	Bool.ParseText = func(_ *Env, text string) (Value, error) {
		b, ok := ParseBool(text)
		if !ok {
			return Null, InvalidText(Bool, text)
		}
		return NewBool(b), nil
	}
	Bool.AppendText = func(_ *Env, buf []byte, v Value) []byte { return append(buf, "ft"[v.num&1]) }
	setIntegerWire(Bool, func(n int64) (Value, error) { return NewBool(n != 0), nil })
	complete(Bool)
}

// ParseBool reads true, yes, on or 1 and their opposites, or a prefix that is
// not ambiguous, in any case.
func ParseBool(text string) (value, ok bool) {
	s := strings.ToLower(trimSpace(text))
	begins := func(word string) bool { return strings.HasPrefix(word, s) }
	switch {
	case s == "" || s == "o":
		return false, false
	case s == "1" || s == "on" || begins("true") || begins("yes"):
		return true, true
	default:
		return false, s == "0" || begins("off") || begins("false") || begins("no")
	}
}
