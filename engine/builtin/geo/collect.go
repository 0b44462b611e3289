package geo

import (
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/engine/types/spatial"
)

// dumpType is the row of ST_Dump and ST_DumpPoints.
var dumpType = types.DefineComposite("public", "geometry_dump", 15008,
	types.NewField("path", types.Int4.Array), types.NewField("geom", types.Geometry))

func collections() []fn.Function {
	dumper := func(name string, toPoints bool) fn.Function {
		rows := func(c *fn.Call, args []types.Value) (fn.Set, error) { return dump(c, args[0].Shape(), toPoints) }
		return fn.Function{Name: name, Args: fn.Args(geometry), Returns: dumpType, Rows: rows}
	}
	return slices.Concat(
		combiners("st_collect", collect, true),
		combiners("st_makeline", makeLine, false),
		combiners("st_union", unite, false),
		[]fn.Function{
			fn.Scalar("st_multi", geometry, ofShape(multi), geometry),
			fn.Scalar("st_collectionextract", geometry, extract, geometry),
			fn.Scalar("st_collectionextract", geometry, extract, geometry, integer),
			dumper("st_dump", false), dumper("st_dumppoints", true),
		},
	)
}

// combineFunc makes one geometry of one or more that share an SRID.
type combineFunc func(c *fn.Call, shapes []spatial.Shape) (types.Value, error)

// combiners returns a function of two geometries, one of an array, and an aggregate.
func combiners(name string, combine combineFunc, skipsNull bool) []fn.Function {
	all := func(c *fn.Call, values []types.Value) (types.Value, error) {
		shapes, err := decodeAll(c, values)
		if err != nil || len(shapes) == 0 {
			return types.Null, err
		}
		return combine(c, shapes)
	}
	two := fn.Scalar(name, geometry, func(c *fn.Call, args []types.Value) (types.Value, error) {
		if i := slices.IndexFunc(args, types.Value.IsNull); i >= 0 {
			return args[1-i], nil
		}
		return all(c, args)
	}, geometry, geometry)
	two.CalledOnNull = skipsNull
	ofArray := func(c *fn.Call, args []types.Value) (types.Value, error) { return all(c, args[0].Array().Elems) }
	start := func(c *fn.Call) fn.Aggregator { return fn.Collect(c, all) }
	return []fn.Function{
		two,
		fn.Scalar(name, geometry, ofArray, geometry.Array),
		{Name: name, Args: fn.Args(geometry), Returns: geometry, Aggregate: start},
	}
}

// decodeAll returns the geometries that are not NULL, which must share an SRID.
func decodeAll(c *fn.Call, values []types.Value) ([]spatial.Shape, error) {
	if err := c.Session.Fits(2 * types.Bytes(values)); err != nil {
		return nil, err
	}
	shapes := make([]spatial.Shape, 0, len(values))
	for _, v := range values {
		if v.IsNull() {
			continue
		}
		shapes = append(shapes, v.Shape())
		if err := sameSRID(shapes[0].Header, shapes[len(shapes)-1].Header); err != nil {
			return nil, err
		}
	}
	return shapes, nil
}

// gather returns a shape made of one or more parts.
func gather(kind spatial.Kind, parts []spatial.Shape) (spatial.Shape, error) {
	s := spatial.Shape{Header: parts[0].Header, Parts: parts}
	s.Kind = kind
	if slices.ContainsFunc(parts, func(part spatial.Shape) bool { return part.Dims != s.Dims }) {
		return s, invalid("can not mix dimensionality in a geometry")
	}
	return s, nil
}

func collect(_ *fn.Call, shapes []spatial.Shape) (types.Value, error) {
	kind := shapes[0].Kind.Multi()
	if slices.ContainsFunc(shapes, func(s spatial.Shape) bool { return s.Kind != shapes[0].Kind }) {
		kind = spatial.Collection
	}
	s, err := gather(kind, shapes)
	if err != nil {
		return types.Null, err
	}
	return checked(s)
}

