package jsonfn

import (
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/engine/types/decimal"
	"cdbquota/engine/types/jsondoc"
)

func registerCasts(r *fn.Registry) {
	toJSONB := func(v types.Value) (types.Value, error) { return types.JSONB.ParseText(nil, v.Str()) }
	r.AddCasts(
		fn.Cast{From: types.JSON, To: types.JSONB, Context: fn.Assignment, Eval: fn.Unary(toJSONB)},
		fn.Cast{From: types.JSONB, To: types.JSON, Context: fn.Assignment},
		scalarCast(jsondoc.KindBoolean, types.Bool),
	)
	for _, t := range []*types.Type{types.Int2, types.Int4, types.Int8, types.Float4, types.Float8, types.Numeric} {
		r.AddCasts(scalarCast(jsondoc.KindNumber, t))
	}
}

func scalarCast(kind jsondoc.Kind, to *types.Type) fn.Cast {
	isInteger := to == types.Int2 || to == types.Int4 || to == types.Int8
	eval := func(c *fn.Call, args []types.Value) (types.Value, error) {
		doc := args[0].JSON()
		if found := doc.Kind(); found == jsondoc.KindNumber && found != kind {
			return types.Null, invalid("cannot cast jsonb numeric to type %s", to.SQLName)
		} else if found != kind {
			return types.Null, invalid("cannot cast jsonb %s to type %s", found, to.SQLName)
		}
		text := string(doc)
		if isInteger {
			number, err := decimal.Parse(text)
			if err != nil {
				return types.Null, err
			}
			text = decimal.String(decimal.Round(number, 0))
		}
		return to.ParseText(c.Session.Env(), text)
	}
	return fn.Cast{From: types.JSONB, To: to, Context: fn.Explicit, Eval: eval}
}
