package plan

import (
	"slices"

	"cdbquota/engine/query/exec"
)

// placement is where the conditions on a query's result are tested.
type placement struct {
	where, having []*exec.Expr
	// beforePaid is tested once the targets that it reads are computed, and before the others.
	beforePaid []*exec.Expr
	above      []*exec.Expr
}

// pushInto moves conjuncts over q's targets as far down as is safe, so that the
// rows they remove never reach a paid target. q's own HAVING is placed with them.
func (p *planner) pushInto(q *Query, conjuncts []*exec.Expr) placement {
	var placed placement
	inside := p.conjuncts(q.Having)
	targetsPay := slices.ContainsFunc(q.Targets, func(t Target) bool { return exec.EffectsOf(t.Expr).Paid })
	for _, c := range cheapestFirst(conjuncts) {
		if placed.above != nil && exec.EffectsOf(c).Paid && !targetsPay {
			// It would get ahead of a cheaper condition, and spare no call.
			placed.above = append(placed.above, c)
		} else if lowered := p.lower(q, c); lowered != nil {
			inside = append(inside, lowered)
		} else if targetsPay && q.canTestEarly(c) {
			placed.beforePaid = append(placed.beforePaid, c)
		} else {
			placed.above = append(placed.above, c)
		}
	}
	if !q.Grouped {
		placed.where = inside
		return placed
	}
	for _, c := range inside {
		if lowered := q.lowerPastGroups(c); lowered != nil {
			placed.where = append(placed.where, lowered)
		} else {
			placed.having = append(placed.having, c)
		}
	}
	return placed
}

// lower is q.lower within a budget, since conditions can grow at every level.
func (p *planner) lower(q *Query, c *exec.Expr) *exec.Expr {
	const maxLoweredParts = 1 << 18
	if p.lowered > maxLoweredParts {
		return nil
	}
	lowered := q.lower(c)
	if lowered != nil {
		lowered.Walk(func(*exec.Expr) { p.lowered++ })
	}
	return lowered
}

// lower rewrites a condition on the targets as one on their inputs, or returns
// nil if that could change the result or repeat a call.
func (q *Query) lower(c *exec.Expr) *exec.Expr {
	reshapes := len(q.Distinct)+len(q.Windows)+len(q.Stages) > 0
	if q.Limit != nil || q.Offset != nil || reshapes && isVolatile(c) {
		return nil
	}
	staged := stagedSlots(q.Stages)
	targets := mapAll(q.Targets, func(t Target) exec.Assignment { return t.Assignment })
	return substitute(c, targets, func(t exec.Assignment) bool {
		isKey := func(ref *exec.Expr) bool { return ref.Op == t.Slot }
		return !staged.readBy(t.Expr) && q.partitionsBy(t.Expr) && (!q.DistinctOn || slices.ContainsFunc(q.Distinct, isKey))
	})
}

// canTestEarly reports whether a condition that cannot be lowered, such as one
// on a window's or a subquery's result, may still come before the volatile targets.
func (q *Query) canTestEarly(c *exec.Expr) bool {
	if q.Limit != nil || q.Offset != nil || q.DistinctOn || len(q.Stages) > 0 || len(q.Distinct) > 0 && isVolatile(c) {
		return false
	}
	return !slices.ContainsFunc(q.Targets, func(t Target) bool { return isVolatile(t.Expr) && slotSet{t.Slot: true}.readBy(c) })
}

// testEarly computes the targets that conjuncts read, and tests them. It returns q with the rest left to do.
func (p *planner) testEarly(q *Query, s stream, conjuncts []*exec.Expr) (*Query, stream) {
	if conjuncts == nil {
		return q, s
	}
	rest := *q
	rest.Targets = slices.Clone(q.Targets)
	var early []exec.Assignment
	for i, t := range q.Targets {
		if (slotSet{t.Slot: true}).readBy(conjuncts...) {
			early, rest.Targets[i].Expr = append(early, t.Assignment), t.Ref()
		}
	}
	return &rest, p.filter(p.project(s, early), conjuncts)
}

// partitionsBy reports whether e is a partition key of every window.
func (q *Query) partitionsBy(e *exec.Expr) bool {
	at := slices.IndexFunc(q.WindowInputs, func(input exec.Assignment) bool { return exec.Equal(input.Expr, e) })
	for _, w := range q.Windows {
		if at < 0 || !slices.ContainsFunc(w.Partition, func(key exec.SortKey) bool { return key.Expr.Op == q.WindowInputs[at].Slot }) {
			return false
		}
	}
	return true
}

// lowerPastGroups rewrites a condition on groups as one on their rows, or returns nil.
func (q *Query) lowerPastGroups(c *exec.Expr) *exec.Expr {
	aggregates := setOf(mapAll(q.Aggregates, func(a exec.Aggregate) exec.Slot { return a.Slot }))
	if aggregates[q.SetNumber] = true; len(q.GroupKeys) == 0 || len(q.GroupSets) > 1 || !isPlain(c) || aggregates.readBy(c) {
		return nil
	}
	return substitute(c, q.GroupKeys, func(exec.Assignment) bool { return true })
}

// substitute replaces references to columns by their expressions. It returns
// nil if it meets one that is not allowed, or that must not be evaluated twice.
func substitute(c *exec.Expr, columns []exec.Assignment, allowed func(exec.Assignment) bool) *exec.Expr {
	// Nested subqueries that each use a column twice would double it at each level.
	const maxParts = 2000
	safe, parts := true, 0
	columnOf := func(e *exec.Expr) int {
		return slices.IndexFunc(columns, func(column exec.Assignment) bool { return e.Op == column.Slot })
	}
	lowered := c.Replace(func(e *exec.Expr) *exec.Expr {
		if s, ok := e.Op.(*Sublink); ok {
			// A subquery reads the slots themselves.
			safe = safe && !slices.ContainsFunc(s.Query.Outer, func(ref *exec.Expr) bool { return columnOf(ref) >= 0 })
		}
		if _, isRef := e.Slot(); !isRef || columnOf(e) < 0 {
			return nil
		}
		column := columns[columnOf(e)]
		safe = safe && isPlain(column.Expr) && allowed(column)
		column.Expr.Walk(func(*exec.Expr) { parts++ })
		return column.Expr.As(e.Type, e.Typmod)
	})
	if !safe || parts > maxParts {
		return nil
	}
	return lowered
}
