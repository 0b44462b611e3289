package tables

import (
	"encoding/binary"
	"errors"
	"slices"
	"unsafe"
)

// A block splits past this size. A larger one makes a bulk job cheaper, and
// the change of one row dearer. With its key and bbolt's headers it fits two pages.
const maxBlockBytes = 8<<10 - 128

// block is a run of neighbouring entries packed into one buffer, so that a
// million rows are a few thousand objects to the garbage collector and to
// bbolt. Bytes in the buffer are never overwritten, which lets keys and values
// be handed out as strings without a copy.
type block struct {
	// data holds entries: the lengths of key and value as uvarints, then both.
	data []byte
	// slots holds the offsets of the live entries, in key order.
	slots []uint32
	// liveBytes is the size of those entries.
	liveBytes int
	// packed is true while data is exactly the live entries in order, which is
	// the stored form.
	packed bool
	// owner is the era of the Draft that may change the block in place. It is 0
	// for a block that is committed.
	owner uint64
}

func entryBytes(key, value string) int {
	return uvarintBytes(len(key)) + uvarintBytes(len(value)) + len(key) + len(value)
}

func uvarintBytes(n int) int {
	size := 1
	for ; n >= 0x80; n >>= 7 {
		size++
	}
	return size
}

// entry returns the i-th entry and the offset of its end.
func (b *block) entry(i int) (key, value string, end int) {
	at := int(b.slots[i])
	keyBytes, valueBytes := int(b.data[at]), int(b.data[at+1])
	if keyBytes|valueBytes < 0x80 {
		at += 2
	} else {
		k, n := binary.Uvarint(b.data[at:])
		v, m := binary.Uvarint(b.data[at+n:])
		keyBytes, valueBytes, at = int(k), int(v), at+n+m
	}
	text := unsafe.String(unsafe.SliceData(b.data), len(b.data))
	end = at + keyBytes + valueBytes
	return text[at : at+keyBytes], text[at+keyBytes : end], end
}

func (b *block) key(i int) string {
	key, _, _ := b.entry(i)
	return key
}

// raw returns the i-th entry in its stored form.
func (b *block) raw(i int) []byte {
	_, _, end := b.entry(i)
	return b.data[b.slots[i]:end]
}

// search returns the place of the first entry whose key is not below key.
func (b *block) search(key string) (place int, found bool) {
	low, high := 0, len(b.slots)
	for low < high {
		if middle := (low + high) / 2; b.key(middle) < key {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low, low < len(b.slots) && b.key(low) == key
}

// slice returns a packed copy of the entries from one place up to another, with
// room for more bytes and for the checksum that storing it appends.
func (b *block) slice(from, to, roomBytes int) *block {
	c := &block{slots: make([]uint32, to-from, to-from+4), packed: true, owner: b.owner}
	if c.liveBytes = b.liveBytes; to-from < len(b.slots) {
		c.liveBytes = 0
		for i := from; i < to; i++ {
			c.liveBytes += len(b.raw(i))
		}
	}
	c.data = make([]byte, 0, c.liveBytes+roomBytes+checksumBytes)
	if b.packed && to-from == len(b.slots) {
		c.data = append(c.data, b.data...)
		copy(c.slots, b.slots)
		return c
	}
	for i := range c.slots {
		c.slots[i] = uint32(len(c.data))
		c.data = append(c.data, b.raw(from+i)...)
	}
	return c
}

// repack drops the dead entries and leaves the given room.
func (b *block) repack(roomBytes int) { *b = *b.slice(0, len(b.slots), roomBytes) }

// put replaces the entry at a place, or inserts one before it.
func (b *block) put(place int, replace bool, key, value string) {
	size := entryBytes(key, value)
	if cap(b.data)-len(b.data) < size+checksumBytes {
		b.repack(size + min(b.liveBytes, maxBlockBytes))
	}
	b.packed = b.packed && place == len(b.slots)
	if replace {
		b.liveBytes -= len(b.raw(place))
		b.slots[place] = uint32(len(b.data))
	} else {
		b.slots = slices.Insert(b.slots, place, uint32(len(b.data)))
	}
	b.data = binary.AppendUvarint(b.data, uint64(len(key)))
	b.data = binary.AppendUvarint(b.data, uint64(len(value)))
	b.data = append(append(b.data, key...), value...)
	b.liveBytes += size
}

func (b *block) remove(place int) {
	b.liveBytes -= len(b.raw(place))
	b.slots = slices.Delete(b.slots, place, place+1)
	b.packed = false
}

var errBadBlock = errors.New("a block's entries are malformed")

// parseBlock returns the block whose stored form is data, which it keeps.
func parseBlock(data []byte) (*block, error) {
	b := &block{data: data, liveBytes: len(data), packed: true}
	for at := 0; at < len(data); {
		keyBytes, n := binary.Uvarint(data[at:])
		if n <= 0 {
			return nil, errBadBlock
		}
		valueBytes, m := binary.Uvarint(data[at+n:])
		rest := uint64(len(data) - at - n - m)
		if m <= 0 || keyBytes > rest || valueBytes > rest-keyBytes {
			return nil, errBadBlock
		}
		b.slots = append(b.slots, uint32(at))
		if last := len(b.slots) - 1; last > 0 && b.key(last-1) >= b.key(last) {
			return nil, errBadBlock
		}
		at += n + m + int(keyBytes+valueBytes)
	}
	if len(b.slots) == 0 {
		return nil, errBadBlock
	}
	return b, nil
}
