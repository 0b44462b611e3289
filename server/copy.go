package server

import (
	"io"

	"cdbquota/engine/sqlerr"
)

// CopyIn implements engine.Client.
func (c *conn) CopyIn(binary bool, columns int) (io.Reader, error) {
	c.markResult()
	c.out.copyInResponse(binary, columns)
	return &copyReader{conn: c}, c.flush()
}

// CopyOut implements engine.Client.
func (c *conn) CopyOut(binary bool, columns int) {
	c.markResult()
	c.out.copyOutResponse(binary, columns)
}

// CopyData implements engine.Client.
func (c *conn) CopyData(data []byte) error {
	c.markResult()
	c.out.copyData(data)
	return c.sendIfFull()
}

// CopyDone implements engine.Client.
func (c *conn) CopyDone() {
	c.markResult()
	c.out.copyDone()
}

// copyReader joins the CopyData messages of one COPY into a stream.
type copyReader struct {
	conn   *conn
	unread []byte
	err    error
}

func (r *copyReader) Read(p []byte) (int, error) {
	for len(r.unread) == 0 {
		if r.err != nil {
			return 0, r.err
		}
		r.unread, r.err = r.receive()
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

func (r *copyReader) receive() ([]byte, error) {
	c := r.conn
	kind, body, err := c.frames.next(c.server.config.Limits.MessageBytes)
	if err != nil {
		c.lost = err
		return nil, err
	}
	switch kind {
	case kindCopyData:
		return body, nil
	case kindCopyDone:
		return nil, io.EOF
	case kindFlush, kindSync:
		return nil, nil // sent after Execute by a client that did not expect a COPY
	case kindCopyFail:
		var m copyFailMessage
		if err := decode(&m, body); err != nil {
			return nil, err
		}
		return nil, sqlerr.New(sqlerr.QueryCanceled, "COPY from stdin failed: %s", m.Message)
	}
	c.lost = violation("unexpected message type 0x%02X during COPY from stdin", kind)
	return nil, c.lost
}
