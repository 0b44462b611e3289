package main

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/dustin/go-humanize"
)

// sample is one turn: a rate if pgbench made it, and otherwise a duration.
type sample struct {
	perSecond float64
	took, p99 time.Duration
	// peakMiB is 0 where memory is not measured.
	peakMiB float64
}

func timed(took time.Duration) sample { return sample{perSecond: 1 / took.Seconds(), took: took} }

func (s sample) String() string {
	if s.took != 0 {
		return milliseconds(s.took)
	}
	return fmt.Sprintf("%s/s, p99 %s", count(int(s.perSecond)), milliseconds(s.p99))
}

func count(n int) string { return humanize.Comma(int64(n)) }

func milliseconds(d time.Duration) string {
	if d >= 100*time.Millisecond {
		return count(int(d.Milliseconds())) + " ms"
	}
	return fmt.Sprintf("%.2f ms", d.Seconds()*1000)
}

// turn measures one side of a comparison once.
type turn func() (sample, error)

// medians runs the turns one after the other, round after round, so that a
// change in the machine's load falls on all alike.
func (r *rig) medians(turns ...turn) ([]sample, error) {
	samples := make([][]sample, len(turns))
	for range r.Rounds {
		for i, measure := range turns {
			s, err := measure()
			if err != nil {
				return nil, err
			}
			samples[i] = append(samples[i], s)
		}
	}
	medians := make([]sample, len(turns))
	for i, all := range samples {
		slices.SortFunc(all, func(a, b sample) int { return cmp.Compare(a.perSecond, b.perSecond) })
		medians[i] = all[len(all)/2]
		for _, s := range all {
			medians[i].peakMiB = max(medians[i].peakMiB, s.peakMiB)
		}
	}
	return medians, nil
}

// compare prints how many times as fast ours is as the peer.
func (r *rig) compare(work string, ours turn, peerName string, peer turn, leastRatio float64) error {
	m, err := r.medians(ours, peer)
	if err != nil {
		return fmt.Errorf("%s: %w", work, err)
	}
	printRatio(work, m[0], peerName, m[1], leastRatio)
	return nil
}

const tableHead = "| Work | cdbquota | Against | Speed ratio | Target | Peak memory |\n|---|---|---|---|---|---|"

func printRatio(work string, ours sample, peerName string, peer sample, leastRatio float64) {
	ratio := ours.perSecond / peer.perSecond
	fmt.Printf("| %s | %v | %s: %v | %.2f | %s | %s |\n", work, ours, peerName, peer, ratio,
		verdict(fmt.Sprintf("at least %g", leastRatio), ratio >= leastRatio), mebibytes(ours.peakMiB))
}

func printTime(work string, s sample, limit time.Duration) {
	fmt.Printf("| %s | %v | | | %s | %s |\n", work, s, verdict(fmt.Sprint("under ", limit), s.took < limit), mebibytes(s.peakMiB))
}

func printMemory(work string, peakMiB, limitMiB float64) {
	target := verdict("under "+mebibytes(limitMiB), peakMiB < limitMiB)
	if peakMiB == 0 {
		target = "measured only on Linux"
	}
	fmt.Printf("| %s | | | | %s | %s |\n", work, target, mebibytes(peakMiB))
}

func verdict(target string, met bool) string {
	if met {
		return target + ": met"
	}
	return target + ": **missed**"
}

func mebibytes(n float64) string {
	if n == 0 {
		return ""
	}
	return fmt.Sprintf("%.0f MiB", n)
}
