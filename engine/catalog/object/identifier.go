package object

import (
	"regexp"
	"strings"

	"cdbquota/engine/sqlerr"
)

// namePart matches one identifier of a dotted name, and the dot after it.
var namePart = regexp.MustCompile(`^\s*(?:"((?:[^"]|"")+)"|([^\s."][^\s.]*))\s*(\.?)`)

// splitName splits a dotted name into its identifiers, unquoted or lowered.
func splitName(text string) ([]string, error) {
	var parts []string
	for {
		match := namePart.FindStringSubmatch(text)
		if match == nil {
			return nil, sqlerr.New(sqlerr.InvalidName, "invalid name syntax")
		}
		parts = append(parts, strings.ReplaceAll(match[1], `""`, `"`)+strings.Map(lowerASCII, match[2]))
		text = text[len(match[0]):]
		switch more := match[3] != ""; {
		case !more && text == "":
			return parts, nil
		case !more:
			return nil, sqlerr.New(sqlerr.InvalidName, "invalid name syntax")
		}
	}
}

func lowerASCII(r rune) rune {
	if 'A' <= r && r <= 'Z' {
		return r + 'a' - 'A'
	}
	return r
}

// bareName reads a name that takes no qualifier.
func bareName(text string) (string, error) {
	parts, err := splitName(text)
	if err != nil {
		return "", err
	}
	if len(parts) != 1 {
		return "", sqlerr.New(sqlerr.InvalidName, "invalid name syntax")
	}
	return parts[0], nil
}

// qualifiedName reads a name with an optional database and namespace.
func (c *Catalog) qualifiedName(text string) (namespace, name string, err error) {
	parts, err := splitName(text)
	if err != nil {
		return "", "", err
	}
	switch dotted := strings.Join(parts, "."); {
	case len(parts) == 1:
		return "", parts[0], nil
	case len(parts) > 3:
		return "", "", sqlerr.New(sqlerr.SyntaxError, "improper qualified name (too many dotted names): %s", dotted)
	case len(parts) == 3 && parts[0] != c.Session.Identity().Database:
		return "", "", sqlerr.New(sqlerr.FeatureNotSupported, `cross-database references are not implemented: "%s"`, dotted)
	}
	return parts[len(parts)-2], parts[len(parts)-1], nil
}

// splitSignature splits "name(type, type)" at its outer parentheses and commas.
func splitSignature(text string) (name string, argTypes []string, err error) {
	name, rest, found := strings.Cut(text, "(")
	if !found {
		return "", nil, sqlerr.New(sqlerr.InvalidTextRepresentation, "expected a left parenthesis")
	}
	rest, found = strings.CutSuffix(strings.TrimSpace(rest), ")")
	if !found {
		return "", nil, sqlerr.New(sqlerr.InvalidTextRepresentation, "expected a right parenthesis")
	}
	if strings.TrimSpace(rest) == "" {
		return name, nil, nil
	}
	depth, start := 0, 0
	for i, r := range rest {
		switch {
		case r == '(':
			depth++
		case r == ')':
			depth--
		case r == ',' && depth == 0:
			argTypes, start = append(argTypes, rest[start:i]), i+1
		}
	}
	return name, append(argTypes, rest[start:]), nil
}
