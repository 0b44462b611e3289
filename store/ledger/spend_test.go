package ledger_test

import (
	"slices"
	"testing"
	"time"

	"cdbquota/rating"
	"cdbquota/store/ledger"
	"cdbquota/store/ledger/record"
	"cdbquota/store/ledger/storage"
)

func TestACallFitsWholeInEveryQuotaOrTakesNothing(t *testing.T) {
	onEachBackend(t, func(w *world) {
		wantError[*ledger.QuotaError](w, spend(w.ann, rating.Isolines, 1))
		w.setQuota(rating.Isolines, "10")
		w.setQuota(rating.LDS, "14")
		w.ok(spend(w.ann, rating.H3Isolines, 2))
		refusal := errorAs[*ledger.QuotaError](w, spend(w.ann, rating.H3Isolines, 1))
		want(w, "the refusal", refusal.Error(), "quota lds has 4 of 14 left, and 5 is needed")
		want(w, "the reset date", refusal.Period.End.String(), "2026-12-31")
		w.wantQuota(rating.Isolines, "2", "0")
		w.wantRoom(w.ann, rating.Isolines, 4)

		hold := must(w.ann.Hold(ledger.Call{Service: rating.Isolines, Amount: rating.Int(4)}))
		w.wantQuota(rating.LDS, "10", "4")
		wantError[*ledger.QuotaError](w, spend(w.session("ann"), rating.Isolines, 1))
		hold.Release()
		must(hold.Settle())
		w.wantQuota(rating.LDS, "10", "0")
	})
}

func TestSoftQuotasWarnAndRunOver(t *testing.T) {
	onEachBackend(t, func(w *world) {
		w.ok(w.org.SetQuota(ledger.QuotaChange{Service: rating.Routing, Limit: new(rating.Int(5)), Soft: new(true), Provider: new("osm")}))
		w.setQuota(rating.Routing, "10")
		var marks []int
		for i := range 12 {
			for _, crossing := range must(call(w.ann, rating.Routing, 1)) {
				marks = append(marks, i+1, crossing.Percent)
			}
		}
		if !slices.Equal(marks, []int{8, 80, 10, 100}) {
			w.Fatalf("calls and marks: %v", marks)
		}
		w.restart()
		q := must(w.org.Quota(rating.Routing))
		want(w, "the overage", q.Overage().String(), "2")
		want(w, "the provider", q.Provider, "osm")
	})
}

func TestAStatementsCallsShareEntriesAndCommits(t *testing.T) {
	onEachBackend(t, func(w *world) {
		const calls = 20_000
		w.setQuota(rating.Geocoder, "1e9")
		w.ann.SetApplication("psql")
		for range calls {
			must(call(w.ann, rating.Geocoder, 1))
		}
		w.ann.EndStatement()
		w.ok(spend(w.ann, rating.Geocoder, 3))
		w.wantQuota(rating.Geocoder, "20003", "0")
		events := w.events()
		if commits := w.store.commits.Load(); len(events) > calls/100 || commits > calls/100 {
			w.Fatalf("%d calls made %d entries in %d commits", calls, len(events), commits)
		}
		last := events[len(events)-1]
		want(w, "the last entry", last.User+" "+last.Quota+" "+last.Credits.String()+" "+last.Application, "ann lds 3 psql")
	})
}

func TestChargesReachTheStoreWithoutAFlush(t *testing.T) {
	onEachBackend(t, func(w *world) {
		w.setQuota(rating.Routing, "1")
		must(call(w.ann, rating.Routing, 1))
		w.eventually("the charge is stored", func() bool {
			return len(must(w.store.Scan(storage.Journal, nil, storage.End, 1))) == 1
		})
	})
}

