// Package sqlerr holds the errors and notices that reach a client, each with
// its SQLSTATE.
package sqlerr

import (
	"errors"
	"fmt"
)

// Error is a failure as PostgreSQL reports one.
type Error struct {
	Code    Code
	Message string
	Detail  string
	Hint    string
	// Where is the context line, such as the line of a COPY.
	Where string
	// Position is the 1-based byte offset in the query text, or 0. The server
	// turns it into the character offset that the protocol asks for.
	Position int

	Schema, Table, Column, Constraint string
	// Routine names where PostgreSQL raises the same error. It is set only for
	// the few errors that drivers recognise by it.
	Routine string
}

// New returns an error with a formatted message.
func New(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Unsupported returns the 0A000 error for a construct that is not built.
func Unsupported(format string, args ...any) *Error {
	return New(FeatureNotSupported, "%s is not supported", fmt.Sprintf(format, args...))
}

func (e *Error) Error() string { return e.Message + " (SQLSTATE " + string(e.Code) + ")" }

// WithDetail sets the detail and returns e.
func (e *Error) WithDetail(format string, args ...any) *Error {
	e.Detail = fmt.Sprintf(format, args...)
	return e
}

// WithHint sets the hint and returns e.
func (e *Error) WithHint(format string, args ...any) *Error {
	e.Hint = fmt.Sprintf(format, args...)
	return e
}

// At sets the position from a parse-tree location, unless e has one, and returns e.
func (e *Error) At(location int32) *Error {
	if e.Position == 0 && location >= 0 {
		e.Position = int(location) + 1
	}
	return e
}

// From returns a copy of the Error in err's chain, which the caller may
// change. Any other error becomes XX000.
func From(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		clone := *e
		return &clone
	}
	return &Error{Code: InternalError, Message: err.Error()}
}

// Is reports whether err carries the given SQLSTATE.
func Is(err error, code Code) bool {
	e, ok := errors.AsType[*Error](err)
	return ok && e.Code == code
}

// Severity grades a message that does not fail the statement.
type Severity string

// The severities in use.
const (
	Notice  Severity = "NOTICE"
	Warning Severity = "WARNING"
)
