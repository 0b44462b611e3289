// Package geo holds the PostGIS functions, operators and casts. Planar
// algorithms come from simplefeatures and spherical ones from S2.
package geo

import (
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/spatial"
)

// Short names for the tables of signatures.
var (
	geometry, geography = types.Geometry, types.Geography
	float, integer      = types.Float8, types.Int4
	text, boolean       = types.Text, types.Bool
)

// Register adds the family to r, in the schema public.
func Register(r *fn.Registry) {
	functions := slices.Concat(
		inputs(), outputs(), constructors(), accessors(), editors(), collections(),
		measures(), predicates(), overlays(), thinners(), boxes(), geodetics(), versions(),
	)
	r.AddFunctions(inPublic(functions)...)
	r.AddOperators(inPublic(operators())...)
	r.AddCasts(casts()...)
}

func inPublic(functions []fn.Function) []fn.Function {
	for i := range functions {
		functions[i].Schema = schema.Public
	}
	return functions
}

// withDefault returns f with one more argument, which is optional.
func withDefault(f fn.Function, name string, t *types.Type, value string) fn.Function {
	f.Args = append(slices.Clip(f.Args), fn.Arg{Name: name, Type: t, Default: value})
	return f
}

// onText returns f taking text in place of its geometries. Where a function
// also takes geographies, that overload is what a bare literal resolves to.
func onText(f fn.Function) fn.Function {
	declared, eval := f.Args, f.Eval
	f.Args = slices.Clone(declared)
	for i, arg := range declared {
		if arg.Type == geometry {
			f.Args[i].Type = text
		}
	}
	f.Eval = func(c *fn.Call, args []types.Value) (_ types.Value, err error) {
		args = slices.Clone(args)
		for i, arg := range declared {
			if arg.Type != geometry {
				continue
			}
			if args[i], err = geometry.ParseText(nil, args[i].Str()); err != nil {
				return types.Null, err
			}
		}
		return eval(c, args)
	}
	return f
}

// ofShape adapts a function of one geometry that cannot fail.
func ofShape(f func(s spatial.Shape) types.Value) fn.EvalFunc {
	return func(_ *fn.Call, args []types.Value) (types.Value, error) { return f(args[0].Shape()), nil }
}

// checked returns a shape that was put together from users' parts.
func checked(s spatial.Shape) (types.Value, error) {
	if err := s.Check(); err != nil {
		return types.Null, err
	}
	return types.NewShape(s), nil
}

// part returns a member or a ring of parent as a geometry of its own.
func part(parent, member spatial.Shape) types.Value {
	member.SRID = parent.SRID
	return types.NewShape(member)
}

// pair decodes the first two arguments, which must share an SRID.
func pair(args []types.Value) (a, b spatial.Shape, err error) {
	a, b = args[0].Shape(), args[1].Shape()
	return a, b, sameSRID(a.Header, b.Header)
}

func sameSRID(a, b spatial.Header) error {
	if a.SRID != b.SRID {
		return invalid("Operation on mixed SRID geometries (%s, %d) != (%s, %d)", a.Kind, a.SRID, b.Kind, b.SRID)
	}
	return nil
}

func invalid(format string, args ...any) *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidParameterValue, format, args...)
}

func newInt(n int) types.Value { return types.NewInt(int64(n)) }

// versions names the PostGIS release whose behaviour this package follows.
// Clients choose their queries by it.
func versions() []fn.Function {
	const release = "3.3.0"
	var functions []fn.Function
	for _, version := range [][2]string{
		{"postgis_version", "3.3 USE_GEOS=1 USE_PROJ=1 USE_STATS=1"},
		{"postgis_lib_version", release},
		{"postgis_scripts_installed", release},
		{"postgis_scripts_released", release},
		{"postgis_full_version", `POSTGIS="` + release + `" [cdbquota] PGSQL="150"`},
		{"postgis_geos_version", "3.11.0-CAPI-1.17.0"},
		{"postgis_proj_version", "9.1.0"},
	} {
		answer := func([]types.Value) types.Value { return types.NewString(version[1]) }
		functions = append(functions, fn.Scalar(version[0], text, fn.Total(answer)))
	}
	return functions
}
