package geo

import (
	"cdbquota/engine/builtin/jsonfn"
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/engine/types/spatial"
)

func casts() []fn.Cast {
	return []fn.Cast{
		{From: text, To: geometry, Eval: parsedAs(geometry)},
		{From: geometry, To: text, Eval: asHexEWKB},
		{From: types.Bytea, To: geometry, Eval: receivedAs(geometry)},
		{From: types.Bytea, To: geography, Eval: receivedAs(geography)},
		{From: geometry, To: types.Bytea},
		{From: geography, To: types.Bytea},
		{From: geometry, To: geography, Eval: fn.Unary(toGeography)},
		{From: geography, To: geometry, Context: fn.Explicit},
		{From: geometry, To: types.Box2D, Eval: ofShape(toBox2D)},
		{From: geometry, To: types.Box3D, Eval: ofShape(toBox3D)},
		{From: types.Box2D, To: geometry, Eval: fn.Total(boxShape)},
		{From: types.Box3D, To: geometry, Eval: fn.Total(boxShape)},
		{From: types.Box2D, To: types.Box3D},
		{From: types.Box3D, To: types.Box2D, Eval: fn.Total(func(args []types.Value) types.Value { return flatBox(args[0].Box()) })},
		{From: geometry, To: types.JSON, Context: fn.Explicit, Eval: toJSON(types.JSON)},
		{From: geometry, To: types.JSONB, Context: fn.Explicit, Eval: toJSON(types.JSONB)},
	}
}

func parsedAs(t *types.Type) fn.EvalFunc {
	return fn.Unary(func(v types.Value) (types.Value, error) { return t.ParseText(nil, v.Str()) })
}

func receivedAs(t *types.Type) fn.EvalFunc {
	return fn.Unary(func(v types.Value) (types.Value, error) { return t.ParseBinary(nil, []byte(v.Str())) })
}

func toGeography(v types.Value) (types.Value, error) {
	s := v.Shape()
	err := s.MakeGeography()
	return types.NewShape(s), err
}

func boxShape(args []types.Value) types.Value {
	return types.NewShape(args[0].Box().Shape(spatial.NoSRID))
}

func toJSON(t *types.Type) fn.EvalFunc {
	return func(c *fn.Call, args []types.Value) (types.Value, error) {
		buf, err := jsonfn.AppendValue(c.Session, nil, geometry, args[0])
		if err != nil {
			return types.Null, err
		}
		return t.ParseText(nil, string(buf))
	}
}
