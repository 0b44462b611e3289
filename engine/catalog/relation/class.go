package relation

import (
	"fmt"

	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/parse"
	"cdbquota/engine/schema"
	"cdbquota/engine/types"
)

func pgNamespace(b *builder) {
	for _, n := range b.set.Namespaces {
		r := row{"oid": datum.Int(n.OID), "nspname": datum.Text(n.Name), "nspowner": b.ownerOID(n.Owner)}
		if n.Name == schema.Public {
			// Without the list that initdb gives it, pg_dump would write a REVOKE.
			owner := parse.QuoteIdent(b.Owner(n.Owner).Name)
			r["nspacl"] = types.NewList([]types.Value{datum.Text(owner + "=UC/" + owner), datum.Text("=U/" + owner)})
		}
		b.add(r)
	}
}

func pgClass(b *builder) {
	for _, class := range b.set.Classes {
		checks := 0
		for _, con := range class.Constraints {
			if con.Kind == schema.Check {
				checks++
			}
		}
		persistence := "p"
		if class.Namespace == schema.Temp {
			persistence = "t"
		} else if class.Unlogged {
			persistence = "u"
		}
		b.add(row{
			"oid": datum.Int(class.OID), "relname": datum.Text(class.Name), "relkind": datum.Letter(class.Kind),
			"relnamespace": b.namespaceOID(class.Namespace), "relowner": b.ownerOID(class.Owner),
			"reltype": datum.Int(class.RowType), "relpersistence": datum.Letter(persistence),
			"relnatts": datum.Int(len(class.Columns)), "relchecks": datum.Int(checks),
			"relhasindex": types.NewBool(len(class.Indexes) > 0), "relhasrules": types.NewBool(class.Kind == schema.View),
			"relhastriggers": types.NewBool(class.InForeignKey), "relispopulated": datum.True,
			"reltuples": types.NewFloat(-1), "relreplident": datum.Letter("n"),
			"reloptions": datum.ListOrNull(datum.Each(class.Options, datum.Text)),
		}, storageOf(class))
	}
}

func storageOf(class *object.Class) row {
	switch class.Kind {
	case schema.Table:
		return row{"relam": datum.Int(heapOID), "relfilenode": datum.Int(class.OID), "relreplident": datum.Letter("d")}
	case object.Index:
		return row{"relam": datum.Int(schema.MethodOIDs[class.Index.Method]), "relfilenode": datum.Int(class.OID)}
	case schema.Sequence:
		return row{"relfilenode": datum.Int(class.OID), "reltuples": types.NewFloat(1), "relpages": datum.Int(1)}
	}
	return nil
}

func pgAttribute(b *builder) {
	for _, class := range b.set.Classes {
		for i := range class.Columns {
			column := &class.Columns[i]
			t := b.printer().ColumnType(class, i)
			physical := physicalOf(t)
			b.add(row{
				"attrelid": datum.Int(class.OID), "attnum": attnum(i), "attislocal": datum.True,
				"attcacheoff": datum.Int(-1), "atttypmod": datum.Int(column.Typmod), "attlen": datum.Int(t.Len),
				"attbyval": physical.byValue, "attalign": physical.align, "attstorage": physical.storage,
				"attcollation": datum.Int(collationOID(t)),
			}, attributeOf(column, i, t))
		}
	}
}

func attributeOf(column *schema.Column, place int, t *types.Type) row {
	if column.Dropped {
		return row{"attname": datum.Text(fmt.Sprintf("........pg.dropped.%d........", place+1)), "attisdropped": datum.True}
	}
	dimensions, generated := 0, ""
	if column.Generated != "" {
		generated = "s"
	}
	if t.IsArray() {
		dimensions = 1
	}
	return row{
		"attname": datum.Text(column.Name), "atttypid": datum.Int(t.OID), "attstattarget": datum.Int(-1),
		"attndims": datum.Int(dimensions), "attnotnull": types.NewBool(column.NotNull),
		"atthasdef": types.NewBool(object.HasDefault(column) || generated != ""), "attidentity": datum.Letter(column.Identity),
		"attgenerated": datum.Letter(generated),
	}
}

func pgAttrdef(b *builder) {
	for _, d := range b.set.Defaults {
		var text string
		if column := &d.Table.Columns[d.Column]; column.Generated != "" {
			text = b.printer().Expressions(column.Generated, d.Table)
		} else {
			text = b.printer().Default(column)
		}
		b.add(row{"oid": datum.Int(d.OID), "adrelid": datum.Int(d.Table.OID), "adnum": attnum(d.Column), "adbin": datum.Text(text)})
	}
}

func pgTables(b *builder) {
	for class := range b.classes(schema.Table) {
		b.add(row{
			"schemaname": datum.Text(class.Namespace), "tablename": datum.Text(class.Name), "tableowner": b.ownerName(class.Owner),
			"hasindexes": types.NewBool(len(class.Indexes) > 0), "hastriggers": types.NewBool(class.InForeignKey),
			"hasrules": datum.False, "rowsecurity": datum.False,
		})
	}
}

func pgViews(b *builder) {
	for class := range b.classes(schema.View) {
		b.add(row{
			"schemaname": datum.Text(class.Namespace), "viewname": datum.Text(class.Name),
			"viewowner": b.ownerName(class.Owner), "definition": datum.Text(b.printer().View(class)),
		})
	}
}

func pgRewrite(b *builder) {
	for class := range b.classes(schema.View) {
		b.add(row{
			"oid": datum.Int(class.RuleOID()), "rulename": datum.Text("_RETURN"), "ev_class": datum.Int(class.OID),
			"ev_type": datum.Letter("1"), "ev_enabled": datum.Letter("O"), "is_instead": datum.True,
		})
	}
}

func pgSequence(b *builder) {
	for class := range b.classes(schema.Sequence) {
		s := class.Sequence
		b.add(row{
			"seqrelid": datum.Int(class.OID), "seqtypid": datum.Int(s.TypeOID), "seqstart": datum.Int(s.Start),
			"seqincrement": datum.Int(s.Increment), "seqmax": datum.Int(s.Max), "seqmin": datum.Int(s.Min),
			"seqcache": datum.Int(s.Cache), "seqcycle": types.NewBool(s.Cycle),
		})
	}
}

func pgSequences(b *builder) {
	for class := range b.classes(schema.Sequence) {
		s := class.Sequence
		b.add(row{
			"schemaname": datum.Text(class.Namespace), "sequencename": datum.Text(class.Name),
			"sequenceowner": b.ownerName(class.Owner), "data_type": datum.Int(s.TypeOID), "start_value": datum.Int(s.Start),
			"min_value": datum.Int(s.Min), "max_value": datum.Int(s.Max), "increment_by": datum.Int(s.Increment),
			"cycle": types.NewBool(s.Cycle), "cache_size": datum.Int(s.Cache), "last_value": b.LastValue(class),
		})
	}
}
