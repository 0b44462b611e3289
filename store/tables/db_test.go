package tables

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	bolt "go.etcd.io/bbolt"

	"cdbquota/store/boltfile"
)

// commitRows stores a tree with ID 1 and a record.
func commitRows(t *testing.T, db *DB, space string, rows int) model {
	t.Helper()
	d, m := NewDraft(), model{}
	for i := range rows {
		key := fmt.Sprintf("%04d", i)
		m[key] = fmt.Sprintf("%s %d Mill Lane", space, i)
		d.Set(key, m[key])
	}
	record := RecordChange{Name: "name", Value: func() []byte { return []byte(space) }}
	_, err := db.Commit(Batch{Space: space, Trees: []TreeChange{{ID: 1, Draft: d}}, Records: []RecordChange{record}})
	must(t, err)
	return m
}

func load(t *testing.T, db *DB, name string) Space {
	t.Helper()
	space, err := db.Load(name)
	must(t, err)
	return space
}

func TestDropLeavesNothingButServesOldReaders(t *testing.T) {
	db := openDB(t, filepath.Join(t.TempDir(), FileName))
	dropped, kept := commitRows(t, db, "a", 2000), commitRows(t, db, "b", 10)
	unread := load(t, db, "a").Trees[1]
	_, err := db.Commit(Batch{Space: "a", Trees: []TreeChange{{ID: 1, Old: unread}}, Records: []RecordChange{{Name: "name"}}})
	must(t, err)

	must(t, dropped.differsFrom(unread))
	must(t, kept.differsFrom(load(t, db, "b").Trees[1]))
	must(t, db.file.View(func(tx *bolt.Tx) error {
		if key, _ := tx.Bucket(spaceKey("a")).Cursor().First(); key != nil {
			t.Errorf("key %q is left", key)
		}
		return nil
	}))
}

func TestOnlyIdleTreesAreEvicted(t *testing.T) {
	db := openDB(t, filepath.Join(t.TempDir(), FileName))
	m := commitRows(t, db, "a", 10)
	v := load(t, db, "a").Trees[1]
	must(t, m.differsFrom(v))
	if v.EvictIfIdle(); v.tree.Load() == nil {
		t.Error("a tree in use was evicted")
	}
	if v.EvictIfIdle(); v.tree.Load() != nil {
		t.Error("an idle tree was kept")
	}
	must(t, m.differsFrom(v))
}

func TestDamageNeverGivesWrongRows(t *testing.T) {
	path := filepath.Join(t.TempDir(), FileName)
	db := openDB(t, path)
	m := commitRows(t, db, "a", 3000)
	var good bytes.Buffer
	must(t, db.Backup(&good))
	must(t, db.Close())

	random, headerBytes, refused := rand.New(rand.NewPCG(2, 2)), 2*os.Getpagesize(), 0
	for range 200 {
		data := bytes.Clone(good.Bytes())
		at := headerBytes + random.IntN(len(data)-headerBytes)
		data[at] ^= 1 << random.IntN(8)
		must(t, os.WriteFile(path, data, 0o600))
		err := Check(path, func(_ string, space Space) error { return m.differsFrom(space.Trees[1]) })
		if errors.Is(err, boltfile.ErrDamaged) {
			refused++
		} else if err != nil {
			t.Errorf("byte %d: %v", at, err)
		}
	}
	if refused == 0 {
		t.Error("no damage was found")
	}
}

func TestDamagedTreeCanBeDropped(t *testing.T) {
	db := openDB(t, filepath.Join(t.TempDir(), FileName))
	commitRows(t, db, "a", 2000)
	must(t, db.file.Update(func(tx *bolt.Tx) error { return tx.Bucket(spaceKey("a")).Delete(blockKey(1, "")) }))
	v := load(t, db, "a").Trees[1]
	if _, err := v.Tree(); !errors.Is(err, boltfile.ErrDamaged) {
		t.Fatalf("a tree that lacks a block: %v", err)
	}
	_, err := db.Commit(Batch{Space: "a", Trees: []TreeChange{{ID: 1, Old: v}}})
	must(t, err)
	if trees := load(t, db, "a").Trees; len(trees) != 0 {
		t.Errorf("%d trees are left", len(trees))
	}
}

func FuzzParseBlock(f *testing.F) {
	f.Add([]byte("\x01\x01ab\x01\x00c"))
	f.Add([]byte("\x01\x00b\x01\x00a"))
	f.Add([]byte("\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01\x01a"))
	f.Add([]byte("\x81\x00\x80\x00a"))
	f.Fuzz(func(t *testing.T, data []byte) {
		b, err := parseBlock(data)
		if err != nil {
			return
		}
		var again []byte
		for i := range b.slots {
			if place, found := b.search(b.key(i)); !found || place != i {
				t.Errorf("entry %d is found at %d", i, place)
			}
			again = append(again, b.raw(i)...)
		}
		if !bytes.Equal(again, data) {
			t.Errorf("the entries make %q", again)
		}
	})
}
