package ledger

import (
	"testing"
	"testing/synctest"
	"time"
)

// The bubble's clock is fake, so these times are exact.
func TestTheWriterWaitsOnlyForClientsThatMayComeBack(t *testing.T) {
	const commit, gap = time.Millisecond, 100 * time.Microsecond
	for name, c := range map[string]struct {
		answered, returning int
		took, lull, waited  time.Duration
	}{
		"a lone client":       {answered: 1, returning: 1, took: commit},
		"all come back":       {answered: 4, returning: 4, took: commit, waited: 3 * gap},
		"one stays away":      {answered: 4, returning: 3, took: commit, waited: commit},
		"after a slow commit": {answered: 2, returning: 1, took: time.Second, waited: maxGatherTime},
		"a large crowd":       {answered: 64, returning: ampleBatch, took: time.Second, waited: (ampleBatch - 1) * gap},
		"after a lull":        {answered: 4, returning: 1, took: commit, lull: commit},
	} {
		synctest.Test(t, func(t *testing.T) {
			q := queue{wake: make(chan struct{}, 1)}
			for range c.answered {
				q.add(&change{})
			}
			<-q.wake
			q.expectBack(append(q.take(false), &change{apply: saveClock}), c.took)
			time.Sleep(c.lull)
			for i := range c.returning {
				time.AfterFunc(time.Duration(i)*gap, func() { q.add(&change{}) })
			}
			<-q.wake
			began := time.Now()
			q.gather()
			if waited, got := time.Since(began), len(q.take(false)); waited != c.waited || got != c.returning {
				t.Errorf("%s: %d changes after %v, want %d after %v", name, got, waited, c.returning, c.waited)
			}
		})
	}
}
