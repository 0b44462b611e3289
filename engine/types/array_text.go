package types

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"cdbquota/engine/sqlerr"
)

func appendArray(env *Env, elem *Type, buf []byte, a *Array) []byte {
	if len(a.Elems) == 0 {
		return append(buf, "{}"...)
	}
	if slices.ContainsFunc(a.Dims, func(dim Dim) bool { return dim.Lower != 1 }) {
		for _, dim := range a.Dims {
			buf = fmt.Appendf(buf, "[%d:%d]", dim.Lower, dim.Lower+dim.Len-1)
		}
		buf = append(buf, '=')
	}
	return appendSubarray(env, elem, buf, a.Dims, a.Elems)
}

func appendSubarray(env *Env, elem *Type, buf []byte, dims []Dim, elems []Value) []byte {
	buf = append(buf, '{')
	stride := len(elems) / int(dims[0].Len)
	for i := 0; i < len(elems); i += stride {
		if i > 0 {
			buf = append(buf, elem.Delim)
		}
		switch start := len(buf); {
		case len(dims) > 1:
			buf = appendSubarray(env, elem, buf, dims[1:], elems[i:i+stride])
		case elems[i].IsNull():
			buf = append(buf, "NULL"...)
		default:
			buf = elem.AppendText(env, buf, elems[i])
			if needsQuotes(buf[start:], elem.Delim, "{}") || bytes.EqualFold(buf[start:], []byte("NULL")) {
				buf = quoteFrom(buf, start, '\\')
			}
		}
	}
	return append(buf, '}')
}

// arrayScanner splits an array literal into its shape and the texts of its elements.
type arrayScanner struct {
	text  string
	pos   int
	delim byte
	// lengths holds each dimension's length, 0 until its first list ends.
	lengths []int32
	items   []Value
}

func parseArray(env *Env, elem *Type, text string) (Value, error) {
	s := arrayScanner{text: text, delim: elem.Delim}
	bounds, err := s.scanBounds()
	if err != nil {
		return Null, err
	}
	if s.peek() != '{' {
		return Null, s.malformed(`Array value must start with "{" or dimension information.`)
	}
	if err := s.scanList(0); err != nil {
		return Null, err
	}
	if s.peek() != 0 {
		return Null, s.malformed("Junk after closing right brace.")
	}
	dims, err := s.dims(bounds)
	if err != nil {
		return Null, err
	}
	for i, item := range s.items {
		if item.IsNull() {
			continue
		}
		if s.items[i], err = elem.ParseText(env, item.Str()); err != nil {
			return Null, err
		}
	}
	return NewArray(&Array{Dims: dims, Elems: s.items}), nil
}

func (s *arrayScanner) malformed(detail string) error {
	return sqlerr.New(sqlerr.InvalidTextRepresentation, `malformed array literal: "%s"`, s.text).WithDetail("%s", detail)
}

func (s *arrayScanner) unexpected() error {
	switch c := s.peek(); c {
	case 0:
		return s.malformed("Unexpected end of input.")
	case '{', '}', s.delim:
		return s.malformed(fmt.Sprintf(`Unexpected "%c" character.`, c))
	}
	return s.malformed("Unexpected array element.")
}

func (s *arrayScanner) ragged() error {
	return s.malformed("Multidimensional arrays must have sub-arrays with matching dimensions.")
}

// peek skips white space and returns the next byte, or 0 at the end.
func (s *arrayScanner) peek() byte {
	if s.pos = skipSpace(s.text, s.pos); s.pos < len(s.text) {
		return s.text[s.pos]
	}
	return 0
}

func (s *arrayScanner) accept(c byte) bool {
	found := s.peek() == c
	if found {
		s.pos++
	}
	return found
}

// scanBounds reads the optional [lower:upper]...= before the braces.
func (s *arrayScanner) scanBounds() ([]Dim, error) {
	var bounds []Dim
	for s.accept('[') {
		if len(bounds) == MaxDims {
			return nil, ErrTooManyDims(MaxDims + 1)
		}
		inner, _, closed := strings.Cut(s.text[s.pos:], "]")
		lowerText, upperText, hasLower := strings.Cut(inner, ":")
		if !hasLower {
			lowerText, upperText = "1", inner
		}
		lower, lowerErr := strconv.ParseInt(lowerText, 10, 32)
		upper, upperErr := strconv.ParseInt(upperText, 10, 32)
		if !closed || lowerErr != nil || upperErr != nil {
			return nil, s.malformed(`"[" must introduce explicitly-specified array dimensions.`)
		}
		if upper < lower {
			return nil, sqlerr.New(sqlerr.ArraySubscriptError, "upper bound cannot be less than lower bound")
		}
		bounds = append(bounds, Dim{Len: int32(upper - lower + 1), Lower: int32(lower)})
		s.pos += len(inner) + 1
	}
	if bounds != nil && !s.accept('=') {
		return nil, s.malformed(`Missing "=" after array dimensions.`)
	}
	return bounds, nil
}

func (s *arrayScanner) dims(bounds []Dim) ([]Dim, error) {
	var dims []Dim
	if len(s.items) > 0 {
		for _, length := range s.lengths {
			dims = append(dims, Dim{Len: length, Lower: 1})
		}
	}
	if bounds != nil {
		if !slices.EqualFunc(dims, bounds, func(a, b Dim) bool { return a.Len == b.Len }) {
			return nil, s.malformed("Specified array dimensions do not match array contents.")
		}
		dims = bounds
	}
	count, err := CountElems(dims)
	if err == nil && count != len(s.items) {
		err = s.ragged()
	}
	return dims, err
}

// scanList reads one list in braces, which holds either lists or elements.
func (s *arrayScanner) scanList(depth int) error {
	if depth == MaxDims {
		return ErrTooManyDims(MaxDims + 1)
	}
	if depth == len(s.lengths) {
		if len(s.items) > 0 {
			return s.unexpected()
		}
		s.lengths = append(s.lengths, 0)
	}
	s.pos++
	var length int32
	for ; !s.accept('}'); length++ {
		var err error
		switch {
		case length > 0 && !s.accept(s.delim):
			err = s.unexpected()
		case s.peek() == '{':
			err = s.scanList(depth + 1)
		case depth == len(s.lengths)-1:
			err = s.scanItem()
		default:
			err = s.unexpected()
		}
		if err != nil {
			return err
		}
	}
	if depth > 0 && length == 0 || s.lengths[depth] != 0 && s.lengths[depth] != length {
		return s.ragged()
	}
	s.lengths[depth] = length
	return nil
}

func (s *arrayScanner) scanItem() error {
	quoted := s.accept('"')
	ends := `{}"` + string(s.delim)
	if quoted {
		ends = `"`
	}
	var item []byte
	// protected is the length up to the last escaped byte, which is never trimmed.
	protected := 0
	for ; s.pos < len(s.text) && strings.IndexByte(ends, s.text[s.pos]) < 0; s.pos++ {
		if s.text[s.pos] == '\\' && s.pos+1 < len(s.text) {
			s.pos++
			protected = len(item) + 1
		}
		item = append(item, s.text[s.pos])
	}
	if !quoted {
		item = item[:max(protected, len(bytes.TrimRight(item, spaces)))]
	}
	switch {
	case quoted && !s.accept('"'), !quoted && len(item) == 0:
		return s.unexpected()
	case !quoted && protected == 0 && bytes.EqualFold(item, []byte("NULL")):
		s.items = append(s.items, Null)
	default:
		s.items = append(s.items, NewString(string(item)))
	}
	return nil
}
