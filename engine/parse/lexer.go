package parse

import "strings"

type tokenKind uint8

const (
	tokenEnd tokenKind = iota
	tokenWord
	tokenQuotedName
	tokenConstant // a number, a string or a parameter
	tokenOperator
	tokenPunctuation
)

type token struct {
	kind   tokenKind
	text   string
	offset int
}

// lexer splits text where PostgreSQL's scanner does, for all text that the
// parser accepts. It reports no errors: text that the parser rejects never
// becomes a tree, so it does not matter how it is split.
type lexer struct {
	text   string
	offset int
	// signsEnd is the end of a run of + and - known to be separate operators.
	signsEnd int
	// rescanBytes counts what PostgreSQL's scanner reads ahead and gives back: at
	// each operator and comment, the rest of a run of operator characters, which
	// ends at runEnd.
	rescanBytes int64
	runEnd      int
}

const (
	operatorChars = "~!@#^&|`?+-*/%<>="
	// An operator may end in + or - only if it has one of these.
	nonSQLOperatorChars = "~!@#^&|`?%"
)

func (l *lexer) next() token {
	l.skipBlank()
	start := l.offset
	if start == len(l.text) {
		return token{kind: tokenEnd, offset: start}
	}
	kind := l.scan()
	return token{kind: kind, text: l.text[start:l.offset], offset: start}
}

func (l *lexer) scan() tokenKind {
	c := l.peek(0)
	switch {
	case c == '\'':
		l.skipQuoted('\'', false)
		return tokenConstant
	case (c == 'e' || c == 'E') && l.peek(1) == '\'':
		l.offset++
		l.skipEscapeString()
		return tokenConstant
	case c == '"':
		l.skipQuoted('"', false)
		return tokenQuotedName
	case c == '$':
		l.skipDollar()
		return tokenConstant
	case isDigit(c) || c == '.' && isDigit(l.peek(1)):
		l.skipWhile(func(c byte) bool { return isTagChar(c) || c == '.' })
		return tokenConstant
	case isLetter(c):
		l.skipWhile(func(c byte) bool { return isTagChar(c) || c == '$' })
		return tokenWord
	case c == ':' && l.peek(1) == ':':
		l.offset += 2
		return tokenOperator
	case strings.IndexByte(operatorChars, c) >= 0:
		l.skipOperator()
		return tokenOperator
	}
	l.offset++
	return tokenPunctuation
}

// peek returns the byte that far ahead, or 0 past the end.
func (l *lexer) peek(ahead int) byte {
	if l.offset+ahead >= len(l.text) {
		return 0
	}
	return l.text[l.offset+ahead]
}

func (l *lexer) at(prefix string) bool { return strings.HasPrefix(l.text[l.offset:], prefix) }

func (l *lexer) skipWhile(in func(byte) bool) {
	for l.offset < len(l.text) && in(l.text[l.offset]) {
		l.offset++
	}
}

func (l *lexer) skipBlank() {
	for l.skipSpaceAndLineComments(); l.at("/*"); l.skipSpaceAndLineComments() {
		l.skipBlockComment()
	}
}

func (l *lexer) skipSpaceAndLineComments() {
	for l.skipWhile(isSpace); l.at("--"); l.skipWhile(isSpace) {
		l.skipWhile(func(c byte) bool { return c != '\n' && c != '\r' })
	}
}

func (l *lexer) skipBlockComment() {
	for depth := 0; l.offset < len(l.text); {
		switch {
		case l.at("/*"):
			l.countRescan()
			depth++
			l.offset += 2
		case l.at("*/"):
			l.offset += 2
			if depth--; depth == 0 {
				return
			}
		default:
			l.offset++
		}
	}
}

func (l *lexer) skipQuoted(quote byte, backslashEscapes bool) {
	for l.offset++; l.offset < len(l.text); l.offset++ {
		c := l.text[l.offset]
		if c == '\\' && backslashEscapes || c == quote && l.peek(1) == quote {
			l.offset++
		} else if c == quote {
			break
		}
	}
	l.offset = min(l.offset+1, len(l.text))
}

// skipEscapeString passes E'…' and the parts that continue it on later lines,
// in which a backslash still escapes.
func (l *lexer) skipEscapeString() {
	for {
		l.skipQuoted('\'', true)
		end := l.offset
		l.skipSpaceAndLineComments()
		if l.peek(0) != '\'' || !strings.ContainsAny(l.text[end:l.offset], "\n\r") {
			l.offset = end
			return
		}
	}
}

// skipDollar passes a parameter or a dollar-quoted string.
func (l *lexer) skipDollar() {
	start := l.offset
	l.offset++
	if isDigit(l.peek(0)) {
		l.skipWhile(isDigit)
		return
	}
	if l.skipWhile(isTagChar); l.peek(0) != '$' {
		return
	}
	l.offset++
	_, after, _ := strings.Cut(l.text[l.offset:], l.text[start:l.offset])
	l.offset = len(l.text) - len(after)
}

func (l *lexer) countRescan() {
	l.runEnd = max(l.runEnd, l.offset)
	for l.runEnd < len(l.text) && strings.IndexByte(operatorChars, l.text[l.runEnd]) >= 0 {
		l.runEnd++
	}
	l.rescanBytes += int64(l.runEnd - l.offset)
}

func (l *lexer) skipOperator() {
	l.countRescan()
	start := l.offset
	if l.offset++; start < l.signsEnd {
		return
	}
	for strings.IndexByte(operatorChars, l.peek(0)) >= 0 && !l.at("--") && !l.at("/*") {
		l.offset++
	}
	if run := l.text[start:l.offset]; !strings.ContainsAny(run, nonSQLOperatorChars) {
		l.signsEnd = l.offset
		l.offset = start + max(1, len(strings.TrimRight(run, "+-")))
	}
}

func isSpace(c byte) bool   { return c == ' ' || '\t' <= c && c <= '\r' }
func isDigit(c byte) bool   { return '0' <= c && c <= '9' }
func isLetter(c byte) bool  { return 'a' <= c|0x20 && c|0x20 <= 'z' || c == '_' || c >= 0x80 }
func isTagChar(c byte) bool { return isLetter(c) || isDigit(c) }
