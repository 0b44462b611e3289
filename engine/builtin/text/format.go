package text

import (
	"regexp"
	"strconv"
	"strings"

	"cdbquota/engine/fn"
	"cdbquota/engine/parse"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// specifier is what follows a %: a position, flags, a width that is a number
// or an argument, and a type.
var specifier = regexp.MustCompile(`^(?s)(?:(\d+)\$)?(-*)(?:(\d+)|(\*)(?:(\d+)\$)?)?(.?)`)

// formatter is one call of format.
type formatter struct {
	call *fn.Call
	args []types.Value
	// last is the position of the argument that was taken last.
	last int
	out  *fn.Text
}

func format(c *fn.Call, args []types.Value) (types.Value, error) {
	if args[0].IsNull() {
		return types.Null, nil
	}
	f := formatter{call: c, args: args, out: fn.NewText(c)}
	for rest := args[0].Str(); f.out.Err() == nil; {
		plain, after, found := strings.Cut(rest, "%")
		if f.out.Add(plain); !found {
			break
		}
		if rest, found = strings.CutPrefix(after, "%"); found {
			f.out.Add("%")
			continue
		}
		parts := specifier.FindStringSubmatch(after)
		if err := f.convert(parts); err != nil {
			return types.Null, err
		}
		rest = after[len(parts[0]):]
	}
	return f.out.Value()
}

func (f *formatter) convert(parts []string) error {
	position, flags, widthDigits, star, widthPosition, kind := parts[1], parts[2], parts[3], parts[4], parts[5], parts[6]
	const hint = `For a single "%%" use "%%%%".`
	switch kind {
	case "s", "I", "L":
	case "":
		return invalid("unterminated format() type specifier").WithHint(hint)
	default:
		return invalid(`unrecognized format() type specifier "%s"`, kind).WithHint(hint)
	}
	width, err := parseNumber(widthDigits)
	if star != "" {
		width, err = f.takeWidth(widthPosition)
	}
	if err != nil {
		return err
	}
	s, err := f.takeAs(kind, position)
	padding := max(width, -width) - int64(characters.count(s))
	if flags != "" || width < 0 {
		f.out.Add(s)
		f.out.Repeat(" ", padding)
	} else {
		f.out.Repeat(" ", padding)
		f.out.Add(s)
	}
	return err
}

// parseNumber reads no digits as 0.
func parseNumber(digits string) (int64, error) {
	n, err := strconv.ParseInt("0"+digits, 10, 32)
	if err != nil {
		return 0, sqlerr.New(sqlerr.NumericValueOutOfRange, "number is out of range")
	}
	return n, nil
}

// take returns the text form of the argument at a position, or of the next one.
func (f *formatter) take(position string) (s string, isNull bool, err error) {
	n := int64(f.last + 1)
	if position != "" {
		n, err = parseNumber(position)
	}
	switch {
	case err != nil:
		return "", false, err
	case n == 0:
		return "", false, invalid("format specifies argument 0, but arguments are numbered from 1")
	case n >= int64(len(f.args)):
		return "", false, invalid("too few arguments for format()")
	}
	if f.last = int(n); f.args[n].IsNull() {
		return "", true, nil
	}
	return f.call.ArgTypes[n].Text(f.call.Session.Env(), f.args[n]), false, nil
}

func (f *formatter) takeWidth(position string) (int64, error) {
	s, isNull, err := f.take(position)
	if isNull || err != nil {
		return 0, err
	}
	width, err := integer.ParseText(nil, s)
	return width.Int(), err
}

func (f *formatter) takeAs(kind, position string) (string, error) {
	s, isNull, err := f.take(position)
	switch {
	case kind == "s" || err != nil:
		return s, err
	case kind == "L" && isNull:
		return "NULL", nil
	case kind == "L":
		return parse.QuoteLiteral(s), nil
	case isNull:
		return "", sqlerr.New(sqlerr.NullValueNotAllowed, "null values cannot be formatted as an SQL identifier")
	}
	return parse.QuoteIdent(s), nil
}
