package text

import (
	"strings"

	"golang.org/x/text/unicode/norm"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

var normalForms = map[string]norm.Form{"NFC": norm.NFC, "NFD": norm.NFD, "NFKC": norm.NFKC, "NFKD": norm.NFKD}

func registerNormalForms(r *fn.Registry) {
	add := func(name string, returns *types.Type, eval func(c *fn.Call, form norm.Form, s string) (types.Value, error)) {
		f := fn.Scalar(name, returns, func(c *fn.Call, args []types.Value) (types.Value, error) {
			form, ok := normalForms[strings.ToUpper(args[1].Str())]
			if !ok {
				return types.Null, invalid("invalid normalization form: %s", args[1].Str())
			}
			return eval(c, form, args[0].Str())
		}, text, text)
		f.Args[1].Default = "'NFC'"
		r.AddFunctions(f)
	}
	add("normalize", text, normalize)
	add("is_normalized", boolean, func(_ *fn.Call, form norm.Form, s string) (types.Value, error) {
		return types.NewBool(form.IsNormalString(s)), nil
	})
}

// normalize goes piece by piece, because one character can decompose into eighteen.
func normalize(c *fn.Call, form norm.Form, s string) (types.Value, error) {
	var pieces norm.Iter
	out := fn.NewText(c)
	for pieces.InitString(form, s); !pieces.Done() && out.Err() == nil; {
		out.Add(string(pieces.Next()))
	}
	return out.Value()
}
