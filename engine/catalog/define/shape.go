package define

// Shape is what the modifier of a geometry or geography column requires.
type Shape struct {
	Kind       string
	SRID       int32
	HasZ, HasM bool
}

// shapeKinds is indexed by the type code of a modifier.
var shapeKinds = []string{
	"Geometry", "Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon", "GeometryCollection",
}

// ShapeOf unpacks a modifier, which has PostGIS's layout: from the lowest bit,
// M, Z, six bits of type and twenty of SRID.
func ShapeOf(typmod int32) Shape {
	typmod = max(typmod, 0)
	shape := Shape{Kind: shapeKinds[0], SRID: typmod >> 8 & 0xFFFFF, HasZ: typmod&2 != 0, HasM: typmod&1 != 0}
	if code := int(typmod >> 2 & 0x3F); code < len(shapeKinds) {
		shape.Kind = shapeKinds[code]
	}
	return shape
}

// Dimensions counts the coordinates of a point.
func (s Shape) Dimensions() int { return 2 + len(s.suffix()) }

// String returns the kind as a modifier spells it, such as PointZ.
func (s Shape) String() string { return s.Kind + s.suffix() }

func (s Shape) suffix() (suffix string) {
	if s.HasZ {
		suffix += "Z"
	}
	if s.HasM {
		suffix += "M"
	}
	return suffix
}
