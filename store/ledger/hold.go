package ledger

import (
	"errors"
	"slices"
	"time"

	"cdbquota/rating"
)

// Call is a call to a provider, to be paid for.
type Call struct {
	Service string
	Amount  rating.Amount
	// Detail and Provider go into the journal.
	Detail, Provider string
	// Continues marks a later part of one bulk call, which the rate limit has
	// counted already.
	Continues bool
}

// Hold is the credits of one call in flight. It must end with Settle or Release,
// after which both do nothing. It must not be copied and then used twice.
type Hold struct {
	session *Session
	line    line
}

// Crossing tells that a charge took a quota to or past a share of its limit.
type Crossing struct {
	Quota string
	// Percent is 80 or 100.
	Percent     int
	Used, Limit rating.Amount
	Period      rating.Period
}

// part is an amount within a claim. It has no claim if the amount is 0.
type part struct {
	claim  *claim
	amount rating.Amount
	// prepaid is how much of amount the session held already.
	prepaid rating.Amount
}

// request is how draws are to be taken.
type request struct {
	// at picks the period; zero is now.
	at time.Time
	// rateLimit names the limit that the call counts against, if any.
	rateLimit string
	// spentTokens applies the rule for AI tokens that are spent already.
	spentTokens bool
}

func (r *request) timeOr(now time.Time) time.Time {
	if r.at.IsZero() {
		return now
	}
	return r.at
}

// errNoLease sends a hold to the writer.
var errNoLease = errors.New("no lease covers the hold")

// Hold takes a call's credits from all its quotas and counts it against its rate
// limit, or does neither: a *QuotaError, *RateLimitError, *rating.InvalidError
// or *StorageError says why.
func (s *Session) Hold(call Call) (Hold, error) {
	var req request
	if !call.Continues {
		req.rateLimit = rating.RateLimitOf(call.Service)
	}
	return s.hold(req, rating.DrawsOf(call.Service, call.Amount), line{detail: call.Detail, provider: call.Provider})
}

func (s *Session) hold(req request, draws rating.Draws, l line) (_ Hold, err error) {
	if l.at, err = s.take(req, draws[:], l.parts[:]); err != nil {
		return Hold{}, err
	}
	l.dated = !req.at.IsZero()
	return Hold{session: s, line: l}, nil
}

// take holds the draws, fills their parts, and returns the time that they belong
// to. Memory decides alone, unless the store is shared or has just failed.
func (s *Session) take(req request, draws []rating.Draw, parts []part) (time.Time, error) {
	o, l := s.org, s.org.ledger
	if l.fault.Load() == nil && l.fresh() {
		now := l.clock.now()
		o.mu.Lock()
		if s.bill != nil && len(s.bill.lines) >= maxBillLines {
			s.drain()
		}
		at, err := s.takeLocked(req, draws, parts, now, l.shared)
		final := err == nil || !l.shared || s.final(err)
		o.mu.Unlock()
		if final {
			return at, l.noteRefusal(err)
		}
	}
	at, taken, err := s.takeByWriter(req, slices.Clone(draws))
	copy(parts, taken)
	return at, err
}

// final reports whether a refusal by a shared ledger's memory needs no second opinion.
func (s *Session) final(err error) bool {
	if _, ok := errors.AsType[*QuotaError](err); ok {
		return s.org.ledger.clock.uptime() < s.refusedUntil
	}
	_, rateLimited := errors.AsType[*RateLimitError](err)
	return rateLimited
}

func (s *Session) takeByWriter(req request, draws []rating.Draw) (at time.Time, parts []part, err error) {
	o := s.org
	parts = make([]part, len(draws))
	taken := false
	err = o.update(func(t *txn) (err error) {
		at, err = s.takeLocked(req, draws, parts, t.now, false)
		taken = err == nil
		return err
	})
	if err != nil {
		o.mu.Lock()
		defer o.mu.Unlock()
		if taken {
			s.release(parts)
		}
		s.refusedUntil = o.ledger.clock.uptime() + tickInterval
	}
	return at, parts, err
}

