package geo

import (
	"math"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/engine/types/spatial"
)

func boxes() []fn.Function {
	extentOf := func(name string, box *types.Type) fn.Function {
		start := func(*fn.Call) fn.Aggregator { return &extent{flat: box == types.Box2D} }
		return fn.Function{Name: name, Args: fn.Args(geometry), Returns: box, Aggregate: start}
	}
	functions := []fn.Function{
		fn.Scalar("box2d", types.Box2D, ofShape(toBox2D), geometry),
		fn.Scalar("box3d", types.Box3D, ofShape(toBox3D), geometry),
		fn.Scalar("st_makebox2d", types.Box2D, makeBox, geometry, geometry),
		fn.Scalar("st_envelope", geometry, ofShape(envelope), geometry),
		fn.Scalar("st_expand", geometry, fn.Total(expandShape), geometry, float),
		fn.Scalar("st_expand", geometry, fn.Total(expandShape), geometry, float, float),
		fn.Scalar("st_expand", types.Box2D, fn.Total(expandBox), types.Box2D, float),
		fn.Scalar("st_expand", types.Box2D, fn.Total(expandBox), types.Box2D, float, float),
		extentOf("st_extent", types.Box2D), extentOf("st_3dextent", types.Box3D),
		fn.Scalar("st_estimatedextent", types.Box2D, fn.Total(noEstimate), text, text).Stable(),
		fn.Scalar("st_estimatedextent", types.Box2D, fn.Total(noEstimate), text, text, text).Stable(),
	}
	for axis, letter := range []string{"x", "y", "z"} {
		low := func(args []types.Value) types.Value { return types.NewFloat(args[0].Box().Min[axis]) }
		high := func(args []types.Value) types.Value { return types.NewFloat(args[0].Box().Max[axis]) }
		functions = append(functions,
			fn.Scalar("st_"+letter+"min", float, fn.Total(low), types.Box3D),
			fn.Scalar("st_"+letter+"max", float, fn.Total(high), types.Box3D),
		)
	}
	return functions
}

// noEstimate answers as PostGIS does for a table without statistics, which no
// table here has. Clients then fall back on ST_Extent.
func noEstimate([]types.Value) types.Value { return types.Null }

func flatBox(box spatial.Box) types.Value {
	box.Min[2], box.Max[2] = 0, 0
	return types.NewBox(box)
}

func toBox2D(s spatial.Shape) types.Value {
	if box, ok := s.Bounds(); ok {
		return flatBox(box)
	}
	return types.Null
}

func toBox3D(s spatial.Shape) types.Value {
	if box, ok := s.Bounds(); ok {
		return types.NewBox(box)
	}
	return types.Null
}

func makeBox(_ *fn.Call, args []types.Value) (types.Value, error) {
	a, b, err := pair(args)
	if err != nil {
		return types.Null, err
	}
	if a.Kind != spatial.Point || b.Kind != spatial.Point || a.IsEmpty() || b.IsEmpty() {
		return types.Null, invalid("ST_MakeBox2D: arguments must be points that are not empty")
	}
	return toBox2D(spatial.Shape{Parts: []spatial.Shape{a, b}}), nil
}

func envelope(s spatial.Shape) types.Value {
	if box, ok := s.Bounds(); ok {
		s = box.Shape(s.SRID)
	}
	return types.NewShape(s)
}

// expanded grows a box by one margin, or by one for X and one for Y.
func expanded(box spatial.Box, margins []types.Value) spatial.Box {
	for axis := range 2 {
		margin := margins[min(axis, len(margins)-1)].Float()
		box.Min[axis] -= margin
		box.Max[axis] += margin
	}
	return box
}

func expandBox(args []types.Value) types.Value { return flatBox(expanded(args[0].Box(), args[1:])) }

func expandShape(args []types.Value) types.Value {
	s := args[0].Shape()
	if box, ok := s.Bounds(); ok {
		s = expanded(box, args[1:]).Polygon(s.SRID)
	}
	return types.NewShape(s)
}

type extent struct {
	box        spatial.Box
	flat, seen bool
}

func (a *extent) Add(args []types.Value) error {
	if box, ok := args[0].Shape().Bounds(); ok {
		if a.seen {
			box = box.Union(a.box)
		}
		a.box, a.seen = box, true
	}
	return nil
}

func (a *extent) Result() (types.Value, error) {
	switch {
	case !a.seen:
		return types.Null, nil
	case a.flat:
		return flatBox(a.box), nil
	}
	return types.NewBox(a.box), nil
}

func operators() []fn.Function {
	overlaps := func(a, b spatial.Box) bool {
		return a.Min[0] <= b.Max[0] && b.Min[0] <= a.Max[0] && a.Min[1] <= b.Max[1] && b.Min[1] <= a.Max[1]
	}
	covers := func(a, b spatial.Box) bool { return a.Union(b) == a }
	return []fn.Function{
		fn.Scalar("&&", boolean, boxTest(overlaps), geometry, geometry),
		fn.Scalar("&&", boolean, boundsIntersect, geography, geography),
		fn.Scalar("~", boolean, boxTest(covers), geometry, geometry),
		fn.Scalar("@", boolean, boxTest(func(a, b spatial.Box) bool { return covers(b, a) }), geometry, geometry),
		fn.Scalar("~=", boolean, boxTest(func(a, b spatial.Box) bool { return a == b }), geometry, geometry),
		fn.Scalar("<->", float, distance, geometry, geometry),
		fn.Scalar("<->", float, sphereDistance, geography, geography),
	}
}

func boxTest(test func(a, b spatial.Box) bool) fn.EvalFunc {
	return fn.Total(func(args []types.Value) types.Value {
		a, okA := indexBox(args[0].Shape())
		b, okB := indexBox(args[1].Shape())
		return types.NewBool(okA && okB && test(a, b))
	})
}

// indexBox returns the box that PostGIS's operators compare: flat, and rounded
// outwards to single precision.
func indexBox(s spatial.Shape) (spatial.Box, bool) {
	exact, ok := s.Bounds()
	var box spatial.Box
	for axis := range 2 {
		box.Min[axis], box.Max[axis] = -ceilSingle(-exact.Min[axis]), ceilSingle(exact.Max[axis])
	}
	return box, ok
}

func ceilSingle(f float64) float64 {
	single := float32(f)
	if float64(single) < f {
		single = math.Nextafter32(single, math.MaxFloat32)
	}
	return float64(single)
}
