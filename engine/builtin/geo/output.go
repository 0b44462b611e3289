package geo

import (
	"slices"
	"strings"

	"cdbquota/engine/builtin/jsonfn"
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/engine/types/jsondoc"
	"cdbquota/engine/types/spatial"
)

// The bits of ST_AsGeoJSON's options.
const (
	optionBBox = 1 << iota
	optionShortCRS
	optionLongCRS
	optionCRSUnlessWGS84
)

const geoJSONDigits = 9

func outputs() []fn.Function {
	geoJSON := func(t *types.Type, options string) fn.Function {
		f := withDefault(fn.Scalar("st_asgeojson", text, asGeoJSON, t), "maxdecimaldigits", integer, "9")
		return withDefault(f, "options", integer, options)
	}
	feature := withDefault(fn.Scalar("st_asgeojson", text, asFeature, types.Record).Stable(), "geom_column", text, "''")
	functions := []fn.Function{
		geoJSON(geometry, "8"), geoJSON(geography, "0"),
		withDefault(feature, "maxdecimaldigits", integer, "9"),
		onText(fn.Scalar("st_asgeojson", text, asGeoJSON, geometry)),
		onText(fn.Scalar("st_astext", text, asWKT(false), geometry)),
		onText(fn.Scalar("st_asewkt", text, asWKT(true), geometry)),
		fn.Scalar("st_asewkb", types.Bytea, asWKB(false), geometry),
		fn.Scalar("st_asewkb", types.Bytea, asWKB(false), geometry, text),
		fn.Scalar("st_ashexewkb", text, asHexEWKB, geometry),
		fn.Scalar("st_ashexewkb", text, asHexEWKB, geometry, text),
	}
	for _, t := range []*types.Type{geometry, geography} {
		functions = append(functions,
			withDefault(fn.Scalar("st_geohash", text, geohash, t), "maxchars", integer, "0"),
			fn.Scalar("st_astext", text, asWKT(false), t),
			fn.Scalar("st_astext", text, asWKT(false), t, integer),
			fn.Scalar("st_asewkt", text, asWKT(true), t),
			fn.Scalar("st_asewkt", text, asWKT(true), t, integer),
			fn.Scalar("st_asbinary", types.Bytea, asWKB(true), t),
			fn.Scalar("st_asbinary", types.Bytea, asWKB(true), t, text),
		)
	}
	return functions
}

// fitsAsText asks for room for the text of a geometry: 25 characters for 8 bytes at worst.
func fitsAsText(c *fn.Call, v types.Value) error { return c.Session.Fits(4 * v.Bytes()) }

func asWKT(extended bool) fn.EvalFunc {
	return func(c *fn.Call, args []types.Value) (types.Value, error) {
		if err := fitsAsText(c, args[0]); err != nil {
			return types.Null, err
		}
		format := spatial.WKTFormat{Extended: extended, Digits: spatial.DefaultDigits}
		if len(args) > 1 {
			format.Digits = int(args[1].Int())
		}
		return types.NewString(string(args[0].Shape().AppendWKT(nil, format))), nil
	}
}

func asWKB(iso bool) fn.EvalFunc {
	return fn.Total(func(args []types.Value) types.Value {
		format := spatial.WKBFormat{ISO: iso, BigEndian: len(args) > 1 && strings.EqualFold(args[1].Str(), "XDR")}
		return types.NewString(string(args[0].Shape().AppendWKB(nil, format)))
	})
}

func asHexEWKB(c *fn.Call, args []types.Value) (types.Value, error) {
	if err := fitsAsText(c, args[0]); err != nil {
		return types.Null, err
	}
	data, err := asWKB(false)(c, args)
	return types.NewString(geometry.Text(nil, data)), err
}

func asGeoJSON(c *fn.Call, args []types.Value) (types.Value, error) {
	if err := fitsAsText(c, args[0]); err != nil {
		return types.Null, err
	}
	s, digits, options := args[0].Shape(), geoJSONDigits, int64(optionCRSUnlessWGS84)
	if len(args) > 1 {
		digits, options = int(args[1].Int()), args[2].Int()
	}
	format := spatial.GeoJSONFormat{Digits: digits, BBox: options&optionBBox != 0}
	switch {
	case options&optionLongCRS != 0:
		format.CRSPrefix = "urn:ogc:def:crs:EPSG::"
	case options&optionShortCRS != 0, options&optionCRSUnlessWGS84 != 0 && s.SRID != spatial.WGS84:
		format.CRSPrefix = "EPSG:"
	}
	return types.NewString(string(s.AppendGeoJSON(nil, format))), nil
}

// asFeature writes a row as a GeoJSON feature: one column is the geometry, and
// the others are its properties.
func asFeature(c *fn.Call, args []types.Value) (_ types.Value, err error) {
	row, column := args[0].Row(), args[1].Str()
	shapeAt := slices.IndexFunc(row.Type.Fields, func(f types.Field) bool {
		return (f.Type == geometry || f.Type == geography) && (column == "" || column == f.Name)
	})
	if shapeAt < 0 {
		return types.Null, invalid("geometry column is missing")
	}
	buf := []byte(`{"type": "Feature", "geometry": `)
	if v := row.Fields[shapeAt]; v.IsNull() {
		buf = append(buf, `{"type": null}`...)
	} else {
		shape, err := asGeoJSON(c, []types.Value{v, args[2], types.NewInt(optionCRSUnlessWGS84)})
		if err != nil {
			return types.Null, err
		}
		buf = append(buf, shape.Str()...)
	}
	buf = append(buf, `, "properties": {`...)
	separator := ""
	for i, f := range row.Type.Fields {
		if i == shapeAt {
			continue
		}
		buf = append(jsondoc.AppendString(append(buf, separator...), f.Name), ": "...)
		if buf, err = jsonfn.AppendValue(c.Session, buf, f.Type, row.Fields[i]); err != nil {
			return types.Null, err
		}
		separator = ", "
	}
	return types.NewString(string(append(buf, "}}"...))), nil
}
