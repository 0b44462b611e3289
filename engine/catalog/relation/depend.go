package relation

import (
	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/schema"
)

// address names an object by its catalog, its OID and, for a column, its number.
type address struct {
	catalog, oid uint32
	attnum       int
}

func classAddress(oid uint32) address { return address{catalog: object.PgClassOID, oid: oid} }

func columnAddress(table uint32, place int) address {
	return address{catalog: object.PgClassOID, oid: table, attnum: place + 1}
}

// The kinds of dependency.
const (
	normal    = "n"
	automatic = "a"
	internal  = "i"
	extension = "e"
)

func (b *builder) depends(from address, kind string, on address) {
	b.add(row{
		"classid": datum.Int(from.catalog), "objid": datum.Int(from.oid), "objsubid": datum.Int(from.attnum),
		"refclassid": datum.Int(on.catalog), "refobjid": datum.Int(on.oid), "refobjsubid": datum.Int(on.attnum),
		"deptype": datum.Letter(kind),
	})
}

func pgDepend(b *builder) {
	b.extensionMembers()
	for _, class := range b.set.Classes {
		b.classDependencies(class)
	}
	for _, con := range b.set.Constraints {
		from := address{catalog: object.PgConstraintOID, oid: con.OID}
		for _, column := range con.Columns {
			b.depends(from, automatic, columnAddress(con.Table.OID, column))
		}
		for _, column := range con.RefColumns {
			b.depends(from, normal, columnAddress(con.RefTable, column))
		}
		if con.Kind == schema.ForeignKey {
			b.depends(from, normal, classAddress(con.Index))
		}
	}
	for _, d := range b.set.Defaults {
		from := address{catalog: object.PgAttrdefOID, oid: d.OID}
		b.depends(from, automatic, columnAddress(d.Table.OID, d.Column))
		if sequence := d.Table.Columns[d.Column].Sequence; sequence != 0 {
			b.depends(from, normal, classAddress(sequence))
		}
	}
}

func (b *builder) classDependencies(class *object.Class) {
	from := classAddress(class.OID)
	switch {
	case class.BuiltIn():
	case class.Index != nil && class.Key() != nil:
		b.depends(from, internal, address{catalog: object.PgConstraintOID, oid: class.Key().OID})
	case class.Index != nil:
		for _, key := range class.Index.Keys {
			on := classAddress(class.Table.OID)
			if key.Expr == "" {
				on = columnAddress(class.Table.OID, key.Column)
			}
			b.depends(from, automatic, on)
		}
	default:
		b.depends(from, normal, address{catalog: object.PgNamespaceOID, oid: b.NamespaceOID(class.Namespace)})
		b.sequenceDependency(class)
		b.ruleDependencies(class)
	}
}

func (b *builder) sequenceDependency(class *object.Class) {
	options := class.Sequence
	if options == nil || options.OwnerTable == 0 {
		return
	}
	kind := automatic
	if b.isIdentitySequence(class) {
		kind = internal
	}
	b.depends(classAddress(class.OID), kind, columnAddress(options.OwnerTable, options.OwnerColumn))
}

func (b *builder) isIdentitySequence(class *object.Class) bool {
	owner := b.Class(class.Sequence.OwnerTable)
	return owner != nil && owner.Columns[class.Sequence.OwnerColumn].Identity != ""
}

func (b *builder) ruleDependencies(class *object.Class) {
	if class.Query == nil {
		return
	}
	rule := address{catalog: object.PgRewriteOID, oid: class.RuleOID()}
	b.depends(rule, internal, classAddress(class.OID))
	for _, source := range class.Query.Sources {
		if len(source.Used) == 0 {
			b.depends(rule, normal, classAddress(source.OID))
		}
		for _, column := range source.Used {
			b.depends(rule, normal, columnAddress(source.OID, column))
		}
	}
}

func pgDescription(b *builder) {
	for _, comment := range b.set.Comments {
		b.add(row{
			"classoid": datum.Int(comment.Catalog), "objoid": datum.Int(comment.OID), "objsubid": datum.Int(comment.Attnum),
			"description": datum.Text(comment.Text),
		})
	}
}
