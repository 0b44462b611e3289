package jsondoc

import (
	"cmp"
	"slices"
	"strings"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types/decimal"
)

// MaxBytes bounds a jsonb value, as in PostgreSQL. Its text can be far longer
// than the input, since 1e100000 is written out.
const MaxBytes = 1<<28 - 1

// Canonical returns JSON text as jsonb prints it: keys sorted and unique,
// strings, numbers and spaces in one form.
func Canonical(text string) (Doc, error) {
	if err := Validate(text); err != nil {
		return "", err
	}
	c := canonicalizer{scanner: scanner{text: text}, out: make([]byte, 0, len(text))}
	if err := c.value(); err != nil {
		return "", err
	}
	return Doc(c.out), nil
}

type canonicalizer struct {
	scanner scanner
	out     []byte
}

// span is where a key and its value lie in the output.
type span struct {
	key        string
	start, end int
}

func (c *canonicalizer) value() error {
	if len(c.out) > MaxBytes {
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "total size of jsonb exceeds the maximum of %d bytes", MaxBytes)
	}
	switch token := c.scanner.token(); {
	case token == "[":
		return c.members('[', ']', c.value)
	case token == "{":
		return c.object()
	case token.Kind() == KindString:
		text, err := token.Text()
		c.out = AppendString(c.out, text)
		return err
	case token.Kind() == KindNumber && (token[0] == '-' || len(token) > 100 || strings.ContainsAny(string(token), "eE")):
		number, err := decimal.Parse(string(token))
		if err != nil {
			return err
		}
		c.out = decimal.Append(c.out, number)
	default:
		c.out = append(c.out, token...)
	}
	return nil
}

func (c *canonicalizer) members(opener, closer byte, member func() error) error {
	c.out = append(c.out, opener)
	for c.scanner.peek() != closer {
		if c.scanner.peek() == ',' {
			c.scanner.token()
			c.out = append(c.out, ", "...)
		}
		if err := member(); err != nil {
			return err
		}
	}
	c.out = append(c.out, c.scanner.token()...)
	return nil
}

func (c *canonicalizer) object() error {
	var spans []span
	sorted := true
	err := c.members('{', '}', func() error {
		key, err := c.scanner.token().Text()
		if err != nil {
			return err
		}
		c.scanner.token() // the colon
		member := span{key: key, start: len(c.out)}
		c.out = append(AppendString(c.out, key), ": "...)
		err = c.value()
		member.end = len(c.out)
		sorted = sorted && (spans == nil || compareSpans(spans[len(spans)-1], member) < 0)
		spans = append(spans, member)
		return err
	})
	if err == nil && !sorted {
		c.reorder(spans)
	}
	return err
}

// reorder rewrites the object that ends the output. Of equal keys the last wins.
func (c *canonicalizer) reorder(spans []span) {
	base := spans[0].start
	written := slices.Clone(c.out[base:])
	c.out = c.out[:base]
	slices.SortStableFunc(spans, compareSpans)
	for i, member := range spans {
		if i+1 == len(spans) || spans[i+1].key != member.key {
			c.out = append(append(c.out, written[member.start-base:member.end-base]...), ", "...)
		}
	}
	c.out = append(c.out[:len(c.out)-len(", ")], '}')
}

func compareSpans(a, b span) int {
	return cmp.Or(cmp.Compare(len(a.key), len(b.key)), strings.Compare(a.key, b.key))
}

// Join returns the array or object of the members, spaced as canonical text is.
func Join(kind Kind, members []Member) Doc {
	brackets := "[]"
	if kind == KindObject {
		brackets = "{}"
	}
	buf := []byte{brackets[0]}
	for i, m := range members {
		if i > 0 {
			buf = append(buf, ", "...)
		}
		if kind == KindObject {
			buf = append(append(buf, m.Key...), ": "...)
		}
		buf = append(buf, m.Value...)
	}
	return Doc(append(buf, brackets[1]))
}
