package sqlfuncs

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"cdbquota/engine/types"
	"cdbquota/rating"
	"cdbquota/sqlfuncs/provider"
)

var optionsArg = optional("options", types.Text.Array, "'{}'")

// oneOf refuses a name that is not among the valid ones.
func oneOf(what, name string, valid ...string) error {
	if slices.Contains(valid, name) {
		return nil
	}
	return rating.Unknown(what, name, valid)
}

func modeArg(v types.Value, valid ...provider.Mode) (provider.Mode, error) {
	names := make([]string, len(valid))
	for i, mode := range valid {
		names[i] = string(mode)
	}
	return provider.Mode(v.Str()), oneOf("mode", v.Str(), names...)
}

// readOptions reads name=value texts. NULL is none.
func readOptions(v types.Value) (provider.Options, error) {
	var options provider.Options
	if v.IsNull() {
		return options, nil
	}
	for _, elem := range v.Array().Elems {
		name, value, _ := strings.Cut(elem.Str(), "=")
		if err := setOption(&options, strings.TrimSpace(name), strings.ToLower(strings.TrimSpace(value))); err != nil {
			return options, err
		}
	}
	return options, nil
}

func setOption(options *provider.Options, name, value string) error {
	const smallestRing = 4
	what := "value of option " + name
	switch name {
	case "is_destination":
		options.Reverse = value == "true"
		return oneOf(what, value, "true", "false")
	case "mode_type":
		options.Shortest = value == "shortest"
		return oneOf(what, value, "fastest", "shortest")
	case "mode_traffic":
		options.Traffic = value == "enabled"
		return oneOf(what, value, "enabled", "disabled")
	case "quality": // CARTO's trade of speed for detail; no provider here has one to make
		return oneOf(what, value, "1", "2", "3")
	case "resolution":
		metres, err := strconv.ParseFloat(value, 64)
		if err != nil || !(metres > 0 && metres <= math.MaxInt32) {
			return invalid("option resolution must be a positive number of metres")
		}
		options.ToleranceMetres = metres
		return nil
	case "maxpoints":
		points, err := strconv.Atoi(value)
		if err != nil || points < smallestRing {
			return invalid("option maxpoints must be a whole number of at least %d", smallestRing)
		}
		options.MaxPoints = points
		return nil
	}
	return rating.Unknown("option", name, []string{"is_destination", "mode_type", "mode_traffic", "resolution", "maxpoints", "quality"})
}
