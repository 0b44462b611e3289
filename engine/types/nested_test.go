package types_test

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/spatial"
)

var geometries = []string{
	"POINT(1 2)", "SRID=4326;POINT Z (1 2 3)", "POINTM(1 2 3)", "POINT EMPTY", "LINESTRING(0 0,1e1 -.5)",
	"POLYGON((0 0,4 0,4 4,0 0),(2 1,3 1,3 2,2 1))", "MULTIPOINT(1 2,(3 4),EMPTY)", "MULTILINESTRING((0 0,1 1),EMPTY)",
	"MULTIPOLYGON(((0 0,1 0,1 1,0 0)))", "GEOMETRYCOLLECTION(POINT(1 2),GEOMETRYCOLLECTION EMPTY)",
	"0101000020E6100000000000000000F03F0000000000000040", "00000000013FF00000000000004000000000000000",
	`{"type":"Point","coordinates":[1,2],"crs":{"type":"name","properties":{"name":"EPSG:4326"}}}`,
	`{"type":"GeometryCollection","geometries":[{"type":"Polygon","coordinates":[[[0,0],[1,0],[1,1],[0,0]]]}]}`,
}

func TestDeepNestingIsRefused(t *testing.T) {
	for _, c := range []struct {
		typ                  *types.Type
		open, center, closer string
	}{
		{types.JSON, "[", "1", "]"},
		{types.JSONB, `{"a":`, "1", "}"},
		{types.Geometry, "GEOMETRYCOLLECTION(", "POINT(1 2)", ")"},
		{types.Geometry, "010700000001000000", "010700000000000000", ""},
		{types.Geometry, `{"type":"GeometryCollection","geometries":[`, `{"type":"Point","coordinates":[1,2]}`, "]}"},
	} {
		nested := func(depth int) string {
			return strings.Repeat(c.open, depth) + c.center + strings.Repeat(c.closer, depth)
		}
		if _, err := c.typ.ParseText(nil, nested(200)); err != nil {
			t.Errorf("200 levels of %s: %v", c.open, err)
		}
		for _, depth := range []int{1002, 200_000} {
			if _, err := c.typ.ParseText(nil, nested(depth)); !sqlerr.Is(err, sqlerr.StatementTooComplex) {
				t.Errorf("%d levels of %s: %.100v", depth, c.open, err)
			}
		}
	}
}

// FuzzGeometry checks that whatever is accepted survives each output format.
func FuzzGeometry(f *testing.F) {
	for _, text := range geometries {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		v, err := types.Geometry.ParseText(nil, text)
		if checkInput(t, types.Geometry, v, err); err != nil {
			return
		}
		s := v.Shape()
		for _, format := range []spatial.WKBFormat{{}, {BigEndian: true}} {
			again, err := types.Geometry.ParseBinary(nil, s.AppendWKB(nil, format))
			if err != nil || again.Str() != v.Str() {
				t.Fatalf("%q changes in %+v: %v", text, format, err)
			}
		}
		s.Geom()
		s.AppendGeoJSON(nil, spatial.GeoJSONFormat{Digits: 9, BBox: true})
		wkt := s.AppendWKT(nil, spatial.WKTFormat{Extended: true, Digits: spatial.DefaultDigits})
		if finite := !bytes.Contains(wkt, []byte("NaN")) && !bytes.Contains(wkt, []byte("Inf")); finite {
			if _, err := types.Geometry.ParseText(nil, string(wkt)); err != nil {
				t.Fatalf("%q is printed as %s: %v", text, wkt, err)
			}
		}
	})
}

// FuzzJSON checks validity against the standard library, and that jsonb's order agrees with its keys.
func FuzzJSON(f *testing.F) {
	eachLiteral(f, func(typ *types.Type, text string) {
		if typ == types.JSON || typ == types.JSONB {
			f.Add(text, `{"a": [1, "b", null], "bb": 1.0}`)
		}
	})
	f.Fuzz(func(t *testing.T, first, second string) {
		if _, err := types.JSON.ParseText(nil, first); err == nil && !json.Valid([]byte(first)) {
			t.Fatalf("%q is accepted", first)
		}
		a, errA := types.JSONB.ParseText(nil, first)
		b, errB := types.JSONB.ParseText(nil, second)
		if checkInput(t, types.JSONB, a, errA); errA != nil || errB != nil {
			return
		}
		byKey := bytes.Compare(types.JSONB.AppendKey(nil, a), types.JSONB.AppendKey(nil, b))
		if order := types.JSONB.Compare(a, b); max(-1, min(order, 1)) != byKey {
			t.Fatalf("%s and %s compare as %d, and their keys as %d", a.Str(), b.Str(), order, byKey)
		}
	})
}
