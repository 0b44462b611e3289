package jsonfn

import (
	"strconv"
	"strings"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/engine/types/jsondoc"
)

func registerAccess(r *fn.Registry, t *types.Type) {
	forms := []struct {
		returns                    *types.Type
		step, path, functionSuffix string
	}{{t, "->", "#>", ""}, {types.Text, "->>", "#>>", "_text"}}
	for _, form := range forms {
		r.AddOperators(
			fn.Scalar(form.step, form.returns, extractor(field), t, types.Text),
			fn.Scalar(form.step, form.returns, extractor(element(t)), t, types.Int4),
			fn.Scalar(form.path, form.returns, extractor(arrayPath), t, types.Text.Array),
		)
		r.AddFunctions(
			fn.Scalar(t.Name+"_object_field"+form.functionSuffix, form.returns, extractor(field), t, types.Text),
			fn.Scalar(t.Name+"_array_element"+form.functionSuffix, form.returns, extractor(element(t)), t, types.Int4),
			fn.Scalar(t.Name+"_extract_path"+form.functionSuffix, form.returns, extractor(follow), t, types.Text).Spread(),
		)
	}
	r.AddFunctions(
		fn.Scalar(t.Name+"_typeof", types.Text, fn.Total(typeOf), t),
		fn.Scalar(t.Name+"_array_length", types.Int4, fn.Unary(arrayLength), t),
	)
}

// selector finds a part of a document.
type selector func(doc jsondoc.Doc, steps []types.Value) (jsondoc.Doc, bool)

// extractor returns the part of the first argument that the others select.
func extractor(find selector) fn.EvalFunc {
	return func(c *fn.Call, args []types.Value) (types.Value, error) {
		part, ok := find(args[0].JSON(), args[1:])
		if !ok {
			return types.Null, nil
		}
		return partAs(c.Result, part)
	}
}

func field(doc jsondoc.Doc, key []types.Value) (jsondoc.Doc, bool) { return doc.Field(key[0].Str()) }

// element takes a scalar of jsonb for an array of one, as PostgreSQL does.
func element(t *types.Type) selector {
	return func(doc jsondoc.Doc, index []types.Value) (jsondoc.Doc, bool) {
		if t == types.JSONB && doc.IsScalar() {
			doc = "[" + doc + "]"
		}
		return doc.Index(int(index[0].Int()))
	}
}

func arrayPath(doc jsondoc.Doc, path []types.Value) (jsondoc.Doc, bool) {
	return follow(doc, path[0].Array().Elems)
}

func follow(doc jsondoc.Doc, path []types.Value) (jsondoc.Doc, bool) {
	for _, step := range path {
		found := false
		if index, ok := parseIndex(step.Str()); ok && doc.Kind() == jsondoc.KindArray {
			doc, found = doc.Index(index)
		} else if !step.IsNull() {
			doc, found = doc.Field(step.Str())
		}
		if !found {
			return "", false
		}
	}
	return doc, true
}

func parseIndex(step string) (int, bool) {
	index, err := strconv.ParseInt(strings.TrimLeft(step, " \t\r\n"), 10, 32)
	return int(index), err == nil
}

func typeOf(args []types.Value) types.Value { return types.NewString(args[0].JSON().Kind().String()) }

func arrayLength(v types.Value) (types.Value, error) {
	switch doc := v.JSON(); doc.Kind() {
	case jsondoc.KindArray:
		return types.NewInt(int64(doc.Len())), nil
	case jsondoc.KindObject:
		return types.Null, invalid("cannot get array length of a non-array")
	default:
		return types.Null, invalid("cannot get array length of a scalar")
	}
}
