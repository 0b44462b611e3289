// Package settings holds the run-time parameters: what each one takes, and a
// connection's values.
package settings

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// Kind is pg_settings.vartype.
type Kind string

// The kinds of parameter.
const (
	Bool    Kind = "bool"
	Integer Kind = "integer"
	Real    Kind = "real"
	Enum    Kind = "enum"
	String  Kind = "string"
)

// Param defines a run-time parameter. Values are kept as canonical text, and
// integers in Unit.
type Param struct {
	Name        string
	Default     string
	Kind        Kind
	Description string

	Unit     string // "ms", "kB" or ""
	Min, Max int64  // of an integer
	Options  []string
	// Provided, if set, lists the values whose behaviour the server has. The
	// others are valid in PostgreSQL, and refused with 0A000.
	Provided []string
	// Fixed cannot be set. Reported is sent to the client whenever it changes.
	Fixed, Reported bool
	// List takes several arguments in SET. Quoted makes them identifiers.
	List, Quoted bool

	canonical func(p *Param, text, current string) (string, error)
}

// Parse checks a value and returns its canonical text.
func (p *Param) Parse(text, current string) (string, error) {
	if p.Fixed {
		return "", sqlerr.New(sqlerr.CantChangeRuntimeParam, "parameter %q cannot be changed", p.Name)
	}
	value, err := p.parseKind(text, current)
	if err == nil && p.Provided != nil && !slices.Contains(p.Provided, value) {
		return "", sqlerr.Unsupported("%s = %s", p.Name, value).
			WithHint("Available values: %s.", strings.Join(p.Provided, ", "))
	}
	return value, err
}

func (p *Param) parseKind(text, current string) (string, error) {
	switch {
	case p.canonical != nil:
		return p.canonical(p, text, current)
	case p.Kind == Bool:
		if on, ok := types.ParseBool(text); ok {
			return OnOff(on), nil
		}
		return "", sqlerr.New(sqlerr.InvalidParameterValue, "parameter %q requires a Boolean value", p.Name)
	case p.Kind == Integer:
		return p.parseInteger(text)
	case p.Kind == Real:
		f, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil || math.IsNaN(f) || f < 0 {
			return "", p.invalid(text)
		}
		return strconv.FormatFloat(f, 'g', 6, 64), nil
	case p.Kind == Enum:
		return p.parseEnum(text)
	}
	return text, nil
}

func (p *Param) parseEnum(text string) (string, error) {
	value := strings.ToLower(text)
	if on, ok := types.ParseBool(text); ok && slices.Contains(p.Options, "on") {
		value = OnOff(on)
	}
	if !slices.Contains(p.Options, value) {
		return "", p.invalid(text).WithHint("Available values: %s.", strings.Join(p.Options, ", "))
	}
	return value, nil
}

type unit struct {
	name   string
	factor float64
}

// units lists, largest first, what a value may be written in, by Param.Unit.
var units = map[string][]unit{
	"ms": {{"d", 86_400_000}, {"h", 3_600_000}, {"min", 60_000}, {"s", 1000}, {"ms", 1}, {"us", 0.001}},
	"kB": {{"TB", 1 << 30}, {"GB", 1 << 20}, {"MB", 1 << 10}, {"kB", 1}, {"B", 1.0 / 1024}},
}

func (p *Param) parseInteger(text string) (string, error) {
	number, factor := strings.TrimSpace(text), 1.0
	digits := strings.TrimRightFunc(number, func(r rune) bool { return r > '9' })
	if i := slices.IndexFunc(units[p.Unit], func(u unit) bool { return u.name == number[len(digits):] }); i >= 0 {
		number, factor = strings.TrimSpace(digits), units[p.Unit][i].factor
	}
	f, err := strconv.ParseFloat(number, 64)
	f = math.RoundToEven(f * factor)
	if err != nil || math.IsNaN(f) || math.Abs(f) > math.MaxInt32 {
		return "", p.invalid(text)
	}
	n := int64(f)
	if n < p.Min || n > p.Max {
		return "", sqlerr.New(sqlerr.InvalidParameterValue, "%s is outside the valid range for parameter %q (%d .. %d)",
			strings.TrimSpace(strconv.FormatInt(n, 10)+" "+p.Unit), p.Name, p.Min, p.Max)
	}
	return strconv.FormatInt(n, 10), nil
}

// Show returns a canonical value as SHOW prints it: in the largest unit that fits.
func (p *Param) Show(value string) string {
	if p.Unit == "" {
		return value
	}
	n, _ := strconv.ParseFloat(value, 64) // it is canonical
	for _, u := range units[p.Unit] {
		if n > 0 && math.Mod(n, u.factor) == 0 {
			return strconv.FormatInt(int64(n/u.factor), 10) + u.name
		}
	}
	return value
}

func (p *Param) invalid(text string) *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidParameterValue, "invalid value for parameter %q: %q", p.Name, text)
}

// OnOff returns the canonical text of a Boolean.
func OnOff(on bool) string {
	if on {
		return "on"
	}
	return "off"
}
