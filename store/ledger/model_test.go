package ledger_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"cdbquota/rating"
	"cdbquota/store/ledger"
)

// model is the ledger written plainly, in whole numbers and calendar periods.
type model struct {
	now          time.Time
	limits       map[string]int64
	used, grants map[string]int64 // by quota and period
	reservations []*modelReservation
	roles        map[string]rating.Role
	keys         map[string]bool
}

type modelReservation struct {
	id             int64
	owner, service string
	left           int64
	expires        time.Time
}

var (
	modelUsers  = []string{"ann", "bob", "cy"}
	modelQuotas = []string{rating.Geocoder, rating.Isolines, rating.Routing, rating.LDS}
	// modelWeights gives each service's own quota, and its weight in the pool.
	modelWeights = map[string]struct {
		quota string
		lds   int64
	}{
		rating.Geocoder: {rating.Geocoder, 1}, rating.Isolines: {rating.Isolines, 1},
		rating.H3Isolines: {rating.Isolines, 5}, rating.Routing: {rating.Routing, 0},
	}
)

func weight(service, quota string) int64 {
	switch quota {
	case rating.LDS:
		return modelWeights[service].lds
	case modelWeights[service].quota:
		return 1
	}
	return 0
}

func periodKey(quota string, at time.Time) string {
	if quota == rating.LDS {
		return quota + at.Format(" 2006")
	}
	return quota + at.Format(" 2006-01")
}

func (m *model) limit(quota string) int64 { return m.limits[quota] + m.grants[periodKey(quota, m.now)] }

func (m *model) reserved(quota, except string) (total int64) {
	for _, r := range m.reservations {
		if r.owner != except && r.expires.After(m.now) {
			total += r.left * weight(r.service, quota)
		}
	}
	return total
}

func (m *model) fits(user, service string, n int64) bool {
	return !slices.ContainsFunc(modelQuotas, func(q string) bool {
		return weight(service, q) > 0 && m.used[periodKey(q, m.now)]+m.reserved(q, user)+n*weight(service, q) > m.limit(q)
	})
}

func (m *model) charge(user, service string, n int64) {
	for _, q := range modelQuotas {
		m.used[periodKey(q, m.now)] += n * weight(service, q)
	}
	slices.SortStableFunc(m.reservations, func(a, b *modelReservation) int { return a.expires.Compare(b.expires) })
	for _, r := range m.reservations {
		if r.owner == user && r.expires.After(m.now) && modelWeights[r.service].quota == modelWeights[service].quota {
			covered := min(r.left, n)
			r.left, n = r.left-covered, n-covered
		}
	}
}

func (m *model) seats(seat string) (n int64) {
	for _, role := range m.roles {
		if role.Seat() == seat {
			n++
		}
	}
	return n
}

// trial plays random steps on a ledger and on the model.
type trial struct {
	*world
	model
	random *rand.Rand
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func TestAgainstAModel(t *testing.T) {
	for seed := range uint64(3) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			onEachBackend(t, func(w *world) {
				tr := newTrial(w, seed)
				for range 300 {
					tr.step()
					tr.compare()
				}
			})
		})
	}
}

func newTrial(w *world, seed uint64) *trial {
	tr := &trial{world: w, random: rand.New(rand.NewPCG(seed, 0)), model: model{
		now: w.now(), used: map[string]int64{}, grants: map[string]int64{}, keys: map[string]bool{},
		roles: map[string]rating.Role{"ann": rating.Admin, "bob": rating.Editor, "cy": rating.Viewer},
		limits: map[string]int64{
			rating.Geocoder: 40, rating.Isolines: 30, rating.Routing: 20, rating.LDS: 400, rating.Editors: 2, rating.Viewers: 2,
		},
	}}
	w.addUser("bob", rating.Editor)
	w.addUser("cy", rating.Viewer)
	for quota, limit := range tr.limits {
		w.setQuota(quota, fmt.Sprint(limit))
	}
	return tr
}

// agree checks that the ledger refused exactly if the model does, and reports success.
func (tr *trial) agree(what string, allowed bool, err error) bool {
	tr.Helper()
	if allowed != (err == nil) || err != nil && !is[*ledger.QuotaError](err) {
		tr.Fatalf("%s: the model allows it: %t; the ledger says: %v", what, allowed, err)
	}
	return allowed
}

