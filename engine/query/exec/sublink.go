package exec

import (
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// SublinkKind is how a subquery becomes a value.
type SublinkKind uint8

// The kinds of subquery in an expression.
const (
	SublinkExists SublinkKind = iota
	SublinkScalar
	SublinkArray
	SublinkAny
	SublinkAll
)

// Quantifies reports whether the kind compares a left side with each row.
func (k SublinkKind) Quantifies() bool { return k == SublinkAny || k == SublinkAll }

// Sublink is a subquery in an expression. For ANY and ALL the arguments begin
// with one left operand per output, and then a comparison that reads the
// operands and the outputs as locals. Any further arguments only name the outer
// columns that the subquery reads.
type Sublink struct {
	Effects
	Kind    SublinkKind
	Input   Node
	Outputs []Slot
	// Once means that the subquery reads no column of the query in which it
	// stands, so its result is kept.
	Once bool
	// Hashed is for a Once "= ANY" or "<> ALL" on one column.
	Hashed bool
	// Nested is for an ARRAY(subquery) whose rows are arrays.
	Nested bool
}

type sublinkResult struct {
	value types.Value
	known bool
}

// Eval implements Op.
func (s *Sublink) Eval(r *Run, e *Expr) (types.Value, error) {
	switch {
	case s.Hashed:
		return s.lookup(r, e)
	case s.Kind.Quantifies():
		return s.compare(r, e)
	case !s.Once:
		return s.value(r, e)
	}
	result := stateOf[sublinkResult](r, s)
	if !result.known {
		v, err := s.value(r, e)
		if err != nil {
			return types.Null, err
		}
		*result = sublinkResult{value: v, known: true}
	}
	return result.value, nil
}

// forget makes a Once subquery run again.
func (s *Sublink) forget(r *Run) {
	if m, ok := r.states[s].(*members); ok {
		m.budget.release(r)
	}
	delete(r.states, s)
	if cache, ok := s.Input.(*Cache); ok {
		cache.forget(r)
	}
}

func (s *Sublink) value(r *Run, e *Expr) (types.Value, error) {
	if s.Kind == SublinkArray {
		return s.array(r)
	}
	next, err := s.Input.Open(r, DemandOne)
	if err != nil {
		return types.Null, err
	}
	found, err := next()
	if s.Kind == SublinkExists {
		return types.NewBool(found), err
	}
	if !found || err != nil {
		return types.Null, err
	}
	v := r.regs[s.Outputs[0]]
	if len(s.Outputs) > 1 {
		v = types.NewRow(e.Type, r.Save(nil, s.Outputs))
	}
	if found, err = next(); found && err == nil {
		err = sqlerr.New(sqlerr.CardinalityViolation, "more than one row returned by a subquery used as an expression")
	}
	return v, err
}

func (s *Sublink) array(r *Run) (types.Value, error) {
	var elems []types.Value
	var held budget
	defer held.release(r)
	err := Each(r, s.Input, func() error {
		v := r.regs[s.Outputs[0]]
		elems = append(elems, v)
		return held.grow(r, v.Bytes())
	})
	if err == nil && s.Nested {
		return stack(elems)
	}
	return types.NewList(elems), err
}

func (s *Sublink) compare(r *Run, e *Expr) (types.Value, error) {
	defer r.popTo(len(r.locals))
	width := len(s.Outputs)
	if err := r.push(e.Args[:width]); err != nil {
		return types.Null, err
	}
	depth := len(r.locals)
	v := verdict{all: s.Kind == SublinkAll}
	next, err := s.Input.Open(r, DemandOne)
	for done := false; !done && err == nil; {
		var ok bool
		if ok, err = next(); !ok || err != nil {
			break
		}
		r.locals = r.Save(r.locals[:depth], s.Outputs)
		done, err = v.test(r, e.Args[width])
	}
	return v.value(), err
}

func (s *Sublink) lookup(r *Run, e *Expr) (types.Value, error) {
	m, comparison := stateOf[members](r, s), e.Args[1]
	if !m.built {
		m.budget, m.built = &budget{}, true
		if err := Each(r, s.Input, func() error { return m.add(r, comparison, r.regs[s.Outputs[0]]) }); err != nil {
			return types.Null, err
		}
	}
	if len(m.seen) == 0 {
		return types.NewBool(s.Kind == SublinkAll), nil
	}
	left, err := e.Args[0].Eval(r)
	if err != nil {
		return types.Null, err
	}
	return m.lookup(r, comparison, left, s.Kind == SublinkAll)
}
