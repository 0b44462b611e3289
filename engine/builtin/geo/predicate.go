package geo

import (
	"strings"

	"github.com/peterstace/simplefeatures/geom"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/engine/types/spatial"
)

type relation func(a, b geom.Geometry) (bool, error)

func predicates() []fn.Function {
	test := func(name string, related relation) fn.Function {
		return fn.Scalar(name, boolean, relate(related), geometry, geometry)
	}
	intersects := test("st_intersects", func(a, b geom.Geometry) (bool, error) { return geom.Intersects(a, b), nil })
	return []fn.Function{
		intersects, onText(intersects),
		test("st_disjoint", func(a, b geom.Geometry) (bool, error) { return !geom.Intersects(a, b), nil }),
		test("st_contains", enclosing(geom.Contains)),
		test("st_within", swapped(enclosing(geom.Contains))),
		test("st_covers", enclosing(geom.Covers)),
		test("st_coveredby", swapped(enclosing(geom.Covers))),
		test("st_touches", geom.Touches),
		test("st_crosses", geom.Crosses),
		test("st_overlaps", geom.Overlaps),
		test("st_equals", geom.Equals),
		test("st_orderingequals", func(a, b geom.Geometry) (bool, error) { return geom.ExactEquals(a, b), nil }),
		fn.Scalar("st_relate", text, intersectionMatrix, geometry, geometry),
		fn.Scalar("st_relate", boolean, matchesMatrix, geometry, geometry, text),
		fn.Scalar("st_isvalid", boolean, isValid, geometry),
		fn.Scalar("st_isvalidreason", text, validityReason, geometry),
		fn.Scalar("st_issimple", boolean, isSimple, geometry),
	}
}

func relate(related relation) fn.EvalFunc {
	return func(c *fn.Call, args []types.Value) (types.Value, error) {
		a, b, err := pair(args)
		if err != nil {
			return types.Null, err
		}
		holds, err := compute(c, []spatial.Shape{a, b}, func(g []geom.Geometry) (bool, error) { return related(g[0], g[1]) })
		return types.NewBool(holds), err
	}
}

func swapped(related relation) relation {
	return func(a, b geom.Geometry) (bool, error) { return related(b, a) }
}

// enclosing spares a containment test the overlay graph where it can: b is
// outside a's box, or is a point and a an area, as in most joins.
func enclosing(related relation) relation {
	return func(a, b geom.Geometry) (bool, error) {
		switch {
		case !a.Envelope().Covers(b.Envelope()):
			return false, nil
		case b.IsPoint() && (a.IsPolygon() || a.IsMultiPolygon()) && !geom.Intersects(a.Boundary(), b):
			return geom.Intersects(a, b), nil
		}
		return related(a, b)
	}
}

func intersectionMatrix(c *fn.Call, args []types.Value) (types.Value, error) {
	a, b, err := pair(args)
	if err != nil {
		return types.Null, err
	}
	matrix, err := compute(c, []spatial.Shape{a, b}, func(g []geom.Geometry) (string, error) { return geom.Relate(g[0], g[1]) })
	return types.NewString(matrix), err
}

func matchesMatrix(c *fn.Call, args []types.Value) (types.Value, error) {
	matrix, err := intersectionMatrix(c, args)
	if err != nil {
		return types.Null, err
	}
	matches, err := geom.RelateMatches(matrix.Str(), strings.ToUpper(args[2].Str()))
	if err != nil {
		return types.Null, invalid("invalid intersection matrix pattern: %s", err)
	}
	return types.NewBool(matches), nil
}

const validGeometry = "Valid Geometry"

func validityReason(c *fn.Call, args []types.Value) (types.Value, error) {
	s := args[0].Shape()
	if finite := checkFinite(s) == nil; !finite {
		return types.NewString("Invalid Coordinate"), nil
	}
	reason, err := compute(c, []spatial.Shape{s}, func(g []geom.Geometry) (string, error) {
		return describeValidity(g[0].Validate()), nil
	})
	return types.NewString(reason), err
}

func describeValidity(fault error) string {
	if fault == nil {
		return validGeometry
	}
	return fault.Error()
}

func isValid(c *fn.Call, args []types.Value) (types.Value, error) {
	reason, err := validityReason(c, args)
	return types.NewBool(reason.Str() == validGeometry), err
}

func isSimple(c *fn.Call, args []types.Value) (types.Value, error) {
	simple, err := compute(c, membersOrSelf(args[0].Shape()), func(geoms []geom.Geometry) (bool, error) {
		for _, g := range geoms {
			if simple, _ := g.IsSimple(); !simple || g.Dimension() == 2 && g.Validate() != nil {
				return false, nil
			}
		}
		return true, nil
	})
	return types.NewBool(simple), err
}

// membersOrSelf takes a collection apart, since the library has no simplicity for one.
func membersOrSelf(s spatial.Shape) []spatial.Shape {
	if s.Kind == spatial.Collection {
		return s.Simple()
	}
	return []spatial.Shape{s}
}
