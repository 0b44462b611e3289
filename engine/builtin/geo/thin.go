package geo

import (
	"context"
	"math"
	"slices"

	"github.com/peterstace/simplefeatures/geom"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/engine/types/spatial"
)

// thinners are the functions with which maps drop the vertices that they could not show.
func thinners() []fn.Function {
	return []fn.Function{
		fn.Scalar("st_snaptogrid", geometry, fn.Total(snapToGrid), geometry, float),
		fn.Scalar("st_snaptogrid", geometry, fn.Total(snapToGrid), geometry, float, float),
		fn.Scalar("st_snaptogrid", geometry, fn.Total(snapToGrid), geometry, float, float, float, float),
		withDefault(fn.Scalar("st_removerepeatedpoints", geometry, removeRepeated, geometry), "tolerance", float, "0"),
		fn.Scalar("st_simplify", geometry, simplify, geometry, float),
		fn.Scalar("st_simplify", geometry, simplify, geometry, float, boolean),
	}
}

// The fewest vertices that a line and a ring can have.
const (
	lineVertices = 2
	ringVertices = 4
)

// thinned applies thin to each line and ring, and drops what it leaves too short.
func thinned(s spatial.Shape, fewest int, thin func(path spatial.Shape, fewest int) []float64) spatial.Shape {
	if s.Kind == spatial.LineString {
		if s.Coords = thin(s, fewest); s.Len() < fewest {
			s.Coords = nil
		}
		return s
	}
	if s.Kind == spatial.Polygon {
		fewest = ringVertices
	}
	for i, part := range s.Parts {
		s.Parts[i] = thinned(part, fewest, thin)
	}
	if s.Kind == spatial.Polygon && len(s.Parts) > 0 && s.Parts[0].IsEmpty() {
		s.Parts = nil
	}
	s.Parts = slices.DeleteFunc(s.Parts, spatial.Shape.IsEmpty)
	return s
}

// snapToGrid takes one cell size, a size for each axis, or an origin and then the two sizes.
func snapToGrid(args []types.Value) types.Value {
	s := args[0].Shape()
	var origin [2]float64
	sizes := args[1:]
	if len(sizes) > 2 {
		origin, sizes = [2]float64{args[1].Float(), args[2].Float()}, args[3:]
	}
	for vertex := range s.Vertices() {
		for axis := range origin {
			if size := sizes[min(axis, len(sizes)-1)].Float(); size > 0 {
				vertex[axis] = float64(math.RoundToEven((vertex[axis]-origin[axis])/size)*size) + origin[axis]
			}
		}
	}
	return types.NewShape(thinned(s, lineVertices, func(path spatial.Shape, _ int) []float64 { return spaced(path, 0, 0) }))
}

func removeRepeated(c *fn.Call, args []types.Value) (types.Value, error) {
	s, tolerance := args[0].Shape(), args[1].Float()
	if s.Kind != spatial.MultiPoint {
		thin := func(path spatial.Shape, fewest int) []float64 { return spaced(path, fewest, tolerance) }
		return types.NewShape(thinned(s, lineVertices, thin)), nil
	}
	points := s.Parts
	s.Parts = nil
	for _, point := range points {
		if ctx := c.Session.Context(); ctx.Err() != nil {
			return types.Null, context.Cause(ctx)
		}
		isNear := func(kept spatial.Shape) bool { return edgeLength(kept.Coords, point.Coords) <= tolerance }
		if !point.IsEmpty() && !slices.ContainsFunc(s.Parts, isNear) {
			s.Parts = append(s.Parts, point)
		}
	}
	return types.NewShape(s), nil
}

// spaced drops each vertex that is near the one kept before it, while more than
// the fewest are left. The last vertex stays, in place of its neighbor if need be.
func spaced(path spatial.Shape, fewest int, tolerance float64) (kept []float64) {
	stride := path.Dims.Stride()
	for i := range path.Len() {
		vertex, count := path.Vertex(i), len(kept)/stride
		isNear := false
		if count > 0 && count+path.Len()-i > fewest {
			previous := kept[len(kept)-stride:]
			isNear = slices.Equal(previous, vertex) || tolerance > 0 && edgeLength(previous, vertex) <= tolerance
		}
		switch {
		case !isNear:
			kept = append(kept, vertex...)
		case i == path.Len()-1 && count > 1:
			copy(kept[len(kept)-stride:], vertex)
		}
	}
	return kept
}

// simplify gives NULL for a geometry that collapses, unless a third argument asks to keep such parts.
func simplify(c *fn.Call, args []types.Value) (types.Value, error) {
	s, tolerance, keep := args[0].Shape(), args[1].Float(), len(args) > 2 && args[2].Bool()
	if !(tolerance >= 0) || s.IsEmpty() {
		return args[0], nil
	}
	simple := s.Simple()
	simplified, err := compute(c, simple, func(geoms []geom.Geometry) (parts []spatial.Shape, _ error) {
		for i, g := range geoms {
			switch g, err := g.Simplify(tolerance, geom.NoValidate{}); {
			case err != nil:
				return nil, err
			case !g.IsEmpty():
				parts = append(parts, types.NewGeometry(g, spatial.NoSRID).Shape())
			case keep:
				parts = append(parts, simple[i])
			}
		}
		return parts, nil
	})
	switch {
	case err != nil || len(simplified) == 0:
		return types.Null, err
	case !s.Kind.IsMulti():
		return part(s, simplified[0]), nil
	}
	s.Parts = simplified
	return types.NewShape(s), nil
}
