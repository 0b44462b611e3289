package jsonfn

import (
	"context"
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/engine/types/jsondoc"
)

func registerSearch(r *fn.Registry) {
	tests := []struct {
		operator, function string
		eval               fn.EvalFunc
		right              *types.Type
	}{
		{"@>", "jsonb_contains", containment(0, 1), types.JSONB},
		{"<@", "jsonb_contained", containment(1, 0), types.JSONB},
		{"?", "jsonb_exists", fn.Total(exists), types.Text},
		{"?|", "jsonb_exists_any", fn.Total(existsAny), types.Text.Array},
		{"?&", "jsonb_exists_all", fn.Total(existsAll), types.Text.Array},
	}
	for _, test := range tests {
		r.AddOperators(fn.Scalar(test.operator, types.Bool, test.eval, types.JSONB, test.right))
		r.AddFunctions(fn.Scalar(test.function, types.Bool, test.eval, types.JSONB, test.right))
	}
}

func containment(outerArg, innerArg int) fn.EvalFunc {
	return func(c *fn.Call, args []types.Value) (types.Value, error) {
		ctx, outer, inner := c.Session.Context(), args[outerArg].JSON(), args[innerArg].JSON()
		if outer.Kind() == jsondoc.KindArray && inner.IsScalar() { // at the top level only
			inner = "[" + inner + "]"
		}
		return types.NewBool(contains(ctx, outer, inner)), context.Cause(ctx)
	}
}

// contains gives up with false once ctx has ended.
func contains(ctx context.Context, outer, inner jsondoc.Doc) bool {
	switch {
	case outer.Kind() != inner.Kind() || ctx.Err() != nil:
		return false
	case outer.Kind() == jsondoc.KindNumber:
		return jsondoc.Compare(outer, inner) == 0
	case outer.IsScalar():
		return outer == inner
	}
wanted:
	for want := range inner.Members() {
		for have := range outer.Members() {
			if have.Key == want.Key && contains(ctx, have.Value, want.Value) {
				continue wanted
			}
		}
		return false
	}
	return true
}

// names returns the keys of an object, the strings of an array, or a lone string.
func names(doc jsondoc.Doc) map[jsondoc.Doc]bool {
	set := map[jsondoc.Doc]bool{doc: true}
	for m := range doc.Members() {
		set[nameOf(m)] = true
	}
	return set
}

// nameOf returns what the ? and - operators know a member by.
func nameOf(m jsondoc.Member) jsondoc.Doc {
	if m.Key == "" {
		return m.Value
	}
	return m.Key
}

func exists(args []types.Value) types.Value {
	return types.NewBool(names(args[0].JSON())[jsondoc.String(args[1].Str())])
}

// anyKey reports whether some key of the list is in the document, or is missing from it.
func anyKey(args []types.Value, present bool) bool {
	set := names(args[0].JSON())
	return slices.ContainsFunc(args[1].Array().Elems, func(key types.Value) bool {
		return !key.IsNull() && set[jsondoc.String(key.Str())] == present
	})
}

func existsAny(args []types.Value) types.Value { return types.NewBool(anyKey(args, true)) }

func existsAll(args []types.Value) types.Value { return types.NewBool(!anyKey(args, false)) }
