//go:build external

package faults

import (
	"fmt"
	"testing"
)

func TestTwoHundredKillsLoseNothing(t *testing.T) {
	const folders, killsEach = 8, 25
	for seed := range uint64(folders) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			survivesKills(t, killsEach, seed+1)
		})
	}
}
