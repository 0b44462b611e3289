// Package jsondoc works on the text of JSON values. A json value is its text as
// given, and a jsonb value is text in PostgreSQL's canonical form, so a part of
// either is a substring, and neither is ever held as a tree.
package jsondoc

import (
	"encoding/json"
	"iter"
	"strings"

	"cdbquota/engine/sqlerr"
)

// MaxDepth bounds the nesting of arrays and objects.
const MaxDepth = 1000

// Doc is valid JSON with no space around it.
type Doc string

// Null is JSON's null.
const Null Doc = "null"

const spaces = " \t\r\n"

// Of returns valid JSON text as a Doc.
func Of(text string) Doc { return Doc(strings.Trim(text, spaces)) }

// Kind is the type of a JSON value.
type Kind uint8

// The kinds, in the order in which jsonb sorts them.
const (
	KindNull Kind = iota
	KindString
	KindNumber
	KindBoolean
	KindArray
	KindObject
)

func (k Kind) String() string {
	return [...]string{"null", "string", "number", "boolean", "array", "object"}[k]
}

// Kind returns the type of d.
func (d Doc) Kind() Kind {
	switch d[0] {
	case 'n':
		return KindNull
	case '"':
		return KindString
	case 't', 'f':
		return KindBoolean
	case '[':
		return KindArray
	case '{':
		return KindObject
	}
	return KindNumber
}

// IsScalar reports whether d is neither an array nor an object.
func (d Doc) IsScalar() bool { return d.Kind() < KindArray }

// Validate fails with 22P02 unless text is JSON, or with 54001 if it is too deep.
func Validate(text string) error {
	depth := 0
	for s := (scanner{text: text}); !s.done(); {
		if depth += nesting(s.token()); depth > MaxDepth {
			return sqlerr.New(sqlerr.StatementTooComplex, "JSON is nested more than %d levels deep", MaxDepth)
		}
	}
	if data := []byte(text); !json.Valid(data) {
		return errSyntax().WithDetail("%s", json.Unmarshal(data, new(json.RawMessage)))
	}
	return nil
}

func errSyntax() *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidTextRepresentation, "invalid input syntax for type json")
}

// Member is an element of an array, or a key and its value.
type Member struct {
	Key   Doc // a string; empty in an array
	Value Doc
}

// Cursor reads the members of an array or an object.
type Cursor struct {
	scanner  scanner
	isObject bool
}

// Cursor returns a cursor on d. A scalar has no members.
func (d Doc) Cursor() Cursor {
	if d.IsScalar() {
		return Cursor{}
	}
	return Cursor{scanner: scanner{text: string(d[1 : len(d)-1])}, isObject: d[0] == '{'}
}

// Next returns the next member.
func (c *Cursor) Next() (m Member, ok bool) {
	if c.scanner.done() {
		return Member{}, false
	}
	if c.isObject {
		m.Key = c.scanner.token()
		c.scanner.token() // the colon
	}
	m.Value = c.scanner.value()
	c.scanner.token() // a comma, or the end
	return m, true
}

// Members yields the members of an array or an object.
func (d Doc) Members() iter.Seq[Member] {
	return func(yield func(Member) bool) {
		c := d.Cursor()
		for m, ok := c.Next(); ok && yield(m); {
			m, ok = c.Next()
		}
	}
}

// Len returns the number of members.
func (d Doc) Len() (n int) {
	for range d.Members() {
		n++
	}
	return n
}

// Field returns an object's last value for a key.
func (d Doc) Field(key string) (value Doc, ok bool) {
	if d.Kind() != KindObject {
		return "", false
	}
	for m := range d.Members() {
		if m.Key.Is(key) {
			value, ok = m.Value, true
		}
	}
	return value, ok
}

// Index returns an array's element. A negative index counts from the end.
func (d Doc) Index(index int) (Doc, bool) {
	if d.Kind() != KindArray {
		return "", false
	}
	if index < 0 {
		index += d.Len()
	}
	for m := range d.Members() {
		if index == 0 {
			return m.Value, true
		}
		index--
	}
	return "", false
}

// scanner splits text into brackets, commas, colons and scalars. On text that
// is not JSON its tokens mean little, but it still comes to an end.
type scanner struct {
	text string
	pos  int
}

func (s *scanner) done() bool {
	for s.pos < len(s.text) && s.text[s.pos] <= ' ' {
		s.pos++
	}
	return s.pos >= len(s.text)
}

// token returns "" at the end.
func (s *scanner) token() Doc {
	if s.done() {
		return ""
	}
	start := s.pos
	s.pos++
	switch s.text[start] {
	case '[', ']', '{', '}', ',', ':':
	case '"':
		for s.pos < len(s.text) && s.text[s.pos] != '"' {
			if s.text[s.pos] == '\\' {
				s.pos++
			}
			s.pos++
		}
		s.pos = min(s.pos+1, len(s.text))
	default:
		for s.pos < len(s.text) && strings.IndexByte(spaces+",]}", s.text[s.pos]) < 0 {
			s.pos++
		}
	}
	return Doc(s.text[start:s.pos])
}

// peek returns the first byte of the next token, or 0 at the end.
func (s *scanner) peek() byte {
	if s.done() {
		return 0
	}
	return s.text[s.pos]
}

// value consumes a whole value.
func (s *scanner) value() Doc {
	s.done()
	start := s.pos
	for depth := nesting(s.token()); depth > 0; {
		depth += nesting(s.token())
	}
	return Doc(s.text[start:s.pos])
}

// nesting returns how a token changes the depth.
func nesting(token Doc) int {
	switch token {
	case "[", "{":
		return 1
	case "]", "}":
		return -1
	}
	return 0
}
