package ledger

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"sync"
	"time"

	"cdbquota/rating"
	"cdbquota/store/ledger/record"
)

// Org is an organization. It is safe for concurrent use.
type Org struct {
	ledger *Ledger
	id     uint64
	name   string
	// members, its users and tokens, is guarded by the directory's lock.
	members []*Principal

	// mu guards the rest, and the organization's sessions.
	mu sync.Mutex
	// account is as stored, or as the batch being committed will store it.
	account record.Account
	periods periodCache
	// claims are the credits of this server's calls that are not yet in account.
	claims []*claim
	// bills are still open; lastBill is the latest that went to the writer.
	bills    []*bill
	lastBill *change
	windows  map[windowKey]*rating.Window
	active   bool
}

// periodCache holds the period of each cycle that was last asked for.
type periodCache [rating.Annual + 1]rating.Period

func newOrg(l *Ledger, account record.Account) *Org {
	return &Org{ledger: l, id: account.ID, name: account.Name, account: account}
}

// ID returns a number that no other organization ever has.
func (o *Org) ID() uint64 { return o.id }

// Name returns the organization's name.
func (o *Org) Name() string { return o.name }

// CreateOrg makes an organization with the built-in quotas.
func (l *Ledger) CreateOrg(name string, reset rating.Day) (o *Org, err error) {
	if err := checkName("organization", name, maxLoginBytes); err != nil {
		return nil, err
	}
	err = l.update(func(t *txn) error {
		if l.directory.orgNames[name] != nil {
			return &ExistsError{"organization", name}
		}
		o = t.createOrg(record.Account{Name: strings.Clone(name), Reset: reset})
		return nil
	})
	if err != nil {
		return nil, err
	}
	return o, nil
}

func (t *txn) createOrg(account record.Account) *Org {
	account.ID = t.newID()
	o := newOrg(t.ledger, account)
	t.accounts[o] = record.Encode(&record.Account{ID: account.ID})
	t.ledger.directory.addOrg(o)
	t.undo = append(t.undo, func() { t.ledger.directory.removeOrg(o) })
	return o
}

// Org returns the organization of a name, or a *NotFoundError.
func (l *Ledger) Org(name string) (*Org, error) {
	if o := findLatest(l, l.directory.orgNames, name); o != nil {
		return o, nil
	}
	return nil, &NotFoundError{"organization", name}
}

// findLatest looks again, after catching up, for what another server may just have made.
func findLatest[V any](l *Ledger, index map[string]*V, name string) *V {
	v := find(&l.directory, index, name)
	if v == nil && l.Refresh() == nil {
		v = find(&l.directory, index, name)
	}
	return v
}

// Orgs returns every organization, by name.
func (l *Ledger) Orgs() []*Org {
	orgs := l.directory.allOrgs()
	slices.SortFunc(orgs, func(a, b *Org) int { return cmp.Compare(a.name, b.name) })
	return orgs
}

// change returns a change that runs apply with the organization locked and in the batch.
func (o *Org) change(apply func(*txn) error) *change {
	return &change{apply: func(t *txn) error {
		if o.ledger.directory.orgs[o.id] != o {
			return &NotFoundError{"organization", o.name}
		}
		o.mu.Lock()
		defer o.mu.Unlock()
		t.edit(o)
		return apply(t)
	}}
}

const (
	// Other servers give their spare credits back within a few ticks.
	contentionPatience = 10 * tickInterval
	contentionPause    = tickInterval / 10
)

// update has the writer run apply and waits for the commit. A refusal that is
// only due to other servers' spare credits is tried again for a while.
func (o *Org) update(apply func(*txn) error, reads ...record.Record) error {
	for deadline := o.ledger.clock.uptime() + contentionPatience; ; time.Sleep(contentionPause) {
		c := o.change(apply)
		c.reads = reads
		err := o.ledger.await(c)
		if refusal, ok := errors.AsType[*QuotaError](err); !ok || !refusal.contended || o.ledger.clock.uptime() > deadline {
			return o.ledger.noteRefusal(err)
		}
	}
}

func (o *Org) period(cycle rating.Cycle, day rating.Day) rating.Period {
	cached := &o.periods[cycle]
	if *cached == (rating.Period{}) || !cached.Contains(day) {
		*cached = rating.PeriodAt(o.account.Reset, cycle, day)
	}
	return *cached
}

// activate asks for housekeeping until the organization is idle again.
func (o *Org) activate() {
	if !o.active {
		o.active = true
		o.ledger.queue.setActive(o, true)
	}
}

// tick does the organization's housekeeping, and reports whether it has leases to renew.
func (o *Org) tick() (renew bool) {
	o.sendBills(maxBillAge)
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, c := range o.claims {
		c.demand.age()
	}
	o.claims = slices.DeleteFunc(o.claims, (*claim).idle)
	renew = o.ledger.shared && (len(o.claims) > 0 || slices.ContainsFunc(o.account.Leases, o.ownsLease))
	if !renew && len(o.claims) == 0 && len(o.bills) == 0 {
		o.active = false
		o.ledger.queue.setActive(o, false)
	}
	return renew
}
