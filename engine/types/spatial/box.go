package spatial

import (
	"strconv"
	"strings"

	"cdbquota/engine/sqlerr"
)

// Box is a bounding box in X, Y and Z. A flat one has Z 0.
type Box struct{ Min, Max [3]float64 }

// Bounds returns the box around s, and false if s is empty.
func (s Shape) Bounds() (box Box, ok bool) {
	for vertex := range s.Vertices() {
		z, _ := s.Dims.Ordinate(vertex, Z)
		corner := [3]float64{vertex[0], vertex[1], z}
		if !ok {
			box, ok = Box{corner, corner}, true
		}
		box = box.Union(Box{corner, corner})
	}
	return box, ok
}

// Union returns the box around both.
func (b Box) Union(other Box) Box {
	for axis := range b.Min {
		b.Min[axis], b.Max[axis] = min(b.Min[axis], other.Min[axis]), max(b.Max[axis], other.Max[axis])
	}
	return b
}

// Polygon returns the rectangle, clockwise from its lower left corner.
func (b Box) Polygon(srid int32) Shape {
	left, bottom, right, top := b.Min[0], b.Min[1], b.Max[0], b.Max[1]
	ring := Shape{
		Header: Header{Kind: LineString},
		Coords: []float64{left, bottom, left, top, right, top, right, bottom, left, bottom},
	}
	return Shape{Header: Header{Kind: Polygon, SRID: srid}, Parts: []Shape{ring}}
}

// Shape returns the rectangle, or the line or point to which it has collapsed.
func (b Box) Shape(srid int32) Shape {
	thin, flat := b.Min[0] == b.Max[0], b.Min[1] == b.Max[1]
	switch {
	case thin && flat:
		return NewPoint(b.Min[0], b.Min[1], srid)
	case thin || flat:
		return Shape{Header: Header{Kind: LineString, SRID: srid}, Coords: []float64{b.Min[0], b.Min[1], b.Max[0], b.Max[1]}}
	}
	return b.Polygon(srid)
}

func boxTag(axes int) string {
	if axes == 3 {
		return "BOX3D("
	}
	return "BOX("
}

// AppendText appends BOX(...) for two axes, or BOX3D(...) for three.
func (b Box) AppendText(buf []byte, axes int) []byte {
	buf = appendVertex(append(buf, boxTag(axes)...), b.Min[:axes], ' ', DefaultDigits)
	return append(appendVertex(append(buf, ','), b.Max[:axes], ' ', DefaultDigits), ')')
}

// ParseBox reads what AppendText writes. A BOX3D may leave Z out.
func ParseBox(text string, axes int) (Box, error) {
	body, opened := strings.CutPrefix(strings.ToUpper(strings.Trim(text, spaces)), boxTag(axes))
	body, closed := strings.CutSuffix(body, ")")
	first, second, _ := strings.Cut(body, ",")
	a, okA := parseCorner(first, axes)
	b, okB := parseCorner(second, axes)
	if !opened || !closed || !okA || !okB {
		return Box{}, sqlerr.New(sqlerr.InvalidTextRepresentation, "invalid input syntax for type box%dd: %q", axes, text).
			WithHint("It should look like %sxmin ymin,xmax ymax).", boxTag(axes))
	}
	return Box{a, a}.Union(Box{b, b}), nil
}

func parseCorner(text string, axes int) (corner [3]float64, ok bool) {
	axis := 0
	for field := range strings.FieldsSeq(text) {
		ordinate, err := strconv.ParseFloat(field, 64)
		if err != nil || axis == axes {
			return corner, false
		}
		corner[axis] = ordinate
		axis++
	}
	return corner, axis >= 2
}
