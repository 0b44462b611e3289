//go:build !linux

package server

import (
	"errors"

	"golang.org/x/sys/unix"
)

// hungUp reports whether the peer has closed. Unread input hides that.
func hungUp(fd int) bool {
	var one [1]byte
	n, _, err := unix.Recvfrom(fd, one[:], unix.MSG_PEEK|unix.MSG_DONTWAIT)
	return (err == nil && n == 0) || errors.Is(err, unix.ECONNRESET)
}
