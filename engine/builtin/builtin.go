// Package builtin gathers PostgreSQL's own functions, operators and casts, which
// its sub-packages hold by family.
package builtin

import (
	"cdbquota/engine/fn"
)

// families lists the Register function of each sub-package.
var families = []func(*fn.Registry){}

// Register adds every built-in function, operator and cast to r.
func Register(r *fn.Registry) {
	for _, register := range families {
		register(r)
	}
}
