package relation

import (
	"strconv"

	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/schema"
	"cdbquota/engine/types"
)

var no = datum.YesNo(false)

// named fills the three columns by which information_schema names an object.
func (b *builder) named(prefix, namespace, name string) row {
	return row{prefix + "_catalog": b.database(), prefix + "_schema": datum.Text(namespace), prefix + "_name": datum.Text(name)}
}

func (b *builder) tableNamed(class *object.Class) row {
	return b.named("table", class.Namespace, class.Name)
}

func columnNamed(class *object.Class, place int) row {
	return row{"column_name": datum.Text(class.Columns[place].Name)}
}

// digits returns a number for a column that the standard makes text.
func digits(n int64) types.Value { return datum.Text(strconv.FormatInt(n, 10)) }

func catalogName(b *builder) { b.add(row{"catalog_name": b.database()}) }

func schemata(b *builder) {
	for _, n := range b.set.Namespaces {
		b.add(row{"catalog_name": b.database(), "schema_name": datum.Text(n.Name), "schema_owner": b.ownerName(n.Owner)})
	}
}

func characterSets(b *builder) {
	b.add(b.named("default_collate", object.PgCatalog, "C"), row{
		"character_set_name": datum.Text("UTF8"), "character_repertoire": datum.Text("UCS"), "form_of_use": datum.Text("UTF8"),
	})
}

func standardCollations(b *builder) {
	for _, c := range collations {
		b.add(b.named("collation", object.PgCatalog, c.name), row{"pad_attribute": datum.Text("NO PAD")})
	}
}

func standardTables(b *builder) {
	for class := range b.classes(schema.Table, schema.View) {
		kind := "BASE TABLE"
		switch {
		case class.Namespace == schema.Temp:
			kind = "LOCAL TEMPORARY"
		case class.Kind == schema.View:
			kind = "VIEW"
		}
		b.add(b.tableNamed(class), row{"table_type": datum.Text(kind), "is_insertable_into": datum.YesNo(b.TakesRows(class)), "is_typed": no})
	}
}

func standardViews(b *builder) {
	for class := range b.classes(schema.View) {
		writable := datum.YesNo(b.TakesRows(class))
		b.add(b.tableNamed(class), row{
			"view_definition": datum.Text(b.printer().View(class)), "check_option": datum.Text("NONE"), "is_updatable": writable,
			"is_insertable_into": writable, "is_trigger_updatable": no, "is_trigger_deletable": no, "is_trigger_insertable_into": no,
		})
	}
}

// viewSources yields each relation that a user's view reads.
func (b *builder) viewSources(yield func(view row, source schema.ViewSource) bool) {
	for class := range b.classes(schema.View) {
		if class.BuiltIn() {
			continue
		}
		for _, source := range class.Query.Sources {
			if b.Class(source.OID) != nil && !yield(b.named("view", class.Namespace, class.Name), source) {
				return
			}
		}
	}
}

func viewTableUsage(b *builder) {
	for view, source := range b.viewSources {
		b.add(view, b.tableNamed(b.Class(source.OID)))
	}
}

func viewColumnUsage(b *builder) {
	for view, source := range b.viewSources {
		table := b.Class(source.OID)
		for _, column := range source.Used {
			b.add(view, b.tableNamed(table), columnNamed(table, column))
		}
	}
}

func standardSequences(b *builder) {
	for class := range b.classes(schema.Sequence) {
		if b.isIdentitySequence(class) {
			continue
		}
		s := class.Sequence
		b.add(b.named("sequence", class.Namespace, class.Name), b.only(b.describeType(types.ByOID(s.TypeOID), types.NoTypmod)), row{
			"start_value": digits(s.Start), "minimum_value": digits(s.Min), "maximum_value": digits(s.Max),
			"increment": digits(s.Increment), "cycle_option": datum.YesNo(s.Cycle),
		})
	}
}
