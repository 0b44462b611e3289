// Package builtin gathers PostgreSQL's own functions, operators and casts, which
// its sub-packages hold by family.
package builtin

import (
	"cdbquota/engine/builtin/aggregate"
	"cdbquota/engine/builtin/array"
	"cdbquota/engine/builtin/cast"
	"cdbquota/engine/builtin/compare"
	"cdbquota/engine/builtin/datetime"
	"cdbquota/engine/builtin/geo"
	"cdbquota/engine/builtin/jsonfn"
	"cdbquota/engine/builtin/number"
	"cdbquota/engine/builtin/pattern"
	"cdbquota/engine/builtin/picture"
	"cdbquota/engine/builtin/text"
	"cdbquota/engine/fn"
)

// families lists the Register function of each sub-package.
var families = []func(*fn.Registry){
	aggregate.Register,
	array.Register,
	cast.Register,
	compare.Register,
	datetime.Register,
	geo.Register,
	jsonfn.Register,
	number.Register,
	pattern.Register,
	picture.Register,
	text.Register,
}

// Register adds every built-in function, operator and cast to r.
func Register(r *fn.Registry) {
	for _, register := range families {
		register(r)
	}
}
