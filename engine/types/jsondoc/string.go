package jsondoc

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"cdbquota/engine/sqlerr"
)

// The characters with a short escape, and the letters that stand for them.
const (
	escapedChars  = "\"\\\b\f\n\r\t"
	escapeLetters = `"\bfnrt`
)

// AppendString appends text as a JSON string, escaping only what must be.
func AppendString(buf []byte, text string) []byte {
	buf = append(buf, '"')
	for _, b := range []byte(text) {
		if b >= ' ' && b != '"' && b != '\\' {
			buf = append(buf, b)
		} else if i := strings.IndexByte(escapedChars, b); i >= 0 {
			buf = append(buf, '\\', escapeLetters[i])
		} else {
			buf = fmt.Appendf(buf, `\u%04x`, b)
		}
	}
	return append(buf, '"')
}

// String returns text as a JSON string.
func String(text string) Doc { return Doc(AppendString(nil, text)) }

// Is reports whether d is the given string.
func (d Doc) Is(text string) bool {
	if d.Kind() != KindString {
		return false
	}
	own, err := d.Text()
	return err == nil && own == text
}

// Text returns the content of a string, and any other value as it is written.
// It fails for an escape that no text can hold, which canonical text never has.
func (d Doc) Text() (string, error) {
	if d.Kind() != KindString {
		return string(d), nil
	}
	rest := string(d[1 : len(d)-1])
	var buf []byte
	for {
		plain, escape, found := strings.Cut(rest, `\`)
		if !found && buf == nil {
			return plain, nil
		}
		if buf = append(buf, plain...); !found {
			return string(buf), nil
		}
		r, size, err := unescape(escape)
		if err != nil {
			return "", err
		}
		buf, rest = utf8.AppendRune(buf, r), escape[size:]
	}
}

// unescape reads what follows a backslash.
func unescape(text string) (r rune, size int, err error) {
	const unitBytes = len("uXXXX")
	if i := strings.IndexByte(escapeLetters, text[0]); i >= 0 {
		return rune(escapedChars[i]), 1, nil
	}
	if text[0] != 'u' {
		return rune(text[0]), 1, nil
	}
	switch r = codeUnit(text); {
	case r == 0:
		return 0, 0, sqlerr.New(sqlerr.UntranslatableCharacter, "unsupported Unicode escape sequence").
			WithDetail(`\u0000 cannot be converted to text.`)
	case !utf16.IsSurrogate(r):
		return r, unitBytes, nil
	case strings.HasPrefix(text[unitBytes:], `\u`):
		if r = utf16.DecodeRune(r, codeUnit(text[unitBytes+1:])); r != utf8.RuneError {
			return r, 2*unitBytes + 1, nil
		}
	}
	return 0, 0, errSyntax().WithDetail("Unicode low surrogate must follow a high surrogate.")
}

func codeUnit(text string) rune {
	unit, _ := strconv.ParseUint(text[1:5], 16, 16) // validated with the document
	return rune(unit)
}
