package server

import "golang.org/x/sys/unix"

// hungUp reports whether the peer has closed, even behind unread input.
func hungUp(fd int) bool {
	fds := []unix.PollFd{{Fd: int32(fd), Events: unix.POLLRDHUP}}
	ready, err := unix.Poll(fds, 0)
	return err == nil && ready > 0
}
