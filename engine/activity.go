package engine

import (
	"context"
	"runtime/debug"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"cdbquota/engine/sqlerr"
)

const shownTextBytes = 1024

// activity is the part of a session that other goroutines see.
type activity struct {
	mu sync.Mutex
	// ctx serves one statement after another until it is canceled, which spares
	// each statement a context of its own. The session's goroutine, which alone
	// replaces it, reads it without the lock.
	ctx        context.Context
	cancel     context.CancelCauseFunc
	terminated bool
	// timer enforces statement_timeout. It is nil when no statement has one.
	timer *time.Timer
	status
}

// status is a session's row in pg_stat_activity.
type status struct {
	running                            bool
	transaction                        byte
	text, applicationName              string
	xactStart, queryStart, stateChange time.Time
}

func (a *activity) renew() { a.ctx, a.cancel = context.WithCancelCause(context.Background()) }

var (
	errCanceled   = sqlerr.New(sqlerr.QueryCanceled, "canceling statement due to user request")
	errTimeout    = sqlerr.New(sqlerr.QueryCanceled, "canceling statement due to statement timeout")
	errTerminated = sqlerr.New(sqlerr.AdminShutdown, "terminating connection due to administrator command")
	errIdle       = sqlerr.New(sqlerr.IdleSessionTimeout, "terminating connection due to idle-session timeout")
	errIdleInXact = sqlerr.New(sqlerr.IdleInTransactionTimeout, "terminating connection due to idle-in-transaction timeout")
)

// Cancel fails the running statement, if there is one, with 57014.
func (s *Session) Cancel() { s.stopStatement(errCanceled) }

func (s *Session) stopStatement(cause error) {
	a := &s.activity
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.running {
		a.cancel(cause)
	}
}

// Terminate fails the running statement and ends the connection.
func (s *Session) Terminate(cause *sqlerr.Error) {
	s.client.Interrupt(cause)
	a := &s.activity
	a.mu.Lock()
	defer a.mu.Unlock()
	a.terminated = true
	a.cancel(cause)
}

// RunningSince reports whether a statement that began before t is still running.
func (s *Session) RunningSince(t time.Time) bool {
	now := s.status()
	return now.running && now.queryStart.Before(t)
}

func (s *Session) status() status {
	s.activity.mu.Lock()
	defer s.activity.mu.Unlock()
	return s.activity.status
}

// IdleTimeout returns how long the client may now stay silent, or 0 for ever,
// and the error with which the connection then ends.
func (s *Session) IdleTimeout() (time.Duration, *sqlerr.Error) {
	timeout, cause := s.values.IdleInTransaction, errIdleInXact
	switch {
	case !s.xact.open:
		timeout, cause = s.values.IdleSession, errIdle
	case s.activity.running:
		timeout = 0 // it waits for COPY data
	}
	if limit := s.engine.config.Limits.IdleInTransaction; s.MayBlockOthers() && (timeout == 0 || timeout > limit) {
		timeout = limit
	}
	return timeout, cause
}

// MayBlockOthers reports whether the session holds table locks or may hold credits.
func (s *Session) MayBlockOthers() bool {
	spending := s.running.plan != nil && s.running.plan.paid
	return spending || s.xact.tx != nil && s.xact.tx.HoldsLocks() || s.hooks.Holds()
}

// enter marks the start of work that can be canceled. shown is the text that
// pg_stat_activity may show.
func (s *Session) enter(shown string) {
	now := time.Now()
	s.begin(now)
	s.env.StatementTime = now
	if len(shown) > shownTextBytes {
		shown = strings.Clone(strings.ToValidUTF8(shown[:shownTextBytes], ""))
	}
	a := &s.activity
	a.mu.Lock()
	defer a.mu.Unlock()
	a.running, a.text = true, shown
	a.xactStart, a.queryStart, a.stateChange = s.env.Now, now, now
}

// leave marks the session idle, as of now unless that is zero.
func (s *Session) leave(now time.Time) {
	a := &s.activity
	a.mu.Lock()
	defer a.mu.Unlock()
	a.running, a.transaction, a.applicationName = false, s.Status(), s.values.ApplicationName
	if !now.IsZero() {
		a.stateChange = now
	}
	if !s.xact.open {
		a.xactStart = time.Time{}
	}
	a.stopTimer()
	if !a.terminated && a.ctx.Err() != nil {
		a.renew()
	}
}

// startTimer starts statement_timeout afresh.
func (s *Session) startTimer() {
	a := &s.activity
	timeout := s.values.StatementTimeout
	if timeout == 0 && a.timer == nil {
		return
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	a.stopTimer()
	if timeout == 0 {
		return
	}
	var timer *time.Timer
	timer = time.AfterFunc(timeout, func() {
		a.mu.Lock()
		defer a.mu.Unlock()
		if a.timer == timer { // or else it fired as its statement ended
			a.cancel(errTimeout)
		}
	})
	a.timer = timer
}

func (a *activity) stopTimer() {
	if a.timer != nil {
		a.timer.Stop()
		a.timer = nil
	}
}

// canceled returns why the statement must stop, or nil.
func (s *Session) canceled() error {
	if s.activity.ctx.Err() == nil {
		return nil
	}
	return context.Cause(s.activity.ctx)
}

// guard is deferred by the methods that serve a message. It makes a panic the
// statement's error, and turns an error's position in text from bytes into characters.
func (s *Session) guard(err *error, text string) {
	switch cause := recover().(type) {
	case nil:
	case *sqlerr.Error: // from code that has no other way to fail, such as a type's output
		*err = cause
	default:
		s.engine.config.Logger.Error("statement panicked", "panic", cause, "stack", string(debug.Stack()))
		*err = sqlerr.New(sqlerr.InternalError, "internal error").WithHint("This is a bug. The server's log has the details.")
	}
	if *err == nil {
		return
	}
	e := sqlerr.From(*err)
	if e.Position > 0 {
		e.Position = utf8.RuneCountInString(text[:min(e.Position-1, len(text))]) + 1
	}
	*err = e
}

// withoutPosition is for an error in a text other than the one the client sent.
func withoutPosition(err error) error {
	if err == nil {
		return nil
	}
	e := sqlerr.From(err)
	e.Position = 0
	return e
}
