package plan

import (
	"slices"

	"cdbquota/engine/query/exec"
)

// ahead returns s's node, set to start early the paid calls of exprs, which its
// consumer evaluates on every row. Conditions are evaluated while they hold.
func (p *planner) ahead(s stream, exprs []*exec.Expr, conditions bool) exec.Node {
	if s.node == oneRow || p.dry != nil {
		return s.node
	}
	if !conditions {
		exprs = slices.Concat(exprs, subqueryCalls(exprs))
	}
	var probes []*exec.Expr
	for _, e := range exprs {
		if !repeatable(e) && conditions {
			break
		}
		if repeatable(e) && (conditions || exec.EffectsOf(e).Paid) {
			probes = append(probes, e)
		}
	}
	if !exec.EffectsOf(probes...).Paid {
		return s.node
	}
	return &exec.Ahead{Input: s.node, Slots: p.live(s.slots), Probes: probes, Conditional: conditions}
}

// repeatable reports whether evaluating e again, with the answers of its paid
// calls at hand, takes the same path and has no effect.
func repeatable(e *exec.Expr) bool {
	return e.Find(func(part *exec.Expr) bool {
		if f := part.Function(); f != nil && f.Paid != nil {
			return f.Paid.Begin == nil || f.Paid.Concurrency == nil
		}
		return part.OwnEffects().Volatile()
	}) == nil
}

// subqueryCalls returns the firstCalls of the subqueries that every evaluation of exprs opens.
func subqueryCalls(exprs []*exec.Expr) (calls []*exec.Expr) {
	for _, e := range exprs {
		switch op := e.Op.(type) {
		case exec.Call, exec.Cast:
			calls = append(calls, subqueryCalls(e.Args)...)
		case *exec.Sublink:
			if !op.Once && !op.Kind.Quantifies() {
				calls = append(calls, firstCalls(op.Input)...)
			}
		}
	}
	return calls
}

// firstCalls returns the expressions that opening a node and reading a row of
// it certainly evaluates, and that read only columns from outside it.
func firstCalls(node exec.Node) []*exec.Expr {
	switch node := node.(type) {
	case *exec.FunctionScan:
		return (*Function)(node).Inputs()
	case *exec.Filter:
		return firstCalls(node.Input)
	case *exec.Group:
		return firstCalls(node.Input)
	case *exec.Project:
		if node.Input == oneRow {
			return exec.ExprsOf(node.Columns)
		}
		return firstCalls(node.Input)
	case *exec.Join:
		if node.Left == oneRow {
			return firstCalls(node.Right)
		}
	}
	return nil
}
