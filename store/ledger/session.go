package ledger

import (
	"slices"
	"strings"
	"time"

	"cdbquota/rating"
)

// Session is one connection's spending in an organization. Its charges count at
// once, and are durable after Flush, or within a second without it. Its methods
// are for one goroutine at a time, but a Hold may end on any.
type Session struct {
	org       *Org
	principal *Principal

	// The rest is guarded by the organization's lock.
	application string
	// prepaid is held for the rest of the statement.
	prepaid []part
	// bill is open; lastBill is the latest that went to the writer.
	bill     *bill
	lastBill *change
	// lost is why charges could not be written, until Flush reports it.
	lost error
	// refusedUntil is an uptime before which the statement takes a refusal by
	// memory as final, because a shared store has just given the same.
	refusedUntil time.Duration
}

// Cost is an amount of a service.
type Cost struct {
	Service string
	Amount  rating.Amount
}

// NewSession starts a session for a member of the organization, or the operator.
func (o *Org) NewSession(p *Principal) *Session { return &Session{org: o, principal: p} }

// SetApplication sets the name of the client program for the entries that follow.
func (s *Session) SetApplication(name string) {
	if name == s.application {
		return
	}
	if len(name) > maxLabelBytes {
		name = strings.ToValidUTF8(name[:maxLabelBytes], "")
	}
	s.org.mu.Lock()
	defer s.org.mu.Unlock()
	s.application = name
}

// Enough reports whether the session could spend an amount of a service now, or
// add that many of what a quota counts. It reads no disk.
func (s *Session) Enough(service string, amount rating.Amount) (bool, error) {
	if err := s.org.ledger.ensureFresh(); err != nil {
		return false, err
	}
	enough, err := s.covers(rating.DrawsOf(service, amount))
	if err != nil && s.org.ledger.shared && s.org.ledger.Refresh() == nil {
		return s.covers(rating.DrawsOf(service, amount)) // another server may just have defined it
	}
	return enough, err
}

// EnoughEach reports, for each cost, whether every quota that it draws on has
// room for all the costs together.
func (s *Session) EnoughEach(costs []Cost) ([]bool, error) {
	if err := s.org.ledger.ensureFresh(); err != nil {
		return nil, err
	}
	totals := sumDraws(costs)
	enough := make([]bool, len(costs))
	for i, cost := range costs {
		draws := rating.DrawsOf(cost.Service, cost.Amount)
		for j := range draws {
			if k := indexOfQuota(totals, draws[j].Quota); k >= 0 {
				draws[j] = totals[k]
			}
		}
		var err error
		if enough[i], err = s.covers(draws); err != nil {
			return nil, err
		}
	}
	return enough, nil
}

func (s *Session) covers(draws rating.Draws) (bool, error) {
	o := s.org
	now := o.ledger.clock.now()
	o.mu.Lock()
	defer o.mu.Unlock()
	for i, draw := range draws {
		if i > 0 && draw.Quota == "" {
			break
		}
		q, err := o.anyQuota(draw.Quota)
		if err != nil {
			return false, err
		}
		if !q.Binds() {
			continue
		}
		period := o.period(q.Cycle, rating.DayOf(now))
		standing, _ := o.standing(&q, period, s.principal.ID(), now)
		if prepaid := s.findPrepaid(q.Name, period); prepaid != nil {
			standing.Reserved = standing.Reserved.Beyond(prepaid.amount)
		}
		if !standing.Fits(draw.Amount) {
			return false, nil
		}
	}
	return true, nil
}

func indexOfQuota(draws []rating.Draw, quota string) int {
	return slices.IndexFunc(draws, func(d rating.Draw) bool { return d.Quota == quota })
}

func addDraw(totals []rating.Draw, draw rating.Draw) []rating.Draw {
	i := indexOfQuota(totals, draw.Quota)
	if i < 0 {
		return append(totals, draw)
	}
	totals[i].Amount = totals[i].Amount.Add(draw.Amount)
	return totals
}

// sumDraws returns what the costs take from each quota.
func sumDraws(costs []Cost) (totals []rating.Draw) {
	for _, cost := range costs {
		for i, draw := range rating.DrawsOf(cost.Service, cost.Amount) {
			if i == 0 || draw.Quota != "" {
				totals = addDraw(totals, draw)
			}
		}
	}
	return totals
}

// Prepay makes sure that at least the costs are held until EndStatement, or
// holds nothing more and fails. The session's calls draw on them first.
func (s *Session) Prepay(costs []Cost) error {
	draws := sumDraws(costs)
	parts := make([]part, len(draws))
	if _, err := s.take(request{}, draws, parts); err != nil {
		return err
	}
	s.org.mu.Lock()
	defer s.org.mu.Unlock()
	for _, p := range parts {
		if p.claim == nil {
			continue
		}
		if prepaid := s.findPrepaid(p.claim.quota, p.claim.period); prepaid != nil && prepaid.claim == p.claim {
			prepaid.amount = prepaid.amount.Add(p.amount)
		} else {
			s.prepaid = append(s.prepaid, p)
		}
	}
	return nil
}

// HasPrepaid reports whether Prepay has set credits aside that EndStatement has yet to free.
func (s *Session) HasPrepaid() bool { return len(s.prepaid) > 0 }

func (s *Session) findPrepaid(quota string, period rating.Period) *part {
	for i := range s.prepaid {
		if p := &s.prepaid[i]; !p.amount.IsZero() && !p.claim.void && p.claim.period == period && p.claim.quota == quota {
			return p
		}
	}
	return nil
}

// EndStatement frees what is left of Prepay. Later charges get entries of their own.
func (s *Session) EndStatement() {
	s.org.mu.Lock()
	defer s.org.mu.Unlock()
	s.release(s.prepaid)
	s.prepaid, s.refusedUntil = nil, 0
	if s.bill != nil {
		s.bill.statementStart = len(s.bill.lines)
	}
}

// Flush returns once all that the session has settled is durable. If it fails,
// some of the charges since the previous Flush are dropped, and the results that
// they paid for must not be given out.
func (s *Session) Flush() error {
	s.org.mu.Lock()
	defer s.org.mu.Unlock()
	s.drain()
	err := s.lost
	s.lost = nil
	return err
}

// drain sends the session's bill and waits for it, without the organization's lock.
func (s *Session) drain() {
	if s.bill != nil {
		// Waking the writer and being woken by it would add a third to a lone client's wait.
		leads := s.org.ledger.queue.lead()
		if s.bill.send(); leads {
			s.org.mu.Unlock()
			s.org.ledger.useTurn(false)
			s.org.mu.Lock()
		}
	}
	if last := s.lastBill; last != nil {
		s.lastBill = nil
		s.org.mu.Unlock()
		<-last.done
		s.org.mu.Lock()
	}
}

// Close ends the statement and flushes. Every Hold must have ended.
func (s *Session) Close() error {
	s.EndStatement()
	return s.Flush()
}
