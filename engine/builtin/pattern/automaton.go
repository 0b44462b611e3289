package pattern

import (
	"io"
	"regexp"
	"strings"
	"sync"
	"unicode/utf8"

	"cdbquota/engine/fn"
)

// automaton runs an expression with the standard library, which never backtracks.
type automaton struct {
	main *program
	// Where the shortest match is wanted, main has lazy quantifiers, which nearly
	// always find it. shorter finds a match that leaves a character over, and
	// divide shares the final one among the groups by the quantifiers as written.
	shorter, divide *program
}

func newAutomaton(f fragment) (engine, error) {
	a := &automaton{main: newProgram(f.source, true)}
	if f.preference == shortest {
		a.main = newProgram(f.lazy, false)
		a.shorter = newProgram(`(`+f.lazy+`)(?s:.)`, false)
		a.divide = newProgram(`\A(?:`+f.source+`)\z`, false)
	}
	_, err := a.main.first()
	return a, err
}

func (a *automaton) matches(c *fn.Call, s string) (bool, error) {
	if re, err := a.main.first(); err == nil && a.main.isQuick(s) {
		return re.MatchString(s), nil
	}
	m, err := a.main.find(c, s, 0)
	return m != nil, err
}

func (a *automaton) finder(c *fn.Call, s string) (finder, error) {
	return func(from int) (match, error) {
		m, err := a.main.find(c, s, from)
		if m == nil || a.shorter == nil {
			return m, err
		}
		return a.shorten(c, s, m)
	}, nil
}

func (a *automaton) shorten(c *fn.Call, s string, m match) (match, error) {
	for {
		within, err := a.shorter.find(c, s[:m[1]], m[0])
		if err != nil {
			return nil, err
		}
		if within == nil || within[0] != m[0] {
			break
		}
		m = within[2:]
	}
	divided, err := a.divide.find(c, s[m[0]:m[1]], 0)
	if divided == nil && err == nil {
		return m, nil
	}
	return divided.shifted(m[0]), err
}

// program is an expression that can be sought from any offset. It is compiled when first needed.
type program struct {
	// first searches from the start of a text. later skips a character and finds
	// the match as its group 1, so that anchors see what comes before the offset.
	first, later func() (*regexp.Regexp, error)
	size         int
}

func newProgram(source string, longest bool) *program {
	compiler := func(source string) func() (*regexp.Regexp, error) {
		return sync.OnceValues(func() (*regexp.Regexp, error) {
			re, err := regexp.Compile(source)
			if err != nil {
				// The syntax has been checked, so only a limit of size is left.
				return nil, errRegexp("regular expression is too complex")
			}
			if longest {
				re.Longest()
			}
			return re, nil
		})
	}
	return &program{compiler(source), compiler(`(?s:.)(` + source + `)`), len(source)}
}

// isQuick reports whether a search of s is too short to be worth canceling.
func (p *program) isQuick(s string) bool { return len(s)*p.size < stepsPerCheck }

func (p *program) find(c *fn.Call, s string, from int) (m match, err error) {
	compiled := p.first
	_, skipped := utf8.DecodeLastRuneInString(s[:from])
	if skipped > 0 {
		compiled = p.later
	}
	re, err := compiled()
	if err != nil {
		return nil, err
	}
	if s = s[from-skipped:]; p.isQuick(s) {
		m = re.FindStringSubmatchIndex(s)
	} else {
		m = re.FindReaderSubmatchIndex(interruptible{strings.NewReader(s), c.Session.Context().Done()})
	}
	if err := canceled(c); m == nil || err != nil {
		return nil, err
	}
	if skipped > 0 {
		m = m[2:]
	}
	return m.shifted(from - skipped), nil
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

// shifted moves m in place.
func (m match) shifted(bytes int) match {
	for i, offset := range m {
		if offset >= 0 {
			m[i] += bytes
		}
	}
	return m
}
