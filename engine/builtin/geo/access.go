package geo

import (
	"slices"
	"strings"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/engine/types/spatial"
)

func accessors() []fn.Function {
	of := func(name string, returns *types.Type, f func(spatial.Shape) types.Value) fn.Function {
		return fn.Scalar(name, returns, ofShape(f), geometry)
	}
	nth := func(name string, f func(s spatial.Shape, n int) types.Value) fn.Function {
		eval := func(args []types.Value) types.Value { return f(args[0].Shape(), int(args[1].Int())) }
		return fn.Scalar(name, geometry, fn.Total(eval), geometry, integer)
	}
	return append(headerAccessors(),
		fn.Scalar("st_x", float, ordinate("X"), geometry),
		fn.Scalar("st_y", float, ordinate("Y"), geometry),
		fn.Scalar("st_z", float, ordinate("Z"), geometry),
		fn.Scalar("st_m", float, ordinate("M"), geometry),
		of("st_isempty", boolean, func(s spatial.Shape) types.Value { return types.NewBool(s.IsEmpty()) }),
		of("st_isclosed", boolean, isClosed),
		of("st_dimension", integer, func(s spatial.Shape) types.Value { return newInt(dimension(s)) }),
		of("st_npoints", integer, func(s spatial.Shape) types.Value { return newInt(countVertices(s)) }),
		of("st_numpoints", integer, numPoints),
		of("st_numgeometries", integer, func(s spatial.Shape) types.Value { return newInt(len(membersOf(s))) }),
		of("st_nrings", integer, countRings),
		of("st_numinteriorrings", integer, countHoles),
		of("st_numinteriorring", integer, countHoles),
		of("st_exteriorring", geometry, exteriorRing),
		of("st_startpoint", geometry, startPoint),
		of("st_endpoint", geometry, func(s spatial.Shape) types.Value { return pointN(s, -1) }),
		nth("st_pointn", pointN),
		nth("st_geometryn", func(s spatial.Shape, n int) types.Value { return partN(s, membersOf(s), n) }),
		nth("st_interiorringn", func(s spatial.Shape, n int) types.Value { return partN(s, holesOf(s), n) }),
	)
}

// headerAccessors read only the first bytes of a value.
func headerAccessors() []fn.Function {
	of := func(name string, returns, t *types.Type, f func(spatial.Header) types.Value) fn.Function {
		eval := func(args []types.Value) types.Value { return f(spatial.DecodeHeader(args[0].Str())) }
		return fn.Scalar(name, returns, fn.Total(eval), t)
	}
	srid := func(h spatial.Header) types.Value { return newInt(int(h.SRID)) }
	ordinates := func(h spatial.Header) types.Value { return newInt(h.Dims.Stride()) }
	return []fn.Function{
		of("st_srid", integer, geometry, srid),
		of("st_srid", integer, geography, srid),
		of("geometrytype", text, geometry, upperTypeName),
		of("geometrytype", text, geography, upperTypeName),
		of("st_geometrytype", text, geometry, func(h spatial.Header) types.Value { return types.NewString("ST_" + h.Kind.String()) }),
		of("st_ndims", types.Int2, geometry, ordinates),
		of("st_coorddim", types.Int2, geometry, ordinates),
		of("st_zmflag", types.Int2, geometry, func(h spatial.Header) types.Value { return newInt(int(h.Dims&spatial.Z<<1 | h.Dims>>1)) }),
		of("st_iscollection", boolean, geometry, func(h spatial.Header) types.Value { return types.NewBool(h.Kind.IsMulti()) }),
	}
}

func upperTypeName(h spatial.Header) types.Value {
	name := strings.ToUpper(h.Kind.String())
	if h.Dims == spatial.M {
		name += "M"
	}
	return types.NewString(name)
}

func ordinate(axis string) fn.EvalFunc {
	return fn.Unary(func(v types.Value) (types.Value, error) {
		s := v.Shape()
		if s.Kind != spatial.Point {
			return types.Null, invalid("Argument to ST_%s() must have type POINT", axis)
		}
		i := strings.Index("XY"+s.Dims.String(), axis)
		if i < 0 || s.Len() == 0 {
			return types.Null, nil
		}
		return types.NewFloat(s.Coords[i]), nil
	})
}

func isClosed(s spatial.Shape) types.Value {
	isOpen := func(part spatial.Shape) bool {
		return part.IsEmpty() || part.Kind == spatial.LineString && !part.IsClosed()
	}
	return types.NewBool(!s.IsEmpty() && !slices.ContainsFunc(s.Simple(), isOpen))
}

// dimension returns 0 for points, 1 for lines and 2 for areas.
func dimension(s spatial.Shape) (highest int) {
	switch {
	case s.Kind == spatial.Collection:
		for _, member := range s.Parts {
			highest = max(highest, dimension(member))
		}
		return highest
	case s.Kind.IsMulti():
		return int(s.Kind.Member() - spatial.Point)
	}
	return int(s.Kind - spatial.Point)
}

func countVertices(s spatial.Shape) (count int) {
	for path := range s.Paths() {
		count += path.Len()
	}
	return count
}

func numPoints(s spatial.Shape) types.Value {
	if s.Kind != spatial.LineString {
		return types.Null
	}
	return newInt(s.Len())
}

func countRings(s spatial.Shape) types.Value {
	count := 0
	for _, simple := range s.Simple() {
		count += len(simple.Parts)
	}
	return newInt(count)
}

func countHoles(s spatial.Shape) types.Value {
	if s.Kind != spatial.Polygon {
		return types.Null
	}
	return newInt(len(holesOf(s)))
}

func holesOf(s spatial.Shape) []spatial.Shape {
	if s.Kind != spatial.Polygon || len(s.Parts) == 0 {
		return nil
	}
	return s.Parts[1:]
}

// membersOf returns the members of a multi-geometry. Any other is its own member.
func membersOf(s spatial.Shape) []spatial.Shape {
	switch {
	case s.IsEmpty():
		return nil
	case s.Kind.IsMulti():
		return s.Parts
	}
	return []spatial.Shape{s}
}

func partN(s spatial.Shape, parts []spatial.Shape, n int) types.Value {
	if n < 1 || n > len(parts) {
		return types.Null
	}
	return part(s, parts[n-1])
}

func exteriorRing(s spatial.Shape) types.Value {
	switch {
	case s.Kind != spatial.Polygon:
		return types.Null
	case len(s.Parts) == 0:
		s.Kind = spatial.LineString
		return types.NewShape(s)
	}
	return part(s, s.Parts[0])
}

func startPoint(s spatial.Shape) types.Value {
	for path := range s.Paths() {
		return vertexPoint(s, path, 0)
	}
	return types.Null
}

func pointN(s spatial.Shape, n int) types.Value {
	if n < 0 {
		n += s.Len() + 1
	}
	if s.Kind != spatial.LineString || n < 1 || n > s.Len() {
		return types.Null
	}
	return vertexPoint(s, s, n-1)
}

// vertexPoint returns a vertex of one of root's paths as a point.
func vertexPoint(root, path spatial.Shape, i int) types.Value {
	return part(root, spatial.Shape{Header: spatial.Header{Kind: spatial.Point, Dims: path.Dims}, Coords: path.Vertex(i)})
}
