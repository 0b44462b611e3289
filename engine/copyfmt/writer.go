package copyfmt

import (
	"bytes"
	"strings"

	"cdbquota/engine/types"
)

// Writer formats the rows of a COPY TO, in the encoding that its options ask for.
type Writer struct {
	opts        *Options
	fields      []types.Field
	env         *types.Env
	forceQuote  []bool
	value, line []byte
}

// NewWriter returns a writer of rows with these fields.
func NewWriter(opts *Options, fields []types.Field, env *types.Env) (*Writer, error) {
	forceQuote, err := opts.forceQuote.flags(fields)
	if err != nil {
		return nil, err
	}
	return &Writer{opts: opts, fields: fields, env: env, forceQuote: forceQuote}, nil
}

// AppendHeader appends what comes before the first row, which may be nothing.
func (w *Writer) AppendHeader(buf []byte) ([]byte, error) {
	if w.opts.Binary() {
		return appendBinaryHeader(buf), nil
	}
	if !w.opts.hasHeader() {
		return buf, nil
	}
	return w.appendLine(buf, func(line []byte, i int) []byte {
		return w.appendField(line, []byte(w.fields[i].Name), false)
	})
}

// AppendRow appends one row.
func (w *Writer) AppendRow(buf []byte, row []types.Value) ([]byte, error) {
	if w.opts.Binary() {
		return w.appendBinaryRow(buf, row)
	}
	return w.appendLine(buf, func(line []byte, i int) []byte {
		if row[i].IsNull() {
			return append(line, w.opts.null...)
		}
		w.value = w.fields[i].Type.AppendText(w.env, w.value[:0], row[i])
		return w.appendField(line, w.value, w.forceQuote[i])
	})
}

// AppendTrailer appends what comes after the last row, which may be nothing.
func (w *Writer) AppendTrailer(buf []byte) []byte {
	if w.opts.Binary() {
		return append(buf, binaryTrailer...)
	}
	return buf
}

func (w *Writer) appendLine(buf []byte, appendField func(line []byte, i int) []byte) ([]byte, error) {
	w.line = w.line[:0]
	for i := range w.fields {
		if i > 0 {
			w.line = append(w.line, w.opts.delimiter)
		}
		w.line = appendField(w.line, i)
	}
	w.line = append(w.line, '\n')
	return w.opts.charset.AppendEncoded(buf, w.line)
}

func (w *Writer) appendField(line, value []byte, forceQuote bool) []byte {
	if w.opts.format == formatText {
		return w.appendEscaped(line, value)
	}
	if !forceQuote && !w.needsQuotes(value) {
		return append(line, value...)
	}
	line = append(line, w.opts.quote)
	for _, c := range value {
		if c == w.opts.quote || c == w.opts.escape {
			line = append(line, w.opts.escape)
		}
		line = append(line, c)
	}
	return append(line, w.opts.quote)
}

func (w *Writer) needsQuotes(value []byte) bool {
	return string(value) == w.opts.null || len(w.fields) == 1 && string(value) == endMarker ||
		bytes.IndexByte(value, w.opts.delimiter) >= 0 || bytes.IndexByte(value, w.opts.quote) >= 0 ||
		bytes.ContainsAny(value, "\r\n")
}

func (w *Writer) appendEscaped(line, value []byte) []byte {
	for _, c := range value {
		control := -1
		if c < ' ' {
			control = strings.IndexByte(controlChars, c)
		}
		switch {
		case control >= 0:
			line = append(line, '\\', controlLetters[control])
		case c == '\\' || c == w.opts.delimiter:
			line = append(line, '\\', c)
		default:
			line = append(line, c)
		}
	}
	return line
}