// takeLocked holds all the draws or none.
func (s *Session) takeLocked(req request, draws []rating.Draw, parts []part, now time.Time, needLease bool) (at time.Time, err error) {
	at = req.timeOr(now)
	if s.lost != nil {
		return at, s.lost
	}
	window, err := s.checkRate(req.rateLimit)
	if err != nil {
		return at, err
	}
	for i, draw := range draws {
		if i > 0 && draw.Quota == "" {
			break
		}
		if parts[i], err = s.plan(req, draw, rating.DayOf(at), now); err != nil {
			return at, err
		}
	}
	for _, p := range parts {
		if needLease && p.claim != nil && !s.org.leased(p.claim, p.amount.Sub(p.prepaid)) {
			return at, errNoLease
		}
	}
	for _, p := range parts {
		if p.claim != nil {
			s.commitTo(p)
		}
	}
	window.count()
	return at, nil
}

// plan returns the part that a draw would take, or why it may not.
func (s *Session) plan(req request, draw rating.Draw, day rating.Day, now time.Time) (part, error) {
	o, user := s.org, s.principal.ID()
	q, err := o.periodicQuota(draw.Quota)
	if err != nil {
		return part{}, err
	}
	if draw.Amount.Sign() < 0 {
		return part{}, rating.Invalidf("an amount must not be negative")
	}
	period := o.period(q.Cycle, day)
	p := part{amount: draw.Amount}
	if prepaid := s.findPrepaid(q.Name, period); prepaid != nil {
		p.prepaid = prepaid.amount.Min(draw.Amount)
	}
	switch extra := p.amount.Sub(p.prepaid); {
	case req.spentTokens && q.Name == rating.AITokens:
		if p.prepaid.IsZero() {
			err = o.refuse(&q, period, user, extra, now, func(s rating.Standing, _ rating.Amount) bool { return s.Open() })
		}
	case !extra.IsZero():
		err = o.refuse(&q, period, user, extra, now, rating.Standing.Fits)
	}
	if err == nil && !p.amount.IsZero() {
		p.claim = o.claim(user, q.Name, period)
	}
	return p, err
}

// commitTo takes a planned part.
func (s *Session) commitTo(p part) {
	c, extra := p.claim, p.amount.Sub(p.prepaid)
	if !p.prepaid.IsZero() {
		prepaid := s.findPrepaid(c.quota, c.period)
		prepaid.amount = prepaid.amount.Sub(p.prepaid)
	}
	c.held = c.held.Add(extra)
	if s.org.ledger.shared && !extra.IsZero() {
		c.spare = c.spare.Beyond(extra)
		c.demand.add(extra)
	}
}

// Settle charges the credits and returns the marks that this crossed. After an
// error, as after one of Flush, the call's result must not be given out.
func (h *Hold) Settle() ([]Crossing, error) {
	s := h.session
	if s == nil {
		return nil, nil
	}
	h.session = nil
	s.org.mu.Lock()
	defer s.org.mu.Unlock()
	if h.line.lapsed() {
		s.release(h.line.parts[:])
		return nil, errLapsed
	}
	crossings := s.settle(&h.line)
	s.addToBill(&h.line)
	return crossings, nil
}

// settle turns a line's credits from held to used.
func (s *Session) settle(l *line) (crossings []Crossing) {
	o := s.org
	l.application = s.application
	for _, p := range l.parts {
		c := p.claim
		if c == nil {
			continue
		}
		if q, _ := o.account.Quota(c.quota); !q.Unlimited {
			before, _ := o.standing(&q, c.period, c.user, l.at)
			if percent := before.Crosses(p.amount); percent > 0 {
				crossings = append(crossings, Crossing{c.quota, percent, before.Used.Add(p.amount), before.Limit, c.period})
			}
		}
		c.held, c.settled = c.held.Sub(p.amount), c.settled.Add(p.amount)
	}
	return crossings
}

// Release frees the credits of a call that cost nothing.
func (h *Hold) Release() {
	if s := h.session; s != nil {
		h.session = nil
		s.org.mu.Lock()
		defer s.org.mu.Unlock()
		s.release(h.line.parts[:])
	}
}

func (s *Session) release(parts []part) {
	for _, p := range parts {
		if p.claim != nil && !p.amount.IsZero() {
			p.claim.held = p.claim.held.Sub(p.amount)
			if s.org.ledger.shared {
				s.openBill() // even an empty one makes Flush give the lease back
			}
		}
	}
}
