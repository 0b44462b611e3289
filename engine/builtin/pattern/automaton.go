package pattern

import (
	"io"
	"regexp"
	"strings"
	"sync"
	"unicode/utf8"

	"cdbquota/engine/fn"
)

// automaton runs an expression with the standard library, in time linear in the text.
type automaton struct {
	// first finds a match from the start of a text. later skips a character and
	// finds one as its group 1, so that anchors see what comes before an offset.
	first *regexp.Regexp
	later func() (*regexp.Regexp, error)
	// divide is set where the shortest match is wanted. Lazy quantifiers find
	// that match, and the quantifiers as written then divide it among the groups.
	divide *regexp.Regexp
	size   int
}

func newAutomaton(f fragment) (_ engine, err error) {
	a, source := &automaton{size: len(f.source)}, f.source
	if f.preference == shortest {
		if a.divide, err = compileLinear(`\A(?:`+f.source+`)\z`, shortest); err != nil {
			return nil, err
		}
		source = f.lazy
	}
	a.later = sync.OnceValues(func() (*regexp.Regexp, error) { return compileLinear(`(?s:.)(`+source+`)`, f.preference) })
	a.first, err = compileLinear(source, f.preference)
	return a, err
}

func compileLinear(source string, p preference) (*regexp.Regexp, error) {
	re, err := regexp.Compile(source)
	if err != nil {
		// The syntax has been checked, so only a limit of size is left.
		return nil, errRegexp("regular expression is too complex")
	}
	if p != shortest {
		re.Longest()
	}
	return re, nil
}

// isQuick reports whether a search of s is too short to be worth canceling.
func (a *automaton) isQuick(s string) bool { return len(s)*a.size < stepsPerCheck }

func (a *automaton) run(c *fn.Call, re *regexp.Regexp, s string) (match, error) {
	if a.isQuick(s) {
		return re.FindStringSubmatchIndex(s), nil
	}
	m := re.FindReaderSubmatchIndex(interruptible{strings.NewReader(s), c.Session.Context().Done()})
	if err := canceled(c); err != nil {
		return nil, err
	}
	return m, nil
}

// interruptible ends a text early when its statement is canceled.
type interruptible struct {
	text *strings.Reader
	done <-chan struct{}
}

func (r interruptible) ReadRune() (rune, int, error) {
	select {
	case <-r.done:
		return 0, 0, io.EOF
	default:
		return r.text.ReadRune()
	}
}

func (a *automaton) matches(c *fn.Call, s string) (bool, error) {
	if a.isQuick(s) {
		return a.first.MatchString(s), nil
	}
	m, err := a.run(c, a.first, s)
	return m != nil, err
}

func (a *automaton) finder(c *fn.Call, s string) (finder, error) {
	return func(from int) (match, error) {
		m, err := a.locate(c, s, from)
		if m == nil || a.divide == nil || m.groups() == 0 {
			return m, err
		}
		divided, err := a.run(c, a.divide, s[m[0]:m[1]])
		if divided == nil && err == nil {
			return m, nil
		}
		return divided.shifted(m[0]), err
	}, nil
}

func (a *automaton) locate(c *fn.Call, s string, from int) (match, error) {
	if from == 0 {
		return a.run(c, a.first, s)
	}
	later, err := a.later()
	if err != nil {
		return nil, err
	}
	_, size := utf8.DecodeLastRuneInString(s[:from])
	m, err := a.run(c, later, s[from-size:])
	if m == nil {
		return nil, err
	}
	return m[2:].shifted(from - size), nil
}

// shifted moves m in place.
func (m match) shifted(bytes int) match {
	for i, offset := range m {
		if offset >= 0 {
			m[i] += bytes
		}
	}
	return m
}
