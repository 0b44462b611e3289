package types

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"cdbquota/engine/sqlerr"
)

// The string types.
var (
	Text    = define(&Type{OID: 25, Name: "text", SQLName: "text", Category: CategoryString, Len: -1, Preferred: true}, 1009)
	Varchar = define(&Type{OID: 1043, Name: "varchar", SQLName: "character varying", Category: CategoryString, Len: -1}, 1015)
	Bpchar  = define(&Type{OID: 1042, Name: "bpchar", SQLName: "character", Category: CategoryString, Len: -1}, 1014)
	Name    = define(&Type{OID: 19, Name: "name", SQLName: "name", Category: CategoryString, Len: 64}, 1003)
	Char    = define(&Type{OID: 18, Name: "char", SQLName: `"char"`, Category: CategoryInternal, Len: 1}, 1002)
)

// MaxNameBytes is the length to which a name is cut.
const MaxNameBytes = 63

func init() {
	for _, t := range []*Type{Text, Varchar, Bpchar, Name} {
		setStringCodec(t)
	}
	Name.ParseText = func(_ *Env, text string) (Value, error) { return NewString(ClipName(text)), nil }
	Bpchar.Compare = func(a, b Value) int { return strings.Compare(TrimPadding(a.Str()), TrimPadding(b.Str())) }
	Bpchar.AppendKey = func(buf []byte, v Value) []byte { return AppendStringKey(buf, TrimPadding(v.Str())) }
	Varchar.Modifier, Bpchar.Modifier = lengthModifier(Varchar, "varchar"), lengthModifier(Bpchar, "char")

	Char.ParseText = func(_ *Env, text string) (Value, error) { return parseChar(text), nil }
	Char.AppendText = appendChar
	setIntegerWire(Char, unsigned(8))
	complete(Text, Varchar, Bpchar, Name, Char)
}

// setStringCodec makes t a type whose value, text and binary form are all one string.
func setStringCodec(t *Type) {
	t.ParseText = func(_ *Env, text string) (Value, error) { return NewString(text), nil }
	t.ParseBinary = func(env *Env, data []byte) (Value, error) { return t.ParseText(env, string(data)) }
	t.AppendText = func(_ *Env, buf []byte, v Value) []byte { return append(buf, v.Str()...) }
	t.AppendBinary = t.AppendText
	t.Compare = func(a, b Value) int { return strings.Compare(a.Str(), b.Str()) }
	t.AppendKey = func(buf []byte, v Value) []byte { return AppendStringKey(buf, v.Str()) }
}

// AppendStringKey appends a self-delimiting key that sorts as the bytes of s do.
func AppendStringKey(buf []byte, s string) []byte {
	for {
		before, after, found := strings.Cut(s, "\x00")
		if !found {
			return append(append(buf, s...), 0, 0)
		}
		buf, s = append(append(buf, before...), 0, 0xff), after
	}
}

// CheckText returns 22021 if s has a NUL or is not UTF-8.
func CheckText(s string) error {
	if utf8.ValidString(s) && strings.IndexByte(s, 0) < 0 {
		return nil
	}
	for {
		r, size := utf8.DecodeRuneInString(s)
		if r == 0 || r == utf8.RuneError && size == 1 {
			return sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF8": 0x%02x`, s[0])
		}
		s = s[size:]
	}
}

// ClipName cuts s to the length of a name, between characters.
func ClipName(s string) string {
	if len(s) <= MaxNameBytes {
		return s
	}
	end := MaxNameBytes
	for end > 0 && !utf8.RuneStart(s[end]) {
		end--
	}
	return s[:end]
}

// TrimPadding drops the trailing spaces, which mean nothing in a character(n).
func TrimPadding(s string) string { return strings.TrimRight(s, " ") }

func lengthModifier(t *Type, shortName string) *Modifier {
	const maxLength = 10 << 20
	return &Modifier{
		Parse: func(args []string) (int32, error) {
			numbers, err := typmodNumbers(args, 1)
			switch {
			case err != nil:
				return 0, err
			case numbers[0] < 1:
				return 0, sqlerr.New(sqlerr.InvalidParameterValue, "length for type %s must be at least 1", shortName)
			case numbers[0] > maxLength:
				return 0, sqlerr.New(sqlerr.InvalidParameterValue, "length for type %s cannot exceed %d", shortName, maxLength)
			}
			return numbers[0] + typmodHeader, nil
		},
		Format: func(typmod int32) string { return fmt.Sprintf("%s(%d)", t.SQLName, typmod-typmodHeader) },
		Apply:  func(v Value, typmod int32, explicit bool) (Value, error) { return fitLength(t, v, typmod, explicit) },
	}
}

func fitLength(t *Type, v Value, typmod int32, explicit bool) (Value, error) {
	s, room := v.Str(), int(typmod-typmodHeader)
	if room < 0 || t == Varchar && len(s) <= room {
		return v, nil
	}
	for i := range s {
		if room--; room >= 0 {
			continue
		}
		if !explicit && TrimPadding(s[i:]) != "" {
			return Null, sqlerr.New(sqlerr.StringDataRightTruncation, "value too long for type %s", t.Format(typmod))
		}
		return NewString(s[:i]), nil
	}
	if t == Bpchar {
		return NewString(s + strings.Repeat(" ", room)), nil
	}
	return v, nil
}

func parseChar(text string) Value {
	if b, ok := octalEscape(text); ok && len(text) == len(`\ooo`) {
		return NewInt(int64(b))
	}
	if text == "" {
		return NewInt(0)
	}
	return NewInt(int64(text[0]))
}

// octalEscape reads the \ooo that s begins with.
func octalEscape(s string) (byte, bool) {
	if len(s) < len(`\ooo`) || s[0] != '\\' {
		return 0, false
	}
	n, err := strconv.ParseUint(s[1:4], 8, 8)
	return byte(n), err == nil
}

func appendChar(_ *Env, buf []byte, v Value) []byte {
	switch b := byte(v.num); {
	case b == 0:
		return buf
	case b >= utf8.RuneSelf:
		return fmt.Appendf(buf, `\%03o`, b)
	default:
		return append(buf, b)
	}
}
