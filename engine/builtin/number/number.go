// Package number holds the operators and functions of integers, floats and numerics.
package number

import "cdbquota/engine/fn"

// Register adds them to r.
func Register(r *fn.Registry) {
	registerIntegers(r)
	registerFloats(r)
	registerTrigonometry(r)
	registerNumerics(r)
	registerSeries(r)
	registerBuckets(r)
	registerRandom(r)
}

// addNamed registers f under each name, as an operator if the name is a symbol.
func addNamed(r *fn.Registry, f fn.Function, aliases ...string) {
	for _, f.Name = range append(aliases, f.Name) {
		if 'a' <= f.Name[0] && f.Name[0] <= 'z' {
			r.AddFunctions(f)
		} else {
			r.AddOperators(f)
		}
	}
}
