package ledger

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"cdbquota/rating"
	"cdbquota/store/ledger/record"
	"cdbquota/store/ledger/storage"
)

const maxQuotas = 256

// QuotaChange sets the terms of a quota. A nil or zero option keeps its value.
type QuotaChange struct {
	Service string
	// Limit is nil for no limit.
	Limit    *rating.Amount
	Soft     *bool
	Provider *string
	// Cycle is needed to define a service. A built-in quota keeps its own.
	Cycle rating.Cycle
}

// SetQuota changes a quota or defines a service. Lowering a quota removes nothing.
func (o *Org) SetQuota(c QuotaChange) error {
	if c.Provider != nil {
		if err := checkName("provider", *c.Provider, maxLoginBytes); err != nil {
			return err
		}
	}
	if c.Limit != nil && c.Limit.Sign() < 0 {
		return rating.Invalidf("a quota must not be negative")
	}
	return o.update(func(t *txn) error {
		q, err := o.quotaToChange(c)
		if err != nil {
			return err
		}
		if q.Limit, q.Unlimited = (rating.Amount{}), c.Limit == nil; c.Limit != nil {
			q.Limit = *c.Limit
		}
		if c.Soft != nil {
			q.Soft = *c.Soft
		}
		if c.Provider != nil {
			q.Provider = strings.Clone(*c.Provider)
		}
		if c.Cycle != rating.NoCycle && c.Cycle != q.Cycle {
			return o.changeCycle(t, q, c.Cycle)
		}
		o.account.SetQuota(q)
		return nil
	})
}

// quotaToChange returns the present terms of a quota, or the first of a new one.
func (o *Org) quotaToChange(c QuotaChange) (rating.Quota, error) {
	q, exists := o.account.Quota(c.Service)
	_, builtIn := rating.BuiltInQuota(c.Service)
	switch {
	case builtIn && c.Cycle != rating.NoCycle && c.Cycle != q.Cycle:
		return q, &rating.InvalidError{Message: fmt.Sprintf("the period of %s cannot be changed", q.Name), Valid: []string{q.Cycle.String()}}
	case exists:
		return q, nil
	case c.Cycle == rating.NoCycle || c.Service == rating.H3Isolines:
		return q, rating.Unknown("service", c.Service, o.account.QuotaNames())
	case len(o.account.QuotaNames()) >= maxQuotas:
		return q, &LimitError{"quotas in an organization", maxQuotas}
	}
	return rating.Quota{Name: strings.Clone(c.Service), Cycle: c.Cycle}, checkName("service", c.Service, maxLoginBytes)
}

// changeCycle sets a quota with another cycle, and sums its balances again from
// the daily roll-up. The present period's grants carry over.
func (o *Org) changeCycle(t *txn, q rating.Quota, cycle rating.Cycle) error {
	var tallies []record.Tally
	err := eachOfOrg(o, storage.Daily, func(tally *record.Tally) error {
		if tally.Quota == q.Name {
			tallies = append(tallies, *tally)
		}
		return nil
	})
	if err != nil {
		return err
	}
	for id, credits := range t.tallies {
		if id.Org == o.id && id.Quota == q.Name {
			tallies = append(tallies, record.Tally{TallyID: id, Credits: credits})
		}
	}
	account, today := &o.account, rating.DayOf(t.now)
	granted := account.Balance(q.Name, o.period(q.Cycle, today)).Granted
	account.Balances = slices.DeleteFunc(account.Balances, func(b record.Balance) bool { return b.Quota == q.Name })
	q.Cycle = cycle
	account.SetQuota(q)
	account.OpenBalance(q.Name, o.period(cycle, today)).Granted = granted
	for _, tally := range tallies {
		account.Use(q.Name, tally.Day, tally.Credits)
	}
	return nil
}

// Grant raises a quota for the present period alone, and returns the amount. The
// key is as for Session.Consume.
func (o *Org) Grant(service string, amount rating.Amount, key string) (rating.Amount, error) {
	if amount.Sign() < 0 {
		return rating.Amount{}, rating.Invalidf("an amount must not be negative")
	}
	grant := func(t *txn) (rating.Amount, error) {
		q, err := o.periodicQuota(service)
		if err == nil {
			balance := o.account.OpenBalance(q.Name, o.period(q.Cycle, rating.DayOf(t.now)))
			balance.Granted = balance.Granted.Add(amount)
		}
		return amount, err
	}
	if key != "" {
		return o.once(key, fmt.Sprintf("grant %q %s", service, amount), grant)
	}
	return amount, o.update(func(t *txn) error {
		_, err := grant(t)
		return err
	})
}

// Provider returns the name of a service's provider, or "" if it has none.
func (o *Org) Provider(service string) string {
	o.mu.Lock()
	defer o.mu.Unlock()
	q, _ := o.account.Quota(rating.QuotaOf(service))
	return q.Provider
}

// QuotaStatus is where a quota stands in the present period. Its Limit includes Granted.
type QuotaStatus struct {
	Name, Provider string
	Cycle          rating.Cycle
	// Period is rating.Always if Cycle is NoCycle.
	Period rating.Period
	rating.Standing
	Granted rating.Amount
	// Today is the day of the figures.
	Today rating.Day
}

// ProjectedExhaustion returns the day on which the period's pace so far uses the
// quota up, or false if it will last.
func (s QuotaStatus) ProjectedExhaustion() (rating.Day, bool) { return s.Exhaustion(s.Period, s.Today) }

// Quota returns the status of one quota.
func (o *Org) Quota(name string) (QuotaStatus, error) {
	if err := o.ledger.ensureFresh(); err != nil {
		return QuotaStatus{}, err
	}
	now := o.ledger.clock.now()
	o.mu.Lock()
	defer o.mu.Unlock()
	q, err := o.anyQuota(name)
	if err != nil {
		return QuotaStatus{}, err
	}
	return o.status(&q, now), nil
}

// Quotas returns the status of every quota at one moment, the built-in ones first.
func (o *Org) Quotas() ([]QuotaStatus, error) {
	if err := o.ledger.ensureFresh(); err != nil {
		return nil, err
	}
	now := o.ledger.clock.now()
	o.mu.Lock()
	defer o.mu.Unlock()
	names := o.account.QuotaNames()
	statuses := make([]QuotaStatus, len(names))
	for i, name := range names {
		q, _ := o.account.Quota(name)
		statuses[i] = o.status(&q, now)
	}
	return statuses, nil
}

func (o *Org) status(q *rating.Quota, now time.Time) QuotaStatus {
	today := rating.DayOf(now)
	period := o.period(q.Cycle, today)
	standing, _ := o.standing(q, period, everyone, now)
	return QuotaStatus{
		Name: q.Name, Provider: q.Provider, Cycle: q.Cycle, Period: period,
		Standing: standing, Granted: o.account.Balance(q.Name, period).Granted, Today: today,
	}
}
