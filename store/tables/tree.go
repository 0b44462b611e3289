package tables

import (
	"strings"

	"github.com/tidwall/btree"
)

// MaxKeyBytes is the longest key that a tree can store.
const MaxKeyBytes = 16 << 10

// Size is the number of a tree's entries and the bytes that they take.
type Size struct{ Entries, Bytes int64 }

// Tree is an immutable ordered map of strings, safe for concurrent use. The
// zero Tree is empty.
type Tree struct {
	// blocks files each block under its bound: a key that is not above any of
	// its own, and is above all those of the block before. No block is empty.
	blocks btree.Map[string, *block]
	size   Size
}

// Size returns the tree's size.
func (t *Tree) Size() Size { return t.size }

// Get returns the value of a key.
func (t *Tree) Get(key string) (value string, ok bool) {
	_, b := t.covering(key)
	return b.get(key)
}

func (b *block) get(key string) (value string, ok bool) {
	if b == nil {
		return "", false
	}
	place, ok := b.search(key)
	if ok {
		_, value, _ = b.entry(place)
	}
	return value, ok
}

// covering returns the block in which key belongs, or nil if it is below them all.
func (t *Tree) covering(key string) (bound string, b *block) {
	t.blocks.Descend(key, func(k string, v *block) bool {
		bound, b = k, v
		return false
	})
	return bound, b
}

// above returns the first block whose bound is above key, or nil.
func (t *Tree) above(key string) (bound string, b *block) {
	t.blocks.Ascend(key, func(k string, v *block) bool {
		if k != key {
			bound, b = k, v
		}
		return b == nil
	})
	return bound, b
}

// LastKey returns the greatest key.
func (t *Tree) LastKey() (key string, ok bool) {
	_, b, ok := t.blocks.Max()
	if !ok {
		return "", false
	}
	return b.key(len(b.slots) - 1), true
}

// Cursor yields entries in key order. It holds nothing that needs closing.
type Cursor struct {
	tree   *Tree
	prefix string
	bound  string
	block  *block
	place  int
}

// Prefix returns a cursor over the entries whose keys begin with prefix.
func (t *Tree) Prefix(prefix string) Cursor {
	c := Cursor{tree: t, prefix: prefix}
	if c.bound, c.block = t.covering(prefix); c.block == nil {
		c.bound, c.block = t.above(prefix)
	} else {
		c.place, _ = c.block.search(prefix)
	}
	return c
}

// Next returns the next entry. The strings stay valid for ever.
func (c *Cursor) Next() (key, value string, ok bool) {
	if c.block != nil && c.place == len(c.block.slots) {
		c.bound, c.block = c.tree.above(c.bound)
		c.place = 0
	}
	if c.block == nil {
		return "", "", false
	}
	key, value, _ = c.block.entry(c.place)
	if !strings.HasPrefix(key, c.prefix) {
		return "", "", false
	}
	c.place++
	return key, value, true
}
