package server

import (
	"crypto/tls"
	"errors"
	"io"
	"net"
	"os"
	"sync/atomic"
	"syscall"
	"time"

	"cdbquota/engine/sqlerr"
)

const (
	// writeChunkBytes is the progress that a client must make within the stall timeout.
	writeChunkBytes = 256 << 10
	// partingTime bounds the wait to deliver a connection's last message.
	partingTime = time.Second
)

// socket is a client's stream with its deadlines. Only stopReading, interrupt
// and peerClosed may be called from other goroutines.
type socket struct {
	raw    net.Conn
	stream net.Conn // raw, or TLS over it

	stallTimeout  time.Duration
	readDeadline  time.Time
	writeDeadline time.Time
	writeFailed   bool

	stopped     atomic.Pointer[sqlerr.Error] // why nothing more is read
	interrupted atomic.Bool
}

func (s *socket) startTLS(config *tls.Config) error {
	stream := tls.Server(s.raw, config)
	s.stream = stream
	err := stream.Handshake()
	s.writeFailed = err != nil
	return err
}

func (s *socket) isTLS() bool { return s.stream != s.raw }

// read returns late, which may be nil, if the deadline passes. A zero deadline is none.
func (s *socket) read(p []byte, deadline time.Time, late *sqlerr.Error) (int, error) {
	if !deadline.Equal(s.readDeadline) {
		s.readDeadline = deadline
		_ = s.raw.SetReadDeadline(deadline) // on a closed socket the read fails too
	}
	// Checked after the deadline is set, which could undo that of stopReading.
	if cause := s.stopped.Load(); cause != nil {
		return 0, cause
	}
	n, err := s.stream.Read(p)
	switch {
	case n > 0 || err == nil:
		return n, nil
	case s.stopped.Load() != nil:
		return 0, s.stopped.Load()
	case late != nil && errors.Is(err, os.ErrDeadlineExceeded):
		return 0, late
	}
	return 0, errClientGone
}

// write gives up on a client that stalls, unless it is told to be patient.
func (s *socket) write(data []byte, patient bool) error {
	for len(data) > 0 && !s.writeFailed {
		s.setWriteDeadline(patient)
		n, err := s.stream.Write(data[:min(len(data), writeChunkBytes)])
		data, s.writeFailed = data[n:], err != nil
	}
	if s.writeFailed {
		return errClientGone
	}
	return nil
}

// setWriteDeadline sets none, or one a little beyond the stall timeout, so that
// most writes need not touch the timer.
func (s *socket) setWriteDeadline(patient bool) {
	switch {
	case patient && s.writeDeadline.IsZero(), !patient && time.Until(s.writeDeadline) >= s.stallTimeout:
		return
	case patient:
		s.writeDeadline = time.Time{}
	default:
		s.writeDeadline = time.Now().Add(s.stallTimeout + s.stallTimeout/16)
	}
	_ = s.raw.SetWriteDeadline(s.writeDeadline)
	if s.interrupted.Load() {
		s.interrupt(nil)
	}
}

// stopReading fails the read in progress, and all later ones, with cause.
func (s *socket) stopReading(cause *sqlerr.Error) {
	s.stopped.CompareAndSwap(nil, cause)
	_ = s.raw.SetReadDeadline(time.Unix(1, 0))
}

// interrupt stops reading, and leaves writes only a moment more.
func (s *socket) interrupt(cause *sqlerr.Error) {
	s.stopReading(cause)
	s.interrupted.Store(true)
	_ = s.raw.SetWriteDeadline(time.Now().Add(partingTime))
}

// peerClosed reports whether the client has hung up, without consuming input.
func (s *socket) peerClosed() bool {
	conn, ok := s.raw.(syscall.Conn)
	if !ok {
		return false
	}
	control, err := conn.SyscallConn()
	closed := false
	if err == nil {
		err = control.Control(func(fd uintptr) { closed = hungUp(int(fd)) })
	}
	return closed || err != nil
}

// drain discards input for a moment. Closing with unread input resets the
// connection, and the client would lose the error that says why.
func (s *socket) drain() {
	if half, ok := s.stream.(interface{ CloseWrite() error }); ok && half.CloseWrite() == nil {
		_ = s.raw.SetReadDeadline(time.Now().Add(partingTime))
		_, _ = io.Copy(io.Discard, s.raw)
	}
}

func (s *socket) close() {
	if !s.writeFailed {
		_ = s.stream.Close() // nothing is left to tell the client
	}
	_ = s.raw.Close()
}
