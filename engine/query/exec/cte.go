package exec

// CTE is a WITH query. It runs once, as far as its readers go.
type CTE struct {
	Name    string
	Input   Node
	Outputs []Slot
	// Correlated means that it reads outer columns, and so runs again with its With.
	Correlated bool
}

func (c *CTE) state(r *Run) *spool {
	s := stateOf[spool](r, c)
	if s.budget == nil {
		s.reset(r)
	}
	return s
}

// Complete runs the rest of the query, as one that writes must.
func (c *CTE) Complete(r *Run) error {
	for s := c.state(r); !s.done; {
		if _, err := s.row(r, c.Input, c.Outputs, len(s.rows), DemandAll); err != nil {
			return err
		}
	}
	return nil
}

// With is a query that keeps results for as long as one opening lasts: those of
// its WITH clause, and of subqueries that read only columns from outside it.
type With struct {
	CTEs     []*CTE
	Sublinks []*Sublink
	Input    Node
}

// Open implements Node.
func (n *With) Open(r *Run, demand Demand) (Iter, error) {
	for _, c := range n.CTEs {
		if c.Correlated {
			c.state(r).reset(r)
		}
	}
	for _, s := range n.Sublinks {
		s.forget(r)
	}
	return n.Input.Open(r, demand)
}

// Describe implements Node.
func (n *With) Describe() Description {
	d := Description{Label: "With"}
	for _, c := range n.CTEs {
		d.Label += " " + c.Name
		d.Inputs = append(d.Inputs, c.Input)
	}
	d.Inputs = append(d.Inputs, n.Input)
	return d
}

// CTEScan reads a WITH query.
type CTEScan struct {
	CTE *CTE
	Row Block
}

// Open implements Node.
func (n *CTEScan) Open(r *Run, demand Demand) (Iter, error) {
	s, following := n.CTE.state(r), 0
	return func() (bool, error) {
		row, err := s.row(r, n.CTE.Input, n.CTE.Outputs, following, demand)
		if following >= len(s.rows) || err != nil {
			return false, err
		}
		following++
		copy(r.Registers(n.Row), row)
		return true, nil
	}, nil
}

// Describe implements Node.
func (n *CTEScan) Describe() Description { return Description{Label: "CTE Scan on " + n.CTE.Name} }

// Recursion yields Seed's rows, and then Step's over the last round's, until a
// round is empty. Both write Row.
type Recursion struct {
	Seed, Step Node
	Row        Block
	// Keys, for UNION without ALL, drops the rows seen before.
	Keys []*Expr
}

type recursionState struct {
	seen           budget
	last, upcoming rowBuffer
}

// Open implements Node.
func (n *Recursion) Open(r *Run, demand Demand) (Iter, error) {
	s := stateOf[recursionState](r, n)
	s.seen.release(r)
	s.advance(r)
	s.advance(r)
	seen, slots := keySet{budget: &s.seen}, n.Row.Slots()
	next, err := n.Seed.Open(r, demand)
	all := func() (bool, error) {
		for {
			ok, err := next()
			if ok || err != nil || len(s.upcoming.rows) == 0 {
				return ok, err
			}
			s.advance(r)
			if next, err = n.Step.Open(r, demand.allOrOne()); err != nil {
				return false, err
			}
		}
	}
	return where(all, func() (bool, error) {
		if n.Keys != nil {
			if isNew, err := seen.add(r, n.Keys); !isNew || err != nil {
				return false, err
			}
		}
		return true, s.upcoming.add(r, slots)
	}), err
}

func (s *recursionState) advance(r *Run) {
	if s.last.budget != nil {
		s.last.budget.release(r)
	}
	s.last, s.upcoming = s.upcoming, rowBuffer{budget: &budget{}}
}

// Describe implements Node.
func (n *Recursion) Describe() Description {
	return Description{Label: "Recursive Union", Inputs: []Node{n.Seed, n.Step}}
}

// WorkScan reads the last round of a recursion.
type WorkScan struct {
	Of  *Recursion
	Row Block
}

// Open implements Node.
func (n *WorkScan) Open(r *Run, _ Demand) (Iter, error) {
	return replay(r, n.Row.Slots(), stateOf[recursionState](r, n.Of).last.rows), nil
}

// Describe implements Node.
func (n *WorkScan) Describe() Description { return Description{Label: "WorkTable Scan"} }
