package ledger

import (
	"slices"
	"time"

	"cdbquota/rating"
)

// The functions of this file need the organization's lock.

// everyone stands for no principal in particular.
const everyone uint64 = 0

// claim is what one principal's calls on this server have taken from one quota
// in one period, and is not yet in the account.
type claim struct {
	user   uint64
	quota  string
	period rating.Period
	// held may still be released; settled is in a bill.
	held, settled rating.Amount
	// void marks a claim that the organization has given up.
	void bool
	lease
}

func (c *claim) idle() bool {
	return c.held.IsZero() && c.settled.IsZero() && c.demand.calls() == 0
}

// claim finds or makes a claim.
func (o *Org) claim(user uint64, quota string, period rating.Period) *claim {
	for _, c := range o.claims {
		if c.user == user && c.period == period && c.quota == quota {
			return c
		}
	}
	c := &claim{user: user, quota: quota, period: period}
	o.claims = append(o.claims, c)
	o.activate()
	return c
}

// inFlight is the part of a quota that calls have taken and the account lacks.
type inFlight struct {
	held, settled rating.Amount
	// spare is what other servers keep for calls to come.
	spare rating.Amount
}

func (o *Org) inFlight(quota string, period rating.Period) (f inFlight) {
	for _, c := range o.claims {
		if c.quota == quota && c.period.Overlaps(period) {
			f.held, f.settled = f.held.Add(c.held), f.settled.Add(c.settled)
		}
	}
	for l := range o.othersLeases {
		if l.Quota == quota && l.Period.Overlaps(period) {
			f.held, f.spare = f.held.Add(l.Amount), f.spare.Add(l.Spare)
		}
	}
	return f
}

// standing returns where a quota stands for a caller, whose own reservations are
// open to them, and apart from that the spare credits of other servers.
func (o *Org) standing(q *rating.Quota, period rating.Period, caller uint64, now time.Time) (s rating.Standing, spare rating.Amount) {
	balance, flight := o.account.Balance(q.Name, period), o.inFlight(q.Name, period)
	s = rating.Standing{Allowance: q.Allowance, Used: balance.Used.Add(flight.settled), Reserved: flight.held}
	s.Limit = s.Limit.Add(balance.Granted)
	if len(o.account.Reservations) > 0 && period.End >= rating.DayOf(now) {
		s.Reserved = s.Reserved.Add(o.reservedByOthers(q.Name, caller, now))
	}
	return s, flight.spare
}

// rule decides whether an amount may be taken from a quota.
type rule func(rating.Standing, rating.Amount) bool

// refuse returns a *QuotaError unless the rule lets the caller take the amount.
func (o *Org) refuse(q *rating.Quota, period rating.Period, caller uint64, amount rating.Amount, now time.Time, allows rule) error {
	if !q.Binds() {
		return nil
	}
	standing, spare := o.standing(q, period, caller, now)
	worst := standing
	worst.Reserved = worst.Reserved.Add(spare)
	if allows(worst, amount) {
		return nil
	}
	refusal := &QuotaError{Quota: q.Name, Cycle: q.Cycle, Period: period, Standing: standing, Requested: amount}
	if refusal.contended = allows(standing, amount); refusal.contended {
		refusal.Standing = worst
	}
	return refusal
}

// anyQuota returns the terms of a quota, or an error that lists the services.
func (o *Org) anyQuota(name string) (rating.Quota, error) {
	q, ok := o.account.Quota(name)
	if !ok {
		return q, rating.Unknown("service", name, append(o.account.QuotaNames(), rating.H3Isolines))
	}
	return q, nil
}

// periodicQuota is anyQuota for those that credits are spent from.
func (o *Org) periodicQuota(name string) (rating.Quota, error) {
	q, ok := o.account.Quota(name)
	if !ok || q.Cycle == rating.NoCycle {
		valid := slices.DeleteFunc(o.account.QuotaNames(), func(name string) bool {
			q, _ := o.account.Quota(name)
			return q.Cycle == rating.NoCycle
		})
		return q, rating.Unknown("metered service", name, valid)
	}
	return q, nil
}
