// Package picture holds to_char, to_date, to_timestamp and to_number, which
// write and read values after a picture such as 'YYYY-MM-DD' or 'FM999.00'.
package picture

import (
	"slices"
	"strings"
	"unicode/utf8"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// Register adds the functions to r.
func Register(r *fn.Registry) {
	for _, t := range []*types.Type{types.Timestamp, types.Timestamptz, types.Interval} {
		r.AddFunctions(pictured("to_char", t, types.Text, parseMomentPicture, formatMoment))
	}
	for _, t := range []*types.Type{types.Int4, types.Int8, types.Numeric, types.Float4, types.Float8} {
		r.AddFunctions(pictured("to_char", t, types.Text, parseNumberPicture, formatNumber))
	}
	r.AddFunctions(
		pictured("to_date", types.Text, types.Date, parseMomentPicture, scanDate),
		pictured("to_timestamp", types.Text, types.Timestamptz, parseMomentPicture, scanTimestamp),
		pictured("to_number", types.Text, types.Numeric, parseNumberPicture, scanNumber),
	)
}

// workBytes is about the most memory that one byte of a picture leads to.
const workBytes = 128

// pictured returns a function of a value and a picture, which it parses only when that changes.
func pictured[P any](name string, arg, returns *types.Type, parse func(string) (P, error),
	apply func(env *types.Env, t *types.Type, v types.Value, picture P) (types.Value, error),
) fn.Function {
	type cache struct {
		text    string
		picture P
	}
	return fn.Scalar(name, returns, func(c *fn.Call, args []types.Value) (types.Value, error) {
		text := args[1].Str()
		cached, ok := c.Cache.(*cache)
		if !ok || cached.text != text {
			if err := c.Session.Fits(int64(len(text)) * workBytes); err != nil {
				return types.Null, err
			}
			picture, err := parse(text)
			if err != nil {
				return types.Null, err
			}
			cached = &cache{text, picture}
			c.Cache = cached
		}
		return apply(c.Session.Env(), arg, args[0], cached.picture)
	}, arg, types.Text).Stable()
}

// item is a keyword of a picture, or one character that stands for itself.
type item struct {
	// keyword is in upper case, and empty for a literal character.
	keyword string
	// text is as written, which sets the case of names.
	text string
	// tight (FM) drops padding, and ordinal is TH or th.
	tight   bool
	ordinal string
}

// longestFirst orders keywords so that the first to match is the longest.
func longestFirst(keywords []string) []string {
	return slices.SortedFunc(slices.Values(keywords), func(a, b string) int { return len(b) - len(a) })
}

// split cuts a picture into items. A keyword is in upper or in lower case,
// unless it is listed in another. Text in double quotes is literal.
func split(picture string, keywords []string) []item {
	var items []item
	quoted := false
	for rest := picture; rest != ""; {
		if rest[0] == '"' {
			quoted, rest = !quoted, rest[1:]
			continue
		}
		if len(rest) > 1 && rest[0] == '\\' && (quoted || rest[1] == '"') {
			rest = rest[1:]
		}
		_, size := utf8.DecodeRuneInString(rest)
		next := item{text: rest[:size]}
		if i := slices.IndexFunc(keywords, func(k string) bool { return !quoted && beginsWith(rest, k) }); i >= 0 {
			next = item{keyword: strings.ToUpper(keywords[i]), text: rest[:len(keywords[i])]}
		}
		items, rest = append(items, next), rest[len(next.text):]
	}
	return items
}

func beginsWith(s, keyword string) bool {
	if len(s) < len(keyword) || !strings.EqualFold(s[:len(keyword)], keyword) {
		return false
	}
	return s[:len(keyword)] == keyword || s[:len(keyword)] == strings.ToLower(keyword)
}

// inCaseOf returns name in the case that the keyword was written in.
func inCaseOf(it item, name string) string {
	switch it.text {
	case it.keyword:
		return strings.ToUpper(name)
	case strings.ToLower(it.keyword):
		return strings.ToLower(name)
	}
	return name
}

// ordinalSuffix returns the st, nd, rd or th for a number, in the case of th.
func ordinalSuffix(digits, th string) string {
	suffix := "th"
	if n := len(digits); n > 0 && '1' <= digits[n-1] && digits[n-1] <= '3' && (n == 1 || digits[n-2] != '1') {
		suffix = [...]string{"st", "nd", "rd"}[digits[n-1]-'1']
	}
	return inCaseOf(item{keyword: "TH", text: th}, suffix)
}

// roman returns the numeral for 1 to 3999.
func roman(n int) string {
	var b strings.Builder
	values := [...]int{1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1}
	for i, numeral := range [...]string{"M", "CM", "D", "CD", "C", "XC", "L", "XL", "X", "IX", "V", "IV", "I"} {
		b.WriteString(strings.Repeat(numeral, n/values[i]))
		n %= values[i]
	}
	return b.String()
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// skipChar drops the first character of s, if it has one.
func skipChar(s string) string {
	_, size := utf8.DecodeRuneInString(s)
	return s[size:]
}
