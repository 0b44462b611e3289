package relation

import (
	"maps"
	"slices"

	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/schema"
	"cdbquota/engine/types"
)

const (
	heapOID         = 2
	firstOpclassOID = 10000
)

func pgAm(b *builder) {
	b.add(row{"oid": datum.Int(heapOID), "amname": datum.Text("heap"), "amtype": datum.Letter("t")})
	for _, name := range slices.Sorted(maps.Keys(schema.MethodOIDs)) {
		b.add(row{"oid": datum.Int(schema.MethodOIDs[name]), "amname": datum.Text(name), "amtype": datum.Letter("i")})
	}
}

// opclassOID finds a class by name, or a type's default if name is "". Each class
// is the only member of a family with the same name and OID.
func opclassOID(method, name string, t *types.Type) int {
	if i := schema.FindOpClass(method, name, t); i >= 0 {
		return firstOpclassOID + i
	}
	return 0
}

func pgOpclass(b *builder) {
	for i, c := range schema.OpClasses() {
		b.add(row{
			"oid": datum.Int(firstOpclassOID + i), "opcfamily": datum.Int(firstOpclassOID + i), "opcname": datum.Text(c.Name),
			"opcmethod": datum.Int(schema.MethodOIDs[c.Method]), "opcnamespace": pgCatalogOID, "opcowner": operatorOID,
			"opcintype": datum.Int(c.Input.OID), "opcdefault": types.NewBool(c.IsDefault),
		})
	}
}

func pgOpfamily(b *builder) {
	for i, c := range schema.OpClasses() {
		b.add(row{
			"oid": datum.Int(firstOpclassOID + i), "opfname": datum.Text(c.Name), "opfmethod": datum.Int(schema.MethodOIDs[c.Method]),
			"opfnamespace": pgCatalogOID, "opfowner": operatorOID,
		})
	}
}
