package copyfmt

import (
	"errors"
	"io"
	"strconv"
	"strings"
)

const (
	endMarker = `\.`
	// In the text format, each of controlChars is a backslash and its letter.
	controlChars   = "\b\f\n\r\t\v"
	controlLetters = "bfnrtv"
)

// cell is one field as the file has it.
type cell struct {
	text string
	// isNull is true if it is written exactly as the NULL option says.
	isNull bool
}

// splitter cuts records into cells. A record begins with a given line, and
// takes more lines from the file if a line end is quoted or escaped.
type splitter struct {
	opts  *Options
	lines *lineReader
	// rest is what remains of the present line.
	rest  line
	value []byte
}

// split appends the cells of one record, but no more than cells has room for.
func (s *splitter) split(cells []cell, first line) ([]cell, error) {
	s.rest = first
	readCell := s.textCell
	if s.opts.format == formatCSV {
		readCell = s.csvCell
	}
	for {
		c, err := readCell()
		if err != nil {
			return nil, err
		}
		if len(cells) < cap(cells) {
			cells = append(cells, c)
		}
		if s.rest.text == "" {
			return cells, nil
		}
		s.rest.text = s.rest.text[1:]
	}
}

// takeUntil returns the text before the first a or b, and whether it stopped at b.
func (s *splitter) takeUntil(a, b byte) (taken string, atB bool) {
	text, end := s.rest.text, 0
	for end < len(text) && text[end] != a && text[end] != b {
		end++
	}
	s.rest.text = text[end:]
	return text[:end], end < len(text) && text[end] == b
}

// continueLine keeps the line end as data and moves to the next line.
func (s *splitter) continueLine() (err error) {
	s.value = append(s.value, s.rest.ending...)
	if err = s.lines.fits(int64(len(s.value))); err == nil {
		s.rest, err = s.lines.next()
	}
	return err
}

func (s *splitter) csvCell() (cell, error) {
	text, atQuote := s.takeUntil(s.opts.delimiter, s.opts.quote)
	if !atQuote {
		return cell{text: text, isNull: text == s.opts.null}, nil
	}
	s.value = append(s.value[:0], text...)
	for mayBreak := strings.TrimSpace(text) == ""; atQuote; mayBreak = false {
		if err := s.readQuoted(mayBreak); err != nil {
			return cell{}, err
		}
		text, atQuote = s.takeUntil(s.opts.delimiter, s.opts.quote)
		s.value = append(s.value, text...)
	}
	return cell{text: string(s.value)}, nil
}

// readQuoted reads from an opening quote to its closing one. A quote in the
// middle of a value, as in 5" pipe, may not reach over a line end: with a second
// one further down, it would silently join the rows between them.
func (s *splitter) readQuoted(mayBreak bool) error {
	quote, escape := s.opts.quote, s.opts.escape
	s.rest.text = s.rest.text[1:]
	for {
		text, atEscape := s.takeUntil(quote, escape)
		s.value = append(s.value, text...)
		switch rest := s.rest.text; {
		case rest == "" && !mayBreak:
			return s.unterminated()
		case rest == "":
			if err := s.continueLine(); errors.Is(err, io.EOF) {
				return s.unterminated()
			} else if err != nil {
				return err
			}
		case atEscape && len(rest) > 1 && (rest[1] == quote || rest[1] == escape):
			s.value, s.rest.text = append(s.value, rest[1]), rest[2:]
		case rest[0] == quote:
			s.rest.text = rest[1:]
			return nil
		default:
			s.value, s.rest.text = append(s.value, escape), rest[1:]
		}
	}
}

func (s *splitter) unterminated() error {
	return badFormat("unterminated CSV quoted field").WithHint(
		`A value with a %[1]c in it must be quoted, with the %[1]c doubled. If the file writes \%[1]c instead, use ESCAPE '\'; `+
			`if it never quotes values, use QUOTE E'\b'.`, s.opts.quote)
}

func (s *splitter) textCell() (cell, error) {
	if after, ok := strings.CutPrefix(s.rest.text, s.opts.null); ok && (after == "" || after[0] == s.opts.delimiter) {
		s.rest.text = after
		return cell{text: s.opts.null, isNull: true}, nil
	}
	text, atBackslash := s.takeUntil(s.opts.delimiter, '\\')
	if !atBackslash {
		return cell{text: text}, nil
	}
	s.value = append(s.value[:0], text...)
	for atBackslash {
		if err := s.readEscape(); err != nil {
			return cell{}, err
		}
		text, atBackslash = s.takeUntil(s.opts.delimiter, '\\')
		s.value = append(s.value, text...)
	}
	return cell{text: string(s.value)}, nil
}

func (s *splitter) readEscape() error {
	rest := s.rest.text[1:]
	if rest == "" {
		if err := s.continueLine(); !errors.Is(err, io.EOF) {
			return err
		}
		return nil
	}
	if rest[0] == '.' {
		return badFormat("end-of-copy marker is not alone on its line").
			WithHint(`In the text format a backslash is written \\. FORMAT csv takes it as it is.`)
	}
	c, size := unescape(rest)
	s.value, s.rest.text = append(s.value, c), rest[size:]
	return nil
}

// unescape reads what follows a backslash.
func unescape(text string) (c byte, size int) {
	if i := strings.IndexByte(controlLetters, text[0]); i >= 0 {
		return controlChars[i], 1
	}
	start, base := 0, 8
	if text[0] == 'x' {
		start, base = 1, 16
	}
	const longestEscape = 3
	for size = min(longestEscape, len(text)); size > start; size-- {
		if n, err := strconv.ParseUint(text[start:size], base, 16); err == nil {
			return byte(n), size
		}
	}
	return text[0], 1
}
