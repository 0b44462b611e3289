package types

import (
	"encoding/binary"
	"strconv"
	"strings"

	"cdbquota/engine/sqlerr"
)

// complete follows the setting of types' own functions. It makes their text
// input refuse what is not UTF-8, and derives their array types.
func complete(ts ...*Type) {
	for _, t := range ts {
		parse := t.ParseText
		t.ParseText = func(env *Env, text string) (Value, error) {
			if err := CheckText(text); err != nil {
				return Null, err
			}
			return parse(env, text)
		}
		if t.Array == nil {
			continue
		}
		setArrayCodec(t.Array)
		if t.Compare == nil {
			t.Array.Compare, t.Array.AppendKey = nil, nil
		}
		complete(t.Array)
	}
}

// Text returns the text form of a value that is not NULL.
func (t *Type) Text(env *Env, v Value) string { return string(t.AppendText(env, nil, v)) }

// ParseWith reads the text of a column that has a modifier. It differs from
// ParseText and then Apply for an interval, where the modifier names the unit
// of a bare number: INTERVAL '1' DAY.
func (t *Type) ParseWith(env *Env, text string, typmod int32) (Value, error) {
	if typmod == NoTypmod || t.Modifier == nil {
		return t.ParseText(env, text)
	}
	parse := t.ParseText
	if t == Interval {
		parse = func(_ *Env, text string) (Value, error) { return parseInterval(text, typmod) }
	}
	v, err := parse(env, text)
	if err != nil {
		return Null, err
	}
	return t.Modifier.Apply(v, typmod, false)
}

// InvalidText returns the 22P02 of a text that is no value of t.
func InvalidText(t *Type, text string) *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidTextRepresentation, `invalid input syntax for type %s: "%s"`, t.SQLName, text)
}

// InvalidBinary returns the 22P03 of bytes that are no value of t.
func InvalidBinary(t *Type) *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidBinaryRepresentation, "incorrect binary data format for type %s", t.SQLName)
}

func errBinaryLength(t *Type, length int) error {
	return InvalidBinary(t).WithDetail("The value has %d bytes in place of %d.", length, t.Len)
}

// typmodHeader is what PostgreSQL adds to the modifiers of its variable-length types.
const typmodHeader = 4

// typmodNumbers reads from one to most integers.
func typmodNumbers(args []string, most int) ([]int32, error) {
	if len(args) == 0 || len(args) > most {
		return nil, sqlerr.New(sqlerr.InvalidParameterValue, "invalid type modifier")
	}
	numbers := make([]int32, len(args))
	for i, arg := range args {
		v, err := parseInteger(Int4, arg, 32)
		if err != nil {
			return nil, err
		}
		numbers[i] = int32(v.num)
	}
	return numbers, nil
}

const spaces = " \t\n\r\v\f"

func isSpace(c byte) bool { return c == ' ' || '\t' <= c && c <= '\r' }
func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func trimSpace(s string) string {
	if s != "" && s[0] > ' ' && s[len(s)-1] > ' ' {
		return s
	}
	return strings.Trim(s, spaces)
}

func skipSpace(s string, i int) int {
	for i < len(s) && isSpace(s[i]) {
		i++
	}
	return i
}

// appendPadded appends n, which is not negative, with at least width digits.
func appendPadded(buf []byte, n int64, width int) []byte {
	for limit := int64(10); width > 1; width, limit = width-1, limit*10 {
		if n < limit {
			buf = append(buf, '0')
		}
	}
	return strconv.AppendInt(buf, n, 10)
}

func appendInt32s(buf []byte, numbers ...int32) []byte {
	for _, n := range numbers {
		buf = binary.BigEndian.AppendUint32(buf, uint32(n))
	}
	return buf
}

// wireReader reads a binary form. Past the end it yields zeros and sets short.
type wireReader struct {
	rest  []byte
	short bool
}

func (r *wireReader) number(size int) (n uint64) {
	if len(r.rest) < size {
		r.rest, r.short = nil, true
		return 0
	}
	for _, b := range r.rest[:size] {
		n = n<<8 | uint64(b)
	}
	r.rest = r.rest[size:]
	return n
}

func (r *wireReader) uint16() uint16 { return uint16(r.number(2)) }
func (r *wireReader) int32() int32   { return int32(r.number(4)) }
func (r *wireReader) int64() int64   { return int64(r.number(8)) }

// done reports whether exactly all the data was read.
func (r *wireReader) done() bool { return !r.short && len(r.rest) == 0 }
