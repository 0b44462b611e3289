package txn

import (
	"errors"
	"strings"

	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/store/boltfile"
)

const (
	// maxRowBytes keeps a row well inside what bbolt can store as one value.
	maxRowBytes = 256 << 20
	// A failing row's values are cut to this length, as in PostgreSQL.
	maxShownBytes = 64
)

// storageError gives a failure of the file its SQLSTATE.
func storageError(err error) *sqlerr.Error {
	switch {
	case errors.Is(err, boltfile.ErrStopped):
		return sqlerr.New(sqlerr.IOError, "could not write the tables: %v", err)
	case errors.Is(err, boltfile.ErrFull):
		return sqlerr.New(sqlerr.DiskFull, "could not write the tables: %v", boltfile.ErrFull).WithHint("Check free disk space.")
	case errors.Is(err, boltfile.ErrDamaged):
		return sqlerr.New(sqlerr.DataCorrupted, "the tables' file is %v", err).WithHint("Restore a backup.")
	}
	return sqlerr.New(sqlerr.IOError, "could not access the tables: %v", err)
}

func readError(rel *schema.Relation, err error) error {
	return about(storageError(err), rel, "").WithDetail(`Table "%s" cannot be read.`, rel.Name)
}

// droppedError is for a plan whose table is no longer as it was bound.
func droppedError(rel *schema.Relation) error {
	return sqlerr.New(sqlerr.SerializationFailure, `table "%s" was altered or dropped by a concurrent transaction`, rel.Name)
}

func rowTooBig(bytes int) error {
	return sqlerr.New(sqlerr.ProgramLimitExceeded, "row is too big: size %d, maximum size %d", bytes, maxRowBytes)
}

// about fills in the fields by which clients tell which constraint failed.
func about(err *sqlerr.Error, rel *schema.Relation, constraint string) *sqlerr.Error {
	err.Schema, err.Table, err.Constraint = rel.Namespace, rel.Name, constraint
	return err
}

func uniqueViolation(rel *schema.Relation, constraint, key string) error {
	err := sqlerr.New(sqlerr.UniqueViolation, `duplicate key value violates unique constraint "%s"`, constraint)
	return about(err, rel, constraint).WithDetail("Key %s already exists.", key)
}

func showValue(env *types.Env, t *types.Type, v types.Value) string {
	if v.IsNull() {
		return "null"
	}
	return string(t.AppendText(env, nil, v))
}

// describeKey returns "(a, b)=(1, 2)".
func describeKey(env *types.Env, names []string, keyTypes []*types.Type, values []types.Value) string {
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = showValue(env, keyTypes[i], v)
	}
	return "(" + strings.Join(names, ", ") + ")=(" + strings.Join(texts, ", ") + ")"
}

func describeColumns(env *types.Env, rel *schema.Relation, columns []int, row []types.Value) string {
	names, keyTypes, values := make([]string, len(columns)), make([]*types.Type, len(columns)), make([]types.Value, len(columns))
	for i, column := range columns {
		names[i], keyTypes[i], values[i] = rel.Columns[column].Name, rel.Columns[column].Type(), row[column]
	}
	return describeKey(env, names, keyTypes, values)
}

// describeRow returns "(1, null, x)".
func describeRow(env *types.Env, rel *schema.Relation, row []types.Value) string {
	var texts []string
	for i := range rel.Columns {
		if column := &rel.Columns[i]; !column.Dropped {
			text := showValue(env, column.Type(), row[i])
			if len(text) > maxShownBytes {
				text = strings.ToValidUTF8(text[:maxShownBytes], "") + "..."
			}
			texts = append(texts, text)
		}
	}
	return "(" + strings.Join(texts, ", ") + ")"
}
