package geo

import (
	"math"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/spatial"
)

func editors() []fn.Function {
	force := func(name string, dims spatial.Dims) fn.Function {
		eval := func(s spatial.Shape) types.Value { return types.NewShape(s.WithDims(dims)) }
		return fn.Scalar(name, geometry, ofShape(eval), geometry)
	}
	return []fn.Function{
		fn.Scalar("st_setsrid", geometry, fn.Total(setSRID), geometry, integer),
		fn.Scalar("st_setsrid", geography, fn.Binary(setGeographySRID), geography, integer),
		fn.Scalar("st_transform", geometry, fn.Binary(transform), geometry, integer),
		force("st_force2d", 0), force("st_force3d", spatial.Z), force("st_force3dz", spatial.Z),
		force("st_force3dm", spatial.M), force("st_force4d", spatial.Z|spatial.M),
		fn.Scalar("st_flipcoordinates", geometry, mover(flip), geometry),
		fn.Scalar("st_translate", geometry, mover(translate), geometry, float, float),
		fn.Scalar("st_scale", geometry, mover(scale), geometry, float, float),
		fn.Scalar("st_reverse", geometry, ofShape(reverse), geometry),
	}
}

func setSRID(args []types.Value) types.Value {
	return types.NewString(spatial.WithSRID(args[0].Str(), spatial.ClampSRID(args[1].Int())))
}

func setGeographySRID(v, given types.Value) (types.Value, error) {
	srid, err := spatial.GeographySRID(spatial.ClampSRID(given.Int()))
	return types.NewString(spatial.WithSRID(v.Str(), srid)), err
}

// mover applies move, with the arguments after the geometry, to every vertex.
func mover(move func(x, y float64, args []types.Value) (float64, float64)) fn.EvalFunc {
	return fn.Total(func(args []types.Value) types.Value {
		s := args[0].Shape()
		for vertex := range s.Vertices() {
			vertex[0], vertex[1] = move(vertex[0], vertex[1], args[1:])
		}
		return types.NewShape(s)
	})
}

func flip(x, y float64, _ []types.Value) (float64, float64) { return y, x }

func translate(x, y float64, by []types.Value) (float64, float64) {
	return x + by[0].Float(), y + by[1].Float()
}

func scale(x, y float64, by []types.Value) (float64, float64) {
	return x * by[0].Float(), y * by[1].Float()
}

func reverse(s spatial.Shape) types.Value {
	for path := range s.Paths() {
		for i, j := 0, path.Len()-1; i < j; i, j = i+1, j-1 {
			front, back := path.Vertex(i), path.Vertex(j)
			for axis := range front {
				front[axis], back[axis] = back[axis], front[axis]
			}
		}
	}
	return types.NewShape(s)
}

// transform converts between longitude and latitude and the Web Mercator plane.
func transform(v, target types.Value) (types.Value, error) {
	s, to := v.Shape(), spatial.ClampSRID(target.Int())
	switch {
	case to == spatial.NoSRID:
		return types.Null, invalid("ST_Transform: %d is an invalid target SRID", to)
	case s.SRID == spatial.NoSRID:
		return types.Null, invalid("ST_Transform: Input geometry has unknown (0) SRID")
	case s.SRID == to:
		return v, nil
	case s.SRID == spatial.WGS84 && to == spatial.WebMercator:
		for vertex := range s.Vertices() {
			if math.Abs(vertex[1]) > 90 {
				return types.Null, invalid("transform: latitude or longitude exceeded limits")
			}
			vertex[0] = equatorMeters * (math.Remainder(vertex[0], 360) * radiansPerDegree)
			vertex[1] = equatorMeters * math.Asinh(math.Tan(vertex[1]*radiansPerDegree))
		}
	case s.SRID == spatial.WebMercator && to == spatial.WGS84:
		for vertex := range s.Vertices() {
			vertex[0] = math.Remainder(vertex[0]/equatorMeters/radiansPerDegree, 360)
			vertex[1] = math.Atan(math.Sinh(vertex[1]/equatorMeters)) / radiansPerDegree
		}
	default:
		return types.Null, sqlerr.Unsupported("ST_Transform from SRID %d to %d", s.SRID, to).
			WithHint("It converts between 4326 and 3857.")
	}
	s.SRID = to
	return types.NewShape(s), nil
}
