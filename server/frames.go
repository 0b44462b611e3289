package server

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"

	"cdbquota/engine/sqlerr"
)

const (
	readBufferBytes = 8 << 10
	lengthBytes     = 4
)

// frameReader splits a stream into messages and checks their lengths. A body
// is valid until the next call.
type frameReader struct {
	in *bufio.Reader
	// large holds a body that does not fit in the read buffer. It grows as bytes
	// arrive, so a header alone allocates nothing.
	large bytes.Buffer
	// midMessage is true while the rest of a message is awaited.
	midMessage bool
}

func newFrameReader(source io.Reader) *frameReader {
	return &frameReader{in: bufio.NewReaderSize(source, readBufferBytes)}
}

// next reads a message that starts with a type byte.
func (f *frameReader) next(limitBytes int) (kind byte, body []byte, err error) {
	f.midMessage = false
	if kind, err = f.in.ReadByte(); err != nil {
		return 0, nil, err
	}
	body, err = f.untyped(limitBytes)
	return kind, body, err
}

// untyped reads a length and the body that it announces.
func (f *frameReader) untyped(limitBytes int) ([]byte, error) {
	f.midMessage = true
	header, err := f.take(lengthBytes)
	if err != nil {
		return nil, err
	}
	length := int64(binary.BigEndian.Uint32(header))
	if length < lengthBytes {
		return nil, violation("invalid message length %d", length)
	}
	if length > int64(limitBytes) {
		return nil, violation("message of %d bytes exceeds the limit of %d bytes", length, limitBytes)
	}
	return f.take(int(length - lengthBytes))
}

func (f *frameReader) take(n int) ([]byte, error) {
	if n > readBufferBytes {
		f.large.Reset()
		_, err := io.CopyN(&f.large, f.in, int64(n))
		return f.large.Bytes()[:f.large.Len():f.large.Len()], err
	}
	data, err := f.in.Peek(n)
	if err != nil {
		return nil, err
	}
	_, err = f.in.Discard(n)
	return data[:n:n], err
}

// shrink gives back the memory of large messages.
func (f *frameReader) shrink() { f.large = bytes.Buffer{} }

func violation(format string, args ...any) *sqlerr.Error {
	return sqlerr.New(sqlerr.ProtocolViolation, format, args...)
}
