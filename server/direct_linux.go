package server

import (
	"io"
	"net"
	"syscall"
	"unsafe"
)

// directConn reads and writes a socket without telling the scheduler. These
// calls never block, and announcing them wakes the runtime's monitor thread and
// makes it move goroutines between threads, which costs more than a quota check.
// The ticker of watchClients still wakes the monitor, so long statements are preempted.
type directConn struct {
	*net.TCPConn
	control     syscall.RawConn
	read, write transfer
}

// transfer is the state of one direction.
type transfer struct {
	trap  uintptr
	data  []byte
	count int
	errno syscall.Errno
	// attempt is t.try, made once to spare each call an allocation.
	attempt func(fd uintptr) bool
}

func direct(conn net.Conn) net.Conn {
	tcp, ok := conn.(*net.TCPConn)
	if !ok {
		return conn
	}
	control, err := tcp.SyscallConn()
	if err != nil {
		return conn
	}
	c := &directConn{TCPConn: tcp, control: control, read: transfer{trap: syscall.SYS_READ}, write: transfer{trap: syscall.SYS_WRITE}}
	c.read.attempt, c.write.attempt = c.read.try, c.write.try
	return c
}

// try returns false to be called again once the socket is ready.
func (t *transfer) try(fd uintptr) bool {
	for {
		count, _, errno := syscall.RawSyscall(t.trap, fd, uintptr(unsafe.Pointer(unsafe.SliceData(t.data))), uintptr(len(t.data)))
		if t.count, t.errno = int(count), errno; errno != syscall.EINTR {
			return errno != syscall.EAGAIN
		}
	}
}

func (t *transfer) outcome(err error) (int, error) {
	t.data = nil
	switch {
	case err != nil:
		return 0, err
	case t.errno != 0:
		return 0, t.errno
	}
	return t.count, nil
}

func (c *directConn) Read(p []byte) (int, error) {
	c.read.data = p
	n, err := c.read.outcome(c.control.Read(c.read.attempt))
	if n == 0 && err == nil && len(p) > 0 {
		err = io.EOF
	}
	return n, err
}

func (c *directConn) Write(p []byte) (written int, err error) {
	for written < len(p) && err == nil {
		var n int
		c.write.data = p[written:]
		n, err = c.write.outcome(c.control.Write(c.write.attempt))
		written += n
	}
	return written, err
}