func makeLine(_ *fn.Call, shapes []spatial.Shape) (types.Value, error) {
	shapes = slices.DeleteFunc(shapes, func(s spatial.Shape) bool {
		return s.Kind != spatial.Point && s.Kind != spatial.LineString && s.Kind != spatial.MultiPoint
	})
	if len(shapes) == 0 {
		return types.Null, nil
	}
	line := spatial.Shape{Header: spatial.Header{Kind: spatial.LineString, SRID: shapes[0].SRID}}
	for _, s := range shapes {
		line.Dims |= s.Dims
	}
	for _, s := range shapes {
		for path := range s.WithDims(line.Dims).Paths() {
			coords := path.Coords
			// A line that starts where the last one ended does not repeat the vertex.
			if path.Kind == spatial.LineString && line.Len() > 0 && slices.Equal(line.Vertex(line.Len() - 1)[:2], coords[:2]) {
				coords = coords[line.Dims.Stride():]
			}
			line.Coords = append(line.Coords, coords...)
		}
	}
	return types.NewShape(line), nil
}

func multi(s spatial.Shape) types.Value {
	if s.Kind.IsMulti() {
		return types.NewShape(s)
	}
	wrapped := spatial.Shape{Header: s.Header}
	wrapped.Kind = s.Kind.Multi()
	if !s.IsEmpty() {
		wrapped.Parts = []spatial.Shape{s}
	}
	return types.NewShape(wrapped)
}

// extract keeps the parts of one kind, by default those of the highest dimension.
func extract(_ *fn.Call, args []types.Value) (types.Value, error) {
	s, wanted := args[0].Shape(), int64(0)
	if len(args) > 1 {
		wanted = args[1].Int()
	}
	if wanted < 0 || wanted > int64(spatial.Polygon) {
		return types.Null, invalid("ST_CollectionExtract: only point, linestring and polygon may be extracted")
	}
	kind, parts := spatial.Kind(wanted), s.Simple()
	if kind == spatial.AnyKind {
		for _, part := range parts {
			kind = max(kind, part.Kind)
		}
	}
	out := spatial.Shape{Header: s.Header}
	switch {
	case kind == s.Kind || kind == spatial.AnyKind:
		out = s
	case s.Kind.IsMulti():
		out.Kind = kind.Multi()
		out.Parts = slices.DeleteFunc(parts, func(part spatial.Shape) bool { return part.Kind != kind || part.IsEmpty() })
	default:
		out.Kind = kind
	}
	return types.NewShape(out), nil
}

// dump returns the simple geometries of root, or its vertices, each with the
// indexes that lead to it.
func dump(c *fn.Call, root spatial.Shape, toPoints bool) (fn.Set, error) {
	var rows []types.Value
	var totalBytes int64
	var visit func(s spatial.Shape, path []types.Value) error
	visit = func(s spatial.Shape, path []types.Value) error {
		const rowValues = 8 // a row's own size, beside its path
		totalBytes += int64(max(s.Len(), 1)*(len(path)+rowValues)) * types.ValueBytes
		if err := c.Session.Fits(totalBytes); err != nil {
			return err
		}
		if !toPoints && !s.Kind.IsMulti() {
			rows = append(rows, dumpRow(path, part(root, s)))
			return nil
		}
		for i := range s.Len() {
			rows = append(rows, dumpRow(append(path, newInt(i+1)), vertexPoint(root, s, i)))
		}
		for i, member := range s.Parts {
			if err := visit(member, append(path, newInt(i+1))); err != nil {
				return err
			}
		}
		return nil
	}
	if root.IsEmpty() {
		return fn.SetOf(nil), nil
	}
	err := visit(root, nil)
	return fn.SetOf(rows), err
}

func dumpRow(path []types.Value, shape types.Value) types.Value {
	return types.NewRow(dumpType, []types.Value{types.NewList(slices.Clone(path)), shape})
}
