package text

import (
	"regexp"
	"strings"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// identifier is a quoted or a plain name, and the dot after it if there is one.
var identifier = regexp.MustCompile(`^\s*(?:"((?:[^"]|"")+)"|([A-Za-z_[:^ascii:]][\w$[:^ascii:]]*))\s*(\.?)`)

// parseIdentifier splits a qualified name. Unless it is strict, it ignores what follows the name.
func parseIdentifier(c *fn.Call, args []types.Value) (types.Value, error) {
	var names []types.Value
	for rest, strict := args[0].Str(), args[1].Bool(); ; {
		parts := identifier.FindStringSubmatch(rest)
		if parts == nil {
			break
		}
		if err := c.Session.Fits(int64(len(names)) * types.ValueBytes); err != nil {
			return types.Null, err
		}
		quoted, plain, dot := parts[1], parts[2], parts[3]
		names = append(names, types.NewString(strings.ReplaceAll(quoted, `""`, `"`)+strings.Map(lowerASCII, plain)))
		if rest = rest[len(parts[0]):]; dot == "" {
			if rest != "" && strict {
				break
			}
			return types.NewList(names), nil
		}
	}
	return types.Null, invalid(`string is not a valid identifier: "%s"`, args[0].Str())
}

func lowerASCII(r rune) rune {
	if 'A' <= r && r <= 'Z' {
		return r - 'A' + 'a'
	}
	return r
}
