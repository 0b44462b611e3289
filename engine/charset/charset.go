// Package charset converts between UTF-8, in which the server keeps all text,
// and the encodings that clients and files use.
package charset

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"

	"cdbquota/engine/sqlerr"
)

// Charset is an encoding whose first 128 characters are ASCII.
type Charset struct {
	// Name is PostgreSQL's name for it.
	Name string
	// Encoding is nil if the bytes pass unchanged.
	Encoding encoding.Encoding
	aliases  string
}

// UTF8 is the server's own encoding.
var UTF8 = &Charset{"UTF8", nil, "UNICODE"}

var charsets = []*Charset{
	UTF8,
	{"SQL_ASCII", nil, ""},
	{"LATIN1", charmap.ISO8859_1, "ISO88591"},
	{"LATIN2", charmap.ISO8859_2, "ISO88592"},
	{"LATIN3", charmap.ISO8859_3, "ISO88593"},
	{"LATIN4", charmap.ISO8859_4, "ISO88594"},
	{"LATIN5", charmap.ISO8859_9, "ISO88599"},
	{"LATIN6", charmap.ISO8859_10, "ISO885910"},
	{"LATIN7", charmap.ISO8859_13, "ISO885913"},
	{"LATIN8", charmap.ISO8859_14, "ISO885914"},
	{"LATIN9", charmap.ISO8859_15, "ISO885915"},
	{"LATIN10", charmap.ISO8859_16, "ISO885916"},
	{"ISO_8859_5", charmap.ISO8859_5, ""},
	{"ISO_8859_6", charmap.ISO8859_6, ""},
	{"ISO_8859_7", charmap.ISO8859_7, ""},
	{"ISO_8859_8", charmap.ISO8859_8, ""},
	{"KOI8R", charmap.KOI8R, "KOI8"},
	{"KOI8U", charmap.KOI8U, ""},
	{"WIN866", charmap.CodePage866, "WINDOWS866 ALT"},
	{"WIN874", charmap.Windows874, "WINDOWS874"},
	{"WIN1250", charmap.Windows1250, "WINDOWS1250"},
	{"WIN1251", charmap.Windows1251, "WINDOWS1251 WIN"},
	{"WIN1252", charmap.Windows1252, "WINDOWS1252"},
	{"WIN1253", charmap.Windows1253, "WINDOWS1253"},
	{"WIN1254", charmap.Windows1254, "WINDOWS1254"},
	{"WIN1255", charmap.Windows1255, "WINDOWS1255"},
	{"WIN1256", charmap.Windows1256, "WINDOWS1256"},
	{"WIN1257", charmap.Windows1257, "WINDOWS1257"},
	{"WIN1258", charmap.Windows1258, "WINDOWS1258"},
	{"EUC_JP", japanese.EUCJP, ""},
	{"SJIS", japanese.ShiftJIS, "SHIFTJIS WIN932 WINDOWS932"},
	{"UHC", korean.EUCKR, "WIN949 WINDOWS949"},
	{"GBK", simplifiedchinese.GBK, "WIN936 WINDOWS936"},
	{"GB18030", simplifiedchinese.GB18030, ""},
	{"BIG5", traditionalchinese.Big5, "WIN950 WINDOWS950"},
}

var byName = func() map[string]*Charset {
	index := map[string]*Charset{}
	for _, c := range charsets {
		for name := range strings.FieldsSeq(c.Name + " " + c.aliases) {
			index[fold(name)] = c
		}
	}
	return index
}()

// Lookup returns the charset of that name, or nil. Case and punctuation do not count.
func Lookup(name string) *Charset { return byName[fold(name)] }

func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if (r >= 'A' && r <= 'Z') || (r >= '0' && r <= '9') {
			return r
		}
		return -1
	}, strings.ToUpper(name))
}

// Decode returns text as valid UTF-8 without NUL, or fails with 22021.
func (c *Charset) Decode(text string) (string, error) {
	if strings.IndexByte(text, 0) >= 0 {
		return "", c.invalid("\x00")
	}
	if c.Encoding == nil {
		if !utf8.ValidString(text) {
			return "", UTF8.invalid(firstInvalid(text))
		}
		return text, nil
	}
	decoded, err := c.Encoding.NewDecoder().String(text)
	if err != nil || strings.ContainsRune(decoded, utf8.RuneError) {
		return c.decodeSlowly(text)
	}
	return decoded, nil
}

// decodeSlowly deals with the bytes that x/text leaves undefined. The ISO 8859
// family maps 0x80 to 0x9F to the control characters of the same number.
func (c *Charset) decodeSlowly(text string) (string, error) {
	table, ok := c.Encoding.(*charmap.Charmap)
	if !ok {
		return "", sqlerr.New(sqlerr.CharacterNotInRepertoire, "invalid byte sequence for encoding %q", c.Name)
	}
	isISO := strings.HasPrefix(table.String(), "ISO")
	var out strings.Builder
	for _, b := range []byte(text) {
		r := table.DecodeByte(b)
		if isISO && b < 0xA0 {
			r = rune(b)
		}
		if r == utf8.RuneError {
			return "", untranslatable([]byte{b}, c, UTF8)
		}
		out.WriteRune(r)
	}
	return out.String(), nil
}

// AppendEncoded appends UTF-8 text in this charset, or fails with 22P05.
func (c *Charset) AppendEncoded(buf, text []byte) ([]byte, error) {
	if c.Encoding == nil {
		return append(buf, text...), nil
	}
	encoder := c.Encoding.NewEncoder()
	if encoded, err := encoder.Bytes(text); err == nil {
		return append(buf, encoded...), nil
	}
	at := max(0, bytes.IndexFunc(text, func(r rune) bool {
		_, err := encoder.String(string(r))
		return err != nil
	}))
	_, size := utf8.DecodeRune(text[at:])
	return buf, untranslatable(text[at:at+size], UTF8, c)
}

// EncodeLossy returns text in this charset, with a substitute for each
// character that it lacks. It is for messages, which must get through.
func (c *Charset) EncodeLossy(text string) string {
	text = strings.ReplaceAll(strings.ToValidUTF8(text, "?"), "\x00", "?")
	if c.Encoding == nil {
		return text
	}
	encoded, err := encoding.ReplaceUnsupported(c.Encoding.NewEncoder()).String(text)
	if err != nil {
		return "?"
	}
	return encoded
}

func firstInvalid(text string) string {
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError && size == 1 {
			return text[:1]
		}
		text = text[size:]
	}
	return ""
}

func (c *Charset) invalid(sequence string) error {
	return sqlerr.New(sqlerr.CharacterNotInRepertoire,
		"invalid byte sequence for encoding %q: %s", c.Name, hexBytes([]byte(sequence)))
}

func untranslatable(sequence []byte, from, to *Charset) error {
	return sqlerr.New(sqlerr.UntranslatableCharacter,
		"character with byte sequence %s in encoding %q has no equivalent in encoding %q",
		hexBytes(sequence), from.Name, to.Name)
}

func hexBytes(sequence []byte) string { return fmt.Sprintf("% #x", sequence) }
