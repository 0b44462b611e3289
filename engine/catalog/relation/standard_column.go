package relation

import (
	"fmt"

	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/define"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/schema"
	"cdbquota/engine/types"
)

// standardTypeName is information_schema's data_type.
func standardTypeName(t *types.Type) types.Value {
	switch {
	case t.Elem != nil:
		return datum.Text("ARRAY")
	case t.Schema != object.PgCatalog:
		return datum.Text("USER-DEFINED")
	}
	return datum.Text(t.SQLName)
}

func (b *builder) nameType(t *types.Type) row {
	r := b.named("udt", t.Schema, t.Name)
	r["data_type"] = standardTypeName(t)
	return r
}

func (b *builder) describeType(t *types.Type, typmod int32) row {
	r, measures := b.nameType(t), define.Measure(t, typmod)
	r["character_maximum_length"], r["character_octet_length"] = measures.Characters, measures.Octets
	r["numeric_precision"], r["numeric_precision_radix"], r["numeric_scale"] = measures.Precision, measures.Radix, measures.Scale
	r["datetime_precision"], r["interval_type"] = measures.SecondDigits, measures.IntervalFields
	return r
}

func standardColumns(b *builder) {
	for class := range b.classes(schema.Table, schema.View) {
		writable := b.Writable(class)
		for i, column := range class.LiveColumns {
			r := row{
				"column_name": datum.Text(column.Name), "ordinal_position": attnum(i), "dtd_identifier": digits(int64(i + 1)),
				"is_nullable": datum.YesNo(!column.NotNull), "is_self_referencing": no, "is_identity": no, "identity_cycle": no,
				"is_generated": datum.Text("NEVER"), "is_updatable": datum.YesNo(writable != nil && writable[i]),
			}
			if column.Generated != "" {
				r["is_generated"], r["generation_expression"] = datum.Text("ALWAYS"), datum.Text(b.printer().Expressions(column.Generated, class))
			}
			if object.HasDefault(column) {
				r["column_default"] = datum.Text(b.printer().Default(column))
			}
			b.add(b.tableNamed(class), b.describeType(column.Type(), column.Typmod), r, b.identityOf(class, i))
		}
	}
}

var identityGenerations = map[string]string{"a": "ALWAYS", "d": "BY DEFAULT"}

func (b *builder) identityOf(class *object.Class, place int) row {
	generation, isIdentity := identityGenerations[class.Columns[place].Identity]
	if !isIdentity {
		return nil
	}
	r := row{"is_identity": datum.YesNo(true), "identity_generation": datum.Text(generation)}
	if sequence := b.OwnedSequence(class, place); sequence != nil {
		s := sequence.Sequence
		r["identity_start"], r["identity_increment"], r["identity_cycle"] = digits(s.Start), digits(s.Increment), datum.YesNo(s.Cycle)
		r["identity_minimum"], r["identity_maximum"] = digits(s.Min), digits(s.Max)
	}
	return r
}

func columnUDTUsage(b *builder) {
	for class := range b.classes(schema.Table, schema.View) {
		for i, column := range class.LiveColumns {
			b.add(b.named("udt", column.Type().Schema, column.Type().Name), b.tableNamed(class), columnNamed(class, i))
		}
	}
}

func elementTypes(b *builder) {
	for class := range b.classes(schema.Table, schema.View) {
		for i, column := range class.LiveColumns {
			if elem := column.Type().Elem; elem != nil {
				b.add(b.named("object", class.Namespace, class.Name), b.nameType(elem), row{
					"object_type": datum.Text("TABLE"), "collection_type_identifier": digits(int64(i + 1)),
					"dtd_identifier": datum.Text(fmt.Sprintf("a%d", i+1)),
				})
			}
		}
	}
}
