// Package spatial reads and writes geometries in PostGIS's formats. Its Shape
// holds whatever PostGIS would store, valid or not; computing with one is left
// to the geometry library.
package spatial

import (
	"iter"
	"slices"
	"strings"

	"cdbquota/engine/sqlerr"
)

// Kind is a geometry type, numbered as in WKB.
type Kind uint8

// The geometry types. AnyKind occurs in type modifiers only.
const (
	AnyKind Kind = iota
	Point
	LineString
	Polygon
	MultiPoint
	MultiLineString
	MultiPolygon
	Collection
)

var kindNames = [...]string{
	"Geometry", "Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon", "GeometryCollection",
}

// curvedKindNames are the types of PostGIS that cdbquota lacks.
var curvedKindNames = []string{
	"CIRCULARSTRING", "COMPOUNDCURVE", "CURVEPOLYGON", "MULTICURVE", "MULTISURFACE", "POLYHEDRALSURFACE", "TRIANGLE", "TIN",
}

func (k Kind) String() string { return kindNames[k] }

// IsMulti reports whether the parts of such a shape are geometries.
func (k Kind) IsMulti() bool { return k >= MultiPoint }

// Member returns the kind of a multi-geometry's parts, AnyKind for a collection's.
func (k Kind) Member() Kind {
	if k == Collection {
		return AnyKind
	}
	return k - (MultiPoint - Point)
}

// Multi returns the kind that gathers shapes of kind k.
func (k Kind) Multi() Kind {
	if k.IsMulti() {
		return Collection
	}
	return k + (MultiPoint - Point)
}

// Dims says which ordinates follow X and Y.
type Dims uint8

// The optional ordinates, numbered as in ISO WKB.
const (
	Z Dims = 1 << iota
	M
)

// Stride returns the number of ordinates of a vertex.
func (d Dims) Stride() int { return 2 + int(d&Z) + int(d&M)>>1 }

func (d Dims) String() string { return [...]string{"", "Z", "M", "ZM"}[d] }

// parseKind reads a name such as PointZ, in any case.
func parseKind(name string) (kind Kind, dims Dims, ok bool) {
	for kind := range Collection + 1 {
		for dims := range Z | M + 1 {
			base := kind.String()
			if len(name) >= len(base) && strings.EqualFold(name[:len(base)], base) && strings.EqualFold(name[len(base):], dims.String()) {
				return kind, dims, true
			}
		}
	}
	return 0, 0, false
}

// refuseCurved returns the 0A000 error if name is a type that is not built.
func refuseCurved(name string) error {
	name = strings.TrimRight(strings.ToUpper(name), "ZM")
	if slices.Contains(curvedKindNames, name) {
		return sqlerr.Unsupported("geometry type %s", name)
	}
	return nil
}

// The well-known spatial reference systems.
const (
	NoSRID      int32 = 0
	WGS84       int32 = 4326
	WebMercator int32 = 3857
)

// ClampSRID maps any number into the range of SRIDs, as PostGIS does.
func ClampSRID(srid int64) int32 {
	const highest, firstReserved = 999999, 999000
	switch {
	case srid <= 0:
		return NoSRID
	case srid > highest:
		return int32(firstReserved + srid%(highest-firstReserved))
	}
	return int32(srid)
}

// MaxDepth bounds the nesting of collections.
const MaxDepth = 1000

func errTooDeep() error {
	return sqlerr.New(sqlerr.StatementTooComplex, "geometry is nested more than %d levels deep", MaxDepth)
}

// Header is what the first bytes of a stored geometry tell.
type Header struct {
	Kind Kind
	Dims Dims
	SRID int32 // of the outermost shape only
}

// Shape is a geometry.
type Shape struct {
	Header
	// Coords holds the vertices of a point or a line, Dims.Stride numbers each.
	Coords []float64
	// Parts holds a polygon's rings, as lines, or a multi-geometry's members.
	Parts []Shape
}