func (tr *trial) step() {
	user, n := pick(tr.random, modelUsers...), 1+tr.random.Int64N(12)
	service := pick(tr.random, rating.Geocoder, rating.Isolines, rating.H3Isolines, rating.Routing)
	s, what := tr.session(user), fmt.Sprint(user, " ", service, " ", n)
	switch tr.random.IntN(12) {
	case 0, 1, 2:
		want(tr, "enough for "+what, must(s.Enough(service, rating.Int(n))), tr.fits(user, service, n))
		if _, err := call(s, service, n); tr.agree("charge "+what, tr.fits(user, service, n), err) {
			tr.charge(user, service, n)
		}
	case 3:
		hold, err := s.Hold(ledger.Call{Service: service, Amount: rating.Int(n)})
		tr.agree("hold "+what, tr.fits(user, service, n), err)
		hold.Release()
	case 4:
		key := fmt.Sprint(service, n%3, tr.model.now.Format("2006-01"))
		_, err := s.Consume(service, rating.Int(n%3+1), key)
		if tr.agree("key "+key, tr.keys[key] || tr.fits(user, service, n%3+1), err) && !tr.keys[key] {
			tr.keys[key] = true
			tr.charge(user, service, n%3+1)
		}
	case 5, 6:
		ttl := time.Duration(1+tr.random.IntN(500)) * time.Hour
		if id, err := s.Reserve(service, rating.Int(n), ttl); tr.agree("reserve "+what, tr.fits("", service, n), err) {
			tr.reservations = append(tr.reservations, &modelReservation{id, user, service, n, tr.model.now.Add(ttl)})
		}
	default:
		tr.administer(user, n)
	}
}

func (tr *trial) administer(user string, n int64) {
	switch tr.random.IntN(6) {
	case 0:
		if len(tr.reservations) > 0 {
			r := pick(tr.random, tr.reservations...)
			must(tr.session(r.owner).ReleaseReservation(r.id))
			r.left = 0
		}
	case 1:
		quota := pick(tr.random, modelQuotas...)
		must(tr.org.Grant(quota, rating.Int(n), ""))
		tr.grants[periodKey(quota, tr.model.now)] += n
	case 2:
		role := pick(tr.random, rating.Guest, rating.Viewer, rating.Editor, rating.Admin)
		allowed := role.Seat() == tr.roles[user].Seat() || tr.seats(role.Seat()) < tr.limits[role.Seat()]
		if tr.agree("role", allowed, tr.ledger.SetRole(must(tr.ledger.User(user)), role)) {
			tr.roles[user] = role
		}
	case 3, 4:
		tr.advance(time.Duration(tr.random.IntN(700)-200) * time.Hour)
		if now := tr.world.now(); now.After(tr.model.now) {
			tr.model.now = now
		}
	case 5:
		tr.restart()
	}
}

// compare looks before and after the charges still in memory reach the journal.
func (tr *trial) compare() {
	wantFigures := func() {
		for _, quota := range modelQuotas {
			tr.wantQuota(quota, fmt.Sprint(tr.used[periodKey(quota, tr.model.now)]), fmt.Sprint(tr.reserved(quota, "")))
		}
	}
	wantFigures()
	journal := map[string]rating.Amount{}
	for _, e := range tr.events() {
		key := periodKey(e.Quota, e.OccurredAt)
		journal[key] = journal[key].Add(e.Credits)
	}
	wantFigures()
	for _, quota := range modelQuotas {
		q := must(tr.org.Quota(quota))
		want(tr, "the journal of "+quota, journal[periodKey(quota, tr.model.now)].String(), q.Used.String())
		want(tr, "the limit of "+quota, q.Limit.String(), fmt.Sprint(tr.limit(quota)))
		want(tr, "the overage of "+quota, q.Overage().String(), "0")
	}
	for _, seat := range []string{rating.Editors, rating.Viewers} {
		tr.wantQuota(seat, fmt.Sprint(tr.seats(seat)), "0")
	}
}
