package rating

// Allowance is how much a quota allows in one period.
type Allowance struct {
	// Limit means nothing if Unlimited is set.
	Limit     Amount
	Unlimited bool
	// Soft lets use pass the limit, as overage.
	Soft bool
}

// Binds reports whether the allowance can refuse anything.
func (a Allowance) Binds() bool { return !a.Unlimited && !a.Soft }

// Standing is where a quota stands in one period.
type Standing struct {
	Allowance
	Used Amount
	// Reserved is promised to calls in flight and to reservations.
	Reserved Amount
}

// Fits reports whether amount may be spent. An exact fit is enough.
func (s Standing) Fits(amount Amount) bool {
	return !s.Binds() || s.Used.Add(s.Reserved).Add(amount).Cmp(s.Limit) <= 0
}

// Open reports whether any room is left. It decides for AI tokens, which are
// known only once spent, so that the report which crosses the limit is kept whole.
func (s Standing) Open() bool { return !s.Binds() || !s.Remaining().IsZero() }

// Remaining returns what is neither used nor reserved of a limited quota.
func (s Standing) Remaining() Amount { return s.Limit.Beyond(s.Used.Add(s.Reserved)) }

// Overage returns the use past the limit.
func (s Standing) Overage() Amount {
	if s.Unlimited {
		return Amount{}
	}
	return s.Used.Beyond(s.Limit)
}

// Crosses returns the highest mark, 100 or 80 percent of the limit, that using
// amount more would reach for the first time, or 0 if there is none.
func (s Standing) Crosses(amount Amount) (percent int) {
	if s.Unlimited || s.Used.Cmp(s.Limit) >= 0 {
		return 0
	}
	after := s.Used.Add(amount)
	if after.Cmp(s.Limit) >= 0 {
		return 100
	}
	if mark := s.Limit.Mul(Micros(800_000)); s.Used.Cmp(mark) < 0 && after.Cmp(mark) >= 0 {
		return 80
	}
	return 0
}

// Exhaustion returns the day on which the pace of the period so far, today
// counted whole, uses up the limit. It is false if that is not within the period.
func (s Standing) Exhaustion(period Period, today Day) (Day, bool) {
	if s.Unlimited || s.Used.IsZero() || period == Always {
		return 0, false
	}
	needed := s.Limit.Mul(Int(int64(today-period.Start) + 1))
	days := needed.Quo(s.Used)
	if days.IsZero() || days.Mul(s.Used).Cmp(needed) < 0 {
		days = days.Add(Int(1))
	}
	if days.Cmp(Int(int64(period.End-period.Start)+1)) > 0 {
		return 0, false
	}
	return period.Start + Day(days.micros/microsPerUnit) - 1, true
}
