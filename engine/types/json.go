package types

import (
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types/jsondoc"
)

// The JSON types.
var (
	JSON = define(&Type{
		OID: 114, Name: "json", SQLName: "json", Category: CategoryUser, Len: -1,
		ParseText:    parseJSON,
		AppendText:   appendJSON,
		ParseBinary:  func(env *Env, data []byte) (Value, error) { return parseJSON(env, string(data)) },
		AppendBinary: appendJSON,
	}, 199)
	JSONB = define(&Type{
		OID: 3802, Name: "jsonb", SQLName: "jsonb", Category: CategoryUser, Len: -1,
		ParseText:    parseJSONB,
		AppendText:   appendJSON,
		ParseBinary:  parseBinaryJSONB,
		AppendBinary: func(env *Env, buf []byte, v Value) []byte { return appendJSON(env, append(buf, jsonbVersion), v) },
		Compare:      func(a, b Value) int { return jsondoc.Compare(a.JSON(), b.JSON()) },
		AppendKey:    func(buf []byte, v Value) []byte { return v.JSON().AppendKey(buf) },
	}, 3807)
)

func init() { complete(JSON, JSONB) }

// jsonbVersion precedes the text in jsonb's binary form.
const jsonbVersion = 1

// NewJSON returns a json, or a jsonb if doc is canonical.
func NewJSON(doc jsondoc.Doc) Value { return NewString(string(doc)) }

// JSON returns the json or jsonb.
func (v Value) JSON() jsondoc.Doc { return jsondoc.Of(v.Str()) }

func parseJSON(_ *Env, text string) (Value, error) {
	if err := CheckText(text); err != nil {
		return Null, err
	}
	return NewString(text), jsondoc.Validate(text)
}

func parseJSONB(_ *Env, text string) (Value, error) {
	if err := CheckText(text); err != nil {
		return Null, err
	}
	doc, err := jsondoc.Canonical(text)
	return NewJSON(doc), err
}

func parseBinaryJSONB(env *Env, data []byte) (Value, error) {
	if len(data) == 0 || data[0] != jsonbVersion {
		return Null, sqlerr.New(sqlerr.InvalidBinaryRepresentation, "unsupported jsonb version number")
	}
	return parseJSONB(env, string(data[1:]))
}

func appendJSON(_ *Env, buf []byte, v Value) []byte { return append(buf, v.Str()...) }
