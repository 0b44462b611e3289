package pattern

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"cdbquota/engine/sqlerr"
)

// The limits of a regular expression. The first is PostgreSQL's.
const (
	maxRepeat = 255
	maxDepth  = 200
)

func errRegexp(reason string) error {
	return sqlerr.New(sqlerr.InvalidRegularExpression, "invalid regular expression: %s", reason)
}

// preference is whether a part of an expression wants to match much or little.
type preference uint8

const (
	indifferent preference = iota
	longest
	shortest
)

// fragment is a part of a regular expression in the syntax that both engines share.
type fragment struct {
	source string
	// lazy is source with every quantifier matching as little as it can.
	lazy string
	// preference is that of the first quantifier, which in PostgreSQL decides for the whole.
	preference preference
}

func fixed(source string) fragment { return fragment{source: source, lazy: source} }

// translator reads one of PostgreSQL's advanced regular expressions.
type translator struct {
	options
	rest          string
	depth, groups int
	// closed has the groups that a back reference may name.
	closed map[int]bool
	// looking is true within a lookahead or a lookbehind, where parentheses do not capture.
	looking bool
	// backtracks is true once the expression needs more than a finite automaton.
	backtracks bool
}

func (t *translator) accept(prefix string) (found bool) {
	t.rest, found = strings.CutPrefix(t.rest, prefix)
	return found
}

func (t *translator) next() rune {
	r, size := utf8.DecodeRuneInString(t.rest)
	t.rest = t.rest[size:]
	return r
}

var embeddedOptions = regexp.MustCompile(`^\(\?([a-zA-Z]+)(\)?)`)

// whole reads the options that an expression may begin with, and then the rest.
func (t *translator) whole() (fragment, error) {
	if !t.literal {
		t.literal = !t.accept("***:") && t.accept("***=")
	}
	if parts := embeddedOptions.FindStringSubmatch(t.rest); parts != nil && !t.literal {
		unknown := func(rune) error { return errRegexp("invalid embedded option") }
		if t.accept(parts[0]); parts[2] == "" {
			return fragment{}, unknown(0)
		}
		for _, flag := range parts[1] {
			if err := t.set(flag, unknown); err != nil {
				return fragment{}, err
			}
		}
	}
	if t.literal {
		var source strings.Builder
		for _, r := range t.rest {
			source.WriteString(quote(r))
		}
		return fixed(source.String()), nil
	}
	f, err := t.alternatives()
	if err == nil && t.rest != "" {
		err = errRegexp("parentheses () not balanced")
	}
	return f, err
}

// alternatives reads up to a closing parenthesis or the end.
func (t *translator) alternatives() (fragment, error) {
	var source, lazy strings.Builder
	preferred := indifferent
	for t.skipBlanks(); t.rest != "" && t.rest[0] != ')'; t.skipBlanks() {
		f := fixed("|")
		if t.accept("|") {
			preferred = longest
		} else {
			var err error
			if f, err = t.piece(); err != nil {
				return f, err
			}
		}
		if preferred == indifferent {
			preferred = f.preference
		}
		source.WriteString(f.source)
		lazy.WriteString(f.lazy)
	}
	return fragment{source.String(), lazy.String(), preferred}, nil
}

func (t *translator) skipBlanks() {
	for {
		if t.expanded {
			t.rest = strings.TrimLeft(t.rest, " \t\n\r\f\v")
		}
		switch {
		case t.expanded && t.accept("#"):
			_, t.rest, _ = strings.Cut(t.rest, "\n")
		case t.accept("(?#"):
			_, t.rest, _ = strings.Cut(t.rest, ")")
		default:
			return
		}
	}
}

// piece reads a constraint, or an atom and its quantifier.
func (t *translator) piece() (fragment, error) {
	if source, found := t.constraint(); found {
		return fixed(source), nil
	}
	for _, opening := range []string{"(?=", "(?!", "(?<=", "(?<!"} {
		if t.accept(opening) {
			outer := t.looking
			t.looking, t.backtracks = true, true
			f, err := t.group(opening)
			t.looking = outer
			return fixed(f.source), err
		}
	}
	atom, err := t.atom()
	if t.skipBlanks(); err != nil || !t.atQuantifier() {
		return atom, err
	}
	return t.quantified(atom)
}

