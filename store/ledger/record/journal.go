package record

import (
	"crypto/sha256"
	"encoding/binary"
	"time"

	"cdbquota/rating"
	"cdbquota/store/ledger/storage"
)

// orderedKey writes numbers so that keys sort as they do. None is negative.
func orderedKey(numbers ...uint64) []byte {
	key := make([]byte, 0, 8*len(numbers))
	for _, n := range numbers {
		key = binary.BigEndian.AppendUint64(key, n)
	}
	return key
}

// OrgRange returns the bounds of an organization's entries, tallies or resources.
func OrgRange(org uint64) (from, to []byte) { return orderedKey(org), orderedKey(org + 1) }

// Entry is a line of the journal: credits drawn on one quota.
type Entry struct {
	Org uint64
	// Number counts the organization's entries in order of commit.
	Number                                     int64
	OccurredAt                                 time.Time
	User, Quota, Detail, Provider, Application string
	Credits                                    rating.Amount
}

// Key implements Record.
func (e *Entry) Key() (storage.Space, []byte) {
	return storage.Journal, orderedKey(e.Org, uint64(e.OccurredAt.UnixMicro()), uint64(e.Number))
}

// EntryRange returns the bounds of the entries from first to last, both included.
func EntryRange(org uint64, first, last time.Time) (from, to []byte) {
	return orderedKey(org, clampedMicros(first)), orderedKey(org, clampedMicros(last)+1)
}

func clampedMicros(t time.Time) uint64 {
	const farSeconds = 1 << 42 // beyond any entry, and still fits in microseconds
	if seconds := t.Unix(); seconds < 0 || seconds > farSeconds {
		t = time.Unix(min(max(seconds, 0), farSeconds), 0)
	}
	return uint64(t.UnixMicro())
}

func (e *Entry) fields(c *codec) {
	number(c, &e.Org)
	number(c, &e.Number)
	c.time(&e.OccurredAt)
	c.text(&e.User)
	c.text(&e.Quota)
	c.text(&e.Detail)
	c.text(&e.Provider)
	c.text(&e.Application)
	c.amount(&e.Credits)
}

// TallyID names a sum in the daily roll-up.
type TallyID struct {
	Org         uint64
	Day         rating.Day
	User, Quota string
}

// TallyID returns the sum that the entry is part of.
func (e *Entry) TallyID() TallyID {
	return TallyID{Org: e.Org, Day: rating.DayOf(e.OccurredAt), User: e.User, Quota: e.Quota}
}

// Tally is the sum of one user's entries for one quota on one day.
type Tally struct {
	TallyID
	Credits rating.Amount
}

// Key implements Record.
func (t *Tally) Key() (storage.Space, []byte) {
	return storage.Daily, append(orderedKey(t.Org, uint64(t.Day)), t.User+"\x00"+t.Quota...)
}

// TallyRange returns the bounds of the tallies from first to last, both included.
func TallyRange(org uint64, first, last rating.Day) (from, to []byte) {
	return orderedKey(org, uint64(max(first, 0))), orderedKey(org, uint64(max(int64(last)+1, 0)))
}

func (t *Tally) fields(c *codec) {
	number(c, &t.Org)
	number(c, &t.Day)
	c.text(&t.User)
	c.text(&t.Quota)
	c.amount(&t.Credits)
}

// generationDays is the least time that a receipt is kept. Receipts are filed by
// generation and the latest two are read, so old ones go without an index.
const generationDays = 35

// Generation returns the generation of the receipts written at a time.
func Generation(now time.Time) uint64 { return uint64(rating.DayOf(now))/generationDays + 1 }

// ExpiredReceipts returns the bounds of the receipts that are no longer read.
func ExpiredReceipts(now time.Time) (from, to []byte) {
	return orderedKey(0), orderedKey(Generation(now) - 1)
}

// Receipt is the answer to the first request that carried an idempotency key.
type Receipt struct {
	Generation, Org uint64
	// KeyDigest and RequestDigest are of the key and of the other arguments.
	KeyDigest, RequestDigest string
	Amount                   rating.Amount
}

// Digest stands for a text of any length.
func Digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return string(sum[:])
}

// Key implements Record.
func (r *Receipt) Key() (storage.Space, []byte) {
	return storage.Receipts, append(orderedKey(r.Generation, r.Org), r.KeyDigest...)
}

func (r *Receipt) fields(c *codec) {
	number(c, &r.Generation)
	number(c, &r.Org)
	c.text(&r.KeyDigest)
	c.text(&r.RequestDigest)
	c.amount(&r.Amount)
}

// Resource is a named thing that a quota counts.
type Resource struct {
	Org        uint64
	Kind, Name string
}

// Key implements Record.
func (r *Resource) Key() (storage.Space, []byte) {
	return storage.Resources, append(orderedKey(r.Org), r.Kind+"\x00"+r.Name...)
}

func (r *Resource) fields(c *codec) {
	number(c, &r.Org)
	c.text(&r.Kind)
	c.text(&r.Name)
}
