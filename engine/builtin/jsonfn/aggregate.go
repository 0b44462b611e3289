package jsonfn

import (
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

func registerAggregates(r *fn.Registry, t *types.Type) {
	start := func(c *fn.Call) fn.Aggregator { return &collector{call: c} }
	r.AddFunctions(
		fn.Function{Name: t.Name + "_agg", Args: fn.Args(types.AnyElement), Returns: t, Aggregate: start}.Stable().OnNull(),
		fn.Function{Name: t.Name + "_object_agg", Args: fn.Args(types.Any, types.Any), Returns: t, Aggregate: start}.Stable().OnNull(),
	)
}

// collector gathers rows of one argument into an array, and of two into an object.
type collector struct {
	call    *fn.Call
	members []byte
}

func (a *collector) Add(args []types.Value) (err error) {
	s, t, buf := a.call.Session, a.call.ArgTypes[0], a.members
	if len(buf) > 0 {
		buf = append(buf, ", "...)
	}
	switch {
	case len(args) == 1:
		if len(buf) > 0 && !args[0].IsNull() && (t.IsRow() || t.Elem != nil) {
			buf = append(buf, "\n "...)
		}
		buf, err = AppendValue(s, buf, t, args[0])
	case args[0].IsNull():
		err = invalid("field name must not be null")
	default:
		buf, err = appendPair(s, buf, a.call.ArgTypes, args)
	}
	if err != nil {
		return err
	}
	addedBytes := len(buf) - len(a.members)
	a.members = buf
	return s.Grow(int64(addedBytes))
}

func (a *collector) Result() (types.Value, error) {
	switch {
	case len(a.members) == 0:
		return types.Null, nil
	case len(a.call.ArgTypes) == 1:
		return result(a.call, "["+string(a.members)+"]")
	}
	return result(a.call, "{ "+string(a.members)+" }")
}
