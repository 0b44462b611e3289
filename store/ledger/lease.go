package ledger

import (
	"slices"
	"time"

	"cdbquota/rating"
	"cdbquota/store/ledger/record"
)

// In a shared ledger every claim is stored as a lease before a call relies on
// it, so that each server's decisions count the calls of all. A hold normally
// waits for that commit. A busy claim also leases spare credits, and its holds
// draw on those without waiting. Spare credits are a small share of the room
// left, so near a limit there are none and each hold is decided under the lock.
//
// The functions of this file need the organization's lock.

const (
	// LeaseTime is how long the credits of a server that died stay held.
	LeaseTime = 10 * time.Second
	// leaseMargin makes a server stop drawing on a lease before any other ignores it.
	leaseMargin = 2 * time.Second
	// busyCalls in two ticks earn a claim spare credits.
	busyCalls = 16
	// spareShare divides the room left to give the most that a server keeps spare.
	spareShare = 16
)

// lease is a claim's part in a shared ledger.
type lease struct {
	// spare may be held without asking the store, until leasedUntil.
	spare       rating.Amount
	leasedUntil time.Time
	// asked and askedUntil are what the commit under way adds and sets.
	asked      rating.Amount
	askedUntil time.Time
	demand     demand
}

// demand measures a claim's holds in this tick and the one before.
type demand [2]struct {
	calls   int
	credits rating.Amount
}

func (d *demand) add(credits rating.Amount) {
	d[0].calls++
	d[0].credits = d[0].credits.Add(credits)
}

func (d *demand) age() { *d = demand{1: d[0]} }

func (d *demand) calls() int { return d[0].calls + d[1].calls }

func (o *Org) ownsLease(l record.Lease) bool { return l.Server == o.ledger.serverID }

// othersLeases yields the leases of other servers that have not expired.
func (o *Org) othersLeases(yield func(*record.Lease) bool) {
	for i := range o.account.Leases {
		l := &o.account.Leases[i]
		if !o.ownsLease(*l) && l.Expires.After(o.ledger.clock.storeTime()) && !yield(l) {
			return
		}
	}
}

// leased reports whether the claim's spare credits cover an amount.
func (o *Org) leased(c *claim, amount rating.Amount) bool {
	return amount.Cmp(c.spare) <= 0 && o.ledger.clock.storeTime().Before(c.leasedUntil)
}

// writeLeases replaces this server's leases in the account by what its claims need now.
func (o *Org) writeLeases(now time.Time) {
	if !o.ledger.shared {
		return
	}
	storeTime := o.ledger.clock.storeTime()
	o.account.Leases = slices.DeleteFunc(o.account.Leases, func(l record.Lease) bool {
		return o.ownsLease(l) || !l.Expires.After(storeTime)
	})
	expires := storeTime.Add(LeaseTime)
	for _, c := range o.claims {
		spare, amount := o.wantedSpare(c, now), c.held.Add(c.settled)
		c.spare = c.spare.Min(spare)
		c.asked, c.askedUntil = spare.Sub(c.spare), expires.Add(-leaseMargin)
		if !amount.IsZero() || !spare.IsZero() {
			o.account.Leases = append(o.account.Leases, record.Lease{
				Server: o.ledger.serverID, User: c.user, Quota: c.quota, Period: c.period,
				Amount: amount, Spare: spare, Expires: expires,
			})
		}
	}
}

func (o *Org) wantedSpare(c *claim, now time.Time) rating.Amount {
	if c.demand.calls() < busyCalls {
		return rating.Amount{}
	}
	wanted := c.demand[0].credits.Add(c.demand[1].credits).Mul(rating.Int(2))
	q, _ := o.account.Quota(c.quota)
	if !q.Binds() {
		return wanted
	}
	standing, othersSpare := o.standing(&q, c.period, c.user, now)
	room := standing.Remaining().Beyond(othersSpare)
	return wanted.Min(room.Quo(rating.Int(spareShare * int64(len(o.claims)))))
}

// confirmLeases follows the commit of what writeLeases wrote.
func (o *Org) confirmLeases(committed bool) {
	for _, c := range o.claims {
		if !committed {
			c.spare = rating.Amount{}
		} else if !c.askedUntil.IsZero() {
			c.spare, c.leasedUntil = c.spare.Add(c.asked), c.askedUntil
		}
		c.asked, c.askedUntil = rating.Amount{}, time.Time{}
	}
}

// voidLapsedClaims gives up the claims whose leases another server has removed
// as expired. It may have spent those credits, so their calls must fail. A server
// removes a lease in the first commit that disregards it, so one that is still
// there is good whatever any clock says.
func (o *Org) voidLapsedClaims() {
	if !o.ledger.shared {
		return
	}
	o.claims = slices.DeleteFunc(o.claims, func(c *claim) bool {
		needsLease := !c.held.IsZero() || !c.settled.IsZero() || !c.spare.IsZero()
		c.void = needsLease && !slices.ContainsFunc(o.account.Leases, func(l record.Lease) bool {
			return o.ownsLease(l) && l.User == c.user && l.Period == c.period && l.Quota == c.quota
		})
		return c.void
	})
}

// voidClaims gives up every claim.
func (o *Org) voidClaims() {
	for _, c := range o.claims {
		c.void = true
	}
	o.claims = nil
}
