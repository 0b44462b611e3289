// Package tables stores ordered trees of strings, and small named records, in a
// bbolt file. Each tenant has a space of its own.
//
// A tree is read from memory, as an immutable Tree, and changed in a private
// Draft. So a reader never waits and holds no bbolt transaction. The caller sees
// to it that a tree has one writer at a time.
package tables

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"

	bolt "go.etcd.io/bbolt"

	"cdbquota/store/boltfile"
)

// FileName is the name of the file in a data folder.
const FileName = "tables.db"

var format = boltfile.Format{Kind: "tables", Version: 1}

// DB is an open file. It is safe for concurrent use.
type DB struct {
	file *boltfile.File

	// turn is held by the goroutine that writes the queue, and guards failing.
	turn    chan struct{}
	failing bool
	queueMu sync.Mutex
	// queue has at most one entry for each goroutine that is in Commit.
	queue []*commit
}

// Open opens the file, and creates it if it is absent. It fails with
// boltfile.ErrBusy, ErrNewer or ErrDamaged without changing it.
func Open(path string) (*DB, error) {
	file, err := boltfile.Open(path, format)
	if err != nil {
		return nil, err
	}
	return &DB{file: file, turn: make(chan struct{}, 1)}, nil
}

// OpenReadOnly opens the file of a stopped server, and never changes it.
func OpenReadOnly(path string) (*DB, error) {
	file, err := boltfile.OpenReadOnly(path, format)
	if err != nil {
		return nil, err
	}
	return &DB{file: file}, nil
}

// File returns the file that holds the tables.
func (db *DB) File() *boltfile.File { return db.file }

// Close releases the file.
func (db *DB) Close() error { return db.file.Close() }

// Health returns an error once a failed sync has stopped all writing.
func (db *DB) Health() error { return db.file.Health() }

// Backup writes a copy of the file as of one commit, while others go on.
func (db *DB) Backup(w io.Writer) error { return db.file.Backup(w) }

// Space is what the file holds for one tenant.
type Space struct {
	Records map[string][]byte
	Trees   map[uint32]*Version
}

// Load reads a space's records and the sizes of its trees. A space that was
// never written is empty. No commit to the space may run meanwhile.
func (db *DB) Load(name string) (Space, error) {
	space := Space{Records: map[string][]byte{}, Trees: map[uint32]*Version{}}
	err := db.file.View(func(tx *bolt.Tx) error {
		bucket := tx.Bucket(spaceKey(name))
		if bucket == nil {
			return nil
		}
		return errors.Join(
			scan(bucket, recordKey(""), func(key, value []byte) error {
				space.Records[string(key)] = value
				return nil
			}),
			scan(bucket, []byte{headTag}, func(key, value []byte) error {
				id, size, err := parseHead(key, value)
				space.Trees[id] = &Version{size: size, db: db, space: name, id: id}
				return err
			}))
	})
	return space, err
}

func (db *DB) readTree(space string, id uint32, want Size) (*Tree, error) {
	tree, lastKey := &Tree{}, ""
	err := db.file.View(func(tx *bolt.Tx) error {
		return scan(tx.Bucket(spaceKey(space)), blockKey(id, ""), func(key, value []byte) error {
			bound := string(key)
			b, err := parseBlock(value)
			if err != nil || b.key(0) < bound || tree.size.Entries > 0 && bound <= lastKey {
				return fmt.Errorf("%w: %w", boltfile.ErrDamaged, errBadBlock)
			}
			lastKey = b.key(len(b.slots) - 1)
			tree.blocks.Load(bound, b)
			tree.size.Entries += int64(len(b.slots))
			tree.size.Bytes += int64(b.liveBytes)
			return nil
		})
	})
	if err == nil && tree.size != want {
		err = fmt.Errorf("%w: %d of %d entries were found", boltfile.ErrDamaged, tree.size.Entries, want.Entries)
	}
	if err != nil {
		return nil, err
	}
	return tree, nil
}

// Check verifies the pages and checksums of a file that no server has open, and then gives
// each space to inspect.
func Check(path string, inspect func(name string, space Space) error) error {
	db, err := OpenReadOnly(path)
	if err != nil {
		return err
	}
	if err = db.check(inspect); err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return errors.Join(err, db.Close())
}

// Check verifies the pages and checksums of the open file.
func (db *DB) Check() error { return db.check(func(string, Space) error { return nil }) }

func (db *DB) check(inspect func(name string, space Space) error) error {
	if err := db.file.Check(); err != nil {
		return err
	}
	var names []string
	err := db.file.View(func(tx *bolt.Tx) error {
		return tx.ForEach(func(key []byte, bucket *bolt.Bucket) error {
			name, isSpace := strings.CutPrefix(string(key), spacePrefix)
			if !isSpace {
				return nil
			}
			names = append(names, name)
			return scan(bucket, nil, func(_, _ []byte) error { return nil })
		})
	})
	if err != nil {
		return err
	}
	for _, name := range names {
		space, err := db.Load(name)
		if err == nil {
			err = inspect(name, space)
		}
		if err != nil {
			return fmt.Errorf("tenant %q: %w", name, err)
		}
	}
	return nil
}
