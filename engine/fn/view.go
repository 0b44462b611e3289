package fn

import "cdbquota/engine/types"

// View is a read-only relation that the server provides. Either Scan or SQL is set.
type View struct {
	OID         uint32 // set by the registry unless given
	Schema      string
	Name        string
	Description string
	// IsTable shows it in the catalog as a table, like pg_class.
	IsTable bool
	Columns []types.Field

	// Scan returns the rows. It may use bounds to return fewer, or ignore them:
	// the executor tests every row again.
	Scan func(s Session, bounds []Bound) (Rows, error)
	// SQL is a query whose columns are cast to Columns, by position.
	SQL string
}

// Bound says that only rows with "column Op Value" are wanted. Value has the
// column's type and is not NULL.
type Bound struct {
	Column int
	Op     string // =, <, <=, > or >=
	Value  types.Value
}

// Rows yields rows. It may be dropped at any point, so it holds nothing that
// needs closing. The caller may keep a row and must not change it.
type Rows interface {
	// Next returns nil after the last row.
	Next() ([]types.Value, error)
}

// RowsFunc is a Rows made of a closure.
type RowsFunc func() ([]types.Value, error)

// Next calls f.
func (f RowsFunc) Next() ([]types.Value, error) { return f() }

// RowsOf returns the given rows.
func RowsOf(rows [][]types.Value) Rows {
	return RowsFunc(func() ([]types.Value, error) {
		if len(rows) == 0 {
			return nil, nil
		}
		row := rows[0]
		rows = rows[1:]
		return row, nil
	})
}
