package exec

import "cdbquota/engine/types"

// spool keeps the rows of a node as they are first read, so that it runs once
// and no further than its readers go.
type spool struct {
	rowBuffer
	next Iter
	done bool
}

// row returns the i-th row, or nil past the end. Rows are asked for in order.
func (s *spool) row(r *Run, input Node, slots []Slot, i int, demand Demand) (row []types.Value, err error) {
	if i < len(s.rows) {
		return s.rows[i], r.tick()
	}
	if s.done {
		return nil, nil
	}
	if s.next == nil {
		if s.next, err = input.Open(r, demand); err != nil {
			return nil, err
		}
	} else if i > 0 {
		r.restore(slots, s.rows[i-1]) // the input resumes from its last row
	}
	ok, err := s.next()
	if s.done = !ok; s.done || err != nil {
		return nil, err
	}
	err = s.add(r, slots)
	return s.rows[i], err
}

func (s *spool) reset(r *Run) {
	held := s.budget
	if held == nil {
		held = &budget{}
	}
	held.release(r)
	*s = spool{rowBuffer: rowBuffer{budget: held}}
}

// Cache runs its input once, however often it is opened. With Keys it is a hash
// table, and each opening yields the rows whose Keys equal Probes.
type Cache struct {
	Input        Node
	Slots        []Slot
	Keys, Probes []*Expr
}

type cacheState struct {
	spool
	hashTable
	// builtBefore outlasts forget.
	builtBefore bool
	// at is the row last yielded.
	at int
	// The iterator is made once, since a join opens a cache for every row.
	iter      Iter
	following int
	match     hashLink
	probe     []byte
	demand    Demand
}

func (n *Cache) state(r *Run) *cacheState {
	s := stateOf[cacheState](r, n)
	if s.budget == nil {
		s.reset(r)
	}
	return s
}

// forget makes the next opening run the input again.
func (n *Cache) forget(r *Run) {
	s := n.state(r)
	s.reset(r)
	s.hashTable = hashTable{}
}

// Open implements Node.
func (n *Cache) Open(r *Run, demand Demand) (Iter, error) {
	s := n.state(r)
	if s.iter == nil {
		s.iter = func() (bool, error) { return n.nextRow(r, s) }
		if n.Keys != nil {
			s.iter = func() (bool, error) { return n.nextMatch(r, s) }
		}
	}
	s.following, s.demand = 0, demand
	if n.Keys == nil {
		return s.iter, nil
	}
	if !s.done {
		if err := n.build(r, s); err != nil {
			return nil, err
		}
	}
	probe, hasNull, err := evalKey(r, s.probe[:0], n.Probes)
	if hasNull || err != nil {
		return noRows, err
	}
	s.probe, s.match = probe, s.first(probe)
	return s.iter, nil
}

// load writes the i-th row to the registers, if there is one. Rows are asked for in order.
func (n *Cache) load(r *Run, s *cacheState, i int) (bool, error) {
	if s.cells != nil {
		if i >= len(s.starts) {
			return false, nil
		}
		return n.loadRecord(r, s, s.starts[i])
	}
	row, err := s.row(r, n.Input, n.Slots, i, s.demand)
	if i >= len(s.rows) || err != nil {
		return false, err
	}
	r.restore(n.Slots, row)
	return true, nil
}

func (n *Cache) loadRecord(r *Run, s *cacheState, link hashLink) (bool, error) {
	row, err := s.values(link, s.rows)
	if err != nil {
		return false, err
	}
	r.restore(n.Slots, row)
	return true, r.tick()
}

func (n *Cache) nextRow(r *Run, s *cacheState) (bool, error) {
	s.at = s.following
	s.following++
	return n.load(r, s, s.at)
}

func (n *Cache) nextMatch(r *Run, s *cacheState) (bool, error) {
	link := s.match
	if link == 0 {
		return false, nil
	}
	s.at, s.match = s.header(link)
	return n.loadRecord(r, s, link)
}

func (n *Cache) build(r *Run, s *cacheState) error {
	err := Each(r, n.Input, func() (err error) {
		if s.probe, _, err = evalKey(r, s.probe[:0], n.Keys); err != nil {
			return err
		}
		s.scratch = r.Save(s.scratch[:0], n.Slots)
		// A string that was packed keeps the whole table alive, so only one table may pack.
		if !s.builtBefore && packable(s.scratch) {
			return s.addPacked(r, s.budget, s.probe)
		}
		if err := s.addKept(r, s.budget, s.probe, len(s.rows)); err != nil {
			return err
		}
		return s.add(r, n.Slots)
	})
	s.link()
	s.done, s.builtBefore = true, true
	return err
}

// Describe implements Node.
func (n *Cache) Describe() Description {
	if n.Keys == nil {
		return Description{Label: "Materialize", Inputs: []Node{n.Input}}
	}
	return Description{Label: "Hash", Exprs: append(present(n.Keys...), n.Probes...), Inputs: []Node{n.Input}}
}

// Adaptive looks rows up directly at first, and through a hash table once it
// has been opened often enough to pay for building one.
type Adaptive struct {
	Few, Many   Node
	FewOpenings int
}

// Open implements Node.
func (n *Adaptive) Open(r *Run, demand Demand) (Iter, error) {
	openings := stateOf[int](r, n)
	if *openings++; *openings > n.FewOpenings {
		return n.Many.Open(r, demand)
	}
	return n.Few.Open(r, demand)
}

// Describe implements Node.
func (n *Adaptive) Describe() Description {
	return Description{Label: "Direct, then Hashed", Inputs: []Node{n.Few, n.Many}}
}
