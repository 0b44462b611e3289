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

// drawOnReservations pays for a charge from the principal's reservations: those
// of the charge's own quota before those of a shared one, the soonest to expire first.
func (s *Session) drawOnReservations(draws rating.Draws, now time.Time) {
	owner, all := s.principal.ID(), s.org.account.Reservations
	for _, draw := range draws {
		for i := range all {
			if r := &all[i]; r.Owner == owner && rating.QuotaOf(r.Service) == draw.Quota && r.Live(now) {
				r.Remaining, draws = draws.Cover(r.Service, r.Remaining)
			}
		}
	}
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
