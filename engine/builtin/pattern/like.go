package pattern

import (
	"strings"
	"unicode/utf8"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
)

func like(c *fn.Call, s, pattern string) (bool, error) {
	return matchLike(c, s, pattern, characterWidth)
}

func likeIgnoringCase(c *fn.Call, s, pattern string) (bool, error) {
	return like(c, strings.ToLower(s), strings.ToLower(pattern))
}

func likeBytes(c *fn.Call, s, pattern string) (bool, error) {
	return matchLike(c, s, pattern, byteWidth)
}

func characterWidth(s string) int {
	_, size := utf8.DecodeRuneInString(s)
	return size
}

func byteWidth(s string) int { return min(len(s), 1) }

// matchLike goes back only to the last %, since any match that an earlier one
// could still find, the last one finds too. width measures what _ stands for.
func matchLike(c *fn.Call, s, pattern string, width func(string) int) (bool, error) {
	var retryText, retryPattern string
	for steps := 1; s != ""; steps++ {
		if steps%stepsPerCheck == 0 && canceled(c) != nil {
			return false, canceled(c)
		}
		switch {
		case pattern == "%":
			return true, nil
		case pattern == `\`:
			return false, sqlerr.New(sqlerr.InvalidEscapeSequence, "LIKE pattern must not end with escape character")
		case pattern != "" && pattern[0] == '%':
			pattern = pattern[1:]
			retryText, retryPattern = s, pattern
		case pattern != "" && pattern[0] == '_':
			s, pattern = s[width(s):], pattern[1:]
		case pattern != "" && pattern[escapeLength(pattern)] == s[0]:
			s, pattern = s[1:], pattern[escapeLength(pattern)+1:]
		case retryPattern == "":
			return false, nil
		default:
			retryText = skipToCandidate(retryText[width(retryText):], retryPattern)
			s, pattern = retryText, retryPattern
		}
	}
	return strings.TrimLeft(pattern, "%") == "", nil
}

func escapeLength(pattern string) int {
	if pattern[0] == '\\' {
		return 1
	}
	return 0
}

// skipToCandidate drops the start of s where the pattern's first byte rules out a match.
func skipToCandidate(s, pattern string) string {
	if first := pattern[0]; first == '_' || first == '\\' {
		return s
	}
	if i := strings.IndexByte(s, pattern[0]); i >= 0 {
		return s[i:]
	}
	return ""
}
