// Package inquiry holds the functions that answer questions about the catalog.
package inquiry

import (
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// Register adds the functions.
func Register(r *fn.Registry) {
	for _, family := range [][]fn.Function{
		definitionFunctions(), absentObjectFunctions(), nameFunctions(), visibilityFunctions(), commentFunctions(),
		privilegeFunctions(), aclFunctions(), sizeFunctions(), standardFunctions(), postGISFunctions(), keywordFunctions(),
	} {
		r.AddFunctions(family...)
	}
}

// answer computes a value from the catalog.
type answer func(c *object.Catalog, args []types.Value) (types.Value, error)

// ask returns a stable, strict function.
func ask(name string, returns *types.Type, eval answer, args ...*types.Type) fn.Function {
	return fn.Scalar(name, returns, func(call *fn.Call, args []types.Value) (types.Value, error) {
		c, ok := call.Cache.(*object.Catalog)
		if !ok {
			c = object.Open(call.Session)
			call.Cache = c
		}
		return eval(c, args)
	}, args...).Stable()
}

// tell is ask for an answer that cannot fail.
func tell(name string, returns *types.Type, eval func(*object.Catalog, []types.Value) types.Value, args ...*types.Type) fn.Function {
	return ask(name, returns, func(c *object.Catalog, args []types.Value) (types.Value, error) { return eval(c, args), nil }, args...)
}

// within moves functions to a namespace.
func within(namespace string, functions ...fn.Function) []fn.Function {
	for i := range functions {
		functions[i].Schema = namespace
	}
	return functions
}
