package server

import (
	"errors"
	"net"
	"runtime/debug"
	"time"

	"cdbquota/engine"
	"cdbquota/engine/charset"
	"cdbquota/engine/sqlerr"
)

// conn is one client's connection. It implements engine.Client.
type conn struct {
	server    *Server
	socket    socket
	frames    *frameReader
	session   *engine.Session
	cancelKey uint32

	loginDeadline time.Time
	loggedIn      bool
	// skipping is true from an error in the extended protocol until Sync.
	skipping bool
	// lost is the read error that ended a COPY, and so ends the connection.
	lost error

	out outbox
	// unsettled is the place in out of the first result that the session's hooks
	// have not yet cleared for sending, or allSettled.
	unsettled int
	// unpaid is the failure to settle that the client has yet to be told of.
	unpaid error
	row    rowEncoder

	// Decoding into these spares an allocation for each message.
	query    queryMessage
	bind     bindMessage
	describe describeMessage
	execute  executeMessage
}

func newConn(server *Server, raw net.Conn) *conn {
	limits := server.config.Limits
	raw = direct(raw)
	c := &conn{
		server:        server,
		socket:        socket{raw: raw, stream: raw, stallTimeout: limits.StallTimeout},
		loginDeadline: time.Now().Add(limits.LoginTimeout),
		unsettled:     allSettled,
	}
	c.frames = newFrameReader(c)
	return c
}

// Read feeds the frame reader, with the deadline that fits the moment.
func (c *conn) Read(p []byte) (int, error) {
	if !c.loggedIn {
		return c.socket.read(p, c.loginDeadline, nil)
	}
	timeout, late := c.socket.stallTimeout, errClientStall
	if !c.frames.midMessage {
		timeout, late = c.session.IdleTimeout()
	}
	if timeout == 0 {
		return c.socket.read(p, time.Time{}, nil)
	}
	return c.socket.read(p, time.Now().Add(timeout), late)
}

// serve runs the connection to its end.
func (c *conn) serve() {
	defer c.socket.close()
	// The session recovers from a statement's panic. One that gets here has left
	// the protocol in an unknown state, so it costs the connection.
	defer func() {
		if cause := recover(); cause != nil {
			c.server.config.Logger.Error("connection panicked", "panic", cause, "stack", string(debug.Stack()))
		}
	}()
	err := c.converse()
	if errors.Is(err, errFinished) || errors.Is(err, errClientGone) {
		return
	}
	c.sendFatal(err)
	if sqlerr.Is(err, sqlerr.ProtocolViolation) {
		c.socket.drain()
	}
}

// converse returns why the connection ends, once its session is closed.
func (c *conn) converse() error {
	defer func() {
		if c.session != nil {
			defer c.server.dismiss(c)
			c.dropUnsettled()
			c.session.Close()
		}
	}()
	if err := c.login(); err != nil {
		return err
	}
	for {
		kind, body, err := c.frames.next(c.server.config.Limits.MessageBytes)
		if err == nil {
			err = c.dispatch(kind, body)
		}
		if err != nil {
			return err
		}
	}
}

// dispatch handles one message. An error ends the connection.
func (c *conn) dispatch(kind byte, body []byte) error {
	switch kind {
	case kindTerminate:
		return errFinished
	case kindSync:
		c.skipping = false
		return c.finish(c.session.Sync())
	case kindCopyData, kindCopyDone, kindCopyFail:
		return nil // the rest of a COPY that has failed
	case kindQuery, kindFunctionCall:
		if c.skipping {
			return nil
		}
		return c.finish(c.handleSimple(kind, body))
	case kindParse, kindBind, kindDescribe, kindExecute, kindClose, kindFlush:
		if c.skipping {
			return nil
		}
		return c.proceed(c.handleExtended(kind, body))
	}
	return violation("invalid frontend message type %d", kind)
}

func (c *conn) handleSimple(kind byte, body []byte) error {
	if kind == kindFunctionCall {
		return sqlerr.Unsupported("the fast-path function call")
	}
	if err := decode(&c.query, body); err != nil {
		return err
	}
	text := c.query.String
	c.query.String = ""
	if err := c.decodeText(&text); err != nil {
		return err
	}
	return c.session.Run(text)
}

// finish ends an exchange with its error, if any, and ReadyForQuery.
func (c *conn) finish(outcome error) error {
	if outcome == nil {
		outcome = c.Settle()
	}
	if outcome != nil {
		if err := c.fail(outcome); err != nil {
			return err
		}
	}
	return c.ready()
}

// proceed follows a message of the extended protocol.
func (c *conn) proceed(outcome error) error {
	if outcome == nil {
		outcome = c.sendIfFull()
	}
	if outcome == nil {
		return nil
	}
	c.skipping = true
	if err := c.fail(outcome); err != nil {
		return err
	}
	return c.send()
}

// fail aborts the transaction and queues the error. It returns an error only if
// the connection cannot go on.
func (c *conn) fail(cause error) error {
	c.session.Abort()
	// An error's text may quote a paid result, so it too waits for the charges.
	if err := c.Settle(); err != nil {
		cause, c.unpaid = err, nil
	}
	switch {
	case c.socket.writeFailed:
		return errClientGone
	case c.lost != nil:
		return c.lost
	case c.socket.interrupted.Load():
		return c.socket.stopped.Load()
	}
	c.out.report(severityError, sqlerr.From(cause), c.charset())
	return nil
}

// ready sends everything queued, which is settled, and ReadyForQuery.
func (c *conn) ready() error {
	c.reportSettings()
	c.out.readyForQuery(c.session.Status())
	err := c.send()
	c.shrink()
	return err
}

func (c *conn) reportSettings() {
	for _, changed := range c.session.ChangedSettings() {
		c.out.parameterStatus(changed.Name, c.charset().EncodeLossy(changed.Value))
	}
}

func (c *conn) sendFatal(cause error) {
	c.out.report(severityFatal, sqlerr.From(cause), c.charset())
	c.loggedIn = false // so the write has a deadline
	_ = c.send()       // the connection ends either way
}

func (c *conn) charset() *charset.Charset {
	if !c.loggedIn {
		return charset.UTF8
	}
	return c.session.Charset()
}

// decodeText converts texts from the client's encoding, in place.
func (c *conn) decodeText(texts ...*string) (err error) {
	for _, text := range texts {
		if *text, err = c.charset().Decode(*text); err != nil {
			return err
		}
	}
	return nil
}

// Interrupt implements engine.Client.
func (c *conn) Interrupt(cause *sqlerr.Error) { c.socket.interrupt(cause) }
