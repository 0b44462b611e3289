package relation

import (
	"strings"

	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/schema"
)

func pgExtension(b *builder) {
	for _, e := range b.set.Extensions {
		b.add(row{
			"oid": datum.Int(e.OID), "extname": datum.Text(e.Name), "extversion": datum.Text(e.Version),
			"extowner": operatorOID, "extnamespace": datum.Int(object.PublicOID),
		})
	}
}

func pgAvailableExtensions(b *builder) {
	for _, e := range b.set.Extensions {
		version := datum.Text(e.Version)
		b.add(b.only(row{
			"name": datum.Text(e.Name), "comment": datum.Text(e.Comment),
			"version": version, "default_version": version, "installed_version": version,
			"installed": datum.True, "superuser": datum.True, "trusted": datum.False, "relocatable": datum.False,
		}))
	}
}

func (b *builder) extensionMembers() {
	if b.set != b.System {
		return
	}
	member := func(catalog, oid uint32, namespace string, ofPostGIS bool) {
		owner := address{catalog: object.PgExtensionOID, oid: object.ServiceOID}
		if ofPostGIS {
			owner.oid = object.PostGISOID
		}
		if namespace != object.PgCatalog && namespace != object.InformationSchema {
			b.depends(address{catalog: catalog, oid: oid}, extension, owner)
		}
	}
	for _, namespace := range b.set.Namespaces {
		if namespace.Name != schema.Public {
			member(object.PgNamespaceOID, namespace.OID, namespace.Name, false)
		}
	}
	for class := range b.classes(schema.Table, schema.View) {
		member(object.PgClassOID, class.OID, class.Namespace, !namesService(class.Name))
	}
	for _, t := range b.set.Types {
		if !t.IsArray() {
			member(object.PgTypeOID, t.OID, t.Schema, !t.IsRow() || strings.HasPrefix(t.Name, "geometry_"))
		}
	}
	for _, f := range b.set.Functions {
		member(object.PgProcOID, f.OID, f.Schema, !namesService(f.Name))
	}
	for _, f := range b.set.Operators {
		member(object.PgOperatorOID, f.OID, f.Schema, true)
	}
}

func namesService(name string) bool { return strings.HasPrefix(strings.TrimPrefix(name, "_"), "cdb_") }
