package boltfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/fnv"

	bolt "go.etcd.io/bbolt"
)

// Check verifies the order of every key, and that each page is either in use
// once or free. It returns the first fault as ErrDamaged.
func (f *File) Check() error {
	return f.View(func(tx *bolt.Tx) error {
		// bbolt checks on a goroutine of its own, where a memory fault would end
		// the process, so every page is first read here, under the guard.
		if err := tx.ForEach(func(_ []byte, b *bolt.Bucket) error { return walk(b) }); err != nil {
			return err
		}
		var first error
		for err := range tx.Check() {
			if first == nil {
				first = fmt.Errorf("%w: %w", ErrDamaged, err)
			}
		}
		return first
	})
}

func walk(b *bolt.Bucket) error {
	var previous []byte
	return b.ForEach(func(key, value []byte) error {
		if bytes.Compare(previous, key) >= 0 {
			return fmt.Errorf("%w: keys are out of order", ErrDamaged)
		}
		previous = key
		if value == nil {
			if child := b.Bucket(key); child != nil {
				return walk(child)
			}
		}
		return nil
	})
}

// checkHeaders verifies both of bbolt's meta pages, which commits write in turn.
// If one is damaged bbolt quietly uses the other, and so may forget a commit. No
// crash does that, because what a commit changes there lies within one sector.
func (f *File) checkHeaders() error {
	const pageHeadBytes, fieldBytes, checksumBytes = 16, 56, 8
	for page := range 2 {
		var meta [fieldBytes + checksumBytes]byte
		_, err := f.raw.ReadAt(meta[:], int64(page*f.db.Info().PageSize+pageHeadBytes))
		sum := fnv.New64a()
		_, _ = sum.Write(meta[:fieldBytes]) // never fails
		if err != nil || sum.Sum64() != binary.NativeEndian.Uint64(meta[fieldBytes:]) {
			return fmt.Errorf("%w: header page %d is not valid", ErrDamaged, page)
		}
	}
	return nil
}
