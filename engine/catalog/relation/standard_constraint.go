package relation

import (
	"fmt"
	"slices"
	"strings"

	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/define"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/schema"
)

var constraintTypes = map[schema.ConstraintKind]string{
	schema.PrimaryKey: "PRIMARY KEY", schema.Unique: "UNIQUE", schema.Check: "CHECK", schema.ForeignKey: "FOREIGN KEY",
}

func (b *builder) constraintNamed(con object.Constraint) row {
	return b.named("constraint", con.Table.Namespace, con.Name)
}

// notNulls yields the NOT NULL columns, which the standard lists as checks.
func (b *builder) notNulls(yield func(con object.Constraint, column string) bool) {
	for class := range b.classes(schema.Table) {
		for i, column := range class.LiveColumns {
			if !column.NotNull {
				continue
			}
			name := fmt.Sprintf("%d_%d_%d_not_null", b.NamespaceOID(class.Namespace), class.OID, i+1)
			if !yield(object.Constraint{Constraint: &schema.Constraint{Name: name, Kind: schema.Check}, Table: class}, column.Name) {
				return
			}
		}
	}
}

func tableConstraints(b *builder) {
	constraints := slices.Clone(b.set.Constraints)
	for con := range b.notNulls {
		constraints = append(constraints, con)
	}
	for _, con := range constraints {
		r := row{
			"constraint_type": datum.Text(constraintTypes[con.Kind]), "is_deferrable": datum.YesNo(con.Deferrable),
			"initially_deferred": datum.YesNo(con.Deferred), "enforced": datum.YesNo(true),
		}
		if con.Kind == schema.Unique {
			r["nulls_distinct"] = datum.YesNo(!b.Class(con.Index).Index.NullsNotDistinct)
		}
		b.add(b.constraintNamed(con), b.tableNamed(con.Table), r)
	}
}

func checkConstraints(b *builder) {
	for _, con := range b.set.Constraints {
		if con.Kind == schema.Check {
			clause := strings.TrimPrefix(b.printer().Constraint(con), "CHECK ")
			b.add(b.constraintNamed(con), row{"check_clause": datum.Text(clause)})
		}
	}
	for con, column := range b.notNulls {
		b.add(b.constraintNamed(con), row{"check_clause": datum.Text(column + " IS NOT NULL")})
	}
}

func keyColumnUsage(b *builder) {
	for _, con := range b.set.Constraints {
		if con.Kind == schema.Check {
			continue
		}
		for i, column := range con.Columns {
			r := row{"ordinal_position": attnum(i)}
			if con.Kind == schema.ForeignKey {
				r["position_in_unique_constraint"] = attnum(b.Class(con.Index).KeyPlace(con.RefColumns[i]))
			}
			b.add(b.constraintNamed(con), b.tableNamed(con.Table), columnNamed(con.Table, column), r)
		}
	}
}

// used returns the table and the columns that a constraint reads, which for a
// foreign key are the referenced ones.
func (b *builder) used(con object.Constraint) (*object.Class, []int) {
	if con.Kind == schema.ForeignKey {
		return b.Class(con.RefTable), con.RefColumns
	}
	return con.Table, con.Columns
}

func constraintColumnUsage(b *builder) {
	for _, con := range b.set.Constraints {
		table, columns := b.used(con)
		for _, column := range columns {
			b.add(b.constraintNamed(con), b.tableNamed(table), columnNamed(table, column))
		}
	}
}

func constraintTableUsage(b *builder) {
	for _, con := range b.set.Constraints {
		if table, _ := b.used(con); con.Kind != schema.Check {
			b.add(b.constraintNamed(con), b.tableNamed(table))
		}
	}
}

func referentialConstraints(b *builder) {
	for _, con := range b.set.Constraints {
		if con.Kind != schema.ForeignKey {
			continue
		}
		var unique row
		if index := b.Class(con.Index); index.Key() != nil {
			unique = b.named("unique_constraint", index.Namespace, index.Key().Name)
		}
		match := "NONE"
		if con.Match == "f" {
			match = "FULL"
		}
		b.add(b.constraintNamed(con), unique, row{
			"match_option": datum.Text(match), "update_rule": datum.Text(define.Action(con.OnUpdate)),
			"delete_rule": datum.Text(define.Action(con.OnDelete)),
		})
	}
}
