package boltstore

import (
	"bytes"
	"fmt"
	"iter"
	"slices"

	bolt "go.etcd.io/bbolt"

	"cdbquota/store/boltfile"
	"cdbquota/store/ledger/storage"
)

// A commit rewrites every page from a changed key up to the root, and a charge
// changes keys in three spaces. So that it costs the same few pages however large
// they grow, small commits go into one small bucket, whose items hide those of
// the spaces' own buckets until they are moved there together.

// maxRecentBytes keeps that bucket two pages deep.
const maxRecentBytes = 192 << 10

var recentBucket = []byte("recent")

// recentTags are the first byte of a key in that bucket. Their order puts the
// journal's end, the roll-up and the accounts on one page.
var recentTags = []byte{storage.Receipts: 0x11, storage.Resources: 0x22, storage.Journal: 0x33, storage.Daily: 0x44, storage.State: 0x55}

func recentKey(space storage.Space, key []byte) []byte {
	return append(append(make([]byte, 0, 1+len(key)), recentTags[space]), key...)
}

func putRecent(tx *bolt.Tx, items []storage.Item) error {
	bucket, err := tx.CreateBucketIfNotExists(recentBucket)
	if err != nil {
		return err
	}
	bucket.FillPercent = appendFill
	for _, item := range items {
		if err := bucket.Put(recentKey(item.Space, item.Key), item.Value); err != nil {
			return err
		}
	}
	return nil
}

// recentItems returns the whole bucket. The items are valid while tx is.
func recentItems(tx *bolt.Tx) (items []storage.Item, err error) {
	bucket := tx.Bucket(recentBucket)
	if bucket == nil {
		return nil, nil
	}
	err = bucket.ForEach(func(key, value []byte) error {
		space := slices.Index(recentTags, key[0])
		if space < 0 || value == nil {
			return fmt.Errorf("%w: a recent record is of no known kind", boltfile.ErrDamaged)
		}
		items = append(items, storage.Item{Space: storage.Space(space), Key: key[1:], Value: value})
		return nil
	})
	return items, err
}

// moveRecent puts the recent items in their places.
func moveRecent(tx *bolt.Tx) error {
	items, err := recentItems(tx)
	if err != nil || len(items) == 0 {
		return err
	}
	if err := putInPlace(tx, items); err != nil {
		return err
	}
	return tx.DeleteBucket(recentBucket)
}

// run is a bucket's keys under a prefix, in order. Its key lacks the prefix, and
// is nil past the last.
type run struct {
	cursor     *bolt.Cursor
	prefix     []byte
	key, value []byte
}

func seek(bucket *bolt.Bucket, prefix, from []byte) (r run) {
	if bucket != nil {
		r.cursor, r.prefix = bucket.Cursor(), prefix
		r.arrive(r.cursor.Seek(slices.Concat(prefix, from)))
	}
	return r
}

func (r *run) arrive(key, value []byte) {
	if r.key, r.value = nil, value; bytes.HasPrefix(key, r.prefix) {
		r.key = key[len(r.prefix):]
	}
}

func (r *run) next() { r.arrive(r.cursor.Next()) }

// ascend yields a space's items from a key on, each in its latest form. They are
// valid while tx is.
func ascend(tx *bolt.Tx, space storage.Space, from []byte) iter.Seq2[[]byte, []byte] {
	return func(yield func(key, value []byte) bool) {
		placed, recent := seek(tx.Bucket([]byte(space.String())), nil, from), seek(tx.Bucket(recentBucket), recentKey(space, nil), from)
		for placed.key != nil || recent.key != nil {
			first := &recent
			if recent.key == nil || placed.key != nil && bytes.Compare(placed.key, recent.key) < 0 {
				first = &placed
			} else if bytes.Equal(placed.key, recent.key) {
				placed.next()
			}
			if !yield(first.key, first.value) {
				return
			}
			first.next()
		}
	}
}
