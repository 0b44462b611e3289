package exec

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"math/bits"
)

// hashTable finds rows by key, in the order in which they came. It holds no
// pointers, so building it is cheap for the collector. A link is a row's number
// plus one, and 0 is none.
type hashTable struct {
	keys []byte
	ends []int // of each row's key
	// cells has one for each distinct key, by open addressing.
	cells []hashCell
	// chain links each row to the next with its key.
	chain []int32
}

// hashCell holds a short key itself, so that finding an integer touches one cache
// line. A join's time goes into those.
type hashCell struct {
	tag  keyTag
	link int32
}

// keyTag is a length and a short key, or else longKey and a hash.
type keyTag [12]byte

const (
	longKey        = 0xff
	hashEntryBytes = 44
)

var hashSeed = maphash.MakeSeed()

func (h *hashTable) key(row int) []byte {
	if row == 0 {
		return h.keys[:h.ends[0]]
	}
	return h.keys[h.ends[row-1]:h.ends[row]]
}

// find returns a key's cell, or the free one for it.
func (h *hashTable) find(key []byte) (cell *hashCell, tag keyTag) {
	hash := maphash.Bytes(hashSeed, key)
	if len(key) < len(tag) {
		tag[0] = byte(copy(tag[1:], key))
	} else {
		tag[0] = longKey
		binary.LittleEndian.PutUint64(tag[1:], hash)
	}
	for at, _ := bits.Mul64(hash, uint64(len(h.cells))); ; at++ {
		if at == uint64(len(h.cells)) {
			at = 0
		}
		cell = &h.cells[at]
		if cell.link == 0 || cell.tag == tag && (tag[0] != longKey || bytes.Equal(h.key(int(cell.link-1)), key)) {
			return cell, tag
		}
	}
}

func (h *hashTable) link() {
	h.cells, h.chain = make([]hashCell, 2*len(h.ends)+1), make([]int32, len(h.ends))
	for row := len(h.ends) - 1; row >= 0; row-- {
		cell, tag := h.find(h.key(row))
		h.chain[row], *cell = cell.link, hashCell{tag, int32(row + 1)}
	}
}

// first returns the link to the first row with a key.
func (h *hashTable) first(key []byte) int {
	cell, _ := h.find(key)
	return int(cell.link)
}