// NewPoint returns a two-dimensional point.
func NewPoint(x, y float64, srid int32) Shape {
	return Shape{Header: Header{Kind: Point, SRID: srid}, Coords: []float64{x, y}}
}

// IsEmpty reports whether s has no vertex.
func (s Shape) IsEmpty() bool {
	return len(s.Coords) == 0 && !slices.ContainsFunc(s.Parts, func(part Shape) bool { return !part.IsEmpty() })
}

// Len returns the number of vertices of a point or a line.
func (s Shape) Len() int { return len(s.Coords) / s.Dims.Stride() }

// Vertex returns the ordinates of a point's or a line's i-th vertex.
func (s Shape) Vertex(i int) []float64 {
	stride := s.Dims.Stride()
	return s.Coords[i*stride : (i+1)*stride : (i+1)*stride]
}

// IsClosed reports whether a line ends where it starts, in X and Y.
func (s Shape) IsClosed() bool {
	return s.Len() > 0 && slices.Equal(s.Vertex(0)[:2], s.Vertex(s.Len() - 1)[:2])
}

// Paths yields the points, lines and rings of s that have vertices.
func (s Shape) Paths() iter.Seq[Shape] {
	return func(yield func(Shape) bool) { s.yieldPaths(yield) }
}

func (s Shape) yieldPaths(yield func(Shape) bool) bool {
	for _, part := range s.Parts {
		if !part.yieldPaths(yield) {
			return false
		}
	}
	return len(s.Coords) == 0 || yield(s)
}

// Vertices yields every vertex of s. Writing to one changes s.
func (s Shape) Vertices() iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		for path := range s.Paths() {
			for i := range path.Len() {
				if !yield(path.Vertex(i)) {
					return
				}
			}
		}
	}
}

// Simple returns the points, lines and polygons that s is made of.
func (s Shape) Simple() []Shape { return s.appendSimple(nil) }

func (s Shape) appendSimple(shapes []Shape) []Shape {
	if !s.Kind.IsMulti() {
		return append(shapes, s)
	}
	for _, part := range s.Parts {
		shapes = part.appendSimple(shapes)
	}
	return shapes
}

// WithDims returns a copy of s with other ordinates. A new one is 0.
func (s Shape) WithDims(dims Dims) Shape {
	out := Shape{Header: Header{Kind: s.Kind, Dims: dims, SRID: s.SRID}}
	for i := range s.Len() {
		vertex := s.Vertex(i)
		out.Coords = append(out.Coords, vertex[:2]...)
		for _, dim := range []Dims{Z, M} {
			if dims&dim != 0 {
				value, _ := s.Dims.Ordinate(vertex, dim)
				out.Coords = append(out.Coords, value)
			}
		}
	}
	for _, part := range s.Parts {
		out.Parts = append(out.Parts, part.WithDims(dims))
	}
	return out
}

// Ordinate returns the Z or the M of a vertex with dimensions d.
func (d Dims) Ordinate(vertex []float64, which Dims) (value float64, ok bool) {
	switch {
	case d&which == 0:
		return 0, false
	case which == Z:
		return vertex[2], true
	}
	return vertex[len(vertex)-1], true
}

// Check fails for a shape that must not be stored: a line of one point, a
// ring that is short or open, or collections nested too deeply.
func (s Shape) Check() error { return s.check(1) }

func (s Shape) check(depth int) error {
	const ringVertices = 4
	if depth > MaxDepth {
		return errTooDeep()
	}
	if s.Kind == LineString && s.Len() == 1 {
		return sqlerr.New(sqlerr.InvalidParameterValue, "geometry requires more points")
	}
	for _, part := range s.Parts {
		switch {
		case s.Kind != Polygon:
			if err := part.check(depth + 1); err != nil {
				return err
			}
		case part.Len() < ringVertices:
			return sqlerr.New(sqlerr.InvalidParameterValue, "geometry requires more points")
		case !part.IsClosed():
			return sqlerr.New(sqlerr.InvalidParameterValue, "geometry contains non-closed rings")
		}
	}
	return nil
}
