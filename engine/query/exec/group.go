package exec

import (
	"slices"

	"cdbquota/engine/types"
)

// Group yields a row for each value of the keys of each grouping set, and
// exactly one for a set without keys.
type Group struct {
	Input Node
	// Keys are column references.
	Keys []*Expr
	// Sets lists the keys of each set. Its other keys are NULL in its rows.
	Sets [][]*Expr
	// SetNumber, unless NoSlot, receives a row's set, from 1.
	SetNumber  Slot
	Aggregates []Aggregate
	// Slots keep the values that they had in the group's first row. They include the keys.
	Slots []Slot
}

type groupState struct {
	*Group
	rowBuffer
	r            *Run
	aggregations []*aggregation
	accumulators []accumulator // those of each group in turn
	// groups finds a group by its key, in each set.
	groups []map[string]int
	// present has the group that the present row joins, in each set.
	present []int
	key     []byte
}

func (s *groupState) addGroup(set int) error {
	const accumulatorBytes = 128
	for _, a := range s.aggregations {
		s.accumulators = append(s.accumulators, accumulator{Aggregator: a.def.Aggregate(&a.call)})
	}
	if err := s.budget.grow(s.r, entryBytes+int64(len(s.key))+accumulatorBytes*int64(len(s.aggregations))); err != nil {
		return err
	}
	if s.present[set] = len(s.rows); s.SetNumber != NoSlot {
		s.r.regs[s.SetNumber] = types.NewInt(int64(set + 1))
	}
	err := s.add(s.r, s.Slots)
	for _, key := range s.Keys {
		if !slices.Contains(s.Sets[set], key) {
			s.rows[s.present[set]][slices.Index(s.Slots, key.Op.(Slot))] = types.Null
		}
	}
	return err
}

func (s *groupState) findGroups() (err error) {
	for set, keys := range s.Sets {
		if len(keys) == 0 {
			continue
		}
		if s.key, _, err = evalKey(s.r, s.key[:0], keys); err != nil {
			return err
		}
		var known bool
		if s.present[set], known = s.groups[set][string(s.key)]; !known {
			s.groups[set][string(s.key)] = len(s.rows)
			if err := s.addGroup(set); err != nil {
				return err
			}
		}
	}
	return nil
}

// addRow evaluates each aggregate's arguments once, however many sets there are.
func (s *groupState) addRow() error {
	err := s.findGroups()
	for i := 0; i < len(s.aggregations) && err == nil; i++ {
		var counts bool
		counts, err = s.aggregations[i].input(s.r)
		for set := 0; counts && set < len(s.present) && err == nil; set++ {
			err = s.accumulators[s.present[set]*len(s.aggregations)+i].add(s.r, s.aggregations[i], s.budget)
		}
	}
	return err
}

// Open implements Node.
func (n *Group) Open(r *Run, _ Demand) (Iter, error) {
	s := &groupState{
		Group: n, rowBuffer: rowBuffer{budget: budgetOf(r, n)}, r: r,
		groups: make([]map[string]int, len(n.Sets)), present: make([]int, len(n.Sets)),
	}
	for i := range n.Aggregates {
		s.aggregations = append(s.aggregations, n.Aggregates[i].start(r, s.budget))
	}
	for set, keys := range n.Sets {
		if len(keys) > 0 {
			s.groups[set] = map[string]int{}
		} else if err := s.addGroup(set); err != nil {
			return nil, err
		}
	}
	if err := Each(r, n.Input, s.addRow); err != nil {
		return nil, err
	}
	return where(replay(r, n.Slots, s.rows), func() (_ bool, err error) {
		for i, a := range s.aggregations {
			if r.regs[a.Slot], err = s.accumulators[i].result(r, a); err != nil {
				return false, err
			}
		}
		s.accumulators = s.accumulators[len(s.aggregations):]
		return true, nil
	}), nil
}

// Describe implements Node.
func (n *Group) Describe() Description {
	d := Description{Label: "Aggregate", Inputs: []Node{n.Input}}
	for i := range n.Aggregates {
		d.Exprs = append(d.Exprs, n.Aggregates[i].Exprs()...)
	}
	return d
}
