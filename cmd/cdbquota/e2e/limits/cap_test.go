//go:build linux && !race

package limits

import (
	"testing"

	"golang.org/x/sys/unix"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

// capMemory bounds the heap and the stacks, but not the mapped data files.
func capMemory(t *testing.T, pid int, bytes uint64) {
	harness.Must(t, unix.Prlimit(pid, unix.RLIMIT_DATA, &unix.Rlimit{Cur: bytes, Max: bytes}, nil))
}
