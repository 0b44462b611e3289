package jsonfn

import (
	"strconv"
	"strings"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/engine/types/jsondoc"
	"cdbquota/engine/types/spatial"
)

// AppendValue appends a value of type t as to_json writes it.
func AppendValue(s fn.Session, buf []byte, t *types.Type, v types.Value) ([]byte, error) {
	return appendValue(s, buf, t, v, ",")
}

// appendValue puts separator between the members of the outermost array or row.
func appendValue(s fn.Session, buf []byte, t *types.Type, v types.Value, separator string) ([]byte, error) {
	switch {
	case v.IsNull():
		return append(buf, jsondoc.Null...), nil
	case t.IsRow():
		return appendRow(s, buf, v.Row(), separator)
	case t.Elem != nil:
		return appendArray(s, buf, t.Elem, *v.Array(), separator)
	}
	// Arrays and rows can refer to one long value many times.
	if err := s.Fits(int64(len(buf)) + v.Bytes()); err != nil {
		return nil, err
	}
	switch t {
	case types.JSON, types.JSONB:
		return append(buf, v.Str()...), nil
	case types.Geometry:
		return v.Shape().AppendGeoJSON(buf, spatial.GeoJSONFormat{Digits: spatial.DefaultDigits, CRSPrefix: "EPSG:"}), nil
	}
	text, quoted := scalarText(s.Env(), t, v)
	if quoted {
		return jsondoc.AppendString(buf, text), nil
	}
	return append(buf, text...), nil
}

func scalarText(env *types.Env, t *types.Type, v types.Value) (text string, quoted bool) {
	text = t.Text(env, v)
	switch t {
	case types.Bool:
		return strconv.FormatBool(v.Bool()), false
	case types.Int2, types.Int4, types.Int8, types.Float4, types.Float8, types.Numeric:
		return text, strings.ContainsAny(text, "NI") // NaN and Infinity
	case types.Timestamp, types.Timestamptz:
		return isoTimestamp(text), true
	}
	return text, true
}

// isoTimestamp puts a T before the time, and minutes on an offset of whole hours.
func isoTimestamp(text string) string {
	date, rest, finite := strings.Cut(text, " ")
	if !finite {
		return text
	}
	clock, era, isBC := strings.Cut(rest, " ")
	if sign := strings.IndexAny(clock, "+-"); sign >= 0 && sign == len(clock)-len("+00") {
		clock += ":00"
	}
	if isBC {
		clock += " " + era
	}
	return date + "T" + clock
}

func appendRow(s fn.Session, buf []byte, row *types.Row, separator string) (_ []byte, err error) {
	buf = append(buf, '{')
	for i, f := range row.Type.Fields {
		if i > 0 {
			buf = append(buf, separator...)
		}
		if buf, err = AppendValue(s, append(jsondoc.AppendString(buf, f.Name), ':'), f.Type, row.Fields[i]); err != nil {
			return nil, err
		}
	}
	return append(buf, '}'), nil
}

func appendArray(s fn.Session, buf []byte, elem *types.Type, a types.Array, separator string) (_ []byte, err error) {
	if len(a.Elems) == 0 {
		return append(buf, "[]"...), nil
	}
	buf = append(buf, '[')
	step := len(a.Elems) / int(a.Dims[0].Len)
	for i := 0; i < len(a.Elems) && err == nil; i += step {
		if i > 0 {
			buf = append(buf, separator...)
		}
		if len(a.Dims) == 1 {
			buf, err = AppendValue(s, buf, elem, a.Elems[i])
		} else {
			buf, err = appendArray(s, buf, elem, types.Array{Dims: a.Dims[1:], Elems: a.Elems[i : i+step]}, ",")
		}
	}
	return append(buf, ']'), err
}

// appendPair appends a key, which is not NULL, and its value.
func appendPair(s fn.Session, buf []byte, argTypes []*types.Type, args []types.Value) ([]byte, error) {
	t := argTypes[0]
	if t.IsRow() || t.Elem != nil || t == types.JSON || t == types.JSONB || t == types.Geometry {
		return nil, invalid("key value must be scalar, not array, composite, or json")
	}
	key, _ := scalarText(s.Env(), t, args[0])
	return AppendValue(s, append(jsondoc.AppendString(buf, key), " : "...), argTypes[1], args[1])
}
