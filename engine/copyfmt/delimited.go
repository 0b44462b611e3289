package copyfmt

import (
	"errors"
	"io"
	"strings"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// delimitedReader reads the text and CSV formats.
type delimitedReader struct {
	*input
	splitter                splitter
	forceNull, forceNotNull []bool
	dates                   dateWatch

	// first is the first line of the present record, and cells are its fields:
	// at most one too many.
	first       line
	cells       []cell
	records     int
	firstEnding string
}

func newDelimitedReader(in *input) (r *delimitedReader, err error) {
	r = &delimitedReader{input: in, cells: make([]cell, 0, len(in.Fields)+1)}
	r.splitter = splitter{opts: in.opts, lines: &lineReader{src: in.src, charset: in.opts.charset, fits: in.Fits}}
	if r.forceNull, err = in.opts.forceNull.flags(in.Fields); err != nil {
		return nil, err
	}
	r.forceNotNull, err = in.opts.forceNotNull.flags(in.Fields)
	return r, err
}

func (r *delimitedReader) next() ([]types.Value, error) {
	err := r.readRecord()
	if err == nil && r.records == 1 && r.opts.hasHeader() {
		if err = r.checkHeader(); err == nil {
			err = r.readRecord()
		}
	}
	if errors.Is(err, io.EOF) {
		return nil, r.dates.verdict()
	}
	if err == nil {
		err = r.checkRow()
	}
	if err != nil {
		return nil, err
	}
	row := make([]types.Value, len(r.Fields))
	for i, field := range r.Fields {
		if row[i], err = r.value(i, field); err != nil {
			return nil, r.inColumn(err, field)
		}
	}
	return row, nil
}

// readRecord fills cells, or returns io.EOF.
func (r *delimitedReader) readRecord() (err error) {
	if err = r.readLine(r.isFiller); err != nil {
		return err
	}
	if r.first.text == endMarker {
		if err = r.readLine(isBlank); err != nil {
			return err
		}
		return badFormat("data after the end-of-copy marker").WithHint(`A line that is only \. ends the data. Remove or quote it.`)
	}
	r.records++
	if r.cells, err = r.splitter.split(r.cells[:0], r.first); err != nil {
		return err
	}
	if len(r.Fields) == 0 && r.first.text == "" {
		r.cells = r.cells[:0]
	}
	return r.checkEnding()
}

// readLine moves to the next line that is not to be skipped.
func (r *delimitedReader) readLine(skip func(text string) bool) (err error) {
	for {
		r.first, err = r.splitter.lines.next()
		r.line = r.splitter.lines.count
		if err != nil || !skip(r.first.text) {
			return err
		}
	}
}

func isBlank(text string) bool { return strings.TrimSpace(text) == "" }

// isFiller reports whether a line cannot be a row of several columns and says
// nothing else: it is blank, or is Excel's note of the delimiter in use.
func (r *delimitedReader) isFiller(text string) bool {
	if len(r.Fields) < 2 {
		return false
	}
	return isBlank(text) && strings.IndexByte(text, r.opts.delimiter) < 0 ||
		r.line == 1 && r.opts.format == formatCSV && text == "sep="+string(r.opts.delimiter)
}

// checkEnding refuses a mix of CR and other line ends in a file of one column,
// where a CR inside a value would make two rows unnoticed.
func (r *delimitedReader) checkEnding() error {
	ending := r.splitter.rest.ending
	if r.records == 1 {
		r.firstEnding = ending
	}
	if len(r.Fields) == 1 && ending != "" && (ending == "\r") != (r.firstEnding == "\r") {
		return badFormat("carriage return found in data").
			WithHint(`Inside a value it must be quoted in CSV, and written \r in the text format.`)
	}
	return nil
}

func (r *delimitedReader) value(i int, field types.Field) (types.Value, error) {
	c := r.cells[i]
	if c.isNull && !r.forceNotNull[i] || !c.isNull && r.forceNull[i] && c.text == r.opts.null {
		return types.Null, nil
	}
	v, err := field.Type.ParseWith(r.Env, c.text, field.Typmod)
	if err != nil {
		e := sqlerr.From(err)
		if hint := r.valueHint(c.text, field); hint != "" {
			e.Hint = hint
		}
		return types.Null, e
	}
	if field.Type.Category == types.CategoryDateTime && r.Env.DateOrder == "MDY" && !r.DateOrderChosen {
		r.dates.observe(c.text, func(err error) error { return r.inColumn(err, field) })
	}
	return v, nil
}
