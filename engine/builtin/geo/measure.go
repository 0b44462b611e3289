package geo

import (
	"math"

	"github.com/peterstace/simplefeatures/geom"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/engine/types/spatial"
)

func measures() []fn.Function {
	areaOf := fn.Scalar("st_area", float, ofShape(area), geometry)
	lengthOf := fn.Scalar("st_length", float, ofShape(planarLength(spatial.LineString)), geometry)
	between := fn.Scalar("st_distance", float, distance, geometry, geometry)
	near := fn.Scalar("st_dwithin", boolean, within(distance), geometry, geometry, float)
	return []fn.Function{
		areaOf, onText(areaOf), lengthOf, onText(lengthOf), between, onText(between), near, onText(near),
		fn.Scalar("st_perimeter", float, ofShape(planarLength(spatial.Polygon)), geometry),
		fn.Scalar("st_azimuth", float, azimuth(planarAzimuth), geometry, geometry),
		fn.Scalar("st_lineinterpolatepoint", geometry, interpolatePoint, geometry, float),
	}
}

func area(s spatial.Shape) types.Value { return types.NewFloat(s.Geom().Area()) }

// sumEdges adds up the edges of the lines of s, or of its polygons.
func sumEdges(s spatial.Shape, kind spatial.Kind, length func(from, to []float64) float64) (total float64) {
	for _, simple := range s.Simple() {
		if simple.Kind != kind {
			continue
		}
		for path := range simple.Paths() {
			pathLength := 0.0
			for i := 1; i < path.Len(); i++ {
				pathLength += length(path.Vertex(i-1), path.Vertex(i))
			}
			total += pathLength
		}
	}
	return total
}

// edgeLength avoids math.Hypot, whose last digit can differ from PostGIS's.
func edgeLength(from, to []float64) float64 {
	dx, dy := to[0]-from[0], to[1]-from[1]
	return math.Sqrt(float64(dx*dx) + float64(dy*dy))
}

func planarLength(kind spatial.Kind) func(spatial.Shape) types.Value {
	return func(s spatial.Shape) types.Value { return types.NewFloat(sumEdges(s, kind, edgeLength)) }
}

func distance(c *fn.Call, args []types.Value) (types.Value, error) {
	a, b, err := pair(args)
	switch {
	case err != nil || a.IsEmpty() || b.IsEmpty():
		return types.Null, err
	case a.Kind == spatial.Point && b.Kind == spatial.Point:
		return types.NewFloat(edgeLength(a.Coords, b.Coords)), nil
	}
	return compute(c, []spatial.Shape{a, b}, func(g []geom.Geometry) (types.Value, error) {
		gap, _ := geom.Distance(g[0], g[1]) // defined, as neither is empty
		return types.NewFloat(gap), nil
	})
}

// within tests a distance function against the third argument, and hands it the others.
func within(measure fn.EvalFunc) fn.EvalFunc {
	return func(c *fn.Call, args []types.Value) (types.Value, error) {
		tolerance := args[2].Float()
		if tolerance < 0 {
			return types.Null, invalid("Tolerance cannot be less than zero")
		}
		gap, err := measure(c, append([]types.Value{args[0], args[1]}, args[3:]...))
		return types.NewBool(!gap.IsNull() && gap.Float() <= tolerance), err
	}
}

func planarAzimuth(from, to []float64) float64 { return math.Atan2(to[0]-from[0], to[1]-from[1]) }

// azimuth gives the bearing between two points in radians, clockwise from north.
func azimuth(bearing func(from, to []float64) float64) fn.EvalFunc {
	return func(_ *fn.Call, args []types.Value) (types.Value, error) {
		a, b, err := pair(args)
		switch {
		case err != nil:
			return types.Null, err
		case a.Kind != spatial.Point || b.Kind != spatial.Point:
			return types.Null, invalid("Argument must be POINT geometries")
		case a.IsEmpty() || b.IsEmpty() || edgeLength(a.Coords, b.Coords) == 0:
			return types.Null, nil
		}
		return types.NewFloat(math.Mod(2*math.Pi+bearing(a.Coords, b.Coords), 2*math.Pi)), nil
	}
}

func interpolatePoint(c *fn.Call, args []types.Value) (types.Value, error) {
	s, fraction := args[0].Shape(), args[1].Float()
	switch {
	case s.Kind != spatial.LineString:
		return types.Null, invalid("line_interpolate_point: 1st arg isn't a line")
	case !(fraction >= 0 && fraction <= 1):
		return types.Null, invalid("line_interpolate_point: 2nd arg isn't within [0,1]")
	}
	return derive(c, []spatial.Shape{s}, func(g []geom.Geometry) (geom.Geometry, error) {
		return g[0].MustAsLineString().InterpolatePoint(fraction).AsGeometry(), nil
	})
}
