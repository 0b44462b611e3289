package txn

import (
	"cdbquota/engine/schema"
	"cdbquota/engine/types"
)

// ComputedColumn gives a column's value as a function of a row.
type ComputedColumn struct {
	Column int
	Value  RowFunc
}

// Generated is a table's generated columns. None of them reads another.
type Generated []ComputedColumn

// CompileGenerated returns those of a table.
func CompileGenerated(rel *schema.Relation, c Compiler) (generated Generated, err error) {
	for i := range rel.Columns {
		if column := &rel.Columns[i]; column.Generated != "" {
			value, _, err := c.RowExpr(rel, column.Generated, column)
			if err != nil {
				return nil, err
			}
			generated = append(generated, ComputedColumn{i, value})
		}
	}
	return generated, nil
}

// Fill computes the columns in place.
func (g Generated) Fill(row []types.Value) (err error) {
	for _, column := range g {
		if row[column.Column], err = column.Value(row); err != nil {
			return err
		}
	}
	return nil
}
