// Package pattern holds LIKE, SIMILAR TO and regular expressions. Letters and
// their case are those of the locale C.UTF-8.
package pattern

import (
	"context"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// Short names for the tables of signatures.
var text, integer = types.Text, types.Int4

// Register adds the operators and functions to r.
func Register(r *fn.Registry) {
	for _, left := range []*types.Type{text, types.Name, types.Bpchar} {
		addOperators(r, "~~", like, left, text)
		addOperators(r, "~~*", likeIgnoringCase, left, text)
		addOperators(r, "~", matchesWith(""), left, text)
		addOperators(r, "~*", matchesWith("i"), left, text)
	}
	addOperators(r, "~~", likeBytes, types.Bytea, types.Bytea)
	registerEscapes(r)
	registerFunctions(r)
}

// test says whether s matches a pattern.
type test func(c *fn.Call, s, pattern string) (bool, error)

// addOperators adds an operator and its negation.
func addOperators(r *fn.Registry, symbol string, matches test, left, right *types.Type) {
	expecting := func(want bool) fn.EvalFunc {
		return func(c *fn.Call, args []types.Value) (types.Value, error) {
			got, err := matches(c, args[0].Str(), args[1].Str())
			return types.NewBool(got == want), err
		}
	}
	r.AddOperators(
		fn.Scalar(symbol, types.Bool, expecting(true), left, right),
		fn.Scalar("!"+symbol, types.Bool, expecting(false), left, right),
	)
}

// stepsPerCheck is how much work goes by before a match looks whether it is canceled.
const stepsPerCheck = 1 << 16

// canceled returns the error of a statement that has been canceled, or nil.
func canceled(c *fn.Call) error { return context.Cause(c.Session.Context()) }
