package ledger_test

import (
	"fmt"
	"sync/atomic"
	"testing"

	"cdbquota/rating"
)

func benchWorld(b *testing.B, open opener) *world {
	w := newWorld(b, open)
	w.setQuota(rating.Geocoder, "1e12")
	b.ReportAllocs()
	return w
}

func BenchmarkEnough(b *testing.B) {
	for w := benchWorld(b, inFolder(b.TempDir())); b.Loop(); {
		must(w.ann.Enough(rating.Geocoder, rating.Int(1)))
	}
}

func BenchmarkHoldAndSettle(b *testing.B) {
	for w := benchWorld(b, inFolder(b.TempDir())); b.Loop(); {
		must(call(w.ann, rating.Geocoder, 1))
	}
}

func BenchmarkDurableCharge(b *testing.B) {
	for name, place := range backends {
		for _, clients := range []int{1, 8, 64} {
			b.Run(fmt.Sprint(name, "/", clients), func(b *testing.B) {
				w := benchWorld(b, place(b))
				var started atomic.Int64
				b.ResetTimer()
				w.race(clients, func(int, *server) (err error) {
					for s := w.session("ann"); err == nil && started.Add(1) <= int64(b.N); {
						err = spend(s, rating.Geocoder, 1)
					}
					return err
				})
				b.StopTimer()
				b.ReportMetric(float64(b.N)/float64(w.store.commits.Load()), "charges/commit")
			})
		}
	}
}
