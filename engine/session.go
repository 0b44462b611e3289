package engine

import (
	"context"
	"strconv"
	"sync/atomic"
	"time"

	"cdbquota/engine/catalog"
	"cdbquota/engine/charset"
	"cdbquota/engine/fn"
	"cdbquota/engine/schema"
	"cdbquota/engine/settings"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/txn"
	"cdbquota/engine/types"
)

// Session is one connection's state. It implements fn.Session. It belongs to
// one goroutine, but for PID, Cancel, Terminate and RunningSince.
//
// After an error from any method that serves a message, the caller calls Abort.
type Session struct {
	engine *Engine
	client Client
	peer   Peer
	pid    int32

	// These do not change once started is set.
	started   atomic.Bool
	startedAt time.Time
	identity  fn.Identity
	hooks     fn.Hooks

	tables *txn.Conn
	xact   transaction
	env    types.Env
	// values are the settings, and reported those that the client was last told of.
	values, reported *settings.Values

	cache    statementCache
	prepared map[string]*prepared
	portals  map[string]*portal
	// simple is the portal of Run, kept to spare an allocation.
	simple portal

	// running is the portal at work, to which Grow charges memory.
	running   *portal
	usedBytes int64

	// nesting counts the statements that run inside the top-level one.
	nesting int
	dryRun  bool
	// mayWrite is true once the statement's user is known to have that right.
	mayWrite bool

	activity activity
}

// NewSession returns a session that must be started before use, and closed in any case.
func (e *Engine) NewSession(client Client, peer Peer) *Session {
	s := &Session{
		engine: e, client: client, peer: peer, startedAt: time.Now(),
		prepared: map[string]*prepared{}, portals: map[string]*portal{},
	}
	s.running = &s.simple
	s.activity.renew()
	e.enroll(s)
	return s
}

// Start gives the session its user and its first settings. The session closes
// hooks, even if Start fails.
func (s *Session) Start(identity fn.Identity, hooks fn.Hooks, assignments []Assignment) (err error) {
	s.identity, s.hooks = identity, hooks
	if s.tables, err = s.engine.config.Tables.Connect(identity.Tenant); err != nil {
		return err
	}
	s.env.Names = catalog.Names(s)
	s.adopt(s.engine.params.Defaults(map[string]string{
		"session_authorization": identity.User,
		"is_superuser":          settings.OnOff(identity.Superuser),
		"max_connections":       strconv.Itoa(s.peer.MaxConnections),
		"ssl":                   settings.OnOff(s.peer.TLS),
	}))
	for _, a := range assignments {
		if err := s.set(a.Name, &a.Value, settings.Startup); err != nil {
			return err
		}
	}
	s.leave(s.startedAt)
	s.started.Store(true)
	return nil
}

// Close rolls back what is open and frees the session's locks.
func (s *Session) Close() {
	s.engine.forget(s)
	s.activity.cancel(nil)
	if s.tables != nil {
		s.tables.Close()
	}
	if s.hooks != nil {
		if err := s.hooks.Flush(); err != nil {
			s.engine.config.Logger.Error("cannot record a closed connection's charges", "error", err)
		}
		s.hooks.Close()
	}
}

// PID returns the number that stands for PostgreSQL's process ID.
func (s *Session) PID() int32 { return s.pid }

// Charset returns the client's encoding.
func (s *Session) Charset() *charset.Charset { return s.values.Charset }

// Context implements fn.Session.
func (s *Session) Context() context.Context { return s.activity.ctx }

// Env implements fn.Session.
func (s *Session) Env() *types.Env { return &s.env }

// Identity implements fn.Session.
func (s *Session) Identity() fn.Identity { return s.identity }

// Hooks implements fn.Session.
func (s *Session) Hooks() fn.Hooks { return s.hooks }

// Registry implements fn.Session.
func (s *Session) Registry() *fn.Registry { return s.engine.config.Registry }

// Schema implements fn.Session.
func (s *Session) Schema() *schema.Schema { return s.tables.Schema() }

// Storage implements fn.Session.
func (s *Session) Storage() fn.Storage { return s.tables }

// SearchPath implements fn.Session.
func (s *Session) SearchPath() []string { return s.values.Schemas }

// ReadOnly implements fn.Session. A dry run changes nothing, so it is never refused.
func (s *Session) ReadOnly() bool { return s.xact.readOnly && !s.dryRun }

// DryRun implements fn.Session.
func (s *Session) DryRun() bool { return s.dryRun }

// Notify implements fn.Session.
func (s *Session) Notify(severity sqlerr.Severity, message *sqlerr.Error) {
	lowest := s.values.MinMessages
	if s.dryRun || lowest == "error" || (lowest == "warning" && severity != sqlerr.Warning) {
		return
	}
	if err := s.client.Notice(severity, message); err != nil {
		s.stopStatement(err)
	}
}

func (s *Session) warn(code sqlerr.Code, format string, args ...any) {
	s.Notify(sqlerr.Warning, sqlerr.New(code, format, args...))
}

// Grow implements fn.Session.
func (s *Session) Grow(bytes int64) error { return s.charge(&s.running.bytes, bytes) }

// Fits implements fn.Session.
func (s *Session) Fits(bytes int64) error {
	limit := s.engine.config.Limits.MemoryBytes
	free := limit - s.usedBytes
	if s.xact.tx != nil {
		free -= s.xact.tx.Bytes()
	}
	if bytes <= free {
		return nil
	}
	return sqlerr.New(sqlerr.OutOfMemory, "out of memory").
		WithDetail("A statement and its transaction may use %d bytes.", limit).
		WithHint("Work on fewer rows at a time, and close cursors and prepared statements that are no longer needed.")
}

// charge counts bytes against the limit, on behalf of one account.
func (s *Session) charge(account *int64, bytes int64) error {
	if bytes > 0 {
		if err := s.Fits(bytes); err != nil {
			return err
		}
	}
	bytes = max(bytes, -*account)
	*account += bytes
	s.usedBytes += bytes
	return nil
}

// refund gives back all that an account was charged.
func (s *Session) refund(account *int64) {
	s.usedBytes -= *account
	*account = 0
}

// role returns the user's rights as they are now.
func (s *Session) role() fn.Role { return s.roleNamed(s.identity.User) }

func (s *Session) roleNamed(name string) fn.Role {
	for _, role := range s.hooks.Roles() {
		if role.Name == name {
			return role
		}
	}
	return fn.Role{}
}
