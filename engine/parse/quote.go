package parse

import (
	"strings"
	"sync"

	pg_query "github.com/pganalyze/pg_query_go/v5"
)

// QuoteIdent returns name as an identifier, quoted only if it must be, as quote_ident does.
func QuoteIdent(name string) string {
	if isPlainName(name) && !restrictedKeywords()[name] {
		return name
	}
	return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
}

// QuoteLiteral returns text as a string constant, as quote_literal does.
func QuoteLiteral(text string) string {
	quoted := "'" + strings.ReplaceAll(text, "'", "''") + "'"
	if strings.Contains(text, `\`) {
		return "E" + strings.ReplaceAll(quoted, `\`, `\\`)
	}
	return quoted
}

func isPlainName(name string) bool {
	return name != "" && !isDigit(name[0]) &&
		strings.TrimLeft(name, "abcdefghijklmnopqrstuvwxyz0123456789_") == ""
}

// restrictedKeywords holds the words that cannot be a name everywhere. The
// scanner itself says which they are, given the names of all its tokens.
var restrictedKeywords = sync.OnceValue(func() map[string]bool {
	var words strings.Builder
	for name := range pg_query.Token_value {
		words.WriteString(strings.ToLower(strings.TrimSuffix(name, "_P")) + " ")
	}
	text := words.String()
	scanned, err := pg_query.Scan(text)
	if err != nil {
		panic("parse: the scanner rejects the names of its own tokens: " + err.Error())
	}
	restricted := map[string]bool{}
	for _, t := range scanned.Tokens {
		if t.KeywordKind > pg_query.KeywordKind_UNRESERVED_KEYWORD {
			restricted[text[t.Start:t.End]] = true
		}
	}
	return restricted
})
