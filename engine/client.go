package engine

import (
	"io"
	"net"

	"cdbquota/engine/query"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// Client is where a session sends its results. An error from it fails the statement.
type Client interface {
	// Describe announces the rows of a statement in Session.Run.
	Describe(shape Shape)
	// Row must not keep row.
	Row(shape Shape, row []types.Value) error
	// Complete ends a statement. The tag of an empty query is empty.
	Complete(tag string) error
	Notice(severity sqlerr.Severity, message *sqlerr.Error) error

	// CopyIn asks for the data of a COPY FROM.
	CopyIn(binary bool, columns int) (io.Reader, error)
	// CopyOut, CopyData and CopyDone send the data of a COPY TO.
	CopyOut(binary bool, columns int)
	CopyData(data []byte) error
	CopyDone()

	// Settle calls Hooks.Flush, and drops the unsent results if that fails.
	Settle() error
	// Interrupt ends the connection for the given cause. Alone of these methods,
	// it is called from other goroutines.
	Interrupt(cause *sqlerr.Error)
}

// Peer describes a connection.
type Peer struct {
	Client, Server net.Addr
	TLS            bool
	MaxConnections int
}

// Assignment is a setting's name and value.
type Assignment struct{ Name, Value string }

// Shape describes a statement's result.
type Shape struct {
	// ReturnsRows can be true with no columns.
	ReturnsRows bool
	Columns     []query.Column
	Formats     Formats
}

func (s Shape) fields() []types.Field {
	fields := make([]types.Field, len(s.Columns))
	for i, column := range s.Columns {
		fields[i] = column.Field
	}
	return fields
}

// Formats holds the protocol's format codes: none for all text, one for all
// values, or one for each.
type Formats []int16

const binaryFormat = 1

// Binary reports whether value i is in the binary format.
func (f Formats) Binary(i int) bool { return len(f) > 0 && f[min(i, len(f)-1)] == binaryFormat }

// check refuses codes that do not fit that many values of the named kind.
func (f Formats) check(count int, kind string) error {
	if len(f) > 1 && len(f) != count {
		return sqlerr.New(sqlerr.ProtocolViolation, "bind message has %d formats but %d %s", len(f), count, kind)
	}
	for _, code := range f {
		if code != 0 && code != binaryFormat {
			return sqlerr.New(sqlerr.InvalidParameterValue, "unsupported format code: %d", code)
		}
	}
	return nil
}
