//go:build !linux || race

package limits

import "testing"

// capMemory has no means outside Linux, and the race detector maps more than any useful cap.
func capMemory(t *testing.T, _ int, _ uint64) { t.Log("running with no cap on memory") }
