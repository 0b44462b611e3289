package txn

import (
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/store/tables"
)

// Snapshot is the tables as of one moment. It holds nothing but memory, and
// stays valid after its transaction ends.
type Snapshot struct {
	conn         *Conn
	schema       *schema.Schema
	shared, temp *state
	written      map[uint32]*tables.Tree
}

// Snapshot returns what has been committed, with the transaction's writes so
// far. Under REPEATABLE READ, commits after the first snapshot stay invisible.
func (tx *Tx) Snapshot() *Snapshot {
	s := &Snapshot{conn: tx.conn, shared: tx.conn.visible(), temp: tx.conn.temp}
	s.schema = tx.conn.schemaOver(s.shared)
	if tx.hasRead = true; tx.repeatable {
		tx.pinned = s.shared
	}
	for oid, d := range tx.drafts() {
		set(&s.written, oid, d.Freeze())
	}
	return s
}

// Schema returns the definitions that the snapshot's rows follow. A plan that was
// bound to others must be bound again.
func (s *Snapshot) Schema() *schema.Schema { return s.schema }

// Scan returns a cursor over a table's rows, oldest first. A sequence has one
// row, which shows where it stands now.
func (s *Snapshot) Scan(rel *schema.Relation) (*Cursor, error) {
	if rel.Kind == schema.Sequence {
		last, called := s.conn.SequencePosition(rel.OID)
		row := types.AppendRow(nil, []types.Value{types.NewInt(last), types.NewInt(0), types.NewBool(called)})
		rows := tables.NewDraft()
		rows.Set(borrow(appendRowID(nil, 1)), borrow(row))
		return &Cursor{rel: rel, entries: rows.Peek().Prefix("")}, nil
	}
	rows, err := s.tree(rel, rel.OID)
	if err != nil {
		return nil, err
	}
	return &Cursor{rel: rel, entries: rows.Prefix("")}, nil
}

// CanLookup reports whether Lookup can use an index.
func CanLookup(index *schema.Index) bool {
	for _, key := range index.Keys {
		if key.Expr != "" {
			return false
		}
	}
	return index.Stored() && index.Where == ""
}

// Lookup returns a cursor over the rows whose leading index columns equal
// prefix. No value may be NULL.
func (s *Snapshot) Lookup(rel *schema.Relation, index *schema.Index, prefix []types.Value) (*Cursor, error) {
	rows, err := s.tree(rel, rel.OID)
	if err != nil {
		return nil, err
	}
	entries, err := s.tree(rel, index.OID)
	if err != nil {
		return nil, err
	}
	key := make([]byte, 0, 32)
	for i, v := range prefix {
		key = appendKeyValue(key, rel.Columns[index.Keys[i].Column].Type(), v)
	}
	return &Cursor{rel: rel, entries: entries.Prefix(borrow(key)), rows: rows}, nil
}

func (s *Snapshot) tree(rel *schema.Relation, oid uint32) (*tables.Tree, error) {
	if seen := s.schema.ByOID(rel.OID); seen != rel && !sameColumnTypes(rel, seen) {
		return nil, droppedError(rel)
	}
	if tree := s.written[oid]; tree != nil {
		return tree, nil
	}
	return committedTree(s.shared, s.temp, rel, oid)
}

func sameColumnTypes(a, b *schema.Relation) bool {
	if b == nil || len(a.Columns) != len(b.Columns) {
		return false
	}
	for i := range a.Columns {
		if a.Columns[i].TypeOID != b.Columns[i].TypeOID {
			return false
		}
	}
	return true
}

func committedTree(shared, temp *state, rel *schema.Relation, oid uint32) (*tables.Tree, error) {
	version := committedVersion(shared, temp, oid)
	if version == nil {
		return nil, droppedError(rel)
	}
	tree, err := version.Tree()
	if err != nil {
		return nil, readError(rel, err)
	}
	return tree, nil
}

// Cursor yields rows. It needs no closing.
type Cursor struct {
	rel     *schema.Relation
	entries tables.Cursor
	// rows is set if the entries are an index's.
	rows *tables.Tree
}

// Next decodes the next row into dst, which has a place for every column.
func (c *Cursor) Next(dst []types.Value) (id RowID, ok bool, err error) {
	key, stored, ok := c.entries.Next()
	if !ok {
		return 0, false, nil
	}
	if c.rows != nil {
		if stored, ok = c.rows.Get(rowKeyOf(key)); !ok {
			return 0, false, sqlerr.New(sqlerr.DataCorrupted, `an index of table "%s" names a row that is not there`, c.rel.Name)
		}
	}
	if err := decodeRow(c.rel, stored, dst); err != nil {
		return 0, false, err
	}
	return rowIDOf(key), true, nil
}

func decodeRow(rel *schema.Relation, stored string, dst []types.Value) error {
	if err := types.DecodeRow(stored, dst); err != nil {
		return sqlerr.New(sqlerr.DataCorrupted, `a row of table "%s" is damaged`, rel.Name)
	}
	return nil
}

// eachRow visits the latest rows of a table, which visit must not write.
func (tx *Tx) eachRow(rel *schema.Relation, visit func(id RowID, row []types.Value) error) error {
	rows, err := tx.latest(rel, rel.OID)
	if err != nil {
		return err
	}
	return (&Cursor{rel: rel, entries: rows.Prefix("")}).each(visit)
}

func (c *Cursor) each(visit func(id RowID, row []types.Value) error) error {
	row := make([]types.Value, len(c.rel.Columns))
	for {
		id, ok, err := c.Next(row)
		if !ok {
			return err
		}
		if err := visit(id, row); err != nil {
			return err
		}
	}
}
