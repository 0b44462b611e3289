package relation

import (
	"strconv"
	"strings"

	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/schema"
	"cdbquota/engine/types"
	"cdbquota/engine/types/spatial"
)

// The geometry types and functions show as PostGIS, which clients look for
// before they use them.
var (
	postGISName    = datum.Text("postgis")
	postGISVersion = datum.Text("3.3.2")
	postGISComment = datum.Text("the geometry types and functions built into this server")
)

func isSpatial(t *types.Type) bool { return t == types.Geometry || t == types.Geography }

func isPostGISRelation(class *object.Class) bool {
	_, listed := postGISSources()[class.Name]
	return listed && class.BuiltIn()
}

func postGISSources() map[string]source {
	return map[string]source{
		"spatial_ref_sys":   once(shared, spatialRefSys),
		"geometry_columns":  perObject(personal, geometryColumns),
		"geography_columns": perObject(personal, geographyColumns),
	}
}

func pgExtension(b *builder) {
	b.add(row{
		"oid": datum.Int(object.PostGISOID), "extname": postGISName, "extversion": postGISVersion,
		"extowner": operatorOID, "extnamespace": datum.Int(object.PublicOID),
	})
}

func pgAvailableExtensions(b *builder) {
	b.add(row{"name": postGISName, "default_version": postGISVersion, "installed_version": postGISVersion, "comment": postGISComment})
}

func pgAvailableExtensionVersions(b *builder) {
	b.add(row{
		"name": postGISName, "version": postGISVersion, "comment": postGISComment,
		"installed": datum.True, "superuser": datum.True, "trusted": datum.False, "relocatable": datum.False,
	})
}

func spatialRefSys(b *builder) {
	for line := range strings.Lines(dataFile("spatial_ref_sys.tsv")) {
		fields := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		srid, err := strconv.Atoi(fields[0])
		if err != nil {
			b.err = err
			return
		}
		b.add(row{
			"srid": datum.Int(srid), "auth_name": datum.Text("EPSG"), "auth_srid": datum.Int(srid),
			"srtext": datum.Text(fields[1]), "proj4text": datum.Text(fields[2]),
		})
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
