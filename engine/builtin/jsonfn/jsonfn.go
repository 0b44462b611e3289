// Package jsonfn holds the functions, operators, aggregates and casts of json
// and jsonb.
package jsonfn

import (
	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/jsondoc"
)

// Register adds the family to r.
func Register(r *fn.Registry) {
	for _, t := range []*types.Type{types.JSON, types.JSONB} {
		registerAccess(r, t)
		registerSets(r, t)
		registerBuilders(r, t)
		registerAggregates(r, t)
		registerRecords(r, t)
	}
	registerSearch(r)
	registerEdits(r)
	registerCasts(r)
}

// result returns JSON text as a value of the call's result type.
func result(c *fn.Call, text string) (types.Value, error) {
	if err := c.Session.Fits(int64(len(text))); err != nil {
		return types.Null, err
	}
	if c.Result == types.JSON {
		return types.NewString(text), nil
	}
	doc, err := jsondoc.Canonical(text)
	return types.NewJSON(doc), err
}

// partAs returns a part of a document as a value of type t: text, or the
// document's own type.
func partAs(t *types.Type, part jsondoc.Doc) (types.Value, error) {
	switch {
	case t != types.Text:
		return types.NewJSON(part), nil
	case part == jsondoc.Null:
		return types.Null, nil
	}
	text, err := part.Text()
	return types.NewString(text), err
}

func invalid(format string, args ...any) *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidParameterValue, format, args...)
}
