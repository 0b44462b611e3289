package ledger

import (
	"time"

	"cdbquota/rating"
	"cdbquota/store/ledger/record"
)

// A rate limit, at whatever level it is set, counts each user's calls apart, and
// a token's with those of the user who made it. The counts are in this server's
// memory only. In the setters, a nil limit removes the one that was set.

type windowKey struct {
	user    uint64
	service string
}

func checkRateLimit(service string, limit *rating.RateLimit) error {
	if err := rating.CheckRateLimited(service); err != nil || limit == nil {
		return err
	}
	return limit.Check()
}

// SetServerRateLimit sets the limit of users who have no other.
func (l *Ledger) SetServerRateLimit(service string, limit *rating.RateLimit) error {
	if err := checkRateLimit(service, limit); err != nil {
		return err
	}
	return l.update(func(t *txn) error {
		t.editServer(func(s *record.Server) { s.RateLimits = s.RateLimits.With(service, limit) })
		return nil
	})
}

// SetRateLimit sets the limit of the organization's users who have none of their own.
func (o *Org) SetRateLimit(service string, limit *rating.RateLimit) error {
	if err := checkRateLimit(service, limit); err != nil {
		return err
	}
	return o.update(func(*txn) error {
		o.account.RateLimits = o.account.RateLimits.With(service, limit)
		return nil
	})
}

// SetUserRateLimit sets one user's limit.
func (l *Ledger) SetUserRateLimit(p *Principal, service string, limit *rating.RateLimit) error {
	if err := checkRateLimit(service, limit); err != nil {
		return err
	}
	return l.editPrincipal(p.user(), func(_ *txn, r *record.Principal) error {
		r.RateLimits = r.RateLimits.With(service, limit)
		return nil
	})
}

// RateLimit returns the limit that applies to the session, or nil.
func (s *Session) RateLimit(service string) (*rating.RateLimit, error) {
	if err := rating.CheckRateLimited(service); err != nil {
		return nil, err
	}
	if err := s.org.ledger.ensureFresh(); err != nil {
		return nil, err
	}
	s.org.mu.Lock()
	defer s.org.mu.Unlock()
	limit, ok := s.rateLimit(service)
	if !ok {
		return nil, nil //nolint:nilnil // No limit is an answer.
	}
	return &limit, nil
}

func (s *Session) rateLimit(service string) (rating.RateLimit, bool) {
	if limit, ok := s.principal.user().record.Load().RateLimits.Find(service); ok {
		return limit, true
	}
	if limit, ok := s.org.account.RateLimits.Find(service); ok {
		return limit, true
	}
	return s.org.ledger.server.Load().RateLimits.Find(service)
}

// admission is a call that its rate limit, if it has one, lets through.
type admission struct {
	window *rating.Window
	limit  rating.RateLimit
	at     time.Time
}

// count is for a call that nothing else refused.
func (a *admission) count() {
	if a.window != nil {
		a.window.Add(a.limit, a.at)
	}
}

func (s *Session) checkRate(service string) (admission, error) {
	limit, ok := s.rateLimit(service)
	if !ok {
		return admission{}, nil
	}
	o, key := s.org, windowKey{s.principal.user().ID(), service}
	if o.windows == nil {
		o.windows = map[windowKey]*rating.Window{}
	}
	if o.windows[key] == nil {
		o.windows[key] = &rating.Window{}
	}
	a := admission{o.windows[key], limit, o.ledger.clock.steady()}
	if !a.window.Admits(limit, a.at) {
		return admission{}, &RateLimitError{service, limit}
	}
	return a, nil
}
