package geo

import (
	"cmp"
	"strings"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/engine/types/spatial"
)

func inputs() []fn.Function {
	wkt, wkb, geoJSON := reader(spatial.ParseWKT), reader(spatial.ParseWKB), reader(parseGeoJSON)
	functions := []fn.Function{
		fn.Scalar("st_geomfromewkt", geometry, reader(spatial.Parse), text),
		fn.Scalar("geomfromewkt", geometry, reader(spatial.Parse), text),
		fn.Scalar("st_geomfromewkb", geometry, wkb, types.Bytea),
		fn.Scalar("geomfromewkb", geometry, wkb, types.Bytea),
		fn.Scalar("st_geomfromgeojson", geometry, geoJSON, text),
		fn.Scalar("st_geomfromgeojson", geometry, geoJSON, types.JSON),
		fn.Scalar("st_geomfromgeojson", geometry, geoJSON, types.JSONB),
		fn.Scalar("st_geogfromtext", geography, reader(spatial.Parse), text),
		fn.Scalar("st_geographyfromtext", geography, reader(spatial.Parse), text),
		fn.Scalar("st_geogfromwkb", geography, wkb, types.Bytea),
	}
	for _, name := range []struct {
		stem string
		kind spatial.Kind
	}{
		{"geom", spatial.AnyKind}, {"geometry", spatial.AnyKind}, {"point", spatial.Point},
		{"line", spatial.LineString}, {"poly", spatial.Polygon}, {"polygon", spatial.Polygon},
		{"mpoint", spatial.MultiPoint}, {"mline", spatial.MultiLineString}, {"mpoly", spatial.MultiPolygon},
	} {
		fromText, fromWKB := onlyKind(name.kind, wkt), onlyKind(name.kind, wkb)
		functions = append(functions,
			fn.Scalar("st_"+name.stem+"fromtext", geometry, fromText, text),
			fn.Scalar("st_"+name.stem+"fromtext", geometry, fromText, text, integer),
			fn.Scalar("st_"+name.stem+"fromwkb", geometry, fromWKB, types.Bytea),
			fn.Scalar("st_"+name.stem+"fromwkb", geometry, fromWKB, types.Bytea, integer),
		)
	}
	return functions
}

func parseGeoJSON(input string) (spatial.Shape, error) {
	s, err := spatial.ParseGeoJSON(strings.TrimSpace(input))
	s.SRID = cmp.Or(s.SRID, spatial.WGS84)
	return s, err
}

// reader parses the first argument as the call's result type. A second is the SRID.
func reader(parse func(string) (spatial.Shape, error)) fn.EvalFunc {
	return func(c *fn.Call, args []types.Value) (types.Value, error) {
		// The text "1 1," becomes a whole Shape, as a member of a multi-point.
		const worstGrowth = 20
		if err := c.Session.Fits(worstGrowth * args[0].Bytes()); err != nil {
			return types.Null, err
		}
		s, err := parse(args[0].Str())
		if len(args) > 1 {
			s.SRID = spatial.ClampSRID(args[1].Int())
		}
		if err == nil && c.Result == geography {
			err = s.MakeGeography()
		}
		if err != nil {
			return types.Null, err
		}
		return types.NewShape(s), nil
	}
}

// onlyKind gives NULL in place of a geometry of another kind.
func onlyKind(kind spatial.Kind, eval fn.EvalFunc) fn.EvalFunc {
	return func(c *fn.Call, args []types.Value) (types.Value, error) {
		v, err := eval(c, args)
		if err != nil || kind != spatial.AnyKind && spatial.DecodeHeader(v.Str()).Kind != kind {
			return types.Null, err
		}
		return v, nil
	}
}
