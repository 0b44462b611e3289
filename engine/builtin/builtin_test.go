package builtin_test

import (
	"testing"

	"cdbquota/engine/builtin"
	"cdbquota/engine/fn"
)

func TestEveryFunctionHasOneBody(t *testing.T) {
	r := fn.NewRegistry()
	builtin.Register(r)
	for _, f := range append(r.Functions(), r.Operators()...) {
		bodies := 0
		for _, has := range []bool{f.Eval != nil, f.Rows != nil, f.Aggregate != nil} {
			if has {
				bodies++
			}
		}
		if bodies != 1 || f.Returns == nil {
			t.Errorf("%s has %d bodies and returns %v", f.Name, bodies, f.Returns)
		}
	}
}
