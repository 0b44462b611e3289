package copyfmt

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

const bufferBytes = 64 << 10

// Target says what a COPY FROM loads.
type Target struct {
	Table  string
	Fields []types.Field
	Env    *types.Env
	// Fits fails if a line or a value of that size must not be kept.
	Fits func(bytes int64) error
	// DateOrderChosen is true if the client set DateStyle itself, and so has said
	// how to read 01/02/2024.
	DateOrderChosen bool
}

// input is what the readers of all formats share.
type input struct {
	Target
	opts *Options
	src  *bufio.Reader
	// line is where the row last read begins, counting as an editor does.
	line int
}

// Reader yields the rows of a COPY FROM. An error may concern rows already
// yielded, so the caller keeps none unless it reaches the end.
type Reader struct {
	input
	next func() ([]types.Value, error)
}

// NewReader returns a reader of src, which it does not touch yet.
func NewReader(src io.Reader, opts *Options, target Target) (*Reader, error) {
	r := &Reader{input: input{Target: target, opts: opts, src: bufio.NewReaderSize(&stickyReader{src: src}, bufferBytes)}}
	if opts.Binary() {
		r.next = (&binaryReader{input: &r.input}).next
		return r, nil
	}
	delimited, err := newDelimitedReader(&r.input)
	if err != nil {
		return nil, err
	}
	r.next = delimited.next
	return r, nil
}

// Next returns the next row with its modifiers applied, or nil once src is read to its end.
func (r *Reader) Next() ([]types.Value, error) {
	row, err := r.next()
	if e, ok := errors.AsType[*sqlerr.Error](err); ok && e.Where == "" {
		e = sqlerr.From(e)
		e.Where = r.Where()
		return nil, e
	}
	return row, err
}

// Where returns the context line for an error about the row last read.
func (in *input) Where() string { return fmt.Sprintf("COPY %s, line %d", in.Table, max(1, in.line)) }

func (in *input) inColumn(err error, field types.Field) error {
	e, ok := errors.AsType[*sqlerr.Error](err)
	if !ok {
		return err
	}
	e = sqlerr.From(e)
	e.Where = in.Where() + ", column " + field.Name
	return e
}

func badFormat(format string, args ...any) *sqlerr.Error {
	return sqlerr.New(sqlerr.BadCopyFileFormat, format, args...)
}

// stickyReader repeats its source's first error. bufio reports one only once,
// and a client's stream must not be read past its end.
type stickyReader struct {
	src io.Reader
	err error
}

func (s *stickyReader) Read(buf []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.src.Read(buf)
	}
	return n, s.err
}
