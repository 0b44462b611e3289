package ledger

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"cdbquota/rating"
	"cdbquota/store/ledger/record"
)

const (
	maxReservations = 1000
	// MaxReservationTime is the longest that a reservation lasts.
	MaxReservationTime = 366 * 24 * time.Hour
)

// Reservation is credits of a service kept for one principal.
type Reservation struct {
	ID int64
	// User is the owner's login.
	User              string
	Service           string
	Amount, Remaining rating.Amount
	Created, Expires  time.Time
}

// Reserve keeps credits for the session's principal, whose charges draw on them
// first, until they are spent, released or expired. It returns the reservation's id.
func (s *Session) Reserve(service string, amount rating.Amount, ttl time.Duration) (id int64, err error) {
	if ttl <= 0 || ttl > MaxReservationTime {
		return 0, rating.Invalidf("a reservation must last more than 0 seconds and at most %.0f days", MaxReservationTime.Hours()/24)
	}
	if amount.Sign() < 0 {
		return 0, rating.Invalidf("an amount must not be negative")
	}
	o := s.org
	o.flush() // earlier charges must not draw on it
	err = o.update(func(t *txn) error {
		if err := o.refuseReservation(service, amount, t.now); err != nil {
			return err
		}
		if s.principal.Role() == rating.NoRole {
			return s.principal.notFound()
		}
		o.account.LastReservation++
		id = o.account.LastReservation
		o.account.Reservations = append(o.account.Reservations, record.Reservation{
			ID: id, Owner: s.principal.ID(), Service: strings.Clone(service), Amount: amount, Remaining: amount,
			Created: t.now, Expires: t.now.Add(ttl).Truncate(time.Microsecond),
		})
		slices.SortStableFunc(o.account.Reservations, func(a, b record.Reservation) int {
			return cmp.Or(cmp.Compare(a.Owner, b.Owner), a.Expires.Compare(b.Expires))
		})
		return nil
	})
	return id, err
}

// refuseReservation says why the credits cannot be kept, on top of everyone's
// reservations, the caller's included.
func (o *Org) refuseReservation(service string, amount rating.Amount, now time.Time) error {
	for _, draw := range sumDraws([]Cost{{service, amount}}) {
		q, err := o.periodicQuota(draw.Quota)
		if err != nil {
			return err
		}
		if err := o.refuse(&q, o.period(q.Cycle, rating.DayOf(now)), everyone, draw.Amount, now, rating.Standing.Fits); err != nil {
			return err
		}
	}
	if o.account.Prune(now); len(o.account.Reservations) >= maxReservations {
		return &LimitError{"reservations in an organization", maxReservations}
	}
	return nil
}

// ReleaseReservation frees what is left of a reservation and returns that, which
// is 0 if it is already spent, released or expired. Only an admin or the
// operator may release another's.
func (s *Session) ReleaseReservation(id int64) (freed rating.Amount, err error) {
	o := s.org
	o.flush()
	err = o.update(func(t *txn) error {
		if id < 1 || id > o.account.LastReservation {
			return &NotFoundError{"reservation", strconv.FormatInt(id, 10)}
		}
		for i := range o.account.Reservations {
			r := &o.account.Reservations[i]
			if r.ID != id || !r.Live(t.now) {
				continue
			}
			if r.Owner != s.principal.ID() && s.principal.Role() < rating.Admin {
				return &DeniedError{"the reservation belongs to another user"}
			}
			freed, r.Remaining = r.Remaining, rating.Amount{}
		}
		return nil
	})
	return freed, err
}

// cover pays for draws from one owner's reservations, and tells visit what that
// would leave of each. Those of the shared pool pay last, and otherwise the
// soonest to expire pay first.
func cover(all []record.Reservation, owner uint64, draws []rating.Draw, now time.Time, visit func(r *record.Reservation, left rating.Amount)) {
	for _, pool := range []bool{false, true} {
		for i := range all {
			if r := &all[i]; r.Owner == owner && (r.Service == rating.LDS) == pool && r.Live(now) {
				visit(r, rating.Cover(draws, r.Service, r.Remaining))
			}
		}
	}
}

// reservedByOthers sums what reservations keep of a quota. An owner's calls in
// flight will be paid from their reservations, so they are not counted twice.
func (o *Org) reservedByOthers(quota string, caller uint64, now time.Time) (total rating.Amount) {
	for rest := o.account.Reservations; len(rest) > 0; {
		owner, n := rest[0].Owner, 1
		for n < len(rest) && rest[n].Owner == owner {
			n++
		}
		if owner != caller {
			cover(rest[:n], owner, o.drawsInFlight(owner, rating.DayOf(now)), now, func(r *record.Reservation, left rating.Amount) {
				total = total.Add(rating.DrawsOf(r.Service, left).On(quota))
			})
		}
		rest = rest[n:]
	}
	return total
}

// drawsInFlight sums what a principal's calls have taken, on any server, from
// periods that are still open.
func (o *Org) drawsInFlight(user uint64, today rating.Day) (draws []rating.Draw) {
	for _, c := range o.claims {
		if c.user == user && c.period.End >= today {
			draws = addDraw(draws, rating.Draw{Quota: c.quota, Amount: c.held.Add(c.settled)})
		}
	}
	for l := range o.othersLeases {
		if l.User == user && l.Period.End >= today {
			draws = addDraw(draws, rating.Draw{Quota: l.Quota, Amount: l.Amount})
		}
	}
	return draws
}

// Reservations returns those that still keep credits, by id.
func (o *Org) Reservations() ([]Reservation, error) {
	o.flush()
	if err := o.ledger.ensureFresh(); err != nil {
		return nil, err
	}
	now := o.ledger.clock.now()
	o.mu.Lock()
	defer o.mu.Unlock()
	var live []Reservation
	for _, r := range o.account.Reservations {
		if owner, ok := o.ledger.Principal(r.Owner); ok && r.Live(now) {
			live = append(live, Reservation{r.ID, owner.Name(), r.Service, r.Amount, r.Remaining, r.Created, r.Expires})
		}
	}
	slices.SortFunc(live, func(a, b Reservation) int { return cmp.Compare(a.ID, b.ID) })
	return live, nil
}
