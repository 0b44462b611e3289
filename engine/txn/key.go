package txn

import (
	"encoding/binary"
	"unsafe"

	"cdbquota/engine/schema"
	"cdbquota/engine/types"
)

// RowID names a row of a table for as long as the row lives.
type RowID int64

// A table's tree maps a RowID, big-endian, to the row. An index's tree has only
// keys: for each value a marker and its type's key, and then the RowID.
const (
	rowIDBytes  = 8
	valueMarker = 1
	nullMarker  = 2
)

func appendRowID(key []byte, id RowID) []byte { return binary.BigEndian.AppendUint64(key, uint64(id)) }

// rowKeyOf returns the row's key that ends an entry's key, of either kind of tree.
func rowKeyOf(key string) string { return key[len(key)-rowIDBytes:] }

func rowIDOf(key string) RowID { return RowID(binary.BigEndian.Uint64([]byte(rowKeyOf(key)))) }

func appendKeyValue(key []byte, t *types.Type, v types.Value) []byte {
	if v.IsNull() {
		return append(key, nullMarker)
	}
	return t.AppendKey(append(key, valueMarker), v)
}

// appendColumnsKey appends the key of some of a row's columns, and counts the NULLs.
func appendColumnsKey(key []byte, rel *schema.Relation, columns []int, row []types.Value) (_ []byte, nulls int) {
	for _, column := range columns {
		if row[column].IsNull() {
			nulls++
		}
		key = appendKeyValue(key, rel.Columns[column].Type(), row[column])
	}
	return key, nulls
}

// borrow returns b as a string without a copy, for use until b next changes.
func borrow(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }
