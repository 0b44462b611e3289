package copyfmt

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"cdbquota/engine/charset"
	"cdbquota/engine/sqlerr"
)

const byteOrderMark = "\ufeff"

// lineReader yields a file's lines as UTF-8. In every encoding but UTF-16, CR
// and LF are never part of another character, so it splits first and then decodes.
type lineReader struct {
	src     *bufio.Reader
	charset *charset.Charset
	fits    func(bytes int64) error
	// count is the number of the line last read.
	count   int
	isUTF16 bool
	// sawLegacyText is true once a line has shown that the file is not UTF-8.
	sawLegacyText bool
	// sawUTF8Text is true once a line has had UTF-8 beyond ASCII.
	sawUTF8Text bool
	raw         []byte
}

// line is one line of a file. Its ending is empty for a last line that has none.
type line struct{ text, ending string }

// next returns io.EOF after the last line.
func (r *lineReader) next() (line, error) {
	if r.count++; r.count == 1 {
		if err := r.readMark(); err != nil {
			return line{}, err
		}
	}
	ending, err := r.readRaw()
	if err != nil {
		return line{}, err
	}
	text, err := r.decode(string(r.raw))
	return line{text, ending}, err
}

// readMark lets the file's first bytes overrule the encoding that was assumed.
func (r *lineReader) readMark() error {
	start, err := r.src.Peek(4)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	switch text := string(start); {
	case strings.HasPrefix(text, byteOrderMark):
		r.charset = charset.UTF8
		_, err = r.src.Discard(len(byteOrderMark))
		return err
	case strings.HasPrefix(text, "\xff\xfe"), strings.HasPrefix(text, "\xfe\xff"):
		r.charset, r.isUTF16 = charset.UTF8, true
		decoder := unicode.UTF16(unicode.BigEndian, unicode.ExpectBOM).NewDecoder()
		r.src = bufio.NewReaderSize(decoder.Reader(&wholeUTF16{src: r.src}), bufferBytes)
	case text == "PK\x03\x04", strings.HasPrefix(text, "\x1f\x8b"), text == "\xd0\xcf\x11\xe0":
		return badFormat("the file is a workbook or an archive, not text").
			WithHint(`Unpack it, or save the sheet as "CSV UTF-8".`)
	}
	return nil
}

func (r *lineReader) readRaw() (ending string, err error) {
	r.raw = r.raw[:0]
	for {
		if _, err := r.src.Peek(1); err != nil {
			if errors.Is(err, io.EOF) && len(r.raw) > 0 {
				return "", nil
			}
			return "", err
		}
		chunk, _ := r.src.Peek(r.src.Buffered())
		end := bytes.IndexAny(chunk, "\r\n")
		if end >= 0 {
			chunk = chunk[:end]
		}
		r.raw = append(r.raw, chunk...)
		_, _ = r.src.Discard(len(chunk))
		if end >= 0 {
			return r.readEnding(), nil
		}
		// Growing the buffer, decoding it and parsing it each make a copy.
		const copies = 3
		if err := r.fits(copies * int64(len(r.raw))); err != nil {
			return "", err
		}
	}
}

func (r *lineReader) readEnding() string {
	if first, _ := r.src.ReadByte(); first == '\n' {
		return "\n"
	}
	if next, _ := r.src.Peek(1); string(next) != "\n" {
		return "\r"
	}
	_, _ = r.src.Discard(1)
	return "\r\n"
}

