package settings

import (
	"regexp"
	"strings"

	"cdbquota/engine/charset"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types/zone"
)

const maxNameBytes = 63

func canonicalEncoding(p *Param, text, _ string) (string, error) {
	if cs := charset.Lookup(text); cs != nil {
		return cs.Name, nil
	}
	return "", p.invalid(text)
}

func canonicalZone(p *Param, text, _ string) (string, error) {
	if location, ok := zone.Lookup(text); ok {
		return location.String(), nil
	}
	return "", p.invalid(text)
}

var dateOrders = map[string]string{
	"mdy": "MDY", "us": "MDY", "noneuro": "MDY", "noneuropean": "MDY", "default": "MDY",
	"dmy": "DMY", "euro": "DMY", "european": "DMY",
	"ymd": "YMD",
}

// canonicalDateStyle keeps the current field order unless text gives one.
func canonicalDateStyle(p *Param, text, current string) (string, error) {
	order := ""
	for word := range strings.SplitSeq(strings.ToLower(text), ",") {
		switch word = strings.TrimSpace(word); {
		case word == "iso":
		case word == "sql" || word == "postgres" || word == "german":
			return "", sqlerr.Unsupported("the date style %q", word).WithHint("Dates are printed in the ISO style. Use to_char for others.")
		case dateOrders[word] == "" || (order != "" && order != dateOrders[word]):
			return "", p.invalid(text)
		default:
			order = dateOrders[word]
		}
	}
	if order == "" {
		return current, nil
	}
	return "ISO, " + order, nil
}

// canonicalLabel keeps a name short and printable, since it goes into the journal.
func canonicalLabel(_ *Param, text, _ string) (string, error) {
	label := []byte(text[:min(len(text), maxNameBytes)])
	for i, b := range label {
		if b < ' ' || b > '~' {
			label[i] = '?'
		}
	}
	return string(label), nil
}

func canonicalPath(p *Param, text, _ string) (string, error) {
	if _, ok := splitIdentifiers(text); !ok {
		return "", p.invalid(text).WithDetail("List syntax is invalid.")
	}
	return text, nil
}

var listItem = regexp.MustCompile(`^\s*(?:"((?:[^"]|"")*)"|([^\s,"][^\s,]*))\s*(,|$)`)

// splitIdentifiers reads a list of names, folding those that are not quoted.
func splitIdentifiers(list string) (names []string, ok bool) {
	for more := strings.TrimSpace(list) != ""; more; {
		match := listItem.FindStringSubmatch(list)
		if match == nil {
			return nil, false
		}
		names = append(names, strings.ReplaceAll(match[1], `""`, `"`)+strings.ToLower(match[2]))
		list, more = list[len(match[0]):], match[3] == ","
	}
	return names, true
}
