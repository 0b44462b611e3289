package tables

import (
	"sync"
	"sync/atomic"
)

// Version is one committed state of a tree. It is read from the file when it is
// first wanted, and may be dropped from memory again while it is the latest. It
// is safe for concurrent use.
type Version struct {
	size Size
	tree atomic.Pointer[Tree]
	used atomic.Bool

	// db is nil for a version that is in memory only.
	db    *DB
	space string
	id    uint32

	mu sync.Mutex
	// pinned is set while the file may hold a later version than this.
	pinned bool
	// lost is why a pinned version could not be read in time.
	lost error
}

// Keep ends a draft and returns it as a version that never reaches the file.
func Keep(d *Draft) *Version {
	tree, _ := d.seal()
	return newVersion(tree)
}

func newVersion(tree *Tree) *Version {
	v := &Version{size: tree.size}
	v.tree.Store(tree)
	v.used.Store(true)
	return v
}

// Size returns the tree's size without reading it.
func (v *Version) Size() Size { return v.size }

// Tree returns the contents. It fails with boltfile.ErrDamaged if the stored
// ones do not match their checksums.
func (v *Version) Tree() (*Tree, error) {
	if !v.used.Load() {
		v.used.Store(true)
	}
	if tree := v.tree.Load(); tree != nil {
		return tree, nil
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.load()
}

// Edit returns a draft that begins as this version.
func (v *Version) Edit() (*Draft, error) {
	tree, err := v.Tree()
	if err != nil {
		return nil, err
	}
	d := &Draft{base: v}
	d.adopt(tree)
	return d, nil
}

func (v *Version) load() (*Tree, error) {
	if tree := v.tree.Load(); tree != nil || v.pinned {
		return tree, v.lost
	}
	tree, err := v.db.readTree(v.space, v.id, v.size)
	if err == nil {
		v.tree.Store(tree)
	}
	return tree, err
}

// pin keeps the version in memory for the readers that still hold it, because
// a commit is about to replace it in the file. A tree that cannot be read can
// still be dropped.
func (v *Version) pin() {
	v.mu.Lock()
	defer v.mu.Unlock()
	_, v.lost = v.load()
	v.pinned = true
}

func (v *Version) unpin() {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.pinned, v.lost = false, nil
}

// Evict drops the tree from memory if it can be read again. Readers that have it
// keep it.
func (v *Version) Evict() {
	v.mu.Lock()
	defer v.mu.Unlock()
	if !v.pinned && v.db != nil {
		v.tree.Store(nil)
	}
}

// EvictIfIdle evicts the tree if nobody has asked for it since the last call.
func (v *Version) EvictIfIdle() {
	if !v.used.Swap(false) {
		v.Evict()
	}
}
