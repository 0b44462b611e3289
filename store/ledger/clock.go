package ledger

import (
	"sync/atomic"
	"time"
)

// clock tells the ledger's time, which never goes back: if its source does, it
// stands still until the source has caught up.
type clock struct {
	injected func() time.Time
	shared   bool
	start    time.Time
	// storeStartMicros is what a shared store's clock read at start.
	storeStartMicros atomic.Int64
	latestMicros     atomic.Int64
}

func (c *clock) now() time.Time {
	switch {
	case c.injected != nil:
		return c.reach(c.injected())
	case c.shared:
		return c.reach(c.storeTime())
	}
	return c.reach(time.Now())
}

// reach moves the clock forward to t, and returns the time that it then shows.
func (c *clock) reach(t time.Time) time.Time {
	for micros := t.UnixMicro(); ; {
		latest := c.latestMicros.Load()
		if micros <= latest || c.latestMicros.CompareAndSwap(latest, micros) {
			return time.UnixMicro(max(micros, latest)).UTC()
		}
	}
}

// steady returns a time for measuring short spans, which goes on while now stands still.
func (c *clock) steady() time.Time {
	if c.injected != nil {
		return c.now()
	}
	return time.Now()
}

// uptime is unaffected by any setting of the machine's clock.
func (c *clock) uptime() time.Duration { return time.Since(c.start) }

// storeTime estimates a shared store's clock.
func (c *clock) storeTime() time.Time {
	return time.UnixMicro(c.storeStartMicros.Load() + c.uptime().Microseconds()).UTC()
}

func (c *clock) setStoreTime(t time.Time) {
	c.storeStartMicros.Store(t.UnixMicro() - c.uptime().Microseconds())
}
