package engine

import (
	"slices"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// AppendValue appends a value that is not NULL in the protocol's text or binary
// format, in the client's encoding.
func (s *Session) AppendValue(buf []byte, t *types.Type, v types.Value, binary bool) ([]byte, error) {
	appendValue := t.AppendText
	if binary {
		appendValue = t.AppendBinary
	}
	cs := s.values.Charset
	switch {
	case appendValue == nil:
		return nil, sqlerr.New(sqlerr.UndefinedFunction, "no output function available for type %s", t.SQLName)
	case cs.Encoding == nil:
		return appendValue(&s.env, buf, v), nil
	case !binary || isText(t):
		return cs.AppendEncoded(buf, appendValue(&s.env, nil, v))
	}
	v, err := s.encodeInside(t, v)
	if err != nil {
		return nil, err
	}
	return appendValue(&s.env, buf, v), nil
}

// isText reports whether t's binary format is text, after at most a version byte.
func isText(t *types.Type) bool {
	return t.Category == types.CategoryString || t == types.JSON || t == types.JSONB || t == types.Unknown
}

// encodeInside converts the strings in an array or a row to the client's encoding.
func (s *Session) encodeInside(t *types.Type, v types.Value) (_ types.Value, err error) {
	switch {
	case v.IsNull():
	case isText(t):
		encoded, err := s.values.Charset.AppendEncoded(nil, []byte(v.Str()))
		return types.NewString(string(encoded)), err
	case t.IsArray():
		elems := slices.Clone(v.Array().Elems)
		for i := 0; i < len(elems) && err == nil; i++ {
			elems[i], err = s.encodeInside(t.Elem, elems[i])
		}
		return types.NewArray(&types.Array{Dims: v.Array().Dims, Elems: elems}), err
	case t.IsRow():
		row := v.Row()
		fields := slices.Clone(row.Fields)
		for i := 0; i < len(fields) && err == nil; i++ {
			fields[i], err = s.encodeInside(row.Type.Fields[i].Type, fields[i])
		}
		return types.NewRow(row.Type, fields), err
	}
	return v, nil
}

// parseValue reads a parameter. It does not keep data.
func (s *Session) parseValue(t *types.Type, data []byte, binary bool) (types.Value, error) {
	if (binary && t.ParseBinary == nil) || (!binary && t.ParseText == nil) {
		return types.Null, sqlerr.Unsupported("a parameter of type %s", t.SQLName)
	}
	cs := s.values.Charset
	if binary && (cs.Encoding == nil || !isText(t)) {
		if cs.Encoding != nil && t.IsArray() && isText(t.Elem) {
			// Its bytes could pass for UTF-8 and mean something else.
			return types.Null, sqlerr.Unsupported("a binary text array with client_encoding %s", cs.Name)
		}
		return t.ParseBinary(&s.env, data)
	}
	text, err := cs.Decode(string(data))
	switch {
	case err != nil:
		return types.Null, err
	case binary:
		return t.ParseBinary(&s.env, []byte(text))
	}
	return t.ParseText(&s.env, text)
}
