package relation

import (
	"maps"
	"slices"
	"sync"

	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/types"
)

const (
	heapOID         = 2
	firstOpclassOID = 10000
)

// methodOIDs lists the index methods that CREATE INDEX accepts.
var methodOIDs = map[string]uint32{"btree": 403, "hash": 405, "gist": 783}

func pgAm(b *builder) {
	b.add(row{"oid": datum.Int(heapOID), "amname": datum.Text("heap"), "amtype": datum.Letter("t")})
	for _, name := range slices.Sorted(maps.Keys(methodOIDs)) {
		b.add(row{"oid": datum.Int(methodOIDs[name]), "amname": datum.Text(name), "amtype": datum.Letter("i")})
	}
}

// opclass is an operator class. Each is the only member of a family with the
// same name and OID.
type opclass struct {
	method, name string
	input        *types.Type
	isDefault    bool
}

var opclasses = sync.OnceValue(func() []opclass {
	list := []opclass{
		{"gist", "gist_geometry_ops_2d", types.Geometry, true},
		{"gist", "gist_geography_ops", types.Geography, true},
	}
	for _, method := range []string{"btree", "hash"} {
		list = append(list,
			opclass{method, "array_ops", types.AnyArray, true},
			opclass{method, "varchar_ops", types.Text, false},
			opclass{method, "text_pattern_ops", types.Text, false},
			opclass{method, "varchar_pattern_ops", types.Text, false},
			opclass{method, "bpchar_pattern_ops", types.Bpchar, false})
		for _, t := range types.All() {
			if t.Compare != nil && indexedAs(t) == t && t.Category != types.CategoryPseudo {
				list = append(list, opclass{method, t.Name + "_ops", t, true})
			}
		}
	}
	return list
})

// indexedAs returns the type whose operator class serves t.
func indexedAs(t *types.Type) *types.Type {
	switch {
	case t.IsArray():
		return types.AnyArray
	case t == types.Varchar:
		return types.Text
	}
	return t
}

// opclassOID finds a class by name, or a type's default if name is "".
func opclassOID(method, name string, t *types.Type) int {
	i := slices.IndexFunc(opclasses(), func(c opclass) bool {
		return c.method == method && (c.name == name || name == "" && c.isDefault && c.input == indexedAs(t))
	})
	if i < 0 {
		return 0
	}
	return firstOpclassOID + i
}

func pgOpclass(b *builder) {
	for i, c := range opclasses() {
		b.add(row{
			"oid": datum.Int(firstOpclassOID + i), "opcfamily": datum.Int(firstOpclassOID + i), "opcname": datum.Text(c.name),
			"opcmethod": datum.Int(methodOIDs[c.method]), "opcnamespace": b.namespaceOID(c.input.Schema), "opcowner": operatorOID,
			"opcintype": datum.Int(c.input.OID), "opcdefault": types.NewBool(c.isDefault),
		})
	}
}

func pgOpfamily(b *builder) {
	for i, c := range opclasses() {
		b.add(row{
			"oid": datum.Int(firstOpclassOID + i), "opfname": datum.Text(c.name), "opfmethod": datum.Int(methodOIDs[c.method]),
			"opfnamespace": b.namespaceOID(c.input.Schema), "opfowner": operatorOID,
		})
	}
}
