package geo

import (
	"cmp"

	"github.com/peterstace/simplefeatures/geom"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/engine/types/spatial"
)

func overlays() []fn.Function {
	of := func(name string, f func(geom.Geometry) geom.Geometry) fn.Function {
		return fn.Scalar(name, geometry, func(c *fn.Call, args []types.Value) (types.Value, error) {
			return derive(c, []spatial.Shape{args[0].Shape()}, func(g []geom.Geometry) (geom.Geometry, error) { return f(g[0]), nil })
		}, geometry)
	}
	first := func(a, _ int) int { return a }
	lower, higher := func(a, b int) int { return min(a, b) }, func(a, b int) int { return max(a, b) }
	return append(buffers(),
		fn.Scalar("st_intersection", geometry, overlay(geom.Intersection, lower), geometry, geometry),
		fn.Scalar("st_difference", geometry, overlay(geom.Difference, first), geometry, geometry),
		fn.Scalar("st_symdifference", geometry, overlay(geom.SymmetricDifference, higher), geometry, geometry),
		fn.Scalar("st_unaryunion", geometry, unaryUnion, geometry),
		of("st_centroid", func(g geom.Geometry) geom.Geometry { return g.Centroid().AsGeometry() }),
		of("st_pointonsurface", func(g geom.Geometry) geom.Geometry { return g.PointOnSurface().AsGeometry() }),
		of("st_convexhull", func(g geom.Geometry) geom.Geometry { return g.ConvexHull().ForceCW() }),
		of("st_boundary", boundary),
		of("st_forcepolygoncw", geom.Geometry.ForceCW),
		of("st_forcerhr", geom.Geometry.ForceCW),
		of("st_forcepolygonccw", geom.Geometry.ForceCCW),
	)
}

// derive computes a geometry from others, and gives it their SRID.
func derive(c *fn.Call, shapes []spatial.Shape, algorithm func([]geom.Geometry) (geom.Geometry, error)) (types.Value, error) {
	g, err := compute(c, shapes, algorithm)
	if err != nil {
		return types.Null, err
	}
	return types.NewGeometry(g, shapes[0].SRID), nil
}

// likeGEOS gives an overlay's result PostGIS's conventions: shells run
// clockwise, and an empty result is of the dimension that it would have had.
func likeGEOS(g geom.Geometry, dimension int) geom.Geometry {
	if g.IsEmpty() {
		return spatial.Shape{Header: spatial.Header{Kind: spatial.Point + spatial.Kind(dimension)}}.Geom()
	}
	return g.ForceCW()
}

func overlay(operation func(a, b geom.Geometry) (geom.Geometry, error), resultDimension func(a, b int) int) fn.EvalFunc {
	return func(c *fn.Call, args []types.Value) (types.Value, error) {
		a, b, err := pair(args)
		if err != nil {
			return types.Null, err
		}
		return derive(c, []spatial.Shape{a, b}, func(g []geom.Geometry) (geom.Geometry, error) {
			left, errLeft := disjoined(g[0])
			right, errRight := disjoined(g[1])
			if err := cmp.Or(errLeft, errRight); err != nil {
				return geom.Geometry{}, err
			}
			result, err := operation(left, right)
			return likeGEOS(result, resultDimension(dimension(a), dimension(b))), err
		})
	}
}

func unite(c *fn.Call, shapes []spatial.Shape) (types.Value, error) {
	if len(shapes) == 1 {
		return types.NewShape(shapes[0]), nil
	}
	return dissolve(c, shapes)
}

func unaryUnion(c *fn.Call, args []types.Value) (types.Value, error) {
	return dissolve(c, []spatial.Shape{args[0].Shape()})
}

func dissolve(c *fn.Call, shapes []spatial.Shape) (types.Value, error) {
	return derive(c, shapes, func(geoms []geom.Geometry) (geom.Geometry, error) {
		all := spatial.Shape{Header: spatial.Header{Kind: spatial.Collection}, Parts: shapes}
		result, err := cascade(geom.NewGeometryCollection(geoms).Dump())
		return likeGEOS(result, dimension(all)), err
	})
}

// disjoined unites the members of a collection, which may overlap.
func disjoined(g geom.Geometry) (geom.Geometry, error) {
	if !g.IsGeometryCollection() {
		return g, nil
	}
	return cascade(g.Dump())
}

// cascade unites simple geometries by halves, so that inner edges vanish early.
// It goes two at a time because the library's own union of many leaves a hole
// in one area open where another area covers it.
func cascade(geoms []geom.Geometry) (geom.Geometry, error) {
	switch len(geoms) {
	case 0, 1:
		return geom.UnionMany(geoms)
	case 2:
		return geom.Union(geoms[0], geoms[1])
	}
	left, err := cascade(geoms[:len(geoms)/2])
	if err != nil {
		return geom.Geometry{}, err
	}
	right, err := cascade(geoms[len(geoms)/2:])
	if err != nil {
		return geom.Geometry{}, err
	}
	return geom.Union(left, right)
}

func boundary(g geom.Geometry) geom.Geometry {
	if polygon, ok := g.AsPolygon(); ok && polygon.NumRings() == 1 {
		return polygon.ExteriorRing().AsGeometry()
	}
	return g.Boundary()
}
