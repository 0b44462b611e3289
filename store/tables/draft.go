package tables

import (
	"slices"
	"strings"
	"sync/atomic"
)

var lastEra atomic.Uint64

// Draft is one transaction's private copy of a tree. It shares every block that
// it has not changed. It is for one goroutine, and keeps no string it is given.
type Draft struct {
	tree Tree
	// base is the version that the draft began from, or nil if it began empty.
	base *Version
	// era marks the blocks that no Tree or other Draft shares.
	era uint64
	// touched lists, perhaps more than once, the bounds of the blocks that were
	// made, changed or removed.
	touched   []string
	heldBytes int64
	// recopiedBytes is the size of the draft's own blocks that were copied since the last mark.
	recopiedBytes int64
	frozen        *Tree
	hot           span
}

// span is the block last written and the keys that belong in it. Jobs write in
// key order, so most writes need no search for their block.
type span struct {
	block       *block
	bound, next string // next is "" for the last block
}

func (s *span) covers(key string) bool {
	return s.block != nil && s.bound <= key && (s.next == "" || key < s.next)
}

// NewDraft returns an empty draft. Committing it replaces the whole tree.
func NewDraft() *Draft { return &Draft{era: lastEra.Add(1)} }

// HeldBytes estimates the memory that the draft's changes hold.
func (d *Draft) HeldBytes() int64 { return d.heldBytes }

// Changed reports whether committing the draft would change anything.
func (d *Draft) Changed() bool { return d.base == nil || len(d.touched) > 0 }

// Size returns the size of the draft's tree.
func (d *Draft) Size() Size { return d.tree.size }

// Get returns the value of a key.
func (d *Draft) Get(key string) (value string, ok bool) {
	if d.hot.covers(key) {
		return d.hot.block.get(key)
	}
	return d.tree.Get(key)
}

// Peek returns the draft's contents without the cost of Freeze. The result and
// its cursors are valid only until the draft next changes.
func (d *Draft) Peek() *Tree { return &d.tree }

// Freeze returns the present contents, which later changes leave alone.
func (d *Draft) Freeze() *Tree {
	if d.frozen == nil {
		d.frozen = &Tree{blocks: *d.tree.blocks.Copy(), size: d.tree.size}
		d.era, d.hot = lastEra.Add(1), span{}
	}
	return d.frozen
}

// Mark is a state of a Draft.
type Mark struct {
	tree      *Tree
	touched   int
	heldBytes int64
	// ExtraBytes estimates what the mark before holds that this one does not share.
	ExtraBytes int64
}

// Mark returns the present state.
func (d *Draft) Mark() Mark {
	m := Mark{d.Freeze(), len(d.touched), d.heldBytes, min(d.recopiedBytes, 2*d.heldBytes)}
	d.recopiedBytes = 0
	return m
}

// Restore undoes all since a mark of this draft. Later marks become invalid.
func (d *Draft) Restore(m Mark) {
	d.adopt(m.tree)
	d.touched, d.heldBytes = d.touched[:m.touched], m.heldBytes
}

func (d *Draft) adopt(t *Tree) {
	shared := t.blocks // Copy writes to its receiver, which others may be reading.
	d.tree = Tree{blocks: *shared.Copy(), size: t.size}
	d.era, d.hot, d.frozen = lastEra.Add(1), span{}, t
}

// Set stores a value under a key of at most MaxKeyBytes.
func (d *Draft) Set(key, value string) {
	size := entryBytes(key, value)
	b := d.writable(key, size)
	place, found := len(b.slots), false
	if place > 0 && key <= b.key(place-1) {
		place, found = b.search(key)
	}
	if place == len(b.slots) && place > 0 && d.hot.next == "" && b.liveBytes+size > maxBlockBytes {
		// Keys that arrive in order leave full blocks behind them.
		b, place = &block{data: make([]byte, 0, maxBlockBytes+checksumBytes), packed: true}, 0
		d.heat(span{block: b, bound: d.add(key, b)})
	}
	before := b.liveBytes
	b.put(place, found, key, value)
	d.grow(b.liveBytes - before)
	if !found {
		d.tree.size.Entries++
	}
	if b.liveBytes > maxBlockBytes && len(b.slots) > 1 {
		d.splitHot()
	}
}

// Delete removes a key, if it is there.
func (d *Draft) Delete(key string) {
	if _, ok := d.Get(key); !ok {
		return
	}
	b := d.writable(key, 0)
	place, _ := b.search(key)
	before := b.liveBytes
	b.remove(place)
	d.grow(b.liveBytes - before)
	d.tree.size.Entries--
	if len(b.slots) == 0 {
		d.tree.blocks.Delete(d.hot.bound)
		d.hot = span{}
	}
}

func (d *Draft) grow(bytes int) {
	d.tree.size.Bytes += int64(bytes)
	d.heldBytes += int64(bytes)
}

// writable makes the block in which key belongs the hot one, and the draft's own.
func (d *Draft) writable(key string, roomBytes int) *block {
	if d.hot.covers(key) {
		return d.hot.block
	}
	d.frozen = nil
	bound, b := d.tree.covering(key)
	switch {
	case b == nil:
		b = &block{packed: true}
		d.add("", b)
	case b.owner != d.era:
		if b.owner == 0 {
			d.touched = append(d.touched, bound)
			d.heldBytes += int64(b.liveBytes)
		} else {
			d.recopiedBytes += int64(cap(b.data))
		}
		b = b.slice(0, len(b.slots), roomBytes)
		b.owner = d.era
		d.tree.blocks.Set(bound, b)
	}
	next, _ := d.tree.above(bound)
	d.heat(span{block: b, bound: bound, next: next})
	return b
}

// heat moves on to another block. If much of the last one was rewritten it is
// trimmed, so that a large job holds little more than its rows.
func (d *Draft) heat(s span) {
	if b := d.hot.block; b != nil && len(b.data)-b.liveBytes > b.liveBytes/8 {
		b.repack(0)
	}
	d.hot = s
}

// add files a new block and returns its bound.
func (d *Draft) add(key string, b *block) string {
	bound := strings.Clone(key)
	b.owner = d.era
	d.tree.blocks.Set(bound, b)
	d.touched = append(d.touched, bound)
	return bound
}

func (d *Draft) splitHot() {
	b := d.hot.block
	middle := len(b.slots) / 2
	right := b.slice(middle, len(b.slots), 0)
	*b = *b.slice(0, middle, 0)
	d.hot.next = d.add(right.key(0), right)
}

// seal ends the draft. It returns the contents, with every block packed, and
// the bounds of those that differ from the base's, in order.
func (d *Draft) seal() (*Tree, []string) {
	slices.Sort(d.touched)
	changed := slices.Compact(d.touched)
	for _, bound := range changed {
		b, ok := d.tree.blocks.Get(bound)
		if !ok {
			continue
		}
		sealed := *b // An open cursor may still be reading b.
		if !b.packed || cap(b.data)-len(b.data) > maxBlockBytes/4 {
			sealed.repack(0)
		}
		sealed.owner = 0
		d.tree.blocks.Set(bound, &sealed)
	}
	tree := d.tree
	return &tree, changed
}