func TestPrepaidCreditsAreTheStatementsAlone(t *testing.T) {
	onEachBackend(t, func(w *world) {
		w.setQuota(rating.Geocoder, "10")
		w.setQuota(rating.Isolines, "10")
		w.setQuota(rating.LDS, "12")
		other := w.session("ann")
		both := []ledger.Cost{{Service: rating.Geocoder, Amount: rating.Int(8)}, {Service: rating.Isolines, Amount: rating.Int(5)}}
		wantError[*ledger.QuotaError](w, w.ann.Prepay(both))
		want(w, "enough for either", slices.Contains(must(w.ann.EnoughEach(both)), true), false)
		w.wantQuota(rating.Geocoder, "0", "0")

		w.ok(w.ann.Prepay(both[:1]))
		w.ok(w.ann.Prepay(both[:1]))
		w.wantRoom(other, rating.Geocoder, 2)
		w.wantRoom(w.ann, rating.Geocoder, 10)
		must(call(w.ann, rating.Geocoder, 5))
		w.wantQuota(rating.Geocoder, "5", "3")
		must(call(w.ann, rating.Geocoder, 4))
		w.wantQuota(rating.Geocoder, "9", "0")

		w.ok(w.ann.Prepay([]ledger.Cost{{Service: rating.Isolines, Amount: rating.Int(3)}}))
		w.ann.EndStatement()
		w.wantRoom(other, rating.Isolines, 3)
	})
}

func TestReservations(t *testing.T) {
	onEachBackend(t, func(w *world) {
		w.setQuota(rating.Geocoder, "100")
		w.setQuota(rating.Isolines, "100")
		w.setQuota(rating.LDS, "40")
		w.addUser("ed", rating.Editor)
		id := must(w.ann.Reserve(rating.Geocoder, rating.Int(25), time.Hour))
		wantError[*ledger.QuotaError](w, errOf(w.ann.Reserve(rating.Isolines, rating.Int(16), time.Hour)))
		w.restart()
		ed := w.session("ed")
		w.wantRoom(ed, rating.Isolines, 15)
		w.wantRoom(w.ann, rating.Geocoder, 40)

		must(call(w.ann, rating.Geocoder, 10))
		w.wantRoom(ed, rating.Isolines, 15)
		w.ok(spend(w.ann, rating.Isolines, 5))
		want(w, "what is left", must(w.org.Reservations())[0].Remaining.String(), "15")
		w.wantQuota(rating.LDS, "15", "15")

		wantError[*ledger.DeniedError](w, errOf(ed.ReleaseReservation(id)))
		wantError[*ledger.NotFoundError](w, errOf(ed.ReleaseReservation(id+1)))
		want(w, "freed", must(w.ann.ReleaseReservation(id)).String(), "15")
		want(w, "freed again", must(w.ann.ReleaseReservation(id)).String(), "0")

		must(ed.Reserve(rating.LDS, rating.Int(25), time.Minute))
		w.wantRoom(w.ann, rating.Geocoder, 0)
		w.advance(time.Minute)
		w.wantRoom(w.ann, rating.Geocoder, 25)
	})
}

func TestAClosedPeriodNeverReopens(t *testing.T) {
	onEachBackend(t, func(w *world) {
		w.setQuota(rating.Routing, "5")
		must(w.org.Grant(rating.Routing, rating.Int(5), ""))
		july := time.Date(2026, time.July, 1, 0, 0, 0, 0, time.UTC)
		w.setClock(july.Add(-time.Microsecond))
		w.ok(spend(w.ann, rating.Routing, 2))
		late := must(w.ann.Hold(ledger.Call{Service: rating.Routing, Amount: rating.Int(8)}))

		w.setClock(july)
		must(late.Settle())
		w.ok(w.ann.Flush())
		w.wantRoom(w.ann, rating.Routing, 5)
		w.setClock(june10)
		w.ok(spend(w.ann, rating.Routing, 1))
		w.restart()
		w.wantRoom(w.ann, rating.Routing, 4)
		want(w, "the period's start", must(w.org.Quota(rating.Routing)).Period.Start, rating.DayOf(july))
	})
}

func TestANewDayIsStoredEvenIfNothingIsCharged(t *testing.T) {
	onEachBackend(t, func(w *world) {
		w.advance(24 * time.Hour)
		w.eventually("the day is stored", func() bool {
			var stored record.Server
			space, key := stored.Key()
			w.ok(record.Decode(must(w.store.Scan(space, key, storage.End, 1))[0], &stored))
			return stored.Clock.Equal(w.now())
		})
	})
}

