package server

import (
	"cdbquota/engine"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

const (
	// sendAtBytes is how much output gathers before it is written. Each write may
	// wait for the disk, to make charges durable.
	sendAtBytes = 64 << 10
	// idleBufferBytes is the most that an idle connection keeps of each buffer.
	idleBufferBytes = 16 << 10

	allSettled = -1
)

// markResult comes before each message that tells of a statement's outcome.
func (c *conn) markResult() {
	if c.unsettled == allSettled {
		c.unsettled = len(c.out.buf)
	}
}

// Settle implements engine.Client. Every commit settles first, so what a failure
// drops is uncommitted, and the error takes the place of the first such result.
func (c *conn) Settle() error {
	if c.unpaid == nil {
		c.unpaid = c.session.Hooks().Flush()
	}
	if c.unpaid != nil {
		c.dropUnsettled()
		return c.unpaid
	}
	c.unsettled = allSettled
	return nil
}

func (c *conn) dropUnsettled() {
	if c.unsettled != allSettled {
		c.out.buf, c.unsettled = c.out.buf[:c.unsettled], allSettled
	}
}

// send writes the queued messages, which must be settled.
func (c *conn) send() error {
	if c.out.err != nil {
		c.socket.writeFailed = true // a message is missing, so the rest would mislead
	}
	// A client that is in nobody's way may read as slowly as it likes.
	err := c.socket.write(c.out.buf, c.loggedIn && !c.session.MayBlockOthers())
	c.out.buf = c.out.buf[:0]
	return err
}

func (c *conn) flush() error {
	if err := c.Settle(); err != nil {
		return err
	}
	return c.send()
}

func (c *conn) sendIfFull() error {
	if len(c.out.buf) < sendAtBytes {
		return nil
	}
	return c.flush()
}

// shrink keeps an idle connection small.
func (c *conn) shrink() {
	c.frames.shrink()
	if cap(c.out.buf) > idleBufferBytes {
		c.out.buf = nil
	}
	if cap(c.row.data) > idleBufferBytes {
		c.row = rowEncoder{}
	}
}

// Describe implements engine.Client.
func (c *conn) Describe(shape engine.Shape) { c.out.rowDescription(shape, c.charset()) }

// Row implements engine.Client.
func (c *conn) Row(shape engine.Shape, row []types.Value) error {
	values, err := c.row.encode(c.session, shape, row)
	if err != nil {
		return err
	}
	c.markResult()
	c.out.dataRow(values)
	return c.sendIfFull()
}

// Complete implements engine.Client.
func (c *conn) Complete(tag string) error {
	c.markResult()
	if tag == "" {
		c.out.emptyQuery()
	} else {
		c.out.commandComplete(tag)
	}
	return c.sendIfFull()
}

// Notice implements engine.Client.
func (c *conn) Notice(severity sqlerr.Severity, message *sqlerr.Error) error {
	c.markResult()
	c.out.report(severity, message, c.charset())
	return c.sendIfFull()
}

// rowEncoder turns values into their wire form, reusing its memory.
type rowEncoder struct {
	data   []byte
	values [][]byte
}

func (e *rowEncoder) encode(session *engine.Session, shape engine.Shape, row []types.Value) ([][]byte, error) {
	if e.data == nil {
		e.data = []byte{} // an empty value must not be nil, which is NULL
	}
	e.data, e.values = e.data[:0], e.values[:0]
	for i, column := range shape.Columns {
		if row[i].IsNull() {
			e.values = append(e.values, nil)
			continue
		}
		data, err := session.AppendValue(e.data, column.Type, row[i], shape.Formats.Binary(i))
		if err != nil {
			return nil, err
		}
		// If data has moved, the earlier values still point at their old copies.
		e.data, e.values = data, append(e.values, data[len(e.data):])
	}
	return e.values, nil
}
