package plan

import (
	"slices"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/types"
)

// expr readies a bound expression for execution.
func (p *planner) expr(e *exec.Expr) *exec.Expr {
	if e == nil {
		return nil
	}
	return p.finish(p.simplify(e))
}

// finish numbers the calls of a simplified expression and plans its subqueries.
func (p *planner) finish(e *exec.Expr) *exec.Expr {
	if e.IsLeaf() {
		return e
	}
	e = e.WithArgs(p.finishAll(e.Args))
	if e.Builds() {
		e.Site = int32(p.calls)
		p.calls++
	}
	switch op := e.Op.(type) {
	case exec.Quantified:
		op.Hashed = isFixed(e.Args[1]) && hashes(e.Args[2], op.All)
		e.Op = op
	case *Sublink:
		e.Op = p.sublink(op, e)
	}
	if p.dry != nil {
		return p.rehearse(e)
	}
	return e
}

func (p *planner) finishAll(exprs []*exec.Expr) []*exec.Expr { return mapAll(exprs, p.finish) }

func mapAll[From, To any](items []From, f func(From) To) []To {
	if len(items) == 0 {
		return nil
	}
	mapped := make([]To, len(items))
	for i, item := range items {
		mapped[i] = f(item)
	}
	return mapped
}

// conditions finishes conjuncts, in the order in which to test them.
func (p *planner) conditions(conjuncts []*exec.Expr) []*exec.Expr {
	return mapAll(cheapestFirst(conjuncts), func(c *exec.Expr) *exec.Expr { return p.dry.assume(p.finish(c)) })
}

func (p *planner) assignments(columns []exec.Assignment) []exec.Assignment {
	return mapAll(columns, func(c exec.Assignment) exec.Assignment {
		c.Expr = p.expr(c.Expr)
		p.dry.carry([]exec.Slot{c.Slot}, c.Expr)
		return c
	})
}

func (p *planner) sublink(s *Sublink, e *exec.Expr) *exec.Sublink {
	q := s.Query
	planned := &exec.Sublink{Effects: s.Effects, Kind: s.Kind, Once: !s.PerRow}
	if planned.Once && len(q.Outer) > 0 {
		p.perOpening = append(p.perOpening, planned)
	}
	if s.Kind == exec.SublinkExists {
		q = p.forExistence(q)
	} else {
		planned.Outputs = q.OutputSlots()
		p.layout.MarkRead(planned.Outputs...)
	}
	mark := p.dry.mark()
	planned.Input, _ = p.apart(q, nil) // only its value flows on
	planned.Nested = s.Kind == exec.SublinkArray && q.Targets[0].Expr.Type.IsArray()
	p.dry.sublink(planned, mark)
	if planned.Once && s.Kind.Quantifies() {
		planned.Hashed = len(planned.Outputs) == 1 && hashes(e.Args[1], s.Kind == exec.SublinkAll)
		if !planned.Hashed {
			planned.Input = &exec.Cache{Input: planned.Input, Slots: planned.Outputs}
		}
	}
	return planned
}

// forExistence drops what cannot change whether a query has a row.
func (p *planner) forExistence(q *Query) *Query {
	total := slices.ContainsFunc(q.GroupSets, func(set []int) bool { return len(set) == 0 })
	if total || len(q.Aggregates)+len(q.Having)+len(q.Windows)+len(q.Stages) > 0 || q.Offset != nil {
		return q
	}
	if q.Limit != nil {
		if v, isConst := p.simplify(q.Limit).Constant(); !isConst || !v.IsNull() && v.Int() <= 0 {
			return q
		}
	}
	return &Query{With: q.With, From: q.From, Where: q.Where, Outer: q.Outer}
}

// hashes reports whether a comparison of ANY (or ALL) can be a set lookup.
func hashes(comparison *exec.Expr, all bool) bool {
	if all {
		return compares(comparison, "<>")
	}
	return compares(comparison, "=")
}

// compares reports whether e is that operator between values with like keys.
func compares(e *exec.Expr, operator string) bool {
	f := e.Function()
	return f != nil && f.Name == operator && len(e.Args) == 2 && sameKeys(e.Args[0].Type, e.Args[1].Type)
}

// sameKeys reports whether equal values of two types have equal keys.
func sameKeys(a, b *types.Type) bool {
	family := func(t *types.Type) *types.Type {
		switch t {
		case types.Int2, types.Int4:
			return types.Int8
		case types.Varchar, types.Name:
			return types.Text
		}
		return t
	}
	return a.AppendKey != nil && !a.IsRow() && family(a) == family(b)
}
