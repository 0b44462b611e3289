package ledger

import (
	"bytes"
	"cmp"
	"slices"
	"time"

	"cdbquota/rating"
	"cdbquota/store/ledger/record"
	"cdbquota/store/ledger/storage"
)

// txn is one batch of changes on its way to the store. They take effect in
// memory as they are applied, so each sees those before it, and are undone if
// the commit fails.
type txn struct {
	ledger *Ledger
	tx     storage.Tx
	now    time.Time
	// err is a failed read, which fails the whole batch.
	err error

	// accounts holds the stored form, before the batch, of each account edited.
	accounts    map[*Org]storage.Item
	savedServer *record.Server
	undo        []func()

	// values is what the batch has read or written by key; written marks the latter.
	values  map[itemKey][]byte
	written map[itemKey]struct{}
	entries []storage.Item
	tallies map[record.TallyID]rating.Amount
}

type itemKey struct {
	space storage.Space
	key   string
}

func keyOf(r record.Record) itemKey {
	space, key := r.Key()
	return itemKey{space, string(key)}
}

func newTxn(l *Ledger, tx storage.Tx) *txn {
	return &txn{
		ledger: l, tx: tx, now: l.clock.now(),
		accounts: map[*Org]storage.Item{}, tallies: map[record.TallyID]rating.Amount{},
		values: map[itemKey][]byte{}, written: map[itemKey]struct{}{},
	}
}

// run applies the batch and ends the store's transaction.
func (t *txn) run(batch []*change) (wrote bool, err error) {
	var reads []record.Record
	for _, c := range batch {
		reads = append(reads, c.reads...)
	}
	t.fetch(reads)
	// A change that finds its work done, such as a repeated key, may be looking at
	// a commit that never reached a shared store's standby. Only another proves it has.
	needsProof := false
	for _, c := range batch {
		if c.writes() {
			c.err = c.apply(t)
			needsProof = needsProof || t.ledger.shared && c.err == nil
		}
	}
	// Only a write can show that a store which failed takes writes again.
	if t.ledger.fault.Load() != nil || rating.DayOf(t.now) > rating.DayOf(t.ledger.server.Load().Clock) {
		t.editServer()
	}
	items := t.items()
	if err = t.err; err != nil || len(items) == 0 && !needsProof {
		t.tx.Rollback()
	} else {
		wrote, err = true, t.tx.Commit(items)
	}
	t.end(err == nil)
	return wrote, err
}

// items returns all that the batch writes, in order.
func (t *txn) items() []storage.Item {
	t.rollUp()
	items := t.entries
	for o, before := range t.accounts {
		o.mu.Lock()
		o.account.Prune(t.now)
		o.writeLeases(t.now)
		after := record.Encode(&o.account)
		o.mu.Unlock()
		if !bytes.Equal(before.Value, after.Value) {
			items = append(items, after)
		}
	}
	if t.savedServer != nil {
		items = append(items, record.Encode(t.ledger.server.Load()))
	}
	for k := range t.written {
		items = append(items, storage.Item{Space: k.space, Key: []byte(k.key), Value: t.values[k]})
	}
	slices.SortFunc(items, func(a, b storage.Item) int {
		return cmp.Or(cmp.Compare(a.Space, b.Space), bytes.Compare(a.Key, b.Key))
	})
	return items
}

// rollUp adds the batch's entries to the daily roll-up.
func (t *txn) rollUp() {
	tallies := make([]record.Record, 0, len(t.tallies))
	for id := range t.tallies {
		tallies = append(tallies, &record.Tally{TallyID: id})
	}
	t.fetch(tallies)
	for id, credits := range t.tallies {
		tally := record.Tally{TallyID: id}
		t.get(&tally)
		tally.Credits = tally.Credits.Add(credits)
		t.put(record.Encode(&tally))
	}
}

// end makes memory agree with the outcome of the commit.
func (t *txn) end(committed bool) {
	for o, before := range t.accounts {
		o.mu.Lock()
		if !committed {
			_ = record.Decode(before, &o.account) // encoded in this process
		}
		o.confirmLeases(committed)
		o.mu.Unlock()
	}
	if committed {
		if charged := t.ledger.observer.Charged; charged != nil {
			for id, credits := range t.tallies {
				charged(id.Quota, credits.Float())
			}
		}
		return
	}
	if t.savedServer != nil {
		t.ledger.server.Store(t.savedServer)
	}
	for _, undo := range slices.Backward(t.undo) {
		undo()
	}
}

// fetch reads those of the records, all of one space, that the batch has not seen.
func (t *txn) fetch(records []record.Record) {
	var space storage.Space
	var keys [][]byte
	for _, r := range records {
		var key []byte
		space, key = r.Key()
		if _, seen := t.values[itemKey{space, string(key)}]; !seen {
			keys = append(keys, key)
		}
	}
	if len(keys) == 0 || t.err != nil {
		return
	}
	var values [][]byte
	if values, t.err = t.tx.Get(space, keys); t.err == nil {
		for i, key := range keys {
			t.values[itemKey{space, string(key)}] = values[i]
		}
	}
}

// get fills r, whose key is set, and reports whether it exists.
func (t *txn) get(r record.Record) bool {
	t.fetch([]record.Record{r})
	k := keyOf(r)
	if t.values[k] == nil || t.err != nil {
		return false
	}
	t.err = record.Decode(storage.Item{Space: k.space, Key: []byte(k.key), Value: t.values[k]}, r)
	return t.err == nil
}

func (t *txn) put(item storage.Item) {
	k := itemKey{item.Space, string(item.Key)}
	t.values[k], t.written[k] = item.Value, struct{}{}
}

func (t *txn) deleteAll(items []storage.Item) error {
	for _, item := range items {
		t.put(storage.Item{Space: item.Space, Key: item.Key})
	}
	return nil
}

// edit includes an organization, whose lock is held, in the batch.
func (t *txn) edit(o *Org) {
	if _, editing := t.accounts[o]; !editing {
		t.accounts[o] = record.Encode(&o.account)
		o.voidLapsedClaims()
	}
}

// editServer publishes a copy of the server record with the edits made.
func (t *txn) editServer(edits ...func(*record.Server)) {
	old := t.ledger.server.Load()
	if t.savedServer == nil {
		t.savedServer = old
	}
	edited := *old
	edited.Clock = t.now
	for _, edit := range edits {
		edit(&edited)
	}
	t.ledger.server.Store(&edited)
}

// newID returns an id that no organization or principal has ever had.
func (t *txn) newID() uint64 {
	t.editServer(func(s *record.Server) { s.LastID++ })
	return t.ledger.server.Load().LastID
}

// journal appends an entry, and adds it to the balance and the roll-up.
func (t *txn) journal(o *Org, entry record.Entry) {
	o.account.LastEntry++
	entry.Org, entry.Number = o.id, o.account.LastEntry
	t.entries = append(t.entries, record.Encode(&entry))
	id := entry.TallyID()
	t.tallies[id] = t.tallies[id].Add(entry.Credits)
	o.account.Use(entry.Quota, id.Day, entry.Credits)
}
