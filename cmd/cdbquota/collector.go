package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// paceCollector keeps the garbage beside large tables small. Go lets the heap
// double between collections so as to spread the cost of scanning it, but rows hold
// no pointers and cost nothing to scan. A soft limit does the same for
// any large heap, and gives freed memory back at once. Setting GOGC or GOMEMLIMIT turns this off.
func paceCollector() {
	if os.Getenv("GOGC")+os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}, {Name: "/memory/classes/heap/stacks:bytes"}}
	var afterCollection func(percent int)
	afterCollection = func(percent int) {
		metrics.Read(samples)
		next := growthPercent(samples[0].Value.Uint64(), samples[1].Value.Uint64())
		if next != percent {
			debug.SetGCPercent(next)
		}
		usedBytes := int64(samples[0].Value.Uint64() + samples[2].Value.Uint64())
		debug.SetMemoryLimit(usedBytes + max(usedBytes/3, leastMarginBytes))
		runtime.AddCleanup(new(*byte), afterCollection, next)
	}
	afterCollection(fullGrowth)
}

const (
	fullGrowth = 100
	// leastMarginBytes keeps the soft limit out of a small heap's way.
	leastMarginBytes = 384 << 20
)

// growthPercent lets the heap grow by as much as a collection has to scan, within bounds.
func growthPercent(liveBytes, scannedBytes uint64) int {
	const leastGrowth, leastGrowthBytes = 20, 64 << 20
	percent := 100 * max(scannedBytes, leastGrowthBytes) / max(liveBytes, 1)
	return int(min(max(percent, leastGrowth), fullGrowth))
}
