package exec

// JoinKind says which rows without a partner a join keeps.
type JoinKind uint8

// The kinds of join. A right join is a left join with its sides swapped.
const (
	InnerJoin JoinKind = iota
	LeftJoin
	FullJoin
)

// Join opens Right for each row of Left. Right makes it a hash join, an index
// join or a lateral one.
type Join struct {
	Kind        JoinKind
	Left, Right Node
	Conditions  []*Expr
	// The slots are set to NULL for a row without a partner.
	LeftSlots, RightSlots []Slot
	// Rows is the cache within Right that lasts for one opening of the join. A
	// full join always has one.
	Rows *Cache
}

type joinState struct {
	*Join
	r           *Run
	demand      Demand
	left, right Iter
	matched     bool
	// paired marks the cached rows of a full join that found a partner.
	paired map[int]bool
}

// Open implements Node.
func (n *Join) Open(r *Run, demand Demand) (Iter, error) {
	if n.Rows != nil {
		n.Rows.forget(r)
	}
	left, err := n.Left.Open(r, demand.allOrOne())
	s := &joinState{Join: n, r: r, demand: demand.allOrOne(), left: left}
	if n.Kind != FullJoin {
		return s.next, err
	}
	s.paired = map[int]bool{}
	return concat(2, func(phase int) (Iter, error) {
		if phase == 0 {
			return s.next, nil
		}
		return s.unpaired(), nil
	}), err
}

func (s *joinState) next() (bool, error) {
	for {
		if s.right == nil {
			ok, err := s.left()
			if !ok || err != nil {
				return false, err
			}
			if s.right, err = s.Right.Open(s.r, s.demand); err != nil {
				return false, err
			}
			s.matched = false
		}
		if ok, err := s.nextPartner(); ok || err != nil {
			return ok, err
		}
		s.right = nil
		if !s.matched && s.Kind != InnerJoin {
			s.r.setNull(s.RightSlots)
			return true, nil
		}
	}
}

func (s *joinState) nextPartner() (bool, error) {
	for {
		if ok, err := s.right(); !ok || err != nil {
			return false, err
		}
		ok, err := holds(s.r, s.Conditions)
		if err != nil {
			return false, err
		}
		if ok {
			if s.matched = true; s.paired != nil {
				s.paired[s.Rows.state(s.r).at] = true
			}
			return true, nil
		}
	}
}

// unpaired yields the right rows that found no partner.
func (s *joinState) unpaired() Iter {
	cache, following := s.Rows.state(s.r), 0
	cache.demand = s.demand
	return func() (bool, error) {
		for s.paired[following] {
			following++
		}
		following++
		s.r.setNull(s.LeftSlots)
		return s.Rows.load(s.r, cache, following-1)
	}
}

// Describe implements Node.
func (n *Join) Describe() Description {
	label := [...]string{InnerJoin: "Join", LeftJoin: "Left Join", FullJoin: "Full Join"}[n.Kind]
	return Description{Label: label, Exprs: n.Conditions, Inputs: []Node{n.Left, n.Right}}
}
