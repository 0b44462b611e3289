package plan

import (
	"slices"

	"cdbquota/engine/query/exec"
)

// query plans q, keeping only the rows that meet conjuncts over its targets.
func (p *planner) query(q *Query, conjuncts []*exec.Expr) stream {
	_, kept := split(q.With, (*CTE).inlined)
	ctes, enclosing := mapAll(kept, p.cte), p.perOpening
	p.perOpening = nil
	mark := p.dry.mark()
	pushed := p.pushInto(q, conjuncts)
	where, afterSort := p.postpone(q, p.conjuncts(slices.Concat(q.Where, pushed.where)))
	var s stream
	if extreme := p.extremeRow(q, where); extreme != nil {
		s = p.query(extreme, nil)
	} else {
		s = p.from(q.From, where)
	}
	if q.Grouped {
		s = p.filter(p.group(q, s, pushed.having, mark), pushed.having)
	}
	q, s = p.testEarly(q, p.windows(q, s, mark), pushed.beforePaid)
	s = p.filter(p.output(q, s, afterSort, mark), pushed.above)
	if ctes != nil || p.perOpening != nil {
		s.node = &exec.With{CTEs: ctes, Sublinks: p.perOpening, Input: s.node}
	}
	p.perOpening = enclosing
	return s
}

func (p *planner) cte(c *CTE) *exec.CTE {
	planned := &exec.CTE{Name: c.Name, Outputs: c.Query.OutputSlots(), Correlated: len(c.Query.Outer) > 0}
	p.layout.MarkRead(planned.Outputs...)
	mark := p.dry.mark()
	input, lost := p.apart(c.Query, nil)
	planned.Input = input
	p.dry.defineCTE(planned, mark, lost)
	if p.ctes == nil {
		p.ctes = map[*CTE]*exec.CTE{}
	}
	if p.ctes[c] = planned; c.Writes {
		p.writers = append(p.writers, planned)
	}
	return planned
}

func (p *planner) filter(s stream, conjuncts []*exec.Expr) stream {
	if len(conjuncts) == 0 {
		return s
	}
	conditions := p.conditions(conjuncts)
	s.node = &exec.Filter{Input: p.ahead(s, conditions, true), Conditions: conditions}
	return s
}

func (p *planner) project(s stream, columns []exec.Assignment) stream {
	if len(columns) == 0 {
		return s
	}
	columns = p.assignments(columns)
	node := &exec.Project{Input: p.ahead(s, exec.ExprsOf(columns), false), Columns: columns}
	slots := mapAll(columns, func(c exec.Assignment) exec.Slot { return c.Slot })
	return stream{node, slices.Concat(s.slots, slots)}
}

func (p *planner) group(q *Query, s stream, having []*exec.Expr, mark int) stream {
	s = p.project(s, q.GroupKeys)
	slots := slices.Clone(s.slots)
	if q.SetNumber != exec.NoSlot {
		slots = append(slots, q.SetNumber)
	}
	node := &exec.Group{Keys: mapAll(q.GroupKeys, exec.Assignment.Ref), SetNumber: q.SetNumber, Slots: p.live(slots)}
	node.Sets = mapAll(q.GroupSets, func(set []int) []*exec.Expr {
		return mapAll(set, func(key int) *exec.Expr { return node.Keys[key] })
	})
	var unconditional []*exec.Expr
	for _, a := range q.Aggregates {
		if exec.EffectsOf(a.Exprs()...).Paid && !p.outlivesFolding(q, having, a.Slot) {
			continue
		}
		a = p.aggregate(a, mark)
		if a.Filter == nil {
			unconditional = append(unconditional, a.Call.Args...)
		}
		node.Aggregates, slots = append(node.Aggregates, a), append(slots, a.Slot)
	}
	node.Input = p.ahead(s, unconditional, false)
	p.dry.merges("GROUP BY", node.Keys)
	return stream{node, slots}
}

// outlivesFolding reports whether an aggregate is still read once constants are
// folded, which one in the untaken branch of CASE WHEN false is not.
func (p *planner) outlivesFolding(q *Query, having []*exec.Expr, aggregate exec.Slot) bool {
	wanted := slotSet{aggregate: true}
	readers := slices.Concat(having, mapAll(q.Targets, func(t Target) *exec.Expr { return t.Expr }))
	readers = append(readers, exec.ExprsOf(q.WindowInputs)...)
	for _, w := range q.Windows {
		for _, call := range w.Calls {
			readers = append(readers, call.Exprs()...)
		}
	}
	return len(q.Stages) > 0 ||
		slices.ContainsFunc(readers, func(e *exec.Expr) bool { return wanted.readBy(e) && wanted.readBy(p.simplify(e)) })
}

func (p *planner) aggregate(a exec.Aggregate, mark int) exec.Aggregate {
	a.Call = a.Call.WithArgs(mapAll(a.Call.Args, p.expr))
	if a.Filter != nil {
		a.Filter = p.dry.assume(p.expr(a.Filter))
	}
	a.Order = mapAll(a.Order, func(key exec.SortKey) exec.SortKey {
		key.Expr = p.expr(key.Expr)
		return key
	})
	p.dry.summarizes(a.Slot, mark, a.Exprs())
	return a
}

