package text

import (
	"cmp"
	"crypto/md5"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"hash"
	"io"
	"strings"
	"unicode/utf8"

	"cdbquota/engine/charset"
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

func registerEncodings(r *fn.Registry) {
	md5Hex := fn.Total(func(args []types.Value) types.Value {
		return types.NewString(hex.EncodeToString(digest(md5.New, args[0])))
	})
	sha := func(name string, algorithm func() hash.Hash) fn.Function {
		eval := func(args []types.Value) types.Value { return types.NewString(string(digest(algorithm, args[0]))) }
		return fn.Scalar(name, bytea, fn.Total(eval), bytea)
	}
	r.AddFunctions(
		fn.Scalar("md5", text, md5Hex, text), fn.Scalar("md5", text, md5Hex, bytea),
		sha("sha224", sha256.New224), sha("sha256", sha256.New), sha("sha384", sha512.New384), sha("sha512", sha512.New),
		fn.Scalar("encode", text, encode, bytea, text),
		fn.Scalar("decode", bytea, fn.Binary(decode), text, text),
		fn.Scalar("convert_from", text, convertFrom, bytea, types.Name).Stable(),
		fn.Scalar("convert_to", bytea, convertTo, text, types.Name).Stable(),
		fn.Scalar("convert", bytea, convert, bytea, types.Name, types.Name).Stable(),
	)
}

func digest(algorithm func() hash.Hash, v types.Value) []byte {
	h := algorithm()
	_, _ = io.WriteString(h, v.Str()) // a hash takes everything
	return h.Sum(nil)
}

// codec is a way to write bytes as text.
type codec struct {
	encode func(out *fn.Text, data string)
	decode func(s string) (types.Value, error)
}

var codecs = map[string]codec{
	"hex":    {encodeHex, func(s string) (types.Value, error) { return bytea.ParseText(nil, `\x`+s) }},
	"base64": {encodeBase64, decodeBase64},
	"escape": {encodeEscape, decodeEscape},
}

func lookupCodec(name types.Value) (codec, error) {
	found, ok := codecs[strings.ToLower(name.Str())]
	if !ok {
		return found, invalid(`unrecognized encoding: "%s"`, name.Str()).WithHint("The encodings are base64, escape and hex.")
	}
	return found, nil
}

func encode(c *fn.Call, args []types.Value) (types.Value, error) {
	codec, err := lookupCodec(args[1])
	if err != nil {
		return types.Null, err
	}
	out := fn.NewText(c)
	codec.encode(out, args[0].Str())
	return out.Value()
}

func decode(s, name types.Value) (types.Value, error) {
	codec, err := lookupCodec(name)
	if err != nil {
		return types.Null, err
	}
	return codec.decode(s.Str())
}

func encodeHex(out *fn.Text, data string) {
	const chunkBytes = 4096
	for ; data != ""; data = data[min(chunkBytes, len(data)):] {
		out.Add(hex.EncodeToString([]byte(data[:min(chunkBytes, len(data))])))
	}
}

// encodeBase64 ends every full line of 76 characters, as MIME does.
func encodeBase64(out *fn.Text, data string) {
	const lineBytes = 76 / 4 * 3
	for ; len(data) >= lineBytes; data = data[lineBytes:] {
		out.Add(base64.StdEncoding.EncodeToString([]byte(data[:lineBytes])), "\n")
	}
	out.Add(base64.StdEncoding.EncodeToString([]byte(data)))
}

var dropBlanks = strings.NewReplacer(" ", "", "\t", "")

func decodeBase64(s string) (types.Value, error) {
	data, err := base64.StdEncoding.DecodeString(dropBlanks.Replace(s))
	if err != nil {
		return types.Null, invalid("invalid base64 sequence").WithHint("Input data is missing padding, is truncated, or is otherwise corrupted.")
	}
	return types.NewString(string(data)), nil
}

func encodeEscape(out *fn.Text, data string) {
	for i := 0; i < len(data) && out.Err() == nil; i++ {
		switch b := data[i]; {
		case b == 0 || b >= utf8.RuneSelf:
			out.Add(fmt.Sprintf(`\%03o`, b))
		case b == '\\':
			out.Add(`\\`)
		default:
			out.Add(data[i : i+1])
		}
	}
}

// decodeEscape puts a byte in front, or the type's own reader would take \x for the start of hex digits.
func decodeEscape(s string) (types.Value, error) {
	v, err := bytea.ParseText(nil, " "+s)
	return types.NewString(strings.TrimPrefix(v.Str(), " ")), err
}

func lookupCharset(role string, name types.Value) (*charset.Charset, error) {
	if found := charset.Lookup(name.Str()); found != nil {
		return found, nil
	}
	return nil, invalid(`invalid %s encoding name "%s"`, role, name.Str())
}

var serverEncoding = types.NewString(charset.UTF8.Name)

func convertFrom(c *fn.Call, args []types.Value) (types.Value, error) {
	return convert(c, []types.Value{args[0], args[1], serverEncoding})
}

func convertTo(c *fn.Call, args []types.Value) (types.Value, error) {
	return convert(c, []types.Value{args[0], serverEncoding, args[1]})
}

func convert(c *fn.Call, args []types.Value) (types.Value, error) {
	source, sourceErr := lookupCharset("source", args[1])
	destination, destinationErr := lookupCharset("destination", args[2])
	if err := cmp.Or(sourceErr, destinationErr); err != nil {
		return types.Null, err
	}
	s, err := source.Decode(args[0].Str())
	if err := cmp.Or(err, c.Session.Fits(int64(len(s)))); err != nil {
		return types.Null, err
	}
	data, err := destination.AppendEncoded(nil, []byte(s))
	return types.NewString(string(data)), err
}
