package exec

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"math"
	"math/bits"
	"slices"
	"unsafe"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// hashTable finds rows by key, in the order in which they came. A join's time
// goes into cache misses, so a lookup of a short key and a small row has two: the
// cell holds the key, and the record holds the row.
type hashTable struct {
	// A record is the link to the next with its key, its row's number, the place of
	// the row if that is kept elsewhere, the key's length and the key. A row that is
	// not kept elsewhere follows in its stored form.
	records []byte
	starts  []hashLink
	// cells has one for each distinct key, by open addressing.
	cells   []hashCell
	scratch []types.Value
}

// hashLink is a record's offset plus one, or 0 for none.
type hashLink uint32

// The offsets within a record.
const (
	nextAt = 4 * iota
	numberAt
	keptAt
	keyBytesAt
	keyAt
)

type hashCell struct {
	tag   keyTag
	first hashLink
}

// keyTag is a length and a short key, or else longKey and a hash.
type keyTag [12]byte

const (
	longKey = 0xff
	// packed stands in for the place of a row that is in its record.
	packed = math.MaxUint32
)

var hashSeed = maphash.MakeSeed()

// packable reports whether a row is cheap to copy and to decode.
func packable(row []types.Value) bool {
	const maxValueBytes = 128
	return !slices.ContainsFunc(row, func(v types.Value) bool { return !v.IsFlat() || v.Bytes() > maxValueBytes })
}

// addPacked adds the row in scratch.
func (h *hashTable) addPacked(r *Run, held *budget, key []byte) error {
	start := h.begin(key, packed)
	h.records = types.AppendRow(h.records, h.scratch)
	return h.end(r, held, start)
}

// addKept adds a row that the caller keeps at a place.
func (h *hashTable) addKept(r *Run, held *budget, key []byte, place int) error {
	return h.end(r, held, h.begin(key, uint32(place)))
}

func (h *hashTable) begin(key []byte, place uint32) (start int) {
	const roomBytes = 256
	if start = len(h.records); cap(h.records)-start < roomBytes {
		h.records = slices.Grow(h.records, start+roomBytes) // append would copy five times as much
	}
	for _, field := range [...]uint32{0, uint32(len(h.starts)), place, uint32(len(key))} {
		h.records = binary.NativeEndian.AppendUint32(h.records, field)
	}
	h.records = append(h.records, key...)
	return start
}

func (h *hashTable) end(r *Run, held *budget, start int) error {
	const overheadBytes = 2*int64(unsafe.Sizeof(hashCell{})) + 8
	if len(h.records) >= math.MaxUint32 {
		return sqlerr.New(sqlerr.OutOfMemory, "out of memory").WithDetail("A join's hash table can hold at most 4 GiB.")
	}
	h.starts = append(h.starts, hashLink(start+1))
	return held.grow(r, overheadBytes+2*int64(len(h.records)-start))
}

func (h *hashTable) field(link hashLink, at int) uint32 {
	return binary.NativeEndian.Uint32(h.records[int(link-1)+at:])
}

// header returns a record's row number and the next record with its key.
func (h *hashTable) header(link hashLink) (number int, next hashLink) {
	return int(h.field(link, numberAt)), hashLink(h.field(link, nextAt))
}

func (h *hashTable) body(link hashLink) (key, rest []byte) {
	body, keyBytes := h.records[int(link-1)+keyAt:], h.field(link, keyBytesAt)
	return body[:keyBytes], body[keyBytes:]
}

// values returns a record's row, which is valid until the next call.
func (h *hashTable) values(link hashLink, kept [][]types.Value) ([]types.Value, error) {
	if place := h.field(link, keptAt); place != packed {
		return kept[place], nil
	}
	_, row := h.body(link)
	// No record changes once the table is linked.
	return h.scratch, types.DecodeRow(unsafe.String(unsafe.SliceData(row), len(row)), h.scratch)
}

// find returns a key's cell, or the free one for it.
func (h *hashTable) find(key []byte) (cell *hashCell, tag keyTag) {
	hash := maphash.Bytes(hashSeed, key)
	if len(key) < len(tag) {
		tag[0] = byte(copy(tag[1:], key))
	} else {
		tag[0] = longKey
		binary.NativeEndian.PutUint64(tag[1:], hash)
	}
	for at, _ := bits.Mul64(hash, uint64(len(h.cells))); ; at++ {
		if at == uint64(len(h.cells)) {
			at = 0
		}
		if cell = &h.cells[at]; cell.first == 0 || cell.tag == tag && (tag[0] != longKey || h.hasKey(cell.first, key)) {
			return cell, tag
		}
	}
}

func (h *hashTable) hasKey(link hashLink, key []byte) bool {
	own, _ := h.body(link)
	return bytes.Equal(own, key)
}

// link ends the adding.
func (h *hashTable) link() {
	h.cells = make([]hashCell, len(h.starts)+len(h.starts)/2+1)
	for _, link := range slices.Backward(h.starts) {
		key, _ := h.body(link)
		cell, tag := h.find(key)
		binary.NativeEndian.PutUint32(h.records[link-1+nextAt:], uint32(cell.first))
		*cell = hashCell{tag, link}
	}
}

// first returns the first record with a key.
func (h *hashTable) first(key []byte) hashLink {
	cell, _ := h.find(key)
	return cell.first
}
