package txn

import (
	"slices"

	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/store/tables"
)

// CanReference reports whether a column of one type can refer to one of
// another, which needs equal values to have equal keys.
func CanReference(from, to *types.Type) bool {
	return from == to || isInteger(from) && isInteger(to) || isText(from) && isText(to)
}

func isInteger(t *types.Type) bool { return t == types.Int2 || t == types.Int4 || t == types.Int8 }

func isText(t *types.Type) bool { return t == types.Text || t == types.Varchar }

// parentFinder looks for the row that a foreign key refers to.
type parentFinder struct {
	schema.Reference
	parent  *schema.Relation
	entries *tables.Tree
	// These are the key's columns on either side, in the referenced index's order.
	childColumns, parentColumns []int
	key                         []byte
}

// newParentFinder returns a finder that is valid until the parent is next written.
func (tx *Tx) newParentFinder(ref schema.Reference) (f *parentFinder, err error) {
	parent, index := tx.conn.Schema().IndexByOID(ref.Key.Index)
	if parent == nil {
		return nil, droppedError(ref.Table)
	}
	f = &parentFinder{Reference: ref, parent: parent}
	for _, key := range index.Keys {
		f.parentColumns = append(f.parentColumns, key.Column)
		f.childColumns = append(f.childColumns, ref.Key.Columns[slices.Index(ref.Key.RefColumns, key.Column)])
	}
	f.entries, err = tx.latest(parent, index.OID)
	return f, err
}

func (f *parentFinder) found() bool {
	cursor := f.entries.Prefix(borrow(f.key))
	_, _, ok := cursor.Next()
	return ok
}

// check fails unless a referring row has its parent, or needs none.
func (f *parentFinder) check(env *types.Env, row []types.Value) error {
	var nulls int
	f.key, nulls = appendColumnsKey(f.key[:0], f.Table, f.childColumns, row)
	mixed := nulls > 0 && nulls < len(f.childColumns) && f.Key.Match == schema.MatchFull
	if !mixed && (nulls > 0 || f.found()) {
		return nil
	}
	err := about(sqlerr.New(sqlerr.ForeignKeyViolation,
		`insert or update on table "%s" violates foreign key constraint "%s"`, f.Table.Name, f.Key.Name), f.Table, f.Key.Name)
	if mixed {
		return err.WithDetail("MATCH FULL does not allow mixing of null and nonnull key values.")
	}
	return err.WithDetail(`Key %s is not present in table "%s".`, describeColumns(env, f.Table, f.Key.Columns, row), f.parent.Name)
}

// checkLostKeys fails if a row refers to one of the keys, unless the parent has
// that key again.
func (tx *Tx) checkLostKeys(env *types.Env, ref schema.Reference, lost []keyChange) error {
	f, err := tx.newParentFinder(ref)
	if err != nil {
		return err
	}
	var missing []keyChange
	row := make([]types.Value, len(f.parent.Columns))
	for _, change := range lost {
		if err := decodeRow(f.parent, change.old, row); err != nil {
			return err
		}
		if f.key, _ = appendColumnsKey(f.key[:0], f.parent, f.parentColumns, row); !f.found() {
			missing = append(missing, change)
		}
	}
	orphans, err := tx.findReferring(ref, f.parent, missing)
	if err != nil || len(orphans) == 0 {
		return err
	}
	return stillReferenced(env, ref, f.parent, orphans[0].change)
}

func stillReferenced(env *types.Env, ref schema.Reference, parent *schema.Relation, change keyChange) error {
	row := make([]types.Value, len(parent.Columns))
	if err := decodeRow(parent, change.old, row); err != nil {
		return err
	}
	err := sqlerr.New(sqlerr.ForeignKeyViolation,
		`update or delete on table "%s" violates foreign key constraint "%s" on table "%s"`, parent.Name, ref.Key.Name, ref.Table.Name)
	return about(err, ref.Table, ref.Key.Name).
		WithDetail(`Key %s is still referenced from table "%s".`, describeColumns(env, parent, ref.Key.RefColumns, row), ref.Table.Name)
}

// referringRow is a row that refers to a key which changed.
type referringRow struct {
	id     RowID
	change keyChange
}

// findReferring returns the rows that refer to the old keys, in the order of the
// changes. Without an index it reads the referring table once, not once a key.
func (tx *Tx) findReferring(ref schema.Reference, parent *schema.Relation, changes []keyChange) ([]referringRow, error) {
	keys := make([]string, len(changes))
	ids := make(map[string][]RowID, len(changes))
	row := make([]types.Value, len(parent.Columns))
	for i, change := range changes {
		if err := decodeRow(parent, change.old, row); err != nil {
			return nil, err
		}
		if key, nulls := appendColumnsKey(nil, parent, ref.Key.RefColumns, row); nulls == 0 {
			keys[i] = string(key)
			ids[keys[i]] = nil
		}
	}
	if err := tx.collectByKey(ref.Table, ref.Key.Columns, ids); err != nil {
		return nil, err
	}
	var rows []referringRow
	for i, key := range keys {
		for _, id := range ids[key] {
			rows = append(rows, referringRow{id, changes[i]})
		}
		delete(ids, key)
	}
	return rows, nil
}

// collectByKey fills in, for each key of ids, the rows whose columns have it.
func (tx *Tx) collectByKey(rel *schema.Relation, columns []int, ids map[string][]RowID) error {
	if len(ids) == 0 {
		return nil
	}
	if index := indexLedBy(rel, columns); index != nil {
		entries, err := tx.latest(rel, index.OID)
		if err != nil {
			return err
		}
		for key := range ids {
			cursor := entries.Prefix(key)
			for entry, _, ok := cursor.Next(); ok; entry, _, ok = cursor.Next() {
				ids[key] = append(ids[key], rowIDOf(entry))
			}
		}
		return nil
	}
	var key []byte
	return tx.eachRow(rel, func(id RowID, row []types.Value) error {
		key, _ = appendColumnsKey(key[:0], rel, columns, row)
		if others, wanted := ids[string(key)]; wanted {
			ids[string(key)] = append(others, id)
		}
		return nil
	})
}

// indexLedBy returns an index of all rows whose keys begin with the columns, or nil.
func indexLedBy(rel *schema.Relation, columns []int) *schema.Index {
	for i := range rel.Indexes {
		index := &rel.Indexes[i]
		if CanLookup(index) && len(index.Keys) >= len(columns) &&
			slices.EqualFunc(index.Keys[:len(columns)], columns, func(k schema.IndexKey, c int) bool { return k.Column == c }) {
			return index
		}
	}
	return nil
}
