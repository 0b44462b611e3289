package record

import (
	"slices"
	"time"

	"cdbquota/rating"
	"cdbquota/store/ledger/storage"
)

// Account is everything about an organization that deciding a charge needs. It
// is one record, so that a commit touches few pages.
type Account struct {
	ID    uint64
	Name  string
	Reset rating.Day
	// Quotas holds those that the operator has set; the rest are as built in.
	Quotas   []rating.Quota
	Balances []Balance
	// Reservations are in order of owner, then expiry.
	Reservations []Reservation
	Leases       []Lease
	RateLimits   RateLimits
	// LastEntry and LastReservation are the latest numbers given out.
	LastEntry, LastReservation int64
}

// Balance is the use of a quota in one period, which is rating.Always for a
// quota that counts things.
type Balance struct {
	Quota         string
	Period        rating.Period
	Used, Granted rating.Amount
}

// Reservation keeps credits of a service for one principal.
type Reservation struct {
	ID                int64
	Owner             uint64
	Service           string
	Amount, Remaining rating.Amount
	Created, Expires  time.Time
}

// Lease is a server's share of a quota in a shared ledger.
type Lease struct {
	Server, User uint64
	Quota        string
	Period       rating.Period
	// Amount is taken by calls whose charges are not yet in the journal. Spare
	// is for calls to come, and is given back if they do not.
	Amount, Spare rating.Amount
	// Expires is by the store's clock.
	Expires time.Time
}

// Key implements Record.
func (a *Account) Key() (storage.Space, []byte) { return stateKey(AccountTag, a.ID) }

// Quota returns the terms of a quota.
func (a *Account) Quota(name string) (rating.Quota, bool) {
	for i := range a.Quotas {
		if a.Quotas[i].Name == name {
			return a.Quotas[i], true
		}
	}
	return rating.BuiltInQuota(name)
}

// QuotaNames returns the built-in quotas, then the operator's own.
func (a *Account) QuotaNames() []string {
	names := rating.BuiltInNames()
	for _, q := range a.Quotas {
		if _, builtIn := rating.BuiltInQuota(q.Name); !builtIn {
			names = append(names, q.Name)
		}
	}
	return names
}

// SetQuota replaces or adds the terms of a quota.
func (a *Account) SetQuota(q rating.Quota) {
	if i := slices.IndexFunc(a.Quotas, func(old rating.Quota) bool { return old.Name == q.Name }); i >= 0 {
		a.Quotas[i] = q
	} else {
		a.Quotas = append(a.Quotas, q)
	}
}

func (a *Account) findBalance(quota string, period rating.Period) *Balance {
	for i := len(a.Balances) - 1; i >= 0; i-- {
		if b := &a.Balances[i]; b.Period == period && b.Quota == quota {
			return b
		}
	}
	return nil
}

// Balance returns the use of a quota in a period.
func (a *Account) Balance(quota string, period rating.Period) Balance {
	if b := a.findBalance(quota, period); b != nil {
		return *b
	}
	return Balance{Quota: quota, Period: period}
}

// OpenBalance returns a balance to change, valid until another is opened.
func (a *Account) OpenBalance(quota string, period rating.Period) *Balance {
	if b := a.findBalance(quota, period); b != nil {
		return b
	}
	a.Balances = append(a.Balances, Balance{Quota: quota, Period: period})
	return &a.Balances[len(a.Balances)-1]
}

// Use adds to what a quota has used in the period that contains day.
func (a *Account) Use(quota string, day rating.Day, amount rating.Amount) {
	q, _ := a.Quota(quota)
	b := a.OpenBalance(quota, rating.PeriodAt(a.Reset, q.Cycle, day))
	b.Used = b.Used.Add(amount)
}

// Outdated reports whether a balance is too old to be kept. Only annual quotas
// take late events, so a month can go once no call of its own can be in flight.
func (b *Balance) Outdated(today rating.Day) bool {
	const longestMonthDays = 31
	return b.Period.End < today-longestMonthDays && b.Period.End-b.Period.Start < longestMonthDays
}

// Prune drops outdated balances and the reservations that are spent or expired.
func (a *Account) Prune(now time.Time) {
	today := rating.DayOf(now)
	a.Balances = slices.DeleteFunc(a.Balances, func(b Balance) bool { return b.Outdated(today) })
	a.Reservations = slices.DeleteFunc(a.Reservations, func(r Reservation) bool { return !r.Live(now) })
}

// Live reports whether the reservation still keeps credits.
func (r *Reservation) Live(now time.Time) bool { return r.Expires.After(now) && !r.Remaining.IsZero() }

func (a *Account) fields(c *codec) {
	number(c, &a.ID)
	c.text(&a.Name)
	number(c, &a.Reset)
	list(c, &a.Quotas, quotaFields)
	list(c, &a.Balances, (*Balance).fields)
	list(c, &a.Reservations, (*Reservation).fields)
	list(c, &a.Leases, (*Lease).fields)
	a.RateLimits.fields(c)
	number(c, &a.LastEntry)
	number(c, &a.LastReservation)
}

func quotaFields(q *rating.Quota, c *codec) {
	c.text(&q.Name)
	number(c, &q.Cycle)
	c.amount(&q.Limit)
	c.flag(&q.Unlimited)
	c.flag(&q.Soft)
	c.text(&q.Provider)
}

func (b *Balance) fields(c *codec) {
	c.text(&b.Quota)
	c.period(&b.Period)
	c.amount(&b.Used)
	c.amount(&b.Granted)
}

func (r *Reservation) fields(c *codec) {
	number(c, &r.ID)
	number(c, &r.Owner)
	c.text(&r.Service)
	c.amount(&r.Amount)
	c.amount(&r.Remaining)
	c.time(&r.Created)
	c.time(&r.Expires)
}

func (l *Lease) fields(c *codec) {
	number(c, &l.Server)
	number(c, &l.User)
	c.text(&l.Quota)
	c.period(&l.Period)
	c.amount(&l.Amount)
	c.amount(&l.Spare)
	c.time(&l.Expires)
}
