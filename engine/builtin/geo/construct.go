package geo

import (
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/engine/types/spatial"
)

func constructors() []fn.Function {
	point := fn.Scalar("st_point", geometry, pointWithSRID, float, float, integer)
	point.Args[2].Name = "srid"
	return []fn.Function{
		point,
		fn.Scalar("st_point", geometry, makePoint(0), float, float),
		fn.Scalar("st_makepoint", geometry, makePoint(0), float, float),
		fn.Scalar("st_makepoint", geometry, makePoint(spatial.Z), float, float, float),
		fn.Scalar("st_makepoint", geometry, makePoint(spatial.Z|spatial.M), float, float, float, float),
		fn.Scalar("st_makepointm", geometry, makePoint(spatial.M), float, float, float),
		withDefault(fn.Scalar("st_makeenvelope", geometry, fn.Total(makeEnvelope), float, float, float, float), "srid", integer, "0"),
		fn.Scalar("st_makepolygon", geometry, makePolygon, geometry),
		fn.Scalar("st_makepolygon", geometry, makePolygon, geometry, geometry.Array),
		fn.Scalar("geography", geography, fn.Unary(toGeography), geometry),
		fn.Scalar("geometry", geometry, fn.Total(func(args []types.Value) types.Value { return args[0] }), geography),
	}
}

func makePoint(dims spatial.Dims) fn.EvalFunc {
	return fn.Total(func(args []types.Value) types.Value {
		s := spatial.Shape{Header: spatial.Header{Kind: spatial.Point, Dims: dims}, Coords: make([]float64, len(args))}
		for i, ordinate := range args {
			s.Coords[i] = ordinate.Float()
		}
		return types.NewShape(s)
	})
}

func pointWithSRID(_ *fn.Call, args []types.Value) (types.Value, error) {
	return types.NewPoint(args[0].Float(), args[1].Float(), spatial.ClampSRID(args[2].Int())), nil
}

func makeEnvelope(args []types.Value) types.Value {
	box := spatial.Box{
		Min: [3]float64{args[0].Float(), args[1].Float()},
		Max: [3]float64{args[2].Float(), args[3].Float()},
	}
	return types.NewShape(box.Polygon(spatial.ClampSRID(args[4].Int())))
}

func makePolygon(c *fn.Call, args []types.Value) (types.Value, error) {
	values := args[:1]
	if len(args) > 1 {
		values = slices.Concat(values, args[1].Array().Elems)
	}
	rings, err := decodeAll(c, values)
	if err != nil {
		return types.Null, err
	}
	for _, ring := range rings {
		if ring.Kind != spatial.LineString {
			return types.Null, invalid("the rings of a polygon must be lines")
		}
	}
	polygon, err := gather(spatial.Polygon, rings)
	if err != nil {
		return types.Null, err
	}
	return checked(polygon)
}
