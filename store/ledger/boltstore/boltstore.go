// Package boltstore keeps a ledger in one bbolt file, a bucket per space.
package boltstore

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"

	bolt "go.etcd.io/bbolt"

	"cdbquota/store/boltfile"
	"cdbquota/store/ledger/record"
	"cdbquota/store/ledger/storage"
)

var format = boltfile.Format{Kind: "ledger", Version: 1}

// appendFill leaves little room in the pages of the journal, which grows at the
// end of each organization's range.
const appendFill = 0.95

// resumeBytes is the room that a full disk must have again before commits resume.
// With less, the ledger's small probe would fit where a charge does not, and
// every call would reach its provider and then go unpaid.
const resumeBytes = 256 << 10

// Store is a storage.Store that one process has to itself.
type Store struct {
	file   *boltfile.File
	polled bool
	// recentRoomBytes may still go into the recent bucket. It starts at 0, since
	// the bucket may be full.
	recentRoomBytes int
	// full says that the latest commit found no room.
	full bool
}

// Open opens the file at path, or creates it.
func Open(path string) (*Store, error) {
	file, err := boltfile.Open(path, format)
	if err != nil {
		return nil, classify(err)
	}
	return &Store{file: file}, nil
}

// OpenReadOnly opens the file of a stopped server, and never changes it.
func OpenReadOnly(path string) (*Store, error) {
	file, err := boltfile.OpenReadOnly(path, format)
	if err != nil {
		return nil, classify(err)
	}
	return &Store{file: file}, nil
}

func classify(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, boltfile.ErrFull):
		return &storage.Error{Kind: storage.DiskFull, Err: err}
	case errors.Is(err, boltfile.ErrDamaged):
		return &storage.Error{Kind: storage.Damaged, Err: err}
	}
	return &storage.Error{Kind: storage.Failed, Err: err}
}

// File returns the file that holds the ledger.
func (s *Store) File() *boltfile.File { return s.file }

// Shared implements storage.Store.
func (s *Store) Shared() bool { return false }

// Scan implements storage.Store.
func (s *Store) Scan(space storage.Space, from, to []byte, limit int) (items []storage.Item, err error) {
	err = s.file.View(func(tx *bolt.Tx) error {
		fileBytes := tx.Size()
		for k, v := range ascend(tx, space, from) {
			if len(items) == limit || bytes.Compare(k, to) >= 0 {
				break
			}
			if int64(len(k)+len(v)) > fileBytes { // a damaged length could ask for gigabytes
				return fmt.Errorf("%w: a record is longer than its file", boltfile.ErrDamaged)
			}
			both := append(append(make([]byte, 0, len(k)+len(v)), k...), v...)
			items = append(items, storage.Item{Space: space, Key: both[:len(k):len(k)], Value: both[len(k):]})
		}
		return nil
	})
	return items, classify(err)
}

// Poll implements storage.Store. Only the first call has anything to report.
func (s *Store) Poll() (storage.News, error) {
	if s.polled {
		return storage.News{}, nil
	}
	// A recent item with a damaged tag would uncover the older one that it hides.
	if err := s.file.View(func(tx *bolt.Tx) error {
		_, err := recentItems(tx)
		return err
	}); err != nil {
		return storage.News{}, classify(err)
	}
	items, err := s.Scan(storage.State, nil, storage.End, math.MaxInt)
	s.polled = err == nil
	return storage.News{Items: items, Complete: true}, err
}

// Begin implements storage.Store. The lock on the file has shut out other writers.
func (s *Store) Begin() (storage.Tx, storage.News, error) {
	if err := s.file.Health(); err != nil {
		return nil, storage.News{}, classify(err)
	}
	news, err := s.Poll()
	return tx{s}, news, err
}

// Backup writes a consistent copy of the file.
func (s *Store) Backup(w io.Writer) error { return classify(s.file.Backup(w)) }

// Check verifies the structure of the file, and the checksum of every item.
func (s *Store) Check() error {
	if err := s.file.Check(); err != nil {
		return classify(err)
	}
	return classify(s.file.View(func(tx *bolt.Tx) error {
		for _, space := range storage.Spaces {
			for key, value := range ascend(tx, space, nil) {
				if !record.Intact(key, value) {
					return fmt.Errorf("%w: a %s record does not match its checksum", boltfile.ErrDamaged, space)
				}
			}
		}
		return nil
	}))
}

// Close implements storage.Store.
func (s *Store) Close() error { return classify(s.file.Close()) }

type tx struct{ store *Store }

func (t tx) Get(space storage.Space, keys [][]byte) ([][]byte, error) {
	values := make([][]byte, len(keys))
	return values, classify(t.store.file.View(func(tx *bolt.Tx) error {
		recent, placed := tx.Bucket(recentBucket), tx.Bucket([]byte(space.String()))
		for i, key := range keys {
			if recent != nil {
				values[i] = bytes.Clone(recent.Get(recentKey(space, key)))
			}
			if values[i] == nil && placed != nil {
				values[i] = bytes.Clone(placed.Get(key))
			}
		}
		return nil
	}))
}

func (t tx) Commit(items []storage.Item) (err error) {
	s := t.store
	if s.full {
		err = s.file.Reserve(resumeBytes)
	}
	if err == nil {
		err = s.write(items)
	}
	s.full = errors.Is(err, boltfile.ErrFull)
	return classify(err)
}

func (s *Store) write(items []storage.Item) error {
	roomBytes := s.recentRoomBytes
	for _, item := range items {
		if roomBytes -= len(item.Key) + len(item.Value); item.Value == nil {
			roomBytes = -1 // the recent bucket has no way to say that a key is gone
		}
	}
	err := s.file.Update(func(tx *bolt.Tx) error {
		if roomBytes >= 0 {
			return putRecent(tx, items)
		}
		if err := moveRecent(tx); err != nil {
			return err
		}
		roomBytes = maxRecentBytes
		return putInPlace(tx, items)
	})
	if err == nil {
		s.recentRoomBytes = roomBytes
	}
	return err
}

func (t tx) Rollback() {}

func putInPlace(tx *bolt.Tx, items []storage.Item) (err error) {
	var bucket *bolt.Bucket
	for i, item := range items {
		if i == 0 || item.Space != items[i-1].Space {
			if bucket, err = tx.CreateBucketIfNotExists([]byte(item.Space.String())); err != nil {
				return err
			}
			if item.Space == storage.Journal {
				bucket.FillPercent = appendFill
			}
		}
		if item.Value == nil {
			err = bucket.Delete(item.Key)
		} else {
			err = bucket.Put(item.Key, item.Value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
