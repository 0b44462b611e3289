package ledger

import (
	"time"

	"cdbquota/rating"
	"cdbquota/store/ledger/record"
	"cdbquota/store/ledger/storage"
)

type (
	// Event is an entry of the journal: credits drawn on one quota.
	Event = record.Entry
	// DailyUsage is the sum of one user's events for one quota on one day.
	DailyUsage = record.Tally
)

// Cursor reads a report a chunk at a time. It holds nothing that needs closing.
type Cursor[T any] struct {
	items *storage.Cursor
	// decode reports false for a row to leave out.
	decode func(storage.Item, *T) (bool, error)
	row    T
	err    error
}

// Next returns the next row, or false after the last.
func (c *Cursor[T]) Next() (row T, ok bool, err error) {
	for c.err == nil {
		var item storage.Item
		if item, ok, c.err = c.items.Next(); !ok {
			break
		}
		if ok, c.err = c.decode(item, &c.row); ok && c.err == nil {
			return c.row, true, nil
		}
	}
	return row, false, c.err
}

// Events returns the journal from one time to another, both included, in order
// of time. It has every charge settled before the call, and none written after
// it. A zero to is no bound.
func (o *Org) Events(from, to time.Time) *Cursor[Event] {
	if to.IsZero() {
		to = rating.MaxDay.Time()
	}
	o.flush()
	err := o.ledger.Refresh()
	o.mu.Lock()
	defer o.mu.Unlock()
	last := o.account.LastEntry
	first, end := record.EntryRange(o.id, from, to)
	return &Cursor[Event]{
		items: storage.NewCursor(o.ledger.store, storage.Journal, first, end), err: err,
		decode: func(item storage.Item, e *Event) (bool, error) {
			err := record.Decode(item, e)
			return e.Number <= last, err
		},
	}
}

// Daily returns the roll-up of the journal from one day to another, both
// included, in order of day, user and quota.
func (o *Org) Daily(from, to rating.Day) *Cursor[DailyUsage] {
	o.flush()
	first, end := record.TallyRange(o.id, from, to)
	return &Cursor[DailyUsage]{
		items:  storage.NewCursor(o.ledger.store, storage.Daily, first, end),
		decode: func(item storage.Item, t *DailyUsage) (bool, error) { return true, record.Decode(item, t) },
	}
}

// recordPointer is a pointer to a record of type T.
type recordPointer[T any] interface {
	*T
	record.Record
}

// each visits the records of a range. A record is valid until the next.
func each[T any, P recordPointer[T]](items *storage.Cursor, visit func(P) error) error {
	for r := P(new(T)); ; {
		item, ok, err := items.Next()
		if !ok {
			return err
		}
		if err := record.Decode(item, r); err != nil {
			return err
		}
		if err := visit(r); err != nil {
			return err
		}
	}
}

// eachOfOrg visits an organization's entries, tallies or resources.
func eachOfOrg[T any, P recordPointer[T]](o *Org, space storage.Space, visit func(P) error) error {
	from, to := record.OrgRange(o.id)
	return each(storage.NewCursor(o.ledger.store, space, from, to), visit)
}
