package exec

// Append yields the rows of each input in turn. They write the same slots.
type Append struct{ Inputs []Node }

// Open implements Node.
func (n *Append) Open(r *Run, demand Demand) (Iter, error) {
	return concat(len(n.Inputs), func(i int) (Iter, error) {
		if i > 0 {
			demand = demand.allOrOne()
		}
		return n.Inputs[i].Open(r, demand)
	}), nil
}

// Describe implements Node.
func (n *Append) Describe() Description { return Description{Label: "Append", Inputs: n.Inputs} }

// Match is INTERSECT or EXCEPT. Both inputs write the slots that Keys read.
type Match struct {
	Left, Right Node
	Keys        []*Expr
	Except, All bool
}

// Open implements Node.
func (n *Match) Open(r *Run, demand Demand) (Iter, error) {
	held, counts := budgetOf(r, n), map[string]int{}
	var key []byte
	err := Each(r, n.Right, func() (err error) {
		if key, _, err = evalKey(r, key[:0], n.Keys); err != nil {
			return err
		}
		if counts[string(key)]++; counts[string(key)] > 1 {
			return nil
		}
		return held.grow(r, entryBytes+int64(len(key)))
	})
	if err != nil {
		return nil, err
	}
	next, err := n.Left.Open(r, demand)
	return where(next, func() (_ bool, err error) {
		key, _, err = evalKey(r, key[:0], n.Keys)
		found := counts[string(key)] > 0
		if found && n.All {
			counts[string(key)]--
		}
		return found != n.Except, err
	}), err
}

// Describe implements Node.
func (n *Match) Describe() Description {
	d := Description{Label: "Intersect", Inputs: []Node{n.Left, n.Right}}
	if n.Except {
		d.Label = "Except"
	}
	return d
}
