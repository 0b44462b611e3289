package relation

import (
	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/fn"
	"cdbquota/engine/schema"
	"cdbquota/engine/types"
)

// The collations. All of them sort by bytes.
const (
	defaultCollationOID = 100
	cCollationOID       = 950
	posixCollationOID   = 951
)

var collations = []struct {
	oid                    int
	name, provider, locale string
}{
	{defaultCollationOID, "default", "d", ""},
	{cCollationOID, "C", "c", "C"},
	{posixCollationOID, "POSIX", "c", "POSIX"},
}

func pgCollation(b *builder) {
	for _, c := range collations {
		b.add(row{
			"oid": datum.Int(c.oid), "collname": datum.Text(c.name), "collnamespace": pgCatalogOID, "collowner": operatorOID,
			"collprovider": datum.Letter(c.provider), "collisdeterministic": datum.True, "collencoding": datum.Int(-1),
			"collcollate": datum.TextOrNull(c.locale), "collctype": datum.TextOrNull(c.locale),
		})
	}
}

func collationOID(t *types.Type) int {
	switch {
	case t.IsArray():
		return collationOID(t.Elem)
	case t == types.Name:
		return cCollationOID
	case t.Category == types.CategoryString || t == types.NodeTree:
		return defaultCollationOID
	}
	return 0
}

// physical is how PostgreSQL would store a type. It means nothing here, but
// clients print it and compare it.
type physical struct{ byValue, align, storage types.Value }

func physicalOf(t *types.Type) physical {
	storage := "p"
	switch {
	case t == types.Numeric || t == types.Inet || isSpatial(t):
		storage = "m"
	case t.Len == -1 && (t.Elem == nil || t.IsArray()):
		storage = "x"
	}
	byValue := t.Len == 1 || t.Len == 2 || t.Len == 4 || t.Len == 8
	return physical{types.NewBool(byValue), datum.Letter(alignment(t)), datum.Letter(storage)}
}

func alignment(t *types.Type) string {
	switch {
	case t.IsArray() && alignment(t.Elem) == "d":
		return "d"
	case t.Len == 1 || t == types.Name || t == types.UUID || t == types.Unknown:
		return "c"
	case t.Len == 2 || t == types.TID:
		return "s"
	case t.Len == 8 || t == types.Interval || t.IsRow() || isSpatial(t) || t.Category == types.CategoryPseudo && t.Len == -1:
		return "d"
	}
	return "i"
}

func pgType(b *builder) {
	for _, t := range b.set.Types {
		b.add(b.typeRow(t))
	}
	for class := range b.classes(schema.Table, schema.View) {
		if class.RowType == 0 {
			continue
		}
		b.add(b.typeRow(types.Record), row{
			"oid": datum.Int(class.RowType), "typname": datum.Text(class.Name), "typrelid": datum.Int(class.OID),
			"typnamespace": b.namespaceOID(class.Namespace), "typowner": b.ownerOID(class.Owner),
			"typtype": datum.Letter("c"), "typcategory": datum.Letter("C"), "typarray": datum.Int(0),
		})
	}
}

func (b *builder) typeRow(t *types.Type) row {
	physical := physicalOf(t)
	support := func(kind object.Support) types.Value { return datum.Int(b.SupportOID(t, kind)) }
	r := row{
		"oid": datum.Int(t.OID), "typname": datum.Text(t.Name), "typnamespace": b.namespaceOID(t.Schema),
		"typowner": operatorOID, "typlen": datum.Int(t.Len), "typtype": datum.Letter("b"),
		"typcategory": datum.Int(int(t.Category)), "typispreferred": types.NewBool(t.Preferred), "typisdefined": datum.True,
		"typdelim": datum.Int(int(t.Delim)), "typtypmod": datum.Int(types.NoTypmod), "typcollation": datum.Int(collationOID(t)),
		"typbyval": physical.byValue, "typalign": physical.align, "typstorage": physical.storage,
		"typinput": support(object.Input), "typoutput": support(object.Output), "typreceive": support(object.Receive),
		"typsend": support(object.Send), "typmodin": support(object.ModifierIn), "typmodout": support(object.ModifierOut),
		"typsubscript": support(object.Subscript),
	}
	switch {
	case t.Category == types.CategoryComposite:
		r["typtype"], r["typrelid"] = datum.Letter("c"), datum.Int(t.OID)
	case t.Category == types.CategoryPseudo || t == types.Unknown:
		r["typtype"] = datum.Letter("p")
	case t == types.Record.Array:
		r["typtype"], r["typcategory"] = datum.Letter("p"), datum.Letter("P")
	}
	if t.Elem != nil {
		r["typelem"] = datum.Int(t.Elem.OID)
	}
	if t.Array != nil {
		r["typarray"] = datum.Int(t.Array.OID)
	}
	return r
}

var castContexts = map[fn.CastContext]string{fn.Implicit: "i", fn.Assignment: "a", fn.Explicit: "e"}

func pgCast(b *builder) {
	for i, c := range b.Session.Registry().Casts() {
		method := "f"
		if c.Eval == nil {
			method = "b"
		}
		b.add(row{
			"oid": datum.Int(object.FirstCastOID + i), "castsource": datum.Int(c.From.OID), "casttarget": datum.Int(c.To.OID),
			"castcontext": datum.Letter(castContexts[c.Context]), "castmethod": datum.Letter(method),
		})
	}
}
