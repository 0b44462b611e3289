package txn

import (
	"fmt"

	"cdbquota/engine/schema"
	"cdbquota/engine/types"
	"cdbquota/store/boltfile"
	"cdbquota/store/tables"
)

// Check verifies a file that no server has open: its pages and checksums, that
// every definition and row can be read, and that each index on plain columns has
// exactly the table's rows.
func Check(path string) error {
	return tables.Check(path, func(_ string, space tables.Space) error {
		s, err := decodeState(space)
		if err != nil {
			return err
		}
		for _, rel := range s.schema.Relations() {
			if err := s.checkTable(rel); err != nil {
				return fmt.Errorf("table %s.%s: %w", rel.Namespace, rel.Name, err)
			}
		}
		return nil
	})
}

func (s *state) checkTable(rel *schema.Relation) error {
	if rel.Kind != schema.Table {
		return nil
	}
	trees := map[uint32]*tables.Tree{}
	for _, oid := range treesOf(rel) {
		tree, err := s.version(oid).Tree()
		if err != nil {
			return err
		}
		trees[oid] = tree
		s.version(oid).Evict()
	}
	rows := trees[rel.OID]
	var indexes []*schema.Index
	for i := range rel.Indexes {
		if index := &rel.Indexes[i]; CanLookup(index) {
			if trees[index.OID].Size().Entries != rows.Size().Entries {
				return indexMismatch(index)
			}
			indexes = append(indexes, index)
		}
	}
	var key []byte
	return (&Cursor{rel: rel, entries: rows.Prefix("")}).each(func(id RowID, row []types.Value) error {
		for _, index := range indexes {
			key = key[:0]
			for _, k := range index.Keys {
				key = appendKeyValue(key, rel.Columns[k.Column].Type(), row[k.Column])
			}
			key = appendRowID(key, id)
			if _, ok := trees[index.OID].Get(borrow(key)); !ok {
				return indexMismatch(index)
			}
		}
		return nil
	})
}

func indexMismatch(index *schema.Index) error {
	return fmt.Errorf("%w: index %s does not match the rows", boltfile.ErrDamaged, index.Name)
}