func (p *planner) windows(q *Query, s stream, mark int) stream {
	s = p.project(s, q.WindowInputs)
	for _, w := range q.Windows {
		if p.failed() {
			break
		}
		keys := slices.Concat(w.Partition, w.Order)
		if len(keys) > 0 {
			s = p.sort(s, keys, exec.NoSlot)
		}
		node := &exec.Window{Input: s.node, Partition: w.Partition, Order: w.Order, Slots: p.keysFirst(keys, s)}
		s = stream{node, slices.Clone(s.slots)}
		for _, call := range w.Calls {
			call.Aggregate = p.aggregate(call.Aggregate, mark)
			p.dry.carry([]exec.Slot{call.Slot}, exec.KeyExprs(keys)...)
			for _, edge := range []*exec.FrameEdge{&call.Frame.Start, &call.Frame.End} {
				edge.Offset, edge.Limit, edge.Key = p.expr(edge.Offset), p.expr(edge.Limit), p.expr(edge.Key)
			}
			node.Calls, s.slots = append(node.Calls, call), append(s.slots, call.Slot)
		}
	}
	return s
}

func (p *planner) keysFirst(keys []exec.SortKey, s stream) []exec.Slot {
	slots := mapAll(keys, func(key exec.SortKey) exec.Slot { return key.Expr.Op.(exec.Slot) })
	rest := slices.DeleteFunc(p.live(s.slots), func(slot exec.Slot) bool { return slices.Contains(slots, slot) })
	return append(slots, rest...)
}

func (p *planner) sort(s stream, keys []exec.SortKey, needed exec.Slot) stream {
	s.node = &exec.Sort{Input: s.node, Keys: keys, Slots: p.keysFirst(keys, s), Needed: needed}
	return s
}

// output computes the targets around DISTINCT, ORDER BY and LIMIT. Only the
// keys are computed before the sort, so rows that the limit cuts cost nothing.
func (p *planner) output(q *Query, s stream, afterSort []*exec.Expr, mark int) stream {
	keys, others := p.splitTargets(q)
	stages := q.Stages
	if len(stages) > 0 && (q.SetsFirst || stagedSlots(stages).readBy(exec.ExprsOf(keys)...)) {
		s, stages = p.stages(s, stages), nil
	}
	s = p.project(s, keys)
	if !q.DistinctOn {
		s = p.distinct(s, q.Distinct)
	}
	needed := exec.NoSlot
	if len(q.Order) > 0 {
		if q.Limit != nil && !q.WithTies && !q.DistinctOn && len(stages)+len(afterSort) == 0 && p.dry == nil {
			needed = p.layout.Slot()
		}
		s = p.sort(s, q.Order, needed)
	}
	if q.DistinctOn && !p.dry.unsure(mark, exec.KeyExprs(q.Order)) {
		s = p.distinct(s, q.Distinct)
	}
	s = p.project(p.stages(p.filter(s, afterSort), stages), others)
	if q.Limit == nil && q.Offset == nil {
		return s
	}
	limit := &exec.Limit{Input: s.node, Count: p.expr(q.Limit), Offset: p.expr(q.Offset), Needed: needed}
	if q.WithTies {
		limit.Ties = exec.KeyExprs(q.Order)
	}
	if !p.dry.unsure(mark, append(exec.KeyExprs(q.Order), limit.Describe().Exprs...)) {
		s.node = limit
	}
	return s
}

// splitTargets returns the targets that order or distinguish rows, and the
// others that are read or whose evaluation counts.
func (p *planner) splitTargets(q *Query) (keys, others []exec.Assignment) {
	refs := append(exec.KeyExprs(q.Order), q.Distinct...)
	for _, t := range q.Targets {
		switch {
		case slices.ContainsFunc(refs, func(ref *exec.Expr) bool { return ref.Op == t.Slot }):
			p.layout.MarkRead(t.Slot)
			keys = append(keys, t.Assignment)
		case p.layout.IsRead(t.Slot) || isVolatile(t.Expr):
			others = append(others, t.Assignment)
		}
	}
	return keys, others
}

func (p *planner) distinct(s stream, keys []*exec.Expr) stream {
	if keys != nil && !p.dry.unsure(p.dry.mark(), keys) {
		s.node = &exec.Distinct{Input: s.node, Keys: keys}
	}
	return s
}

func stagedSlots(stages []Stage) slotSet {
	set := slotSet{}
	for _, stage := range stages {
		for _, shared := range stage.Shared {
			set[shared.Slot] = true
		}
		for _, call := range stage.Sets {
			set[call.Row.First] = true
		}
	}
	return set
}

func (p *planner) stages(s stream, stages []Stage) stream {
	for _, stage := range stages {
		if s = p.project(s, stage.Shared); stage.Sets != nil {
			sets := p.function(&Function{Calls: stage.Sets, Ordinality: exec.NoSlot})
			s = p.nest(exec.InnerJoin, s, sets, nil, nil)
		}
	}
	return s
}
