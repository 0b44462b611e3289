package ledger_test

import (
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"

	"cdbquota/rating"
	"cdbquota/store/ledger"
)

func TestRacersGetExactlyTheLastCredits(t *testing.T) {
	for _, limit := range []int64{100, 3000} {
		t.Run(fmt.Sprint(limit), func(t *testing.T) {
			onEachBackend(t, func(w *world) {
				w.setQuota(rating.Geocoder, fmt.Sprint(limit))
				var granted atomic.Int64
				w.race(64, func(_ int, s *server) error {
					for session := s.session("ann"); ; granted.Add(1) {
						if err := spend(session, rating.Geocoder, 1); err != nil {
							return err
						}
					}
				})
				want(w, "granted", granted.Load(), limit)
				w.wantQuota(rating.Geocoder, fmt.Sprint(limit), "0")
			})
		})
	}
}

func TestRacersGetExactlyTheLastSeatTokenAndResource(t *testing.T) {
	onEachBackend(t, func(w *world) {
		for _, quota := range []string{rating.Editors, rating.APITokens, rating.Maps} {
			w.setQuota(quota, "2")
		}
		want(w, "seats", w.race(32, func(i int, s *server) error {
			return errOf(s.org.CreateUser(fmt.Sprint("user", i), "", rating.Editor))
		}), 1)
		want(w, "tokens", w.race(32, func(i int, s *server) error {
			return errOf(s.org.CreateToken(must(s.ledger.User("ann")), fmt.Sprint(i), "", rating.Viewer))
		}), 2)
		want(w, "maps", w.race(32, func(i int, s *server) error { return s.org.Acquire(rating.Maps, fmt.Sprint(i)) }), 2)
	})
}

func TestOneKeyOnManyConnectionsChargesOnce(t *testing.T) {
	onEachBackend(t, func(w *world) {
		w.setQuota(rating.Observatory, "7")
		want(w, "answers", w.race(32, func(_ int, s *server) error {
			session := s.session("ann")
			receipt, err := session.Consume(rating.Observatory, rating.Int(7), "key")
			if err == nil && receipt.Amount.String() != "7" {
				return fmt.Errorf("the answer is %s", receipt.Amount)
			}
			if err != nil {
				return err
			}
			return session.Flush()
		}), 32)
		w.wantQuota(rating.Observatory, "7", "0")
		want(w, "events", len(w.events()), 1)
	})
}

func TestWaitingClientsShareACommit(t *testing.T) {
	w := newWorld(t, inFolder(t.TempDir()))
	w.setQuota(rating.Routing, "1000")
	before := w.store.commits.Load()
	w.store.gate.Lock()
	sessions := make([]*ledger.Session, 64)
	for i := range sessions {
		sessions[i] = w.session("ann")
		must(call(sessions[i], rating.Routing, 1))
	}
	w.store.gate.Unlock()
	want(t, "events", len(w.events()), len(sessions))
	if commits := w.store.commits.Load() - before; commits > 8 {
		t.Errorf("%d bills took %d commits", len(sessions), commits)
	}
}

// step is one operation of a history. Each client is a user with at most one reservation.
type step struct {
	kind   string
	client int
	amount int64
	// unseen is how much that is already charged a check may have missed.
	unseen int64
}

const historyClients = 4

type book struct {
	free     int64
	reserved [historyClients]int64
}

func (b book) apply(s step) (granted bool, after book) {
	own := &b.reserved[s.client]
	switch granted = s.amount <= b.free+*own; {
	case s.kind == "grant":
		b.free, granted = b.free+s.amount, true
	case s.kind == "release":
		b.free, *own, granted = b.free+*own, 0, true
	case s.kind == "reserve" && granted:
		b.free, *own = b.free-s.amount, s.amount
	case s.kind == "charge" && granted:
		covered := min(*own, s.amount)
		b.free, *own = b.free-(s.amount-covered), *own-covered
	}
	return granted, b
}

func TestHistoriesAreLinearizable(t *testing.T) {
	onEachBackend(t, func(w *world) {
		for i := range historyClients {
			w.addUser(fmt.Sprint("user", i), rating.Editor)
		}
		var mu sync.Mutex
		var history []porcupine.Operation
		var ticks atomic.Int64
		w.race(historyClients, func(i int, s *server) error {
			random := rand.New(rand.NewPCG(1, uint64(i)))
			c := historyClient{server: s, session: s.session(fmt.Sprint("user", i))}
			for range 120 {
				next := step{kind: pick(random, "check", "charge", "charge", "reserve", "grant"), client: i, amount: 1 + random.Int64N(6)}
				if next.kind == "reserve" && c.reservation != 0 {
					next.kind = "release"
				}
				began := ticks.Add(1)
				granted, err := c.run(next)
				if err != nil && !is[*ledger.QuotaError](err) {
					return err
				}
				mu.Lock()
				history = append(history, porcupine.Operation{ClientId: i, Input: next, Output: granted, Call: began, Return: ticks.Add(1)})
				mu.Unlock()
			}
			return nil
		})
		if w.ledger.Shared() {
			allowForStaleness(history)
		}
		want(w, "linearizable", porcupine.CheckOperationsTimeout(porcupine.Model{
			Init: func() any { return book{} },
			Step: func(state, input, output any) (bool, any) {
				s := input.(step)
				if output.(bool) {
					s.amount -= s.unseen
				}
				granted, after := state.(book).apply(s)
				return granted == output.(bool), after
			},
		}, history, time.Minute), porcupine.Ok)
	})
}

// allowForStaleness lets a check miss the charges that were under way as it began:
// one that draws on a block shows on its own server before its commit.
func allowForStaleness(history []porcupine.Operation) {
	for i, op := range history {
		check := op.Input.(step)
		for _, other := range history {
			if charge := other.Input.(step); check.kind == "check" && charge.kind == "charge" && other.Call < op.Call && other.Return > op.Call {
				check.unseen += charge.amount
			}
		}
		history[i].Input = check
	}
}

type historyClient struct {
	*server
	session     *ledger.Session
	reservation int64
}

func (c *historyClient) run(s step) (granted bool, err error) {
	switch n := rating.Int(s.amount); s.kind {
	case "check":
		// A shared ledger's checks may be stale, so there they only count after this.
		if err := c.ledger.Refresh(); err != nil {
			return false, err
		}
		return c.session.Enough(rating.Routing, n)
	case "charge":
		err = spend(c.session, rating.Routing, s.amount)
	case "grant":
		_, err = c.org.Grant(rating.Routing, n, "")
	case "reserve":
		c.reservation, err = c.session.Reserve(rating.Routing, n, time.Hour)
	case "release":
		_, err = c.session.ReleaseReservation(c.reservation)
		c.reservation = 0
	}
	return err == nil, err
}
