package fn

import (
	"slices"

	"cdbquota/engine/types"
)

// Collect returns an aggregator that keeps the last argument of every row, and
// makes its result of them with finish. finish may keep the values, must not
// change them, and is not called for a group of no rows, whose result is NULL.
func Collect(c *Call, finish func(c *Call, values []types.Value) (types.Value, error)) Aggregator {
	return &collector{call: c, finish: finish}
}

type collector struct {
	call   *Call
	finish func(c *Call, values []types.Value) (types.Value, error)
	values []types.Value
}

func (a *collector) Add(args []types.Value) error {
	v := args[len(args)-1]
	if len(a.values) == cap(a.values) {
		a.values = slices.Grow(a.values, len(a.values)*3/4) // append adds a quarter, and so copies far more
	}
	a.values = append(a.values, v)
	return a.call.Session.Grow(v.Bytes())
}

func (a *collector) Result() (types.Value, error) {
	if len(a.values) == 0 {
		return types.Null, nil
	}
	return a.finish(a.call, slices.Clip(a.values))
}
