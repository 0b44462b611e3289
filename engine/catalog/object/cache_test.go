package object

import "testing"

func TestCacheKeepsWhatWasUsedLastWithinItsBudget(t *testing.T) {
	for weight, wantKept := range map[int]int{1: 200, 10: 100, 5000: alwaysKept} {
		cache := NewCache[int](1000, func(int) int { return weight })
		builds := 0
		build := func(key int) int { builds++; return -key }
		for key := range 200 {
			if cache.Get(0, build); cache.Get(key, build) != -key {
				t.Fatalf("key %d has another's value", key)
			}
		}
		kept := 0
		for key := range 200 {
			if _, ok := cache.Find(key); ok {
				kept++
			}
		}
		if kept != wantKept || builds != 200 {
			t.Errorf("weight %d: %d values kept after %d builds, want %d after 200", weight, kept, builds, wantKept)
		}
	}
}
