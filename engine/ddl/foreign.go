package ddl

import (
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/txn"
	"cdbquota/engine/types"
)

func (e *editor) addForeignKey(c *pg_query.Constraint, key schema.Constraint) error {
	const missing = `column "%s" referenced in foreign key constraint does not exist`
	if len(c.FkDelSetCols) > 0 {
		return sqlerr.Unsupported("a column list after ON DELETE SET").At(c.Location)
	}
	parent, err := e.openParent(c.Pktable)
	if err != nil {
		return err
	}
	key.Kind, key.RefTable = schema.ForeignKey, parent.OID
	key.OnUpdate, key.OnDelete, key.Match = c.FkUpdAction, c.FkDelAction, c.FkMatchtype
	if key.Columns, err = columnsOf(e.rel, c.FkAttrs, missing); err != nil {
		return err
	}
	if key.RefColumns, err = columnsOf(parent, c.PkAttrs, missing); err != nil {
		return err
	}
	if err := chooseReferencedKey(parent, &key); err != nil {
		return err
	}
	if len(key.Columns) != len(key.RefColumns) {
		return sqlerr.New(sqlerr.InvalidForeignKey, "number of referencing and referenced columns for foreign key disagree")
	}
	if key.Name == "" {
		key.Name = e.constraintName(e.rel, columnNames(e.rel, key.Columns), "fkey")
	}
	if err := checkActions(e.rel, &key); err != nil {
		return err
	}
	if err := checkKeyTypes(schema.Reference{Table: e.rel, Key: &key}, parent); err != nil {
		return err
	}
	return e.appendValidated(key)
}

// openParent locks the table that a new foreign key refers to. That keeps out its
// writers, whose locks did not allow for the key.
func (e *editor) openParent(name *pg_query.RangeVar) (*schema.Relation, error) {
	e.save()
	parent, err := e.findLocked(name, func(rel *schema.Relation) error {
		return e.Tx.Lock(e.ctx, []*schema.Relation{rel}, false)
	})
	switch {
	case err != nil:
		return nil, err
	case parent.kind() != schema.Table:
		return nil, sqlerr.New(sqlerr.WrongObjectType, `referenced relation "%s" is not a table`, parent.name())
	case parent.rel.IsTemp() != e.rel.IsTemp() || parent.rel.Unlogged && !e.rel.Unlogged:
		word := "permanent"
		if e.rel.IsTemp() {
			word = "temporary"
		}
		return nil, sqlerr.New(sqlerr.InvalidTableDefinition, "constraints on %s tables may reference only %s tables", word, word)
	case parent.rel.OnCommit == schema.DeleteRows && e.rel.OnCommit == schema.PreserveRows:
		return nil, sqlerr.New(sqlerr.FeatureNotSupported, "unsupported ON COMMIT and foreign key combination")
	}
	return parent.rel, nil
}

// chooseReferencedKey finds the unique index that a foreign key relies on. With
// no referenced columns it is the primary key's.
func chooseReferencedKey(parent *schema.Relation, key *schema.Constraint) error {
	if len(key.RefColumns) == 0 {
		primary := parent.PrimaryKey()
		if primary == nil {
			return sqlerr.New(sqlerr.UndefinedObject, `there is no primary key for referenced table "%s"`, parent.Name)
		}
		key.RefColumns = primary.Columns
	}
	err := sqlerr.New(sqlerr.InvalidForeignKey, `there is no unique constraint matching given keys for referenced table "%s"`, parent.Name)
	for i := range parent.Indexes {
		index := &parent.Indexes[i]
		if !index.Unique || !txn.CanLookup(index) || !hasExactly(index, key.RefColumns) {
			continue
		}
		if owner := parent.KeyOf(index.OID); owner == nil || !owner.Deferrable {
			key.Index = index.OID
			return nil
		}
		err = sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, `cannot use a deferrable unique constraint for referenced table "%s"`, parent.Name)
	}
	return err
}

// hasExactly reports whether an index's keys are the columns, in any order.
func hasExactly(index *schema.Index, columns []int) bool {
	var indexed []int
	for _, key := range index.Keys {
		indexed = append(indexed, key.Column)
	}
	slices.Sort(indexed)
	return slices.Equal(indexed, slices.Compact(slices.Sorted(slices.Values(columns)))) && len(indexed) == len(columns)
}

func checkKeyTypes(ref schema.Reference, parent *schema.Relation) error {
	for i, column := range ref.Key.Columns {
		from, to := &ref.Table.Columns[column], &parent.Columns[ref.Key.RefColumns[i]]
		switch {
		case txn.CanReference(from.Type(), to.Type()):
		case from.Type().Category == to.Type().Category && from.Type().Category != types.CategoryUser:
			return sqlerr.Unsupported("a foreign key from %s to %s", from.Type().SQLName, to.Type().SQLName).
				WithHint(`Give columns "%s" and "%s" the same type.`, from.Name, to.Name)
		default:
			return sqlerr.New(sqlerr.DatatypeMismatch, `foreign key constraint "%s" cannot be implemented`, ref.Key.Name).
				WithDetail(`Key columns "%s" and "%s" are of incompatible types: %s and %s.`, from.Name, to.Name, from.Type().SQLName, to.Type().SQLName)
		}
	}
	return nil
}
