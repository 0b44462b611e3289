package ledger

import (
	"errors"
	"fmt"
	"path/filepath"

	"cdbquota/rating"
	"cdbquota/store/ledger/boltstore"
	"cdbquota/store/ledger/record"
	"cdbquota/store/ledger/storage"
)

// Totals sums up a ledger that has been checked.
type Totals struct {
	Orgs, Principals, Entries, Receipts, Resources int64
	// Credits is the sum of the whole journal.
	Credits rating.Amount
}

// Equal reports whether two ledgers sum up alike.
func (t Totals) Equal(u Totals) bool { return t.String() == u.String() }

func (t Totals) String() string {
	return fmt.Sprintf("%d organizations, %d users and tokens, %d resources, %d idempotency keys, %d journal entries for %s credits",
		t.Orgs, t.Principals, t.Resources, t.Receipts, t.Entries, t.Credits)
}

// Check verifies the ledger in the data folder of a stopped server, without
// changing it: the file, every record, and all that CheckStore does.
func Check(dir string) (totals Totals, err error) {
	store, err := boltstore.OpenReadOnly(filepath.Join(dir, FileName))
	if err != nil {
		return Totals{}, err
	}
	defer func() { err = errors.Join(err, store.Close()) }()
	if err := store.Check(); err != nil {
		return Totals{}, err
	}
	return CheckStore(store)
}

// CheckStore verifies that no entry is missing from a journal, that the roll-up
// and every balance equal it, and that seats, tokens and resources are counted
// right. The store must be newly opened, and nobody may write to it meanwhile.
func CheckStore(store storage.Store) (Totals, error) {
	l, err := load(store, Options{})
	if err != nil {
		return Totals{}, err
	}
	totals := Totals{Orgs: int64(len(l.directory.orgs)), Principals: int64(len(l.directory.principals))}
	for _, o := range l.Orgs() {
		if err := o.check(&totals); err != nil {
			return Totals{}, fmt.Errorf("organization %q: %w", o.name, err)
		}
	}
	err = each(storage.NewCursor(store, storage.Receipts, nil, storage.End), func(*record.Receipt) error {
		totals.Receipts++
		return nil
	})
	return totals, err
}

func mismatchf(format string, args ...any) error {
	return &StorageError{Kind: Damaged, Err: fmt.Errorf(format, args...)}
}

func (o *Org) check(totals *Totals) error {
	tallies, err := o.sumJournal(totals)
	if err != nil {
		return err
	}
	expected := record.Account{Reset: o.account.Reset, Quotas: o.account.Quotas}
	for id, credits := range tallies {
		expected.Use(id.Quota, id.Day, credits)
	}
	if err := o.checkRollUp(tallies); err != nil {
		return err
	}
	for _, p := range o.members {
		expected.Use(p.record.Load().CountedIn(), 0, rating.Int(1))
	}
	err = eachOfOrg(o, storage.Resources, func(r *record.Resource) error {
		totals.Resources++
		expected.Use(r.Kind, 0, rating.Int(1))
		return nil
	})
	if err != nil {
		return err
	}
	return o.checkBalances(&expected)
}

func (o *Org) sumJournal(totals *Totals) (map[record.TallyID]rating.Amount, error) {
	tallies := map[record.TallyID]rating.Amount{}
	var entries int64
	err := eachOfOrg(o, storage.Journal, func(e *record.Entry) error {
		entries++
		id := e.TallyID()
		tallies[id], totals.Credits = tallies[id].Add(e.Credits), totals.Credits.Add(e.Credits)
		return nil
	})
	if totals.Entries += entries; err == nil && entries != o.account.LastEntry {
		err = mismatchf("the journal has %d entries, and %d were written", entries, o.account.LastEntry)
	}
	return tallies, err
}

func (o *Org) checkRollUp(tallies map[record.TallyID]rating.Amount) error {
	found := 0
	err := eachOfOrg(o, storage.Daily, func(t *record.Tally) error {
		if found++; !t.Credits.Equal(tallies[t.TallyID]) {
			return mismatchf("the roll-up of %s on %s is %s, and the journal has %s", t.Quota, t.Day, t.Credits, tallies[t.TallyID])
		}
		return nil
	})
	if err == nil && found != len(tallies) {
		err = mismatchf("the roll-up has %d rows, and the journal makes %d", found, len(tallies))
	}
	return err
}

func (o *Org) checkBalances(expected *record.Account) error {
	today := rating.DayOf(o.ledger.server.Load().Clock)
	for _, balances := range [][]record.Balance{o.account.Balances, expected.Balances} {
		for _, b := range balances {
			got, want := o.account.Balance(b.Quota, b.Period).Used, expected.Balance(b.Quota, b.Period).Used
			if !got.Equal(want) && !b.Outdated(today) {
				return mismatchf("the balance of %s is %s, and its records add up to %s", b.Quota, got, want)
			}
		}
	}
	return nil
}
