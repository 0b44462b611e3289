package types

import (
	"cmp"
	"slices"
	"strings"

	"cdbquota/engine/sqlerr"
)

// RecordOf returns an anonymous record type whose fields are known. It has
// Record's OID, and an array type of its own.
func RecordOf(fields ...Field) *Type {
	t := *Record
	t.Fields = fields
	t.Array = arrayOf(&t, Record.Array.OID)
	setRowCodec(&t)
	complete(&t)
	return &t
}

func init() {
	setRowCodec(Record)
	complete(Record)
}

// setRowCodec reads by t's fields, but prints and compares by each value's own.
func setRowCodec(t *Type) {
	t.ParseText = func(env *Env, text string) (Value, error) { return parseRow(env, t, text) }
	t.ParseBinary = func(env *Env, data []byte) (Value, error) { return parseBinaryRow(env, t, data) }
	t.AppendText, t.AppendBinary = appendRowText, appendBinaryRow
	t.Compare, t.AppendKey = compareRows, appendRowKey
	if slices.ContainsFunc(t.Fields, func(f Field) bool { return f.Type.Compare == nil }) {
		t.Compare, t.AppendKey = nil, nil
	}
}

// compareRows orders fields of unlike types by type, as it cannot fail. The
// operators refuse such rows before they get here.
func compareRows(a, b Value) int {
	x, y := a.Row(), b.Row()
	for i := range min(len(x.Fields), len(y.Fields)) {
		t, other := x.Type.Fields[i].Type, y.Type.Fields[i].Type
		if order := cmp.Compare(t.OID, other.OID); order != 0 {
			return order
		}
		if order := t.compareNullsLast(x.Fields[i], y.Fields[i]); order != 0 {
			return order
		}
	}
	return cmp.Compare(len(x.Fields), len(y.Fields))
}

func appendRowKey(buf []byte, v Value) []byte {
	row := v.Row()
	for i, field := range row.Fields {
		t := row.Type.Fields[i].Type
		buf = t.appendMemberKey(appendInt32s(append(buf, keyValue), int32(t.OID)), field)
	}
	return append(buf, keyEnd)
}

func errAnonymousInput() error {
	return sqlerr.New(sqlerr.FeatureNotSupported, "input of anonymous composite types is not implemented")
}

func parseRow(env *Env, t *Type, text string) (Value, error) {
	if t == Record {
		return Null, errAnonymousInput()
	}
	malformed := func(detail string) (Value, error) {
		return Null, sqlerr.New(sqlerr.InvalidTextRepresentation, `malformed record literal: "%s"`, text).WithDetail("%s", detail)
	}
	rest, ok := strings.CutPrefix(trimSpace(text), "(")
	if !ok {
		return malformed("Missing left parenthesis.")
	}
	values := make([]Value, len(t.Fields))
	for i, field := range t.Fields {
		if rest, ok = strings.CutPrefix(rest, ","[:min(i, 1)]); !ok {
			return malformed("Too few columns.")
		}
		item, length := scanRowField(rest)
		if length == len(rest) {
			return malformed("Unexpected end of input.")
		}
		if rest = rest[length:]; length > 0 {
			var err error
			if values[i], err = field.Type.ParseWith(env, item, field.Typmod); err != nil {
				return Null, err
			}
		}
	}
	switch {
	case !strings.HasPrefix(rest, ")"):
		return malformed("Too many columns.")
	case rest != ")":
		return malformed("Junk after right parenthesis.")
	}
	return NewRow(t, values), nil
}

// scanRowField returns the field that s begins with, unquoted, and its length in s.
func scanRowField(s string) (field string, length int) {
	var out []byte
	quoted := false
	for i := 0; i < len(s); i++ {
		switch c := s[i]; {
		case !quoted && (c == ',' || c == ')'):
			return string(out), i
		case i+1 < len(s) && (c == '\\' || quoted && c == '"' && s[i+1] == '"'):
			i++
			out = append(out, s[i])
		case c == '"':
			quoted = !quoted
		default:
			out = append(out, c)
		}
	}
	return "", len(s)
}

func appendRowText(env *Env, buf []byte, v Value) []byte {
	row := v.Row()
	buf = append(buf, '(')
	for i, field := range row.Fields {
		if i > 0 {
			buf = append(buf, ',')
		}
		if field.IsNull() {
			continue
		}
		start := len(buf)
		buf = row.Type.Fields[i].Type.AppendText(env, buf, field)
		if needsQuotes(buf[start:], ',', "()") {
			buf = quoteFrom(buf, start, '"')
		}
	}
	return append(buf, ')')
}

func parseBinaryRow(env *Env, t *Type, data []byte) (Value, error) {
	if t == Record {
		return Null, errAnonymousInput()
	}
	r := wireReader{rest: data}
	if count := r.int32(); int(count) != len(t.Fields) {
		return Null, sqlerr.New(sqlerr.DatatypeMismatch, "wrong number of columns: %d, expected %d", count, len(t.Fields))
	}
	values := make([]Value, len(t.Fields))
	for i, field := range t.Fields {
		if oid := uint32(r.int32()); oid != field.Type.OID && !r.short {
			return Null, errBinaryMemberType(oid, field.Type)
		}
		var err error
		if values[i], err = r.member(env, field.Type); err != nil {
			return Null, err
		}
	}
	if !r.done() {
		return Null, InvalidBinary(t)
	}
	return NewRow(t, values), nil
}

func appendBinaryRow(env *Env, buf []byte, v Value) []byte {
	row := v.Row()
	buf = appendInt32s(buf, int32(len(row.Fields)))
	for i, field := range row.Fields {
		t := row.Type.Fields[i].Type
		buf = appendBinaryMember(env, t, appendInt32s(buf, int32(t.OID)), field)
	}
	return buf
}
