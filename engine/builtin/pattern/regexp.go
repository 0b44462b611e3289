package pattern

import (
	"strings"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// match holds the start and end, in bytes, of a match and then of each of its
// groups. Those of a group that took no part are negative.
type match []int

func (m match) groups() int { return len(m)/2 - 1 }

// text returns a copy of a group, so that keeping it does not keep all of s.
func (m match) text(s string, group int) types.Value {
	if group > m.groups() || m[2*group] < 0 {
		return types.Null
	}
	return types.NewString(strings.Clone(s[m[2*group]:m[2*group+1]]))
}

// finder returns the first match that starts at or after an offset in its
// text, or nil. The offsets that it is given never decrease.
type finder func(from int) (match, error)

// engine runs one regular expression.
type engine interface {
	matches(c *fn.Call, s string) (bool, error)
	finder(c *fn.Call, s string) (finder, error)
}

type cacheKey struct {
	pattern string
	options
}

// compile remembers a few expressions, for a call whose pattern comes from a small table.
func compile(c *fn.Call, pattern string, o options) (engine, error) {
	const (
		cachedExpressions = 16
		// bytesPerCharacter allows for \w, which compiles to a table of every letter.
		bytesPerCharacter = 4096
	)
	cache, _ := c.Cache.(map[cacheKey]engine)
	if e, ok := cache[cacheKey{pattern, o}]; ok {
		return e, nil
	}
	if err := c.Session.Fits(int64(len(pattern)) * bytesPerCharacter); err != nil {
		return nil, err
	}
	e, err := newEngine(pattern, o)
	if err != nil {
		return nil, err
	}
	if cache == nil || len(cache) == cachedExpressions {
		cache = map[cacheKey]engine{}
		c.Cache = cache
	}
	cache[cacheKey{pattern, o}] = e
	return e, nil
}

func newEngine(pattern string, o options) (engine, error) {
	t := translator{options: o, rest: pattern, closed: map[int]bool{}}
	f, err := t.whole()
	if err != nil {
		return nil, err
	}
	if t.ignoreCase {
		f.source, f.lazy = "(?i:"+f.source+")", "(?i:"+f.lazy+")"
	}
	if t.backtracks {
		return newBacktracker(f)
	}
	return newAutomaton(f)
}

func matchesWith(flags string) test {
	o, _, _ := parseFlags(flags)
	return func(c *fn.Call, s, pattern string) (bool, error) {
		e, err := compile(c, pattern, o)
		if err != nil {
			return false, err
		}
		return e.matches(c, s)
	}
}

// search walks through the matches in a text.
type search struct {
	call   *fn.Call
	text   string
	global bool
	find   finder
	// from is where the next match may start.
	from int
}

func newSearch(c *fn.Call, s, pattern, flags string) (*search, error) {
	o, global, err := parseFlags(flags)
	if err != nil {
		return nil, err
	}
	e, err := compile(c, pattern, o)
	if err != nil {
		return nil, err
	}
	find, err := e.finder(c, s)
	return &search{call: c, text: s, global: global, find: find}, err
}

// skip moves on by some characters, or past the end.
func (s *search) skip(characters int64) {
	for ; characters > 0 && s.from <= len(s.text); characters-- {
		s.from += max(characterWidth(s.text[s.from:]), 1)
	}
}

// next returns nil after the last match.
func (s *search) next() (match, error) {
	if err := canceled(s.call); err != nil || s.from > len(s.text) {
		return nil, err
	}
	m, err := s.find(s.from)
	if m == nil {
		s.from = len(s.text) + 1
	} else if s.from = m[1]; m[0] == m[1] {
		s.skip(1)
	}
	return m, err
}

// nth returns the nth match from here, counted from 1, or nil.
func (s *search) nth(n int64) (match, error) {
	for {
		m, err := s.next()
		if n--; n == 0 || m == nil {
			return m, err
		}
	}
}
