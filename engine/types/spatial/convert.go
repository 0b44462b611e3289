package spatial

import (
	"github.com/peterstace/simplefeatures/geom"
)

// Geom returns s as the geometry library holds it, without validating it.
func (s Shape) Geom() geom.Geometry {
	if len(s.Coords)+len(s.Parts) == 0 {
		return emptyGeoms[s.Kind].ForceCoordinatesType(geom.CoordinatesType(s.Dims))
	}
	switch s.Kind {
	case Point:
		return s.point().AsGeometry()
	case LineString:
		return s.line().AsGeometry()
	case Polygon:
		return s.polygon().AsGeometry()
	case MultiPoint:
		return geom.NewMultiPoint(convertParts(s, Shape.point)).AsGeometry()
	case MultiLineString:
		return geom.NewMultiLineString(convertParts(s, Shape.line)).AsGeometry()
	case MultiPolygon:
		return geom.NewMultiPolygon(convertParts(s, Shape.polygon)).AsGeometry()
	default:
		return geom.NewGeometryCollection(convertParts(s, Shape.Geom)).AsGeometry()
	}
}

var emptyGeoms = [Collection + 1]geom.Geometry{
	Point:           geom.Point{}.AsGeometry(),
	LineString:      geom.LineString{}.AsGeometry(),
	Polygon:         geom.Polygon{}.AsGeometry(),
	MultiPoint:      geom.MultiPoint{}.AsGeometry(),
	MultiLineString: geom.MultiLineString{}.AsGeometry(),
	MultiPolygon:    geom.MultiPolygon{}.AsGeometry(),
}

func convertParts[T any](s Shape, convert func(Shape) T) []T {
	parts := make([]T, len(s.Parts))
	for i, part := range s.Parts {
		parts[i] = convert(part)
	}
	return parts
}

func (s Shape) sequence() geom.Sequence {
	return geom.NewSequence(s.Coords, geom.CoordinatesType(s.Dims))
}

func (s Shape) point() geom.Point {
	if s.Len() == 0 {
		return geom.NewEmptyPoint(geom.CoordinatesType(s.Dims))
	}
	return geom.NewPoint(s.sequence().Get(0))
}

func (s Shape) line() geom.LineString { return geom.NewLineString(s.sequence()) }

func (s Shape) polygon() geom.Polygon {
	return geom.NewPolygon(convertParts(s, Shape.line)).ForceCoordinatesType(geom.CoordinatesType(s.Dims))
}

// FromGeom returns the library's geometry as a Shape. One nested beyond
// MaxDepth is cut off a level below that, and so fails Check.
func FromGeom(g geom.Geometry, srid int32) Shape {
	s := Decode(string(g.AsBinary()))
	s.SRID = srid
	return s
}
