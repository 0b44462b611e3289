package ledger

import (
	"slices"
	"time"

	"cdbquota/rating"
	"cdbquota/store/ledger/record"
)

const (
	// maxBillAge, with a tick and a commit on top, stays within a second.
	maxBillAge   = 2 * tickInterval
	maxBillLines = 4096
	// mergeLines is how far back a charge looks for a line to share.
	mergeLines = 16
)

// line is one charge, or several alike of one statement. It becomes an entry for each part.
type line struct {
	at time.Time
	// dated says that the caller chose the time, so it must be kept exactly.
	dated                         bool
	detail, provider, application string
	parts                         [len(rating.Draws{})]part
}

func (l *line) lapsed() bool {
	return slices.ContainsFunc(l.parts[:], func(p part) bool { return p.claim != nil && p.claim.void })
}

// absorb adds another charge to the line, if they are alike.
func (l *line) absorb(other *line) bool {
	sameTime := l.at.Equal(other.at) || !l.dated && !other.dated && rating.DayOf(l.at) == rating.DayOf(other.at)
	if !sameTime || l.parts[0].claim != other.parts[0].claim || l.parts[1].claim != other.parts[1].claim ||
		l.detail != other.detail || l.provider != other.provider || l.application != other.application {
		return false
	}
	for i := range l.parts {
		l.parts[i].amount = l.parts[i].amount.Add(other.parts[i].amount)
	}
	return true
}

// unclaim takes the line's credits out of its claims.
func (l *line) unclaim() {
	for _, p := range l.parts {
		if p.claim != nil {
			p.claim.settled = p.claim.settled.Sub(p.amount)
		}
	}
}

// bill is a session's settled charges on their way to the journal. It is guarded
// by the organization's lock.
type bill struct {
	session *Session
	opened  time.Duration
	lines   []line
	// statementStart is the first line of the running statement.
	statementStart int
	// unclaimed is set once the lines have left their claims.
	unclaimed bool
}

func (s *Session) openBill() *bill {
	if s.bill == nil {
		s.bill = &bill{session: s, opened: s.org.ledger.clock.uptime()}
		s.org.bills = append(s.org.bills, s.bill)
		s.org.activate()
	}
	return s.bill
}

func (s *Session) addToBill(l *line) {
	if l.parts[0].claim == nil && l.parts[1].claim == nil {
		return
	}
	b := s.openBill()
	for i := len(b.lines) - 1; i >= max(b.statementStart, len(b.lines)-mergeLines); i-- {
		if b.lines[i].absorb(l) {
			return
		}
	}
	b.lines = append(b.lines, *l)
}

// send closes the bill and queues it for the writer.
func (b *bill) send() {
	s, o := b.session, b.session.org
	s.bill = nil
	o.bills = slices.DeleteFunc(o.bills, func(open *bill) bool { return open == b })
	c := o.change(b.post)
	c.failed = func(err error) {
		o.mu.Lock()
		defer o.mu.Unlock()
		b.drop(err)
	}
	if err := o.ledger.submit(c); err != nil {
		b.drop(err)
		return
	}
	s.lastBill, o.lastBill = c, c
}

func (b *bill) post(t *txn) error {
	for i := range b.lines {
		if l := &b.lines[i]; l.lapsed() {
			l.unclaim()
			b.session.lost = errLapsed
		} else {
			b.session.post(t, l)
		}
	}
	b.unclaimed = true
	return nil
}

// drop forgets charges that could not be written. Nobody gets their results, and
// the balances go on agreeing with the journal.
func (b *bill) drop(err error) {
	for i := range b.lines {
		if b.session.lost = err; !b.unclaimed {
			b.lines[i].unclaim()
		}
	}
	b.unclaimed = true
}

// post moves a settled line from its claims to the journal and the account.
func (s *Session) post(t *txn, l *line) {
	l.unclaim()
	var current rating.Draws
	for i, p := range l.parts {
		if p.claim == nil {
			continue
		}
		t.journal(s.org, record.Entry{
			OccurredAt: l.at, User: s.principal.Name(), Quota: p.claim.quota, Credits: p.amount,
			Detail: l.detail, Provider: l.provider, Application: l.application,
		})
		if p.claim.period.End >= rating.DayOf(t.now) {
			current[i] = rating.Draw{Quota: p.claim.quota, Amount: p.amount}
		}
	}
	cover(s.org.account.Reservations, s.principal.ID(), current[:], t.now,
		func(r *record.Reservation, left rating.Amount) { r.Remaining = left })
}

// sendBills sends the bills that have been open for at least age, and returns
// the latest that went to the writer.
func (o *Org) sendBills(age time.Duration) *change {
	o.mu.Lock()
	defer o.mu.Unlock()
	for due := o.ledger.clock.uptime() - age; len(o.bills) > 0 && o.bills[0].opened <= due; {
		o.bills[0].send()
	}
	return o.lastBill
}

// flush waits until each charge settled so far is in the journal, or dropped.
func (o *Org) flush() {
	if last := o.sendBills(0); last != nil {
		<-last.done
	}
}
