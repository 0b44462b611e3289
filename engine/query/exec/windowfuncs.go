package exec

import (
	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// windowFunc computes a window function for each row of a partition, in order.
type windowFunc func(row int) (types.Value, error)

// RegisterWindowFunctions adds the functions that Window computes.
func RegisterWindowFunctions(registry *fn.Registry) {
	add := func(name, description string, returns *types.Type, args ...*types.Type) {
		registry.AddFunctions(fn.Function{
			Name: name, Description: description, Returns: returns, Args: fn.Args(args...), Window: true, CalledOnNull: true,
		})
	}
	add("row_number", "the row's number in its partition", types.Int8)
	add("rank", "the row's rank, with gaps", types.Int8)
	add("dense_rank", "the row's rank, without gaps", types.Int8)
	add("percent_rank", "the row's rank, from 0 to 1", types.Float8)
	add("cume_dist", "the share of rows up to the row's last peer", types.Float8)
	add("ntile", "the row's bucket among equal buckets", types.Int4, types.Int4)
	for _, name := range []string{"lag", "lead"} {
		const description = "a value of another row of the partition"
		add(name, description, types.AnyElement, types.AnyElement)
		add(name, description, types.AnyElement, types.AnyElement, types.Int4)
		add(name, description, types.AnyCompatible, types.AnyCompatible, types.Int4, types.AnyCompatible)
	}
	add("first_value", "a value of the frame's first row", types.AnyElement, types.AnyElement)
	add("last_value", "a value of the frame's last row", types.AnyElement, types.AnyElement)
	add("nth_value", "a value of the frame's n-th row", types.AnyElement, types.AnyElement, types.Int4)
}

func (p *partition) function(c *WindowCall) windowFunc {
	def := c.Call.Function()
	if def.Aggregate != nil {
		return p.aggregate(c)
	}
	return func(row int) (types.Value, error) {
		switch def.Name {
		case "ntile":
			return p.ntile(c, row)
		case "lag":
			return p.shifted(c, row, -1)
		case "lead":
			return p.shifted(c, row, 1)
		case "first_value":
			return p.nth(c, row, 1)
		case "last_value":
			return p.nth(c, row, -1)
		case "nth_value":
			n, err := p.positive(c.Call.Args[1], row, def.Name, sqlerr.InvalidArgumentForNthValue)
			if n == 0 {
				return types.Null, err
			}
			return p.nth(c, row, n)
		}
		return p.rank(def.Name, row), nil
	}
}

func (p *partition) rank(name string, row int) types.Value {
	start, end := p.peers(row)
	switch name {
	case "rank":
		return types.NewInt(int64(start + 1))
	case "dense_rank":
		return types.NewInt(int64(p.peerGroup[row] + 1))
	case "percent_rank":
		return types.NewFloat(float64(start) / float64(max(len(p.rows)-1, 1)))
	case "cume_dist":
		return types.NewFloat(float64(end) / float64(len(p.rows)))
	}
	return types.NewInt(int64(row + 1))
}

// positive evaluates an argument that must be above zero; NULL gives 0.
func (p *partition) positive(arg *Expr, row int, function string, code sqlerr.Code) (int, error) {
	v, err := p.eval(arg, row)
	if err == nil && !v.IsNull() && v.Int() <= 0 {
		return 0, sqlerr.New(code, "argument of %s must be greater than zero", function)
	}
	return int(v.Int()), err
}

func (p *partition) ntile(c *WindowCall, row int) (types.Value, error) {
	buckets, err := p.positive(c.Call.Args[0], 0, "ntile", sqlerr.InvalidArgumentForNtile)
	if buckets == 0 {
		return types.Null, err
	}
	size, larger := len(p.rows)/buckets, len(p.rows)%buckets
	if inLarger := larger * (size + 1); row >= inLarger {
		return types.NewInt(int64(larger + (row-inLarger)/size + 1)), nil
	}
	return types.NewInt(int64(row/(size+1) + 1)), nil
}

func (p *partition) shifted(c *WindowCall, row, direction int) (types.Value, error) {
	args := c.Call.Args
	if len(args) > 1 {
		distance, err := p.eval(args[1], row)
		if err != nil || distance.IsNull() {
			return types.Null, err
		}
		direction *= int(distance.Int())
	}
	switch other := row + direction; {
	case other >= 0 && other < len(p.rows):
		return p.eval(args[0], other)
	case len(args) > 2:
		return p.eval(args[2], row)
	}
	return types.Null, nil
}

// nth returns the first argument at the frame's n-th row; -1 is the last row.
func (p *partition) nth(c *WindowCall, row, n int) (types.Value, error) {
	start, end, err := p.frame(&c.Frame, row)
	other, step := start, 1
	if n < 0 {
		other, step, n = end-1, -1, -n
	}
	for ; err == nil && other >= start && other < end; other += step {
		if !p.excludes(&c.Frame, row, other) {
			if n--; n == 0 {
				return p.eval(c.Call.Args[0], other)
			}
		}
	}
	return types.Null, err
}

// aggregate goes on from the last row's frame while that only grows.
func (p *partition) aggregate(c *WindowCall) windowFunc {
	held := stateOf[budget](p.r, c)
	a := c.start(p.r, held)
	var folded fn.Aggregator
	var from, to int
	var result types.Value
	return func(row int) (types.Value, error) {
		start, end, err := p.frame(&c.Frame, row)
		if folded == nil || start != from || end < to || c.Frame.Exclude != ExcludeNothing {
			held.release(p.r)
			folded, from, to = a.def.Aggregate(&a.call), start, start
		} else if end == to {
			return result, err
		}
		for ; to < end && err == nil; to++ {
			if !p.excludes(&c.Frame, row, to) {
				err = p.fold(a, folded, to)
			}
		}
		if err == nil {
			result, err = folded.Result()
		}
		return result, err
	}
}

func (p *partition) fold(a *aggregation, into fn.Aggregator, row int) error {
	p.r.restore(p.Slots, p.rows[row])
	ok, err := a.input(p.r)
	if ok {
		err = into.Add(a.args)
	}
	if err != nil {
		return err
	}
	return p.r.tick()
}
