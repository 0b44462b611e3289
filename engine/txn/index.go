package txn

import (
	"bytes"

	"cdbquota/engine/parse"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/store/tables"
)

// maxIndexKeyBytes is PostgreSQL's limit on an index row, and is within the tree's.
const maxIndexKeyBytes = min(8191, tables.MaxKeyBytes)

// indexWriter keeps one index in step with its table.
type indexWriter struct {
	rel     *schema.Relation
	index   *schema.Index
	entries *draft
	where   RowFunc
	// exprs has nil for a plain column.
	exprs    []RowFunc
	keyTypes []*types.Type
	// deferrable is the constraint that lets duplicates stand for a while, or nil.
	deferrable *schema.Constraint
	suspects   []RowID

	// These describe the row last given to evaluate.
	values  []types.Value
	key     []byte
	hasNull bool

	oldKey []byte
}

func (tx *Tx) newIndexWriter(rel *schema.Relation, index *schema.Index, c Compiler) (x *indexWriter, err error) {
	n := len(index.Keys)
	x = &indexWriter{rel: rel, index: index, exprs: make([]RowFunc, n), keyTypes: make([]*types.Type, n), values: make([]types.Value, n)}
	if key := rel.KeyOf(index.OID); key != nil && key.Deferrable {
		x.deferrable = key
	}
	for i, key := range index.Keys {
		if key.Expr == "" {
			x.keyTypes[i] = rel.Columns[key.Column].Type()
		} else if x.exprs[i], x.keyTypes[i], err = c.RowExpr(rel, key.Expr, nil); err != nil {
			return nil, err
		}
	}
	if index.Where != "" {
		if x.where, _, err = c.RowExpr(rel, index.Where, nil); err != nil {
			return nil, err
		}
	}
	x.entries, err = tx.edit(rel, index.OID)
	return x, err
}

// evaluate computes a row's key, which is empty if the index leaves the row out.
func (x *indexWriter) evaluate(row []types.Value) (err error) {
	x.key, x.hasNull = x.key[:0], false
	if x.where != nil {
		if included, err := x.where(row); err != nil || !included.Bool() {
			return err
		}
	}
	for i, expr := range x.exprs {
		if expr == nil {
			x.values[i] = row[x.index.Keys[i].Column]
		} else if x.values[i], err = expr(row); err != nil {
			return err
		}
		x.hasNull = x.hasNull || x.values[i].IsNull()
		x.key = appendKeyValue(x.key, x.keyTypes[i], x.values[i])
	}
	return nil
}

// duplicate returns a row that a unique index has under the evaluated key.
func (x *indexWriter) duplicate() (RowID, bool) {
	if !x.index.Unique || len(x.key) == 0 || x.hasNull && !x.index.NullsNotDistinct {
		return 0, false
	}
	cursor := x.entries.Peek().Prefix(borrow(x.key))
	if key, _, ok := cursor.Next(); ok {
		return rowIDOf(key), true
	}
	return 0, false
}

// add enters the evaluated key.
func (x *indexWriter) add(id RowID) error {
	if len(x.key) == 0 {
		return nil
	}
	if x.key = appendRowID(x.key, id); len(x.key) > maxIndexKeyBytes {
		err := sqlerr.New(sqlerr.ProgramLimitExceeded, "index row requires %d bytes, maximum size is %d", len(x.key), maxIndexKeyBytes).
			WithHint("Consider an index on an MD5 hash of the value.")
		return about(err, x.rel, x.index.Name)
	}
	x.entries.Set(borrow(x.key), "")
	return nil
}

// replace moves a row's entry. old is nil for an insert, and row for a delete.
func (x *indexWriter) replace(env *types.Env, id RowID, old, row []types.Value) error {
	x.oldKey, x.key = x.oldKey[:0], x.key[:0]
	if old != nil {
		if err := x.evaluate(old); err != nil {
			return err
		}
		x.oldKey, x.key = x.key, x.oldKey
	}
	if row != nil {
		if err := x.evaluate(row); err != nil {
			return err
		}
	}
	if bytes.Equal(x.oldKey, x.key) {
		return nil
	}
	if len(x.oldKey) > 0 {
		x.oldKey = appendRowID(x.oldKey, id)
		x.entries.Delete(borrow(x.oldKey))
	}
	if _, taken := x.duplicate(); taken {
		if x.deferrable == nil {
			return uniqueViolation(x.rel, x.index.Name, x.describe(env))
		}
		x.suspects = append(x.suspects, id)
	}
	return x.add(id)
}

// describe returns the evaluated key as an error's detail shows it.
func (x *indexWriter) describe(env *types.Env) string {
	names := make([]string, len(x.values))
	for i, key := range x.index.Keys {
		if names[i] = key.Expr; key.Expr == "" {
			names[i] = parse.QuoteIdent(x.rel.Columns[key.Column].Name)
		}
	}
	return describeKey(env, names, x.keyTypes, x.values)
}
