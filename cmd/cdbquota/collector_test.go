package main

import "testing"

func TestOnlyALargeHeapOfRowsGrowsSlowly(t *testing.T) {
	const mib = 1 << 20
	for _, c := range []struct {
		live, scanned uint64
		want          int
	}{{0, 0, 100}, {30 * mib, mib, 100}, {128 * mib, mib, 50}, {900 * mib, mib, 20}, {900 * mib, 900 * mib, 100}} {
		if got := growthPercent(c.live, c.scanned); got != c.want {
			t.Errorf("with %d bytes live and %d scanned: got %d%%, want %d%%", c.live, c.scanned, got, c.want)
		}
	}
}
