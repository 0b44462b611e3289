package relation

import (
	"cmp"
	"errors"
	"strconv"
	"strings"

	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/schema"
	"cdbquota/engine/types"
	"cdbquota/engine/types/spatial"
)

func isSpatial(t *types.Type) bool { return t == types.Geometry || t == types.Geography }

func postGISSources() map[string]source {
	return map[string]source{
		"spatial_ref_sys":   once(shared, spatialRefSys),
		"geometry_columns":  perObject(personal, geometryColumns),
		"geography_columns": perObject(personal, geographyColumns),
	}
}

// spatialRefSys lists every EPSG code of data/epsg.txt, which has ranges such as
// 4120-4147. The code is enough for GDAL, which has the definitions.
func spatialRefSys(b *builder) {
	definitions := map[string]row{}
	for line := range strings.Lines(dataFile("spatial_ref_sys.tsv")) {
		fields := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		definitions[fields[0]] = row{"srtext": datum.Text(fields[1]), "proj4text": datum.Text(fields[2])}
	}
	for codes := range strings.FieldsSeq(dataFile("epsg.txt")) {
		from, to, _ := strings.Cut(codes, "-")
		first, firstErr := strconv.Atoi(from)
		last, lastErr := strconv.Atoi(cmp.Or(to, from))
		b.err = errors.Join(b.err, firstErr, lastErr)
		for srid := first; srid <= last; srid++ {
			b.add(row{"srid": datum.Int(srid), "auth_name": datum.Text("EPSG"), "auth_srid": datum.Int(srid)}, definitions[strconv.Itoa(srid)])
		}
	}
}

func geometryColumns(b *builder) {
	b.spatialColumns(types.Geometry, "f_geometry_column", func(shape spatial.Header) string {
		if shape.Dims == spatial.M {
			return strings.ToUpper(shape.Kind.String()) + "M"
		}
		return strings.ToUpper(shape.Kind.String())
	})
}

func geographyColumns(b *builder) {
	b.spatialColumns(types.Geography, "f_geography_column", func(shape spatial.Header) string {
		return shape.Kind.String() + shape.Dims.String()
	})
}

func (b *builder) spatialColumns(t *types.Type, nameColumn string, typeName func(spatial.Header) string) {
	for class := range b.classes(schema.Table, schema.View) {
		for _, column := range class.LiveColumns {
			if column.TypeOID != t.OID {
				continue
			}
			shape := spatial.FromTypmod(column.Typmod)
			b.add(row{
				"f_table_catalog": b.database(), "f_table_schema": datum.Text(class.Namespace), "f_table_name": datum.Text(class.Name),
				nameColumn: datum.Text(column.Name), "coord_dimension": datum.Int(shape.Dims.Stride()),
				"srid": datum.Int(shape.SRID), "type": datum.Text(typeName(shape)),
			})
		}
	}
}
