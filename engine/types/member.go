package types

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"strconv"

	"cdbquota/engine/sqlerr"
)

// This file holds what the elements of arrays and the fields of rows share.

// In the key of an array or a row, these lead each member and end the list.
const (
	keyEnd = iota
	keyValue
	keyNull
)

// compareNullsLast orders members. Those of a type with no order, which an
// anonymous record can hide from the binder, go by their text.
func (t *Type) compareNullsLast(a, b Value) int {
	switch {
	case a.IsNull() || b.IsNull():
		return compareIntegers(NewBool(a.IsNull()), NewBool(b.IsNull()))
	case t.Compare == nil:
		return cmp.Compare(t.Text(nil, a), t.Text(nil, b))
	}
	return t.Compare(a, b)
}

func (t *Type) appendMemberKey(buf []byte, v Value) []byte {
	switch {
	case v.IsNull():
		return append(buf, keyNull)
	case t.AppendKey == nil:
		return AppendStringKey(append(buf, keyValue), t.Text(nil, v))
	}
	return t.AppendKey(append(buf, keyValue), v)
}

func needsQuotes(text []byte, delimiter byte, brackets string) bool {
	return len(text) == 0 || bytes.ContainsAny(text, `"\`+spaces) || bytes.IndexByte(text, delimiter) >= 0 || bytes.ContainsAny(text, brackets)
}

// maxEscapes bounds the text of nested rows, whose escapes double at each level.
const maxEscapes = 1 << 24

// quoteFrom puts buf[start:] in double quotes, with quoteEscape before each
// quote inside. AppendText cannot return an error, so past maxEscapes it panics
// with one, which ends the statement.
func quoteFrom(buf []byte, start int, quoteEscape byte) []byte {
	text := bytes.Clone(buf[start:])
	if bytes.Count(text, []byte(`"`))+bytes.Count(text, []byte(`\`)) > maxEscapes {
		panic(sqlerr.New(sqlerr.ProgramLimitExceeded, "the text of a nested row or array is too long"))
	}
	buf = append(buf[:start], '"')
	for _, c := range text {
		switch c {
		case '"':
			buf = append(buf, quoteEscape)
		case '\\':
			buf = append(buf, c)
		}
		buf = append(buf, c)
	}
	return append(buf, '"')
}

// member reads a length, which is -1 for NULL, and a value of that length.
func (r *wireReader) member(env *Env, t *Type) (Value, error) {
	length := int(r.int32())
	switch {
	case length == -1:
		return Null, nil
	case r.short || length < 0 || length > len(r.rest):
		return Null, sqlerr.New(sqlerr.InvalidBinaryRepresentation, "insufficient data left in message")
	}
	data := r.rest[:length]
	r.rest = r.rest[length:]
	return t.ParseBinary(env, data)
}

func appendBinaryMember(env *Env, t *Type, buf []byte, v Value) []byte {
	buf = appendInt32s(buf, -1)
	if v.IsNull() {
		return buf
	}
	start := len(buf)
	buf = t.AppendBinary(env, buf, v)
	binary.BigEndian.PutUint32(buf[start-4:], uint32(len(buf)-start))
	return buf
}

func errBinaryMemberType(oid uint32, want *Type) error {
	name := strconv.FormatUint(uint64(oid), 10)
	if t := ByOID(oid); t != nil {
		name = t.SQLName
	}
	return sqlerr.New(sqlerr.DatatypeMismatch, "binary data has type %s instead of expected %s", name, want.SQLName)
}

// ErrNoOrder returns the error for comparing values of a type whose Compare is nil.
func ErrNoOrder(t *Type) error {
	return sqlerr.New(sqlerr.UndefinedFunction, "could not identify a comparison function for type %s", cmp.Or(t.Elem, t).SQLName)
}
