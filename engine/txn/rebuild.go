package txn

import (
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// The methods here bring the rows of a locked table in line with a new definition.

// BuildIndex fills an index afresh from the table's rows.
func (tx *Tx) BuildIndex(rel *schema.Relation, index *schema.Index, c Compiler) error {
	if !index.Stored() {
		return nil
	}
	tx.emptyTree(rel, index.OID)
	x, err := tx.newIndexWriter(rel, index, c)
	if err != nil {
		return err
	}
	pace := pacer{tx: tx, ctx: c.Context()}
	return tx.eachRow(rel, func(id RowID, row []types.Value) error {
		if err := x.evaluate(row); err != nil {
			return err
		}
		if _, taken := x.duplicate(); taken {
			err := sqlerr.New(sqlerr.UniqueViolation, `could not create unique index "%s"`, index.Name)
			return about(err, rel, index.Name).WithDetail("Key %s is duplicated.", x.describe(c.Env()))
		}
		if err := x.add(id); err != nil {
			return err
		}
		return pace.step(len(x.key))
	})
}

// Rewrite computes some columns of every row from the row as it was, and then the
// generated ones. It checks no constraint, and leaves those columns' indexes for
// the caller to build again.
func (tx *Tx) Rewrite(rel *schema.Relation, computed []ComputedColumn, c Compiler) error {
	old, err := tx.edit(rel, rel.OID)
	if err != nil {
		return err
	}
	generated, err := CompileGenerated(rel, c)
	if err != nil {
		return err
	}
	cursor := &Cursor{rel: rel, entries: old.Freeze().Prefix("")}
	rows, pace := tx.emptyTree(rel, rel.OID), pacer{tx: tx, ctx: c.Context()}
	rows.lastRow = old.lastRow
	var key, encoded []byte
	row := make([]types.Value, len(rel.Columns))
	return cursor.each(func(id RowID, was []types.Value) (err error) {
		copy(row, was)
		for _, column := range computed {
			if row[column.Column], err = column.Value(was); err != nil {
				return err
			}
		}
		if err := generated.Fill(row); err != nil {
			return err
		}
		key, encoded = appendRowID(key[:0], id), types.AppendRow(encoded[:0], row)
		if len(encoded) > maxRowBytes {
			return rowTooBig(len(encoded))
		}
		rows.Set(borrow(key), borrow(encoded))
		return pace.step(len(encoded))
	})
}

// ValidateNotNull fails if a row has NULL in the column.
func (tx *Tx) ValidateNotNull(rel *schema.Relation, column int) error {
	return tx.eachRow(rel, func(_ RowID, row []types.Value) error {
		if !row[column].IsNull() {
			return nil
		}
		name := rel.Columns[column].Name
		err := sqlerr.New(sqlerr.NotNullViolation, `column "%s" of relation "%s" contains null values`, name, rel.Name)
		err.Column = name
		return about(err, rel, "")
	})
}

// Validate fails if a row breaks a check or a foreign key.
func (tx *Tx) Validate(rel *schema.Relation, constraint *schema.Constraint, c Compiler) error {
	test, err := tx.rowTest(rel, constraint, c)
	if err != nil {
		return err
	}
	pace := pacer{tx: tx, ctx: c.Context()}
	return tx.eachRow(rel, func(_ RowID, row []types.Value) error {
		if err := test(row); err != nil {
			return err
		}
		return pace.step(0)
	})
}

func (tx *Tx) rowTest(rel *schema.Relation, constraint *schema.Constraint, c Compiler) (func([]types.Value) error, error) {
	if constraint.Kind != schema.Check {
		return tx.keyTest(c.Env(), rel, constraint)
	}
	check, _, err := c.RowExpr(rel, constraint.Check, nil)
	return func(row []types.Value) error {
		passed, err := check(row)
		if err != nil || !isFalse(passed) {
			return err
		}
		return about(sqlerr.New(sqlerr.CheckViolation,
			`check constraint "%s" of relation "%s" is violated by some row`, constraint.Name, rel.Name), rel, constraint.Name)
	}, err
}
