package rating

import "time"

// GeocoderRateLimit is the name under which Geocoder is rate limited.
const GeocoderRateLimit = "geocoder"

// MaxRateLimitPeriod is the longest period of a rate limit.
const MaxRateLimitPeriod = 366 * 24 * time.Hour

// RateLimit allows one user Calls calls in any stretch of time as long as Period.
type RateLimit struct {
	Calls  int64
	Period time.Duration
}

// Check refuses a negative number of calls and a period out of range.
func (l RateLimit) Check() error {
	switch {
	case l.Calls < 0:
		return Invalidf("a rate limit must not be negative")
	case l.Period <= 0 || l.Period > MaxRateLimitPeriod:
		return Invalidf("the period of a rate limit must be above 0 and at most %.0f seconds", MaxRateLimitPeriod.Seconds())
	}
	return nil
}

// CheckRateLimited refuses a name that no rate limit can be set for.
func CheckRateLimited(name string) error {
	if name == GeocoderRateLimit || name == Isolines || name == Routing {
		return nil
	}
	return Unknown("service", name, []string{GeocoderRateLimit, Isolines, Routing})
}

// RateLimitOf returns the name of the rate limit that a service's calls count
// against, or "" if there is none.
func RateLimitOf(service string) string {
	switch quota := QuotaOf(service); quota {
	case Geocoder:
		return GeocoderRateLimit
	case Isolines, Routing:
		return quota
	}
	return ""
}

// windowSlots bounds a Window's memory. Calls that are close in time share a
// slot and leave the window with the last of them, so a limit is never passed,
// and a call is at worst remembered 1/windowSlots of the period too long.
const windowSlots = 128

// Window remembers one user's recent calls. The zero value is empty.
type Window struct {
	slots []slot
	calls int64
}

type slot struct {
	first, last time.Time
	calls       int64
}

// Admits reports whether one more call at now stays within the limit.
func (w *Window) Admits(limit RateLimit, now time.Time) bool {
	for len(w.slots) > 0 && now.Sub(w.slots[0].last) >= limit.Period {
		w.calls -= w.slots[0].calls
		w.slots = w.slots[1:]
	}
	return w.calls < limit.Calls
}

// Add counts a call at now, which must not be before the previous one.
func (w *Window) Add(limit RateLimit, now time.Time) {
	if n := len(w.slots); n == 0 || now.Sub(w.slots[n-1].first) > limit.Period/windowSlots {
		w.slots = append(w.slots, slot{first: now})
	}
	newest := &w.slots[len(w.slots)-1]
	newest.last = now
	newest.calls++
	w.calls++
}