func TestTheOperatorsOwnService(t *testing.T) {
	onEachBackend(t, func(w *world) {
		tiles := ledger.QuotaChange{Service: "tiles", Limit: new(rating.Int(10))}
		want(w, "the hint", len(errorAs[*rating.InvalidError](w, w.org.SetQuota(tiles)).Valid), len(rating.BuiltInNames()))
		tiles.Cycle = rating.Monthly
		w.ok(w.org.SetQuota(tiles))
		must(w.ann.Consume("tiles", amount("0.1"), ""))
		w.advance(100 * 24 * time.Hour)
		must(w.ann.Consume("tiles", amount("0.2"), "k"))
		w.wantQuota("tiles", "0.2", "0")
		tiles.Cycle = rating.Annual
		w.ok(w.ann.Flush())
		w.ok(w.org.SetQuota(tiles))
		w.wantQuota("tiles", "0.3", "0")

		wantError[*rating.InvalidError](w, w.org.SetQuota(ledger.QuotaChange{Service: rating.LDS, Cycle: rating.Monthly}))
		wantError[*rating.InvalidError](w, w.org.SetQuota(ledger.QuotaChange{Service: rating.H3Isolines, Cycle: rating.Monthly}))
		for _, service := range []string{rating.Editors, "geocoding", ""} {
			wantError[*rating.InvalidError](w, errOf(w.ann.Consume(service, rating.Int(1), "")))
			wantError[*rating.InvalidError](w, errOf(w.ann.Reserve(service, rating.Int(1), time.Hour)))
			wantError[*rating.InvalidError](w, errOf(w.org.Grant(service, rating.Int(1), "")))
		}
	})
}

func TestRateLimitsAtThreeLevels(t *testing.T) {
	onEachBackend(t, func(w *world) {
		w.setQuota(rating.Geocoder, "1000")
		ann := must(w.ledger.User("ann"))
		perMinute := func(calls int64) *rating.RateLimit { return &rating.RateLimit{Calls: calls, Period: time.Minute} }
		wantCalls := func(n int) {
			w.Helper()
			w.advance(time.Minute)
			wantError[*ledger.QuotaError](w, spend(w.ann, rating.Geocoder, 5000))
			for range n {
				w.ok(spend(w.ann, rating.Geocoder, 1))
			}
			wantError[*ledger.RateLimitError](w, spend(w.session("ann"), rating.Geocoder, 1))
		}
		w.ok(w.ledger.SetServerRateLimit(rating.GeocoderRateLimit, perMinute(1)))
		wantCalls(1)
		w.ok(w.org.SetRateLimit(rating.GeocoderRateLimit, perMinute(3)))
		w.ok(w.ledger.SetUserRateLimit(ann, rating.GeocoderRateLimit, perMinute(2)))
		token := must(w.org.CreateToken(ann, "t", "", rating.Editor))
		wantCalls(2)
		wantError[*ledger.RateLimitError](w, spend(w.org.NewSession(token), rating.Geocoder, 1))
		w.ok(w.ledger.SetUserRateLimit(ann, rating.GeocoderRateLimit, nil))
		w.restart()
		wantCalls(3)
		w.wantQuota(rating.Geocoder, "6", "0")
		hold := must(w.ann.Hold(ledger.Call{Service: rating.Geocoder, Amount: rating.Int(1), Continues: true}))
		hold.Release()
		wantError[*rating.InvalidError](w, w.org.SetRateLimit(rating.Routing, &rating.RateLimit{Calls: 1}))
	})
}

func TestChecksAndCallsDoNotAllocate(t *testing.T) {
	w := newWorld(t, inFolder(t.TempDir()))
	w.setQuota(rating.Geocoder, "1e12")
	want(t, "allocations", testing.AllocsPerRun(10_000, func() {
		must(w.ann.Enough(rating.Geocoder, rating.Int(1)))
		must(call(w.ann, rating.Geocoder, 1))
	}), 0)
}
