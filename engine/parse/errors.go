package parse

import (
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/pganalyze/pg_query_go/v5/parser"

	"cdbquota/engine/sqlerr"
)

// grammarCodes gives the SQLSTATE of the grammar's errors that are not 42601.
// The library reports only the message.
var grammarCodes = []struct {
	phrase string
	code   sqlerr.Code
}{
	{"invalid byte sequence for encoding", sqlerr.CharacterNotInRepertoire},
	{"invalid Unicode escape value", sqlerr.SyntaxError},
	{"frame start", sqlerr.WindowingError},
	{"frame end", sqlerr.WindowingError},
	{"precision for type float", sqlerr.InvalidParameterValue},
	{"is reserved", sqlerr.ReservedName},
	{"cannot be used as a role name", sqlerr.ReservedName},
	{"LIMIT #,# syntax", sqlerr.SyntaxError},
	{"implemented", sqlerr.FeatureNotSupported},
	{"supported", sqlerr.FeatureNotSupported},
	{"constraints cannot be marked", sqlerr.FeatureNotSupported},
	{"out of memory", sqlerr.OutOfMemory},
}

// parserError gives an error of the library its SQLSTATE and byte position.
func parserError(text string, err error) *sqlerr.Error {
	cause, ok := errors.AsType[*parser.Error](err)
	if !ok {
		return sqlerr.From(err)
	}
	e := &sqlerr.Error{Code: codeOf(cause), Message: strings.ToValidUTF8(cause.Message, "?")}
	if cause.Cursorpos > 0 {
		e.Position = byteOffset(text, cause.Cursorpos-1) + 1
	}
	return e
}

func codeOf(cause *parser.Error) sqlerr.Code {
	// What follows these words is the user's text, which must not pick the code.
	message, _, _ := strings.Cut(cause.Message, " at or near ")
	switch {
	case strings.HasPrefix(message, "memory exhausted"):
		return sqlerr.StatementTooComplex
	case message == "invalid Unicode escape" && cause.Filename == "scan.l":
		return sqlerr.InvalidEscapeSequence
	}
	for _, known := range grammarCodes {
		if strings.Contains(message, known.phrase) {
			return known.code
		}
	}
	return sqlerr.SyntaxError
}

// byteOffset returns where the character with that 0-based index starts.
func byteOffset(text string, chars int) int {
	for offset := range text {
		if chars == 0 {
			return offset
		}
		chars--
	}
	return len(text)
}

// checkEncoding refuses invalid UTF-8, and NUL, where C would stop reading.
func checkEncoding(text string) error {
	if utf8.ValidString(text) && strings.IndexByte(text, 0) < 0 {
		return nil
	}
	for offset := 0; ; {
		r, size := utf8.DecodeRuneInString(text[offset:])
		if r == 0 || r == utf8.RuneError && size == 1 {
			return sqlerr.New(sqlerr.CharacterNotInRepertoire,
				`invalid byte sequence for encoding "UTF8": 0x%02x`, text[offset])
		}
		offset += size
	}
}
