package pattern

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"cdbquota/engine/sqlerr"
)

// classes holds the members of each named class, as written between brackets.
var classes = map[string]string{
	"alpha": `\p{L}`, "upper": `\p{Lu}`, "lower": `\p{Ll}`, "digit": `0-9`, "xdigit": `0-9A-Fa-f`,
	"alnum": `\p{L}0-9`, "word": `\p{L}0-9_`, "punct": `\p{P}\p{S}`, "cntrl": `\p{Cc}`, "ascii": `\x{0}-\x{7f}`,
	"blank": `\t `,
	"space": `\t-\r \x{1680}\x{2000}-\x{2006}\x{2008}-\x{200a}\x{2028}\x{2029}\x{205f}\x{3000}`,
	"graph": `\p{L}\p{M}\p{N}\p{P}\p{S}`, "print": `\p{L}\p{M}\p{N}\p{P}\p{S}\p{Zs}`,
}

// shorthands names the class of \d and the like, whose capitals are their complements.
var shorthands = map[rune]string{'d': "digit", 's': "space", 'w': "word"}

var namedCharacters = map[rune]rune{
	'a': '\a', 'b': '\b', 'B': '\\', 'e': '\x1b', 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t', 'v': '\v',
}

func isAlphanumeric(r rune) bool {
	return r <= unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r))
}

// quote writes a character so that neither engine takes it for syntax.
func quote(r rune) string {
	if isAlphanumeric(r) {
		return string(r)
	}
	return fmt.Sprintf(`\x{%x}`, r)
}

// member is one character or a class.
type member struct {
	char rune
	// class is empty for a character.
	class      string
	complement bool
}

func (m member) String() string {
	switch {
	case m.class == "":
		return quote(m.char)
	case m.complement:
		return "[^" + m.class + "]"
	}
	return "[" + m.class + "]"
}

var (
	backReference = regexp.MustCompile(`^[1-9]\d*`)
	characterCode = regexp.MustCompile(`^(?:x([[:xdigit:]]+)|u([[:xdigit:]]{4})|U([[:xdigit:]]{8})|([0-3][0-7]{0,2}|[4-7][0-7]?))`)
)

// escapedAtom reads what follows a backslash. Several digits that name no group are octal.
func (t *translator) escapedAtom() (string, error) {
	digits := backReference.FindString(t.rest)
	if number, err := strconv.Atoi(digits); err == nil && (len(digits) == 1 || number <= t.groups) {
		if !t.closed[number] || t.looking {
			return "", errRegexp("invalid backreference number")
		}
		t.accept(digits)
		t.backtracks = true
		return `(?:\` + digits + ")", nil
	}
	m, err := t.escape()
	return m.String(), err
}

func (t *translator) escape() (member, error) {
	invalid := errRegexp(`invalid escape \ sequence`)
	if parts := characterCode.FindStringSubmatch(t.rest); parts != nil {
		t.accept(parts[0])
		code, err := strconv.ParseInt(parts[1]+parts[2]+parts[3], 16, 32)
		if octal := parts[4]; octal != "" {
			code, err = strconv.ParseInt(octal, 8, 32)
		}
		if err != nil || code > unicode.MaxRune {
			return member{}, invalid
		}
		return member{char: rune(code)}, nil
	}
	if t.rest == "" {
		return member{}, invalid
	}
	switch r := t.next(); {
	case !isAlphanumeric(r):
		return member{char: r}, nil
	case namedCharacters[r] != 0:
		return member{char: namedCharacters[r]}, nil
	case r == 'c' && t.rest != "":
		return member{char: t.next() & 0x1f}, nil
	case shorthands[unicode.ToLower(r)] != "":
		return member{class: classes[shorthands[unicode.ToLower(r)]], complement: unicode.IsUpper(r)}, nil
	}
	return member{}, invalid
}

// bracket reads what follows an opening bracket.
func (t *translator) bracket() (string, error) {
	negated := t.accept("^")
	var listed strings.Builder
	var complements []string
	for first := true; first || !t.accept("]"); first = false {
		source, complement, err := t.bracketItem(first)
		switch {
		case err != nil:
			return "", err
		case complement:
			complements = append(complements, source)
		default:
			listed.WriteString(source)
		}
	}
	if negated && t.stopAtNewline {
		listed.WriteString(`\n`)
	}
	if complements == nil && negated {
		return "[^" + listed.String() + "]", nil
	}
	// Neither engine has a syntax for a complement among other members.
	if listed.Len() > 0 {
		complements = append(complements, "["+listed.String()+"]")
	}
	union := "(?:" + strings.Join(complements, "|") + ")"
	if negated {
		t.backtracks = true
		return "(?:(?!" + union + ")(?s:.))", nil
	}
	return union, nil
}

// bracketItem reads a member or a range. A complement comes in brackets of its own.
func (t *translator) bracketItem(first bool) (source string, complement bool, err error) {
	atRange := func() bool { return strings.HasPrefix(t.rest, "-") && !strings.HasPrefix(t.rest, "-]") }
	if atRange() && !first {
		return "", false, errRegexp("invalid character range")
	}
	low, err := t.bracketMember()
	switch {
	case err != nil || low.complement:
		return low.String(), true, err
	case low.class != "":
		return low.class, false, nil
	case !atRange():
		return quote(low.char), false, nil
	}
	t.accept("-")
	high, err := t.bracketMember()
	if err == nil && (high.class != "" || high.char < low.char) {
		err = errRegexp("invalid character range")
	}
	return quote(low.char) + "-" + quote(high.char), false, err
}

func (t *translator) bracketMember() (member, error) {
	for _, mark := range []string{":", ".", "="} {
		if t.accept("[" + mark) {
			return t.namedMember(mark)
		}
	}
	switch {
	case t.rest == "":
		return member{}, errRegexp("brackets [] not balanced")
	case t.accept(`\`):
		return t.escape()
	}
	return member{char: t.next()}, nil
}

// namedMember reads the rest of [:class:], [.character.] or [=character=].
func (t *translator) namedMember(mark string) (member, error) {
	name, rest, closed := strings.Cut(t.rest, mark+"]")
	t.rest = rest
	switch chars := []rune(name); {
	case !closed:
		return member{}, errRegexp("brackets [] not balanced")
	case mark == ":" && classes[name] == "":
		return member{}, errRegexp("invalid character class")
	case mark == ":":
		return member{class: classes[name]}, nil
	case len(chars) != 1:
		return member{}, sqlerr.Unsupported(`the collating element "%s"`, name)
	default:
		return member{char: chars[0]}, nil
	}
}