var wordConstraints = [][2]string{
	{`\m`, `(?<!W)(?=W)`}, {`[[:<:]]`, `(?<!W)(?=W)`}, {`\M`, `(?<=W)(?!W)`}, {`[[:>:]]`, `(?<=W)(?!W)`},
	{`\y`, `(?:(?<!W)(?=W)|(?<=W)(?!W))`}, {`\Y`, `(?:(?<=W)(?=W)|(?<!W)(?!W))`},
}

func (t *translator) constraint() (source string, found bool) {
	switch {
	case t.lineAnchors && t.accept("^"):
		return `(?m:^)`, true
	case t.lineAnchors && t.accept("$"):
		return `(?m:$)`, true
	case t.accept("^") || t.accept(`\A`):
		return `\A`, true
	case t.accept("$") || t.accept(`\Z`):
		return `\z`, true
	}
	for _, c := range wordConstraints {
		if t.accept(c[0]) {
			t.backtracks = true
			return strings.ReplaceAll(c[1], "W", "["+classes["word"]+"]"), true
		}
	}
	return "", false
}

func (t *translator) atom() (fragment, error) {
	switch {
	case t.atQuantifier():
		return fragment{}, errRegexp("quantifier operand invalid")
	case t.accept("(?:") || t.looking && t.accept("("):
		return t.group("(?:")
	case t.accept("("):
		t.groups++
		number := t.groups
		defer func() { t.closed[number] = true }()
		return t.group("(")
	case t.accept("["):
		source, err := t.bracket()
		return fixed(source), err
	case t.accept(`\`):
		source, err := t.escapedAtom()
		return fixed(source), err
	case t.stopAtNewline && t.accept("."):
		return fixed(`[^\n]`), nil
	case t.accept("."):
		return fixed(`(?s:.)`), nil
	}
	return fixed(quote(t.next())), nil
}

func (t *translator) group(opening string) (fragment, error) {
	if t.depth++; t.depth > maxDepth {
		return fragment{}, errRegexp("regular expression is too complex")
	}
	inner, err := t.alternatives()
	if t.depth--; err == nil && !t.accept(")") {
		err = errRegexp("parentheses () not balanced")
	}
	return fragment{opening + inner.source + ")", opening + inner.lazy + ")", inner.preference}, err
}

// atQuantifier knows that a brace is plain unless a digit follows.
func (t *translator) atQuantifier() bool {
	s := t.rest
	return s != "" && (strings.IndexByte("*+?", s[0]) >= 0 || len(s) > 1 && s[0] == '{' && '0' <= s[1] && s[1] <= '9')
}

func (t *translator) quantified(atom fragment) (fragment, error) {
	quantifier, exact, err := t.quantifier()
	f := fragment{atom.source + quantifier, atom.lazy + quantifier + "?", longest}
	if t.accept("?") {
		f.source, f.preference = f.lazy, shortest
	}
	if exact {
		f.source, f.preference = atom.source+quantifier, atom.preference
	}
	return f, err
}

var bound = regexp.MustCompile(`^\{(\d+)(,?)(\d*)(.?)`)

// quantifier is exact for {n}, which leaves its atom's preference as it is.
func (t *translator) quantifier() (source string, exact bool, err error) {
	parts := bound.FindStringSubmatch(t.rest)
	if parts == nil {
		return string(t.next()), false, nil
	}
	t.accept(parts[0])
	comma, closing := parts[2], parts[4]
	// A number that is too long comes back as the largest, and a missing one as 0.
	least, _ := strconv.Atoi(parts[1])
	most, _ := strconv.Atoi(parts[3])
	switch {
	case closing == "":
		return "", false, errRegexp("braces {} not balanced")
	case closing != "}" || max(least, most) > maxRepeat || parts[3] != "" && most < least:
		return "", false, errRegexp("invalid repetition count(s)")
	case parts[3] == "":
		return fmt.Sprintf("{%d%s}", least, comma), comma == "", nil
	}
	return fmt.Sprintf("{%d,%d}", least, most), false, nil
}
