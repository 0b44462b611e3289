// Package storage is the narrow interface between the ledger's rules and the
// place where its records are kept. A store knows keys and bytes, never quotas.
package storage

import (
	"slices"
	"time"
)

// Space is one ordered set of keys.
type Space uint8

// The spaces. Every server keeps all of State in memory.
const (
	State Space = iota
	Journal
	Daily
	Receipts
	Resources
)

// Spaces lists every space.
var Spaces = []Space{State, Journal, Daily, Receipts, Resources}

func (s Space) String() string {
	return [...]string{"state", "journal", "daily", "receipts", "resources"}[s]
}

// Item is a key and its value. A nil Value is a deletion.
type Item struct {
	Space      Space
	Key, Value []byte
}

// News is what has changed in State since a store last reported, apart from the
// caller's own commits.
type News struct {
	// Items are in key order.
	Items []Item
	// Complete says that Items is the whole of State, as it is the first time.
	Complete bool
	// Now is a shared store's clock. It is zero for any other.
	Now time.Time
}

// Store keeps a ledger. Scan is safe for concurrent use; the other methods are
// for one goroutine. No call waits without bound, and every failure is an *Error.
type Store interface {
	// Shared reports whether other servers write to the store too.
	Shared() bool
	// Scan returns the first items, at most limit, with from <= key < to.
	Scan(space Space, from, to []byte, limit int) ([]Item, error)
	// Poll reports what other servers have committed.
	Poll() (News, error)
	// Begin shuts out all other writers until the transaction ends, and reports
	// what they committed before it.
	Begin() (Tx, News, error)
	Close() error
}

// Tx is the right to write. It ends with Commit or Rollback.
type Tx interface {
	// Get returns the committed values of the keys, nil for one that is absent.
	Get(space Space, keys [][]byte) ([][]byte, error)
	// Commit makes all the items durable, or none. They are in order of space and
	// key. If a store cannot learn the outcome it fails, and its next News is Complete.
	Commit(items []Item) error
	Rollback()
}

// End is greater than every key.
var End = []byte{0xff}

const chunkItems = 1024

// Cursor reads a range of keys a chunk at a time. Between chunks it holds
// nothing of the store, so it needs no closing and never delays a writer.
type Cursor struct {
	store    Store
	space    Space
	from, to []byte
	chunk    []Item
	ended    bool
}

// NewCursor returns a cursor over from <= key < to.
func NewCursor(store Store, space Space, from, to []byte) *Cursor {
	return &Cursor{store: store, space: space, from: from, to: to}
}

// Next returns the next item, or false after the last.
func (c *Cursor) Next() (item Item, ok bool, err error) {
	if len(c.chunk) == 0 && !c.ended {
		if c.chunk, err = c.store.Scan(c.space, c.from, c.to, chunkItems); err != nil {
			return Item{}, false, err
		}
		if c.ended = len(c.chunk) < chunkItems; !c.ended {
			c.from = append(slices.Clip(c.chunk[chunkItems-1].Key), 0)
		}
	}
	if len(c.chunk) == 0 {
		return Item{}, false, nil
	}
	item, c.chunk = c.chunk[0], c.chunk[1:]
	return item, true, nil
}
