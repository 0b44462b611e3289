package pattern

import (
	"strings"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// registerEscapes adds the functions that the parser wraps around the pattern
// of LIKE ... ESCAPE and of SIMILAR TO.
func registerEscapes(r *fn.Registry) {
	r.AddFunctions(
		fn.Scalar("like_escape", text, likeEscape(characterWidth), text, text),
		fn.Scalar("like_escape", types.Bytea, likeEscape(byteWidth), types.Bytea, types.Bytea),
		fn.Scalar("similar_to_escape", text, similarEscape, text),
		fn.Scalar("similar_to_escape", text, similarEscape, text, text),
		fn.Scalar("substring", text, similarSubstring, text, text, text),
	)
}

func checkEscape(escape string, width func(string) int) error {
	if width(escape) < len(escape) {
		return sqlerr.New(sqlerr.InvalidEscapeSequence, "invalid escape string").WithHint("Escape string must be empty or one character.")
	}
	return nil
}

// likeEscape rewrites a pattern to have the backslash as its escape.
func likeEscape(width func(string) int) fn.EvalFunc {
	return func(c *fn.Call, args []types.Value) (types.Value, error) {
		pattern, escape := args[0].Str(), args[1].Str()
		if err := checkEscape(escape, width); err != nil {
			return types.Null, err
		}
		out, escaped := fn.NewText(c), false
		for ; pattern != ""; pattern = pattern[width(pattern):] {
			char := pattern[:width(pattern)]
			switch {
			case escaped:
				escaped = false
			case char == escape:
				char, escaped = `\`, true
			case char == `\`:
				char = `\\`
			}
			out.Add(char)
		}
		return out.Value()
	}
}

// similarWildcards holds what differs between SIMILAR TO and a regular expression, outside brackets.
var similarWildcards = map[string]string{"%": ".*", "_": ".", "(": "(?:", `\`: `\\`, ".": `\.`, "^": `\^`, "$": `\$`}

// similarMarks replace the escaped double quotes around what SUBSTRING returns.
// The part before them is to match as little as it can.
var similarMarks = []string{"){1,1}?(", "){1,1}(?:"}

// similarEscape turns a pattern of SIMILAR TO into a regular expression.
func similarEscape(c *fn.Call, args []types.Value) (types.Value, error) {
	pattern, escape := args[0].Str(), `\`
	if len(args) > 1 {
		escape = args[1].Str()
	}
	if err := checkEscape(escape, characterWidth); err != nil {
		return types.Null, err
	}
	out, marks := fn.NewText(c), similarMarks
	escaped, brackets := false, 0
	out.Add("^(?:")
	for char := range strings.SplitSeq(pattern, "") {
		switch {
		case escaped && char == `"` && brackets == 0:
			if len(marks) == 0 {
				return types.Null, sqlerr.New(sqlerr.InvalidUseOfEscapeCharacter,
					"SQL regular expression may not contain more than two escape-double-quote separators")
			}
			char, marks, escaped = marks[0], marks[1:], false
		case escaped:
			char, escaped = `\`+char, false
		case char == escape:
			char, escaped = "", true
		case char == "[":
			brackets++
		case char == "]" && brackets > 0:
			brackets--
		case similarWildcards[char] != "" && (brackets == 0 || char == `\`):
			char = similarWildcards[char]
		}
		out.Add(char)
	}
	out.Add(")$")
	return out.Value()
}

func similarSubstring(c *fn.Call, args []types.Value) (types.Value, error) {
	expression, err := similarEscape(c, args[1:])
	if err != nil {
		return types.Null, err
	}
	return substring(c, []types.Value{args[0], expression})
}