func (r *lineReader) decode(raw string) (string, error) {
	text, err := r.charset.Decode(raw)
	switch {
	case err != nil:
		return "", sqlerr.From(err).WithHint("%s", r.encodingHint(raw))
	case r.isUTF16 && strings.ContainsRune(text, utf8.RuneError):
		return "", sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF-16"`).
			WithHint(saveAsUTF8)
	case text == raw:
		r.sawUTF8Text = r.sawUTF8Text || utf8.RuneCountInString(text) < len(text)
		return text, nil
	case r.mixesInUTF8(raw):
		return "", sqlerr.New(sqlerr.CharacterNotInRepertoire, "the data is partly UTF-8, but is being read as %s", r.charset.Name).
			WithDetail("Its accented letters would be garbled.").WithHint(mendMixture)
	case r.looksLikeUTF8(raw):
		return "", sqlerr.New(sqlerr.CharacterNotInRepertoire, "the data is UTF-8, but is being read as %s", r.charset.Name).
			WithDetail("Its accented letters would be garbled.").WithHint(useUTF8)
	case strings.ContainsFunc(text, func(c rune) bool { return 0x80 <= c && c < 0xa0 }):
		return "", sqlerr.New(sqlerr.CharacterNotInRepertoire, "the data has bytes that are not text in encoding %q", r.charset.Name).
			WithHint("The file probably comes from Windows. Use ENCODING 'WIN1252', or its own code page.")
	}
	r.sawLegacyText = true
	return text, nil
}

const (
	saveAsUTF8 = `Save the file as "CSV UTF-8".`
	useUTF8    = "Use ENCODING 'UTF8'."
	// No one option reads a mixture right.
	mendMixture = "The file mixes UTF-8 and another encoding. Load its parts apart, or retype the accented letters that an editor shows wrong."
)

// mixesInUTF8 finds a line of UTF-8 after lines in a Western code page. It goes
// by accented letters and typographic marks, whose bytes spell no word there.
func (r *lineReader) mixesInUTF8(raw string) bool {
	western := r.charset.Encoding == charmap.Windows1252 || r.charset.Encoding == charmap.ISO8859_1 || r.charset.Encoding == charmap.ISO8859_15
	return western && r.sawLegacyText && utf8.ValidString(raw) &&
		strings.ContainsFunc(raw, func(c rune) bool { return 'À' <= c && c <= 'ÿ' || '–' <= c && c <= '…' })
}

// looksLikeUTF8 is for a line with more than ASCII. Real text in a code page is
// almost never valid UTF-8; in a two-byte encoding, a character or two can be.
func (r *lineReader) looksLikeUTF8(raw string) bool {
	if r.sawLegacyText || !utf8.ValidString(raw) {
		return false
	}
	const leastTrailBytes = 6
	_, isCodePage := r.charset.Encoding.(*charmap.Charmap)
	return isCodePage || len(raw)-utf8.RuneCountInString(raw) >= leastTrailBytes
}

func (r *lineReader) encodingHint(raw string) string {
	switch {
	case strings.Contains(raw, "\x00"):
		return "The line has a NUL byte, so the file may be UTF-16 with no byte-order mark. " + saveAsUTF8
	case utf8.ValidString(raw):
		return "The file seems to be UTF-8. " + useUTF8
	case r.charset.Encoding == nil && r.sawUTF8Text:
		return mendMixture
	case r.charset.Encoding == nil:
		return "The file is not UTF-8. Name its encoding: a spreadsheet on Windows usually needs ENCODING 'WIN1252'."
	}
	return "The file is in another encoding. Name it with ENCODING."
}

// wholeUTF16 fails at the end of UTF-16 data that was cut up on its way. psql
// drops the rest of a line from its first NUL byte on, and in UTF-16 every
// delimiter and line end has one.
type wholeUTF16 struct {
	src    io.Reader
	size   int64
	sawNUL bool
}

func (w *wholeUTF16) Read(buf []byte) (int, error) {
	n, err := w.src.Read(buf)
	w.size += int64(n)
	w.sawNUL = w.sawNUL || bytes.IndexByte(buf[:n], 0) >= 0
	if errors.Is(err, io.EOF) && (!w.sawNUL || w.size%2 != 0) {
		return n, sqlerr.New(sqlerr.CharacterNotInRepertoire, "the file is UTF-16, and arrived cut up").
			WithDetail(`psql's \copy cannot send UTF-16.`).
			WithHint(saveAsUTF8 + ` Or convert it on the way: \copy ... FROM PROGRAM 'iconv -f UTF-16 -t UTF-8 file.csv'.`)
	}
	return n, err
}
