package types

import (
	"encoding/hex"
	"strings"
	"unicode/utf8"

	"cdbquota/engine/sqlerr"
)

// The byte-string types.
var (
	Bytea = define(&Type{OID: 17, Name: "bytea", SQLName: "bytea", Category: CategoryUser, Len: -1}, 1001)
	UUID  = define(&Type{OID: 2950, Name: "uuid", SQLName: "uuid", Category: CategoryUser, Len: 16}, 2951)
)

func init() {
	for _, t := range []*Type{Bytea, UUID} {
		setStringCodec(t)
		t.ParseBinary = func(_ *Env, data []byte) (Value, error) {
			if t.Len > 0 && len(data) != int(t.Len) {
				return Null, errBinaryLength(t, len(data))
			}
			return NewString(string(data)), nil
		}
	}
	Bytea.ParseText = func(_ *Env, text string) (Value, error) {
		if digits, ok := strings.CutPrefix(text, `\x`); ok {
			return parseHexBytes(digits)
		}
		return parseEscapedBytes(text)
	}
	Bytea.AppendText = func(_ *Env, buf []byte, v Value) []byte {
		return hex.AppendEncode(append(buf, `\x`...), []byte(v.Str()))
	}
	UUID.ParseText, UUID.AppendText = parseUUID, appendUUID
	complete(Bytea, UUID)
}

func hexDigit(c byte) (byte, bool) {
	if isDigit(c) {
		return c - '0', true
	}
	lower := c | 0x20
	return lower - 'a' + 10, 'a' <= lower && lower <= 'f'
}

// parseHexBytes allows white space between pairs of digits.
func parseHexBytes(s string) (Value, error) {
	out := make([]byte, 0, len(s)/2)
	for i := skipSpace(s, 0); i < len(s); i = skipSpace(s, i) {
		var b byte
		for end := i + 2; i < end; i++ {
			if i == len(s) {
				return Null, sqlerr.New(sqlerr.InvalidParameterValue, "invalid hexadecimal data: odd number of digits")
			}
			digit, ok := hexDigit(s[i])
			if !ok {
				r, _ := utf8.DecodeRuneInString(s[i:])
				return Null, sqlerr.New(sqlerr.InvalidParameterValue, `invalid hexadecimal digit: "%c"`, r)
			}
			b = b<<4 | digit
		}
		out = append(out, b)
	}
	return NewString(string(out)), nil
}

func parseEscapedBytes(s string) (Value, error) {
	out := make([]byte, 0, len(s))
	for s != "" {
		b, isOctal := octalEscape(s)
		switch {
		case isOctal:
			out, s = append(out, b), s[len(`\ooo`):]
		case strings.HasPrefix(s, `\\`):
			out, s = append(out, '\\'), s[2:]
		case s[0] == '\\':
			return Null, sqlerr.New(sqlerr.InvalidTextRepresentation, "invalid input syntax for type bytea")
		default:
			out, s = append(out, s[0]), s[1:]
		}
	}
	return NewString(string(out)), nil
}

// parseUUID allows braces around the digits, and a hyphen after any four of them.
func parseUUID(_ *Env, text string) (Value, error) {
	s := text
	if strings.HasPrefix(s, "{") && strings.HasSuffix(s, "}") {
		s = s[1 : len(s)-1]
	}
	var out [16]byte
	for i := 0; i < len(out); i += 2 {
		if i > 0 {
			s = strings.TrimPrefix(s, "-")
		}
		if len(s) < 4 {
			return Null, InvalidText(UUID, text)
		}
		if _, err := hex.Decode(out[i:], []byte(s[:4])); err != nil {
			return Null, InvalidText(UUID, text)
		}
		s = s[4:]
	}
	if s != "" {
		return Null, InvalidText(UUID, text)
	}
	return NewString(string(out[:])), nil
}

func appendUUID(_ *Env, buf []byte, v Value) []byte {
	b := []byte(v.Str())
	buf = hex.AppendEncode(buf, b[:4])
	for _, group := range [][]byte{b[4:6], b[6:8], b[8:10], b[10:]} {
		buf = hex.AppendEncode(append(buf, '-'), group)
	}
	return buf
}
