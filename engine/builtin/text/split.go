package text

import (
	"iter"
	"strings"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

func registerSplits(r *fn.Registry) {
	for _, args := range [][]*types.Type{{text, text}, {text, text, text}} {
		r.AddFunctions(
			fn.Scalar("string_to_array", text.Array, toArray, args...).OnNull(),
			fn.Function{Name: "string_to_table", Args: fn.Args(args...), Returns: text, Rows: toTable}.OnNull(),
		)
	}
	r.AddFunctions(
		fn.Scalar("split_part", text, splitPart, text, text, integer),
		fn.Function{
			Name: "parse_ident", Returns: text.Array, Eval: parseIdentifier,
			Args: []fn.Arg{{Name: "str", Type: text}, {Name: "strict", Type: boolean, Default: "true"}},
		},
	)
}

// fields splits s at a delimiter. An empty one splits nothing, and NULL splits every character.
func fields(s string, delimiter types.Value) iter.Seq[string] {
	if delimiter.Str() == "" && !delimiter.IsNull() {
		return func(yield func(string) bool) { yield(s) }
	}
	return strings.SplitSeq(s, delimiter.Str())
}

// split takes a string, a delimiter, and perhaps the text that stands for NULL.
func split(c *fn.Call, args []types.Value) (values []types.Value, err error) {
	s := args[0].Str()
	if s == "" {
		return nil, nil
	}
	for field := range fields(s, args[1]) {
		if err := c.Session.Fits(int64(len(s)) + int64(len(values))*types.ValueBytes); err != nil {
			return nil, err
		}
		if len(args) > 2 && !args[2].IsNull() && field == args[2].Str() {
			values = append(values, types.Null)
		} else {
			values = append(values, types.NewString(strings.Clone(field)))
		}
	}
	return values, nil
}

func toArray(c *fn.Call, args []types.Value) (types.Value, error) {
	if args[0].IsNull() {
		return types.Null, nil
	}
	values, err := split(c, args)
	return types.NewList(values), err
}

func toTable(c *fn.Call, args []types.Value) (fn.Set, error) {
	values, err := split(c, args)
	return fn.SetOf(values), err
}

// splitPart counts fields from the end if the position is negative.
func splitPart(_ *fn.Call, args []types.Value) (types.Value, error) {
	s, n := args[0].Str(), args[2].Int()
	if n == 0 {
		return types.Null, invalid("field position must not be zero")
	}
	if n < 0 {
		n++
		for range fields(s, args[1]) {
			n++
		}
	}
	for field := range fields(s, args[1]) {
		if n--; n == 0 {
			return types.NewString(strings.Clone(field)), nil
		}
	}
	return types.NewString(""), nil
}
