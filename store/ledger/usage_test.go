package ledger_test

import (
	"fmt"
	"testing"
	"time"

	"cdbquota/rating"
	"cdbquota/store/ledger"
	"cdbquota/store/ledger/storage"
)

// now asks for the ledger's own time.
var now time.Time

func requests(api string, n int64) rating.APIUsage {
	return rating.APIUsage{API: api, Requests: n, Status: 200}
}

func tokens(n int64) rating.AIUsage {
	return rating.AIUsage{Feature: "agents", Model: "gemini-2.5-pro", Tokens: n, Managed: true}
}

func TestUsageBelongsToItsOwnTime(t *testing.T) {
	onEachBackend(t, func(w *world) {
		must(w.ann.RecordAPI(requests("maps", 124), now, ""))
		must(w.ann.RecordAPI(requests("sql", 2), now, ""))
		must(w.ann.RecordAPI(requests("lds", 50), now, ""))
		must(w.ann.RecordAI(tokens(10_000), now, ""))
		w.wantQuota(rating.Usage, "59.8", "0")

		old := time.Date(2024, time.March, 1, 0, 0, 0, 0, time.UTC)
		want(w, "a late event", must(w.ann.RecordAPI(requests("sql_widgets", 1), old, "")).Amount.String(), "10")
		w.advance(time.Hour)
		w.ok(w.ledger.SetRate(rating.Rate{Kind: rating.APIRate, Name: "sql", Value: amount("0.5")}))
		w.restart()
		want(w, "the new rate", must(w.ann.RecordAPI(requests("sql", 1), now, "")).Amount.String(), "0.5")
		want(w, "the old rate", must(w.ann.RecordAPI(requests("sql", 1), june10, "")).Amount.String(), "10")
		w.wantQuota(rating.Usage, "70.3", "0")

		for _, at := range []time.Time{w.now().Add(rating.MaxLead + time.Second), rating.Epoch.Add(-time.Second)} {
			wantError[*rating.InvalidError](w, errOf(w.ann.RecordAPI(requests("sql", 1), at, "")))
		}
		wantError[*rating.InvalidError](w, errOf(w.ann.RecordAPI(requests("sql", -1), now, "")))
	})
}

func TestTheReportThatCrossesAITokensIsKeptWhole(t *testing.T) {
	onEachBackend(t, func(w *world) {
		w.setQuota(rating.AITokens, "1000")
		must(w.ann.RecordAI(tokens(999), now, ""))
		want(w, "the mark", must(w.ann.RecordAI(tokens(501), now, "")).Crossings[0].Percent, 100)
		wantError[*ledger.QuotaError](w, errOf(w.ann.RecordAI(tokens(1), now, "")))
		wantError[*ledger.QuotaError](w, errOf(w.ann.RecordAI(tokens(1), now, "key")))
		must(w.ann.RecordAI(rating.AIUsage{Feature: "agents", Model: "ours", Tokens: 5000}, now, ""))
		w.wantQuota(rating.AITokens, "1500", "0")
		w.wantQuota(rating.Usage, "2.5", "0")

		lastYear := june10.AddDate(-1, 0, 0)
		must(w.ann.RecordAI(tokens(1000), lastYear, ""))
		w.restart()
		wantError[*ledger.QuotaError](w, errOf(w.ann.RecordAI(tokens(1), lastYear, "")))
	})
}

func TestIdempotencyKeys(t *testing.T) {
	onEachBackend(t, func(w *world) {
		w.setQuota(rating.Observatory, "0")
		wantError[*ledger.QuotaError](w, errOf(w.ann.Consume(rating.Observatory, amount("2.5"), "job")))
		for range 2 {
			must(w.org.Grant(rating.Observatory, amount("2.5"), "invoice"))
			want(w, "the answer", must(w.ann.Consume(rating.Observatory, amount("2.50"), "job")).Amount.String(), "2.5")
			w.restart()
		}
		w.wantQuota(rating.Observatory, "2.5", "0")
		w.wantRoom(w.ann, rating.Observatory, 0)
		wantError[*rating.InvalidError](w, errOf(w.ann.Consume(rating.Observatory, amount("2"), "job")))
		wantError[*rating.InvalidError](w, errOf(w.ann.RecordAPI(requests("sql", 1), now, "job")))

		other := must(w.ledger.CreateOrg("other", rating.DefaultResetDate))
		want(w, "used in its organization", must(w.org.KeyUsed("job")), true)
		want(w, "used in another", must(other.KeyUsed("job")), false)
	})
}

func TestKeysLast35DaysAndThenGo(t *testing.T) {
	onEachBackend(t, func(w *world) {
		const kept, days = 35, 75
		for day := range days {
			w.ok(w.ledger.SetRate(rating.Rate{Kind: rating.APIRate, Name: "sql", Value: rating.Int(int64(day))}))
			must(w.ann.RecordAPI(requests("sql", 1), now, fmt.Sprint(day)))
			first := max(day-kept, 0)
			want(w, "a replay", must(w.ann.RecordAPI(requests("sql", 1), now, fmt.Sprint(first))).Amount.String(), fmt.Sprint(first))
			w.advance(24 * time.Hour)
		}
		w.advance(2 * kept * 24 * time.Hour)
		w.eventually("the keys are gone", func() bool { return len(must(w.store.Scan(storage.Receipts, nil, storage.End, 1))) == 0 })
	})
}

func TestAReplayWaitsForTheFirstCommit(t *testing.T) {
	onEachBackend(t, func(w *world) {
		diskFull := &storage.Error{Kind: storage.DiskFull, Err: fmt.Errorf("full")}
		w.store.gate.Lock()
		answers := make(chan error)
		send := func() {
			s := w.session("ann")
			_, err := s.RecordAPI(requests("sql", 1), now, "key")
			if err == nil {
				err = s.Flush()
			}
			answers <- err
		}
		go send()
		w.eventually("the first is being committed", func() bool { return w.store.waiting.Load() == 1 })
		go send()
		w.store.commitErr.Store(diskFull)
		w.store.gate.Unlock()
		wantError[*ledger.StorageError](w, <-answers)
		wantError[*ledger.StorageError](w, <-answers)

		w.store.commitErr.Store(nil)
		go send()
		w.ok(<-answers)
		w.wantQuota(rating.Usage, "10", "0")
	})
}

func TestReportsReadARange(t *testing.T) {
	onEachBackend(t, func(w *world) {
		const hours = 5000
		hour := func(n int) time.Time { return june10.Add(-time.Duration(n) * time.Hour) }
		for n := range hours {
			must(w.ann.RecordAPI(requests("sql", 1), hour(n), ""))
		}
		must(must(w.ledger.CreateOrg("other", 0)).NewSession(must(w.ledger.User("ann"))).Consume(rating.Usage, rating.Int(1), "key"))
		want(w, "all events", len(w.events()), hours)
		some := collect(w.org.Events(hour(3000), hour(1000)))
		want(w, "events in the range", len(some), 2001)
		want(w, "the first", some[0].OccurredAt, hour(3000))
		want(w, "events far ahead", len(collect(w.org.Events(rating.MaxDay.Time(), time.Time{}))), 0)

		today := rating.DayOf(june10)
		days := collect(w.org.Daily(today-1, rating.MaxDay))
		want(w, "the roll-up", fmt.Sprint(len(days), days[0].Credits, days[1].Credits), "2 240 130")

		cursor := w.org.Events(time.Time{}, time.Time{})
		must(w.ann.Consume(rating.Usage, rating.Int(1), "after"))
		want(w, "events of an open cursor", len(collect(cursor)), hours)
	})
}
