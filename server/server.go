// Package server speaks PostgreSQL's wire protocol: it accepts connections,
// logs clients in and carries their messages to and from engine sessions.
package server

import (
	"cmp"
	"context"
	"crypto/subtle"
	"crypto/tls"
	"errors"
	"log/slog"
	"maps"
	"net"
	"slices"
	"sync"
	"time"

	"cdbquota/engine"
	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
)

// Authenticator knows who may log in. It is called from many goroutines.
type Authenticator interface {
	// Verifier returns a user's SCRAM-SHA-256 verifier in PostgreSQL's text
	// form, or "" if there is no such login.
	Verifier(user string) (string, error)
	// Secret returns random bytes that stay the same across restarts. They seed
	// the salts shown for users who do not exist.
	Secret() []byte
	// Connect admits a user who has proved that verifier. It may keep s for its
	// hooks, and must not call it. An error refuses the connection.
	Connect(s fn.Session, user, database, verifier string) (fn.Identity, fn.Hooks, error)
}

// Limits bounds what one client can take.
type Limits struct {
	// LoginMessageBytes and MessageBytes bound a message before and after login.
	LoginMessageBytes, MessageBytes int
	// Connections bounds the clients that are logged in.
	Connections  int
	LoginTimeout time.Duration
	// StallTimeout closes a connection whose client stops in the middle of a
	// message, or stops reading while it holds locks or credits.
	StallTimeout time.Duration
	// FailedLoginDelay is the wait before a wrong password is reported.
	FailedLoginDelay time.Duration
}

// DefaultLimits stands in for each limit that is zero.
var DefaultLimits = Limits{
	LoginMessageBytes: 10_000,
	MessageBytes:      64 << 20,
	Connections:       1000,
	LoginTimeout:      10 * time.Second,
	StallTimeout:      time.Minute,
	FailedLoginDelay:  500 * time.Millisecond,
}

func (l Limits) orDefaults() Limits {
	d := DefaultLimits
	return Limits{
		LoginMessageBytes: cmp.Or(l.LoginMessageBytes, d.LoginMessageBytes),
		MessageBytes:      cmp.Or(l.MessageBytes, d.MessageBytes),
		Connections:       cmp.Or(l.Connections, d.Connections),
		LoginTimeout:      cmp.Or(l.LoginTimeout, d.LoginTimeout),
		StallTimeout:      cmp.Or(l.StallTimeout, d.StallTimeout),
		FailedLoginDelay:  cmp.Or(l.FailedLoginDelay, d.FailedLoginDelay),
	}
}

// Config is what a Server is made of.
type Config struct {
	Engine        *engine.Engine
	Authenticator Authenticator
	// TLS, if set, is required of every client.
	TLS    *tls.Config
	Limits Limits
	Logger *slog.Logger
}

const (
	// spareSockets are allowed beyond Limits.Connections, for clients that are
	// logging in or canceling.
	spareSockets = 1000
	// watchInterval is how often running statements' clients are checked for life.
	watchInterval = 250 * time.Millisecond
	// acceptPause lets a shortage of file descriptors pass.
	acceptPause = 50 * time.Millisecond
)

// Server serves one listener.
type Server struct {
	config   Config
	stopping chan struct{}
	running  sync.WaitGroup

	mu       sync.Mutex
	listener net.Listener
	conns    map[*conn]struct{}
	admitted map[int32]*conn // by process ID
}

// New returns a server that is not yet listening.
func New(config Config) *Server {
	config.Limits = config.Limits.orDefaults()
	config.Logger = cmp.Or(config.Logger, slog.Default())
	return &Server{
		config:   config,
		stopping: make(chan struct{}),
		conns:    map[*conn]struct{}{},
		admitted: map[int32]*conn{},
	}
}

// Serve accepts clients until Shutdown, after which it returns nil. It closes listener.
func (s *Server) Serve(listener net.Listener) error {
	s.mu.Lock()
	s.listener = listener
	s.mu.Unlock()
	if s.isStopping() {
		return listener.Close()
	}
	go s.watchClients()
	for {
		raw, err := listener.Accept()
		switch {
		case err == nil:
			s.start(raw)
		case s.isStopping():
			return nil
		case errors.Is(err, net.ErrClosed):
			return err
		default:
			s.config.Logger.Warn("cannot accept a connection", "error", err)
			time.Sleep(acceptPause)
		}
	}
}

// Shutdown stops accepting and ends each connection as soon as it is idle. When
// ctx ends it cancels the statements still running. It returns once every
// session is closed.
func (s *Server) Shutdown(ctx context.Context) error {
	var err error
	s.mu.Lock()
	if !s.isStopping() {
		close(s.stopping)
		if s.listener != nil {
			err = s.listener.Close()
		}
	}
	for c := range s.conns {
		c.socket.stopReading(errShutdown)
	}
	s.mu.Unlock()

	defer context.AfterFunc(ctx, func() {
		for _, c := range s.admittedConns() {
			c.session.Terminate(errShutdown)
		}
	})()
	s.running.Wait()
	return err
}

// Connections returns the number of clients that are logged in.
func (s *Server) Connections() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.admitted)
}

var (
	errShutdown    = sqlerr.New(sqlerr.AdminShutdown, "terminating connection because the server is shutting down")
	errTooMany     = sqlerr.New(sqlerr.TooManyConnections, "sorry, too many clients already")
	errClientGone  = sqlerr.New(sqlerr.ConnectionFailure, "connection to client lost")
	errClientStall = sqlerr.New(sqlerr.ConnectionFailure, "terminating connection because the client stalled")
)

func (s *Server) isStopping() bool {
	select {
	case <-s.stopping:
		return true
	default:
		return false
	}
}

func (s *Server) start(raw net.Conn) {
	c := newConn(s, raw)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.isStopping() || len(s.conns) >= s.config.Limits.Connections+spareSockets {
		// A new socket's buffer is empty, so this write does not wait.
		c.sendFatal(errTooMany)
		c.socket.close()
		return
	}
	s.conns[c] = struct{}{}
	s.running.Go(func() {
		c.serve()
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.conns, c)
	})
}

// admit gives c, which has a session, one of the limited places.
func (s *Server) admit(c *conn) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.isStopping() {
		return errShutdown
	}
	if len(s.admitted) >= s.config.Limits.Connections {
		return errTooMany
	}
	s.admitted[c.session.PID()] = c
	return nil
}

func (s *Server) dismiss(c *conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.admitted, c.session.PID())
}

func (s *Server) admittedConns() []*conn {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Collect(maps.Values(s.admitted))
}

// cancel serves a cancel request. A wrong key gets no answer, like a right one.
func (s *Server) cancel(pid int32, key uint32) {
	s.mu.Lock()
	c := s.admitted[pid]
	s.mu.Unlock()
	if c != nil && subtle.ConstantTimeEq(int32(c.cancelKey), int32(key)) == 1 {
		c.session.Cancel()
	}
}

// watchClients ends the statements whose clients have hung up. One ticker for
// the whole server spares each statement a goroutine that reads the socket.
func (s *Server) watchClients() {
	ticker := time.NewTicker(watchInterval)
	defer ticker.Stop()
	for {
		select {
		case <-s.stopping:
			return
		case now := <-ticker.C:
			for _, c := range s.admittedConns() {
				if c.session.RunningSince(now.Add(-watchInterval)) && c.socket.peerClosed() {
					c.session.Terminate(errClientGone)
				}
			}
		}
	}
}
