package tables

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
)

type model map[string]string

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openDB(t *testing.T, path string) *DB {
	t.Helper()
	db, err := Open(path)
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	return db
}

// differs compares a scan, a scan by prefix, lookups and the size with the model.
func (m model) differs(tree *Tree) error {
	keys := slices.Sorted(maps.Keys(m))
	for _, prefix := range []string{"", "01", "9"} {
		cursor := tree.Prefix(prefix)
		for _, want := range keys {
			if !strings.HasPrefix(want, prefix) {
				continue
			}
			key, value, _ := cursor.Next()
			if found, _ := tree.Get(want); key != want || value != m[want] || found != value {
				return fmt.Errorf("under %q: got key %q, want %q, or its value differs", prefix, key, want)
			}
		}
		if key, _, more := cursor.Next(); more {
			return fmt.Errorf("under %q: key %q is one too many", prefix, key)
		}
	}
	want := Size{Entries: int64(len(m))}
	for key, value := range m {
		want.Bytes += int64(entryBytes(key, value))
	}
	if last, _ := tree.LastKey(); tree.Size() != want || len(keys) > 0 && last != keys[len(keys)-1] {
		return fmt.Errorf("got size %v and last key %q, want size %v", tree.Size(), last, want)
	}
	return nil
}

func (m model) differsFrom(v *Version) error {
	tree, err := v.Tree()
	if err != nil {
		return err
	}
	return m.differs(tree)
}

// scribble makes a run of the same changes to a draft and its model.
func scribble(random *rand.Rand, d *Draft, m model) {
	const keys = 400
	at, ordered, deleting := random.IntN(keys), random.IntN(2) == 0, random.IntN(3) == 0
	for range random.IntN(200) {
		if at++; !ordered {
			at = random.IntN(keys)
		}
		key := fmt.Sprintf("%04d", at)
		if deleting {
			d.Delete(key)
			delete(m, key)
			continue
		}
		length := random.IntN(300)
		if random.IntN(100) == 0 {
			length = 2 * maxBlockBytes
		}
		m[key] = strings.Repeat(string(rune('a'+random.IntN(26))), length)
		d.Set(key, m[key])
	}
}

// writer runs random transactions on a tree of its own.
type writer struct {
	db      *DB
	id      uint32
	random  *rand.Rand
	version *Version
	model   model
}

func (w *writer) begin() (*Draft, model, error) {
	if w.version == nil || w.random.IntN(10) == 0 {
		return NewDraft(), model{}, nil
	}
	d, err := w.version.Edit()
	return d, maps.Clone(w.model), err
}

func (w *writer) transact() error {
	d, m, err := w.begin()
	if err != nil {
		return err
	}
	scribble(w.random, d, m)
	mark, frozen, marked := d.Mark(), d.Freeze(), maps.Clone(m)
	scribble(w.random, d, m)
	if w.random.IntN(2) == 0 {
		d.Restore(mark)
		m = maps.Clone(marked)
		scribble(w.random, d, m)
	}
	if err := m.differs(d.Peek()); err != nil || w.random.IntN(5) == 0 {
		return err
	}
	old, oldModel := w.version, w.model
	if old != nil {
		old.Evict()
	}
	versions, err := w.db.Commit(Batch{Space: "s", Trees: []TreeChange{{ID: w.id, Old: old, Draft: d}}})
	if err != nil {
		return err
	}
	if w.version, w.model = versions[w.id], m; w.random.IntN(2) == 0 {
		w.version.Evict()
	}
	if old != nil {
		old.Evict()
		if err := oldModel.differsFrom(old); err != nil {
			return fmt.Errorf("the replaced version: %w", err)
		}
	}
	if err := marked.differs(frozen); err != nil {
		return fmt.Errorf("the frozen tree: %w", err)
	}
	return m.differsFrom(w.version)
}

func TestConcurrentWritersMatchTheirModels(t *testing.T) {
	path := filepath.Join(t.TempDir(), FileName)
	db := openDB(t, path)
	var writers []*writer
	var group sync.WaitGroup
	for id := range uint32(6) {
		w := &writer{db: db, id: id, random: rand.New(rand.NewPCG(1, uint64(id)))}
		writers = append(writers, w)
		group.Go(func() {
			for round := range 60 {
				if err := w.transact(); err != nil {
					t.Errorf("tree %d, round %d: %v", id, round, err)
					return
				}
			}
		})
	}
	group.Wait()

	var backup bytes.Buffer
	must(t, db.Backup(&backup))
	must(t, os.WriteFile(path+".copy", backup.Bytes(), 0o600))
	must(t, db.Close())
	for _, file := range []string{path, path + ".copy"} {
		checked := 0
		must(t, Check(file, func(_ string, space Space) error {
			for _, w := range writers {
				must(t, w.model.differsFrom(space.Trees[w.id]))
				checked++
			}
			return nil
		}))
		if checked != len(writers) {
			t.Errorf("%s: %d trees were checked", file, checked)
		}
	}
}
