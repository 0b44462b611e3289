package types

import (
	"encoding/binary"
	"math"
	"strings"

	"github.com/peterstace/simplefeatures/geom"

	"cdbquota/engine/types/spatial"
)

// The PostGIS types.
var (
	Geometry  = define(shapeType(15000, "geometry", keepShape, keepSRID), 15001)
	Geography = define(shapeType(15002, "geography", (*spatial.Shape).MakeGeography, spatial.GeographySRID), 15003)
	Box2D     = define(boxType(15004, "box2d", 2, 65), 15005)
	Box3D     = define(boxType(15006, "box3d", 3, 52), 15007)
)

func init() { complete(Geometry, Geography, Box2D, Box3D) }

// NewPoint returns a geometry that is a point.
func NewPoint(x, y float64, srid int32) Value { return NewShape(spatial.NewPoint(x, y, srid)) }

// NewShape returns a geometry or a geography.
func NewShape(s spatial.Shape) Value { return NewString(s.Encode()) }

// NewGeometry returns the library's geometry as a value.
func NewGeometry(g geom.Geometry, srid int32) Value { return NewShape(spatial.FromGeom(g, srid)) }

// Shape returns a copy of the geometry or geography.
func (v Value) Shape() spatial.Shape { return spatial.Decode(v.Str()) }

// Geometry returns the geometry in the library's form, which may be invalid,
// and its SRID, which may be 0.
func (v Value) Geometry() (g geom.Geometry, srid int32) {
	s := v.Shape()
	return s.Geom(), s.SRID
}

func keepShape(*spatial.Shape) error { return nil }

func keepSRID(srid int32) (int32, error) { return srid, nil }

// shapeType returns geometry or geography, which differ in how they adjust a
// value that comes in and a column's SRID.
func shapeType(oid uint32, name string, adjust func(*spatial.Shape) error, columnSRID func(int32) (int32, error)) *Type {
	accept := func(s spatial.Shape, err error) (Value, error) {
		if err == nil {
			err = adjust(&s)
		}
		if err != nil {
			return Null, err
		}
		return NewShape(s), nil
	}
	return &Type{
		OID: oid, Schema: "public", Name: name, SQLName: name, Category: CategoryUser, Len: -1, Delim: ':',
		ParseText:    func(_ *Env, text string) (Value, error) { return accept(spatial.Parse(text)) },
		AppendText:   appendUpperHex,
		ParseBinary:  func(_ *Env, data []byte) (Value, error) { return accept(spatial.ParseWKB(string(data))) },
		AppendBinary: func(_ *Env, buf []byte, v Value) []byte { return append(buf, v.Str()...) },
		Compare:      func(a, b Value) int { return strings.Compare(a.Str(), b.Str()) },
		// No EWKB is the start of another, so it is its own key.
		AppendKey: func(buf []byte, v Value) []byte { return append(buf, v.Str()...) },
		Modifier:  shapeModifier(name, columnSRID),
	}
}

func shapeModifier(name string, columnSRID func(int32) (int32, error)) *Modifier {
	return &Modifier{
		Parse: func(args []string) (int32, error) {
			column, err := spatial.ParseModifier(args)
			if err != nil {
				return NoTypmod, err
			}
			column.SRID, err = columnSRID(column.SRID)
			return column.Typmod(), err
		},
		Format: func(typmod int32) string { return name + spatial.FromTypmod(typmod).Modifier() },
		Apply: func(v Value, typmod int32, _ bool) (Value, error) {
			if typmod < 0 {
				return v, nil
			}
			stored, err := spatial.Fit(v.Str(), spatial.FromTypmod(typmod))
			return NewString(stored), err
		},
	}
}

func appendUpperHex(_ *Env, buf []byte, v Value) []byte {
	const digits = "0123456789ABCDEF"
	for _, b := range []byte(v.Str()) {
		buf = append(buf, digits[b>>4], digits[b&0xF])
	}
	return buf
}

// NewBox returns a box2d or a box3d.
func NewBox(box spatial.Box) Value {
	var buf []byte
	for _, ordinate := range append(box.Min[:], box.Max[:]...) {
		buf = binary.LittleEndian.AppendUint64(buf, math.Float64bits(ordinate))
	}
	return NewString(string(buf))
}

// Box returns the box2d or box3d.
func (v Value) Box() spatial.Box {
	data := []byte(v.Str())
	at := func(i int) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:])) }
	return spatial.Box{Min: [3]float64{at(0), at(1), at(2)}, Max: [3]float64{at(3), at(4), at(5)}}
}

// boxType returns a box type. PostGIS gives it no binary form; here that is its text.
func boxType(oid uint32, name string, axes int, length int16) *Type {
	parse := func(_ *Env, text string) (Value, error) {
		box, err := spatial.ParseBox(text, axes)
		return NewBox(box), err
	}
	write := func(_ *Env, buf []byte, v Value) []byte { return v.Box().AppendText(buf, axes) }
	return &Type{
		OID: oid, Schema: "public", Name: name, SQLName: name, Category: CategoryUser, Len: length,
		ParseText: parse, AppendText: write, AppendBinary: write,
		ParseBinary: func(env *Env, data []byte) (Value, error) { return parse(env, string(data)) },
	}
}
