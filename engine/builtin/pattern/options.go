package pattern

import (
	"cdbquota/engine/sqlerr"
)

// options holds what the flags of a regular expression ask for.
type options struct {
	ignoreCase bool
	// lineAnchors lets ^ and $ match at a newline, and stopAtNewline keeps . and [^x] from matching one.
	lineAnchors, stopAtNewline bool
	// expanded ignores white space and comments, and literal all syntax.
	expanded, literal bool
}

// set applies one flag. It returns unknown for a letter that is none.
func (o *options) set(flag rune, unknown func(flag rune) error) error {
	switch flag {
	case 'i', 'c':
		o.ignoreCase = flag == 'i'
	case 'n', 'm', 'p', 'w', 's':
		o.lineAnchors, o.stopAtNewline = flag != 'p' && flag != 's', flag != 'w' && flag != 's'
	case 'x', 't':
		o.expanded = flag == 'x'
	case 'q':
		o.literal = true
	case 'b', 'e':
		return sqlerr.Unsupported(`the regular expression option "%c"`, flag)
	default:
		return unknown(flag)
	}
	return nil
}

// parseFlags reads the flags argument of a function, which may also ask for every match.
func parseFlags(flags string) (o options, global bool, err error) {
	unknown := func(flag rune) error {
		return sqlerr.New(sqlerr.InvalidParameterValue, `invalid regular expression option: "%c"`, flag)
	}
	for _, flag := range flags {
		if flag == 'g' {
			global = true
		} else if err := o.set(flag, unknown); err != nil {
			return o, false, err
		}
	}
	return o, global, nil
}
