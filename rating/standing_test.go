package rating_test

import (
	"testing"
	"time"

	"pgregory.net/rapid"

	"cdbquota/rating"
)

func standing(limit, used string) rating.Standing {
	return rating.Standing{Allowance: rating.Allowance{Limit: amount(limit)}, Used: amount(used)}
}

func TestNoOrderOfCallsPassesAHardLimit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		limit := rapid.Int64Range(0, 5000).Draw(t, "limit")
		s := rating.Standing{Allowance: rating.Allowance{Limit: rating.Micros(limit)}}
		var held []int64
		var taken int64
		marks := map[int]int{}
		for range 200 {
			if n := rapid.Int64Range(0, 400).Draw(t, "amount"); rapid.Bool().Draw(t, "hold") || len(held) == 0 {
				fits := s.Fits(rating.Micros(n))
				if fits != (taken+n <= limit) {
					t.Fatalf("%+v: Fits(%d) = %t", s, n, fits)
				}
				if fits {
					held, taken, s.Reserved = append(held, n), taken+n, s.Reserved.Add(rating.Micros(n))
				}
				continue
			}
			i := rapid.IntRange(0, len(held)-1).Draw(t, "which")
			ended := rating.Micros(held[i])
			if s.Reserved = s.Reserved.Sub(ended); rapid.Bool().Draw(t, "settle") {
				marks[s.Crosses(ended)]++
				s.Used = s.Used.Add(ended)
			} else {
				taken -= held[i]
			}
			held = append(held[:i], held[i+1:]...)
			if !s.Overage().IsZero() || marks[80] > 1 || marks[100] > 1 {
				t.Fatalf("%+v after crossing %v", s, marks)
			}
		}
	})
}

func TestSoftAndUnlimitedNeverRunOut(t *testing.T) {
	soft, unlimited := standing("0", "7"), standing("0", "7")
	soft.Soft, unlimited.Unlimited = true, true
	if !soft.Fits(amount("1e30")) || !soft.Open() || !unlimited.Fits(amount("1e30")) {
		t.Error("a soft or unlimited quota refused")
	}
	if soft.Overage().String() != "7" || !unlimited.Overage().IsZero() {
		t.Errorf("overage is %s and %s, want 7 and 0", soft.Overage(), unlimited.Overage())
	}
}

func TestCrosses(t *testing.T) {
	for _, c := range []struct {
		limit, used, more string
		want              int
	}{
		{"100", "78", "1", 0}, {"100", "79", "1", 80}, {"100", "80", "1", 0}, {"100", "99", "1", 100},
		{"100", "0", "150", 100}, {"100", "100", "1", 0}, {"0", "0", "1", 0}, {"3", "2", "0.4", 80},
	} {
		if got := standing(c.limit, c.used).Crosses(amount(c.more)); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

func TestExhaustion(t *testing.T) {
	june := rating.Period{Start: day("2026-06-01"), End: day("2026-06-30")}
	for _, c := range []struct{ limit, used, today, want string }{
		{"100", "50", "2026-06-10", "2026-06-20"},
		{"100", "30", "2026-06-01", "2026-06-04"},
		{"100", "100", "2026-06-10", "2026-06-10"},
		{"30", "10", "2026-06-10", "2026-06-30"},
		{"31", "10", "2026-06-10", ""},
		{"100", "0", "2026-06-10", ""},
		{"1e39", "1e-30", "2026-06-10", ""},
	} {
		got, ok := standing(c.limit, c.used).Exhaustion(june, day(c.today))
		if ok != (c.want != "") || ok && got.String() != c.want {
			t.Errorf("%+v: got %s, %t", c, got, ok)
		}
	}
}

func TestWindowNeverPassesItsLimit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		limit := rating.RateLimit{Calls: rapid.Int64Range(0, 20).Draw(t, "calls"), Period: time.Second}
		var window rating.Window
		var admitted []time.Time
		now := time.Unix(0, 0)
		within := func(span time.Duration) (n int64) {
			for _, at := range admitted {
				if now.Sub(at) < span {
					n++
				}
			}
			return n
		}
		for range 300 {
			now = now.Add(time.Duration(rapid.IntRange(0, 200).Draw(t, "pause")) * time.Millisecond)
			if window.Admits(limit, now) {
				window.Add(limit, now)
				admitted = append(admitted, now)
			} else if within(limit.Period*101/100) < limit.Calls {
				t.Fatalf("refused after %d calls of %d", within(limit.Period), limit.Calls)
			}
			if within(limit.Period) > limit.Calls {
				t.Fatalf("admitted %d calls of %d", within(limit.Period), limit.Calls)
			}
		}
	})
}
