//go:build external

package builtin_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cdbquota/engine/builtin/pattern"
	"cdbquota/engine/builtin/text"
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

var (
	words        = []string{"", "a", "b", " a b ", "abcabc", "a,b,,c", ",", "Ñandú del RÍO", "ú", `it's \ "x"`, "select", "a.B", "x%y_z", "l1\nl2"}
	byteStrings  = []string{`\x`, `\x00`, `\x61`, `\xff005c61`, `\xc3b1`, `\x25`, `\x615f`, `\x` + strings.Repeat("ab", 57)}
	smallNumbers = strings.Fields("0 1 2 3 -1 -2 7 241")
	likePatterns = strings.Fields(`% _ a% %c %b% a_c% %_ %%a _%_ ñ% %r_o %\%% x\%y\_z %b%b% %a%c %ú_d% a#% %(a|b)% [a-c]+ %\"b_\"% a{1,2} %#"c#"%`)
	regexps      = strings.Fields(`a ^a c$ . .* b* (a)(x)?(b) a|ab|abc \s+ \w+ \W [^a-b] (?i)ñ [[:upper:]]+ , ^ $ (.)\1 \m. .\M \y (?<=a)b a(?!b) ` +
		`(.*?)(b+)(.*) ^(.*?)(b+)(.*)$ l.$ [\d\s] [^\W] [a\D] []a] [a-] \x61 \u00fa \141 ***=. (?x)a#b a{2} a{,2} ` +
		`( ) [ [b-a] a** * \ \q \2 a{2,1} a{256} a{1 [[:nope:]] (?z)a (?<a)`)
)

// stringSamples returns the texts to try for an argument of a string function.
func stringSamples(f *fn.Function, i int) []string {
	t, isLast := f.Args[i].Type, i == len(f.Args)-1
	isRegexp := strings.HasPrefix(f.Name, "regexp_")
	switch {
	case t == types.Bytea:
		return byteStrings
	case t == types.Bool:
		return []string{"t", "f"}
	case t.Category == types.CategoryNumeric && isRegexp:
		return strings.Fields("0 1 1 1 1 2 2 7")
	case t.Category == types.CategoryNumeric:
		return smallNumbers
	case t.Category != types.CategoryString:
		return nil
	case i == 0 && f.Name == "decode":
		return []string{"", "00ff", "0", "YW Jj", "YQ==", "YQ", "!", `a\\\001`, `\x00`}
	case i == 0:
		return words
	case strings.HasSuffix(f.Name, "code"):
		return []string{"hex", "BASE64", "escape", "rot13"}
	case strings.HasPrefix(f.Name, "convert"):
		return []string{"UTF8", "latin1", "nope"}
	case strings.Contains(f.Name, "normalize"):
		return []string{"NFC", "nfd", "NFKD", "x"}
	case i == 1 && (strings.Contains(f.Name, "~~") || f.Name == "substring" && !isLast):
		return likePatterns
	case i == 1 && (isRegexp || strings.Contains(f.Name, "~") || f.Name == "substring"):
		return regexps
	case i == 2 && f.Name == "regexp_replace":
		return []string{"", "X", `<\&\1\2\\\q>`}
	case isRegexp:
		return []string{"", "", "g", "i", "gi", "n", "w", "p", "z"}
	case strings.HasSuffix(f.Name, "escape") || f.Name == "substring":
		return []string{`\`, "#", "", "ab"}
	}
	return words
}

// inUnicode gives the text of a literal the letters and cases that cdbquota has.
func inUnicode(literal string) string {
	if strings.HasSuffix(literal, `"text"`) || strings.HasSuffix(literal, `"name"`) || strings.HasSuffix(literal, `"bpchar"`) {
		return "(" + literal + ` COLLATE "C.utf8")`
	}
	return literal
}

func checkStrings(t *testing.T, o *oracle) {
	r := fn.NewRegistry()
	text.Register(r)
	pattern.Register(r)
	for _, f := range r.Functions() {
		checkFunction(t, o, f, combinations(f, stringSamples), func(args []string) string {
			return fmt.Sprintf("%q(%s)", f.Name, strings.Join(append([]string{inUnicode(args[0])}, args[1:]...), ", "))
		})
	}
	for _, f := range r.Operators() {
		checkFunction(t, o, f, combinations(f, stringSamples), func(args []string) string {
			return inUnicode(args[0]) + " " + f.Name + " " + args[1]
		})
	}
}

// checkRegexps compares where generated expressions match, which depends on how greedy their parts are.
func checkRegexps(t *testing.T, o *oracle) {
	r := fn.NewRegistry()
	pattern.Register(r)
	overloads := r.Overloads("regexp_replace")
	replace := overloads[slices.IndexFunc(overloads, func(f *fn.Function) bool { return len(f.Args) == 4 })]
	random := rand.New(rand.NewPCG(3, 4))
	var lists [][]string
	for range 2000 {
		subject := make([]byte, random.IntN(8))
		for i := range subject {
			subject[i] = "aabc"[random.IntN(4)]
		}
		lists = append(lists, []string{string(subject), randomRegexp(random, 2), `<\&>`, "g"})
	}
	checkFunction(t, o, replace, lists, func(args []string) string { return "regexp_replace(" + strings.Join(args, ", ") + ")" })
}

func randomRegexp(random *rand.Rand, depth int) string {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	source := pick("", "", "", "", "^")
	for range 1 + random.IntN(3) {
		atom := pick("a", "b", "c", ".", "[ab]", "[^a]")
		if depth > 0 && random.IntN(4) == 0 {
			atom = "(" + randomRegexp(random, depth-1) + pick("", "|"+randomRegexp(random, 0)) + ")"
		}
		source += atom + pick("", "", "", "*", "+", "?", "{2}", "{1,2}", "*?", "+?", "??")
	}
	return source + pick("", "", "", "", "$")
}
