package relation

import (
	"strings"

	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/schema"
	"cdbquota/engine/types"
)

// The bits of pg_index.indoption.
const (
	optionDescending = 1
	optionNullsFirst = 2
)

func pgIndex(b *builder) {
	for class := range b.classes(object.Index) {
		index, key := class.Index, class.Key()
		b.add(row{
			"indexrelid": datum.Int(class.OID), "indrelid": datum.Int(class.Table.OID),
			"indnatts": datum.Int(len(class.Columns)), "indnkeyatts": datum.Int(len(index.Keys)),
			"indisunique": types.NewBool(index.Unique), "indnullsnotdistinct": types.NewBool(index.NullsNotDistinct),
			"indisprimary": types.NewBool(key != nil && key.Kind == schema.PrimaryKey),
			"indimmediate": types.NewBool(key == nil || !key.Deferrable),
			"indisvalid":   datum.True, "indisready": datum.True, "indislive": datum.True,
			"indpred": datum.TextOrNull(index.Where),
		}, b.indexKeys(class))
	}
}

func (b *builder) indexKeys(class *object.Class) row {
	var columns, collations, opclasses, options []types.Value
	var expressions []string
	for i, key := range class.Index.Keys {
		column, option := attnum(key.Column), 0
		if key.Expr != "" {
			column, expressions = datum.Int(0), append(expressions, key.Expr)
		}
		if key.Desc {
			option |= optionDescending
		}
		if key.NullsFirst {
			option |= optionNullsFirst
		}
		t := b.printer().ColumnType(class, i)
		columns, options = append(columns, column), append(options, datum.Int(option))
		collations = append(collations, datum.Int(collationOID(t)))
		opclasses = append(opclasses, datum.Int(opclassOID(class.Index.Method, key.OpClass, t)))
	}
	columns = append(columns, datum.Each(class.Index.Include, attnum)...)
	return row{
		"indkey": datum.Vector(columns), "indcollation": datum.Vector(collations), "indclass": datum.Vector(opclasses),
		"indoption": datum.Vector(options), "indexprs": datum.TextOrNull(strings.Join(expressions, ", ")),
	}
}

func pgIndexes(b *builder) {
	for class := range b.classes(object.Index) {
		b.add(row{
			"schemaname": datum.Text(class.Namespace), "tablename": datum.Text(class.Table.Name),
			"indexname": datum.Text(class.Name), "indexdef": datum.Text(b.printer().Index(class)),
		})
	}
}

func pgConstraint(b *builder) {
	for _, con := range b.set.Constraints {
		actions := row{"confupdtype": datum.Letter(" "), "confdeltype": datum.Letter(" "), "confmatchtype": datum.Letter(" ")}
		if con.Kind == schema.ForeignKey {
			actions = row{
				"confupdtype": datum.Letter(con.OnUpdate), "confdeltype": datum.Letter(con.OnDelete),
				"confmatchtype": datum.Letter(con.Match),
			}
		}
		b.add(row{
			"oid": datum.Int(con.OID), "conname": datum.Text(con.Name), "connamespace": b.namespaceOID(con.Table.Namespace),
			"contype": datum.Letter(con.Kind), "condeferrable": types.NewBool(con.Deferrable),
			"condeferred": types.NewBool(con.Deferred), "convalidated": types.NewBool(!con.NotValid),
			"conrelid": datum.Int(con.Table.OID), "conindid": datum.Int(con.Index), "confrelid": datum.Int(con.RefTable),
			"conislocal": datum.True, "connoinherit": types.NewBool(con.Kind != schema.Check),
			"conkey":  datum.ListOrNull(datum.Each(con.Columns, attnum)),
			"confkey": datum.ListOrNull(datum.Each(con.RefColumns, attnum)), "conbin": datum.TextOrNull(con.Check),
		}, actions)
	}
}
