package fn

import (
	"strings"

	"cdbquota/engine/types"
)

// Text builds a string within the statement's memory limit. Past it, further
// parts are dropped and Value fails.
type Text struct {
	session Session
	text    strings.Builder
	err     error
}

// NewText returns an empty Text.
func NewText(c *Call) *Text { return &Text{session: c.Session} }

// Add appends parts.
func (t *Text) Add(parts ...string) {
	for _, part := range parts {
		if t.err == nil && t.text.Len()+len(part) > t.text.Cap() {
			t.err = t.session.Fits(int64(t.text.Len() + len(part)))
		}
		if t.err == nil {
			t.text.WriteString(part)
		}
	}
}

// AddValue appends the text form of v, which is not NULL.
func (t *Text) AddValue(typ *types.Type, v types.Value) {
	switch {
	case typ.Category == types.CategoryString:
		t.Add(v.Str())
	case t.err == nil:
		t.Add(typ.Text(t.session.Env(), v))
	}
}

// Repeat appends count copies of part, or none if count is negative.
func (t *Text) Repeat(part string, count int64) {
	if t.err == nil && count > 0 {
		if t.err = t.session.Fits(int64(t.text.Len()) + int64(len(part))*count); t.err == nil {
			t.text.WriteString(strings.Repeat(part, int(count)))
		}
	}
}

// Err returns the error that Value will.
func (t *Text) Err() error { return t.err }

// Value returns the string.
func (t *Text) Value() (types.Value, error) { return types.NewString(t.text.String()), t.err }
