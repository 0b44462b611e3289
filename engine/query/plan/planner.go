package plan

import (
	"context"
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/query/exec"
)

// Program is a planned statement.
type Program struct {
	Root    exec.Node
	Outputs []exec.Slot
	// Writers are the WITH queries that must run to their end, read or not.
	Writers []*exec.CTE
	Size    exec.Size
}

type planner struct {
	session fn.Session
	layout  *Layout
	calls   int
	// lowered counts the parts of the conditions that were moved into subqueries.
	lowered int
	// err is the first failure. Planning goes on after it, to no effect.
	err error

	ctes       map[*CTE]*exec.CTE
	recursions map[*SetOp]*exec.Recursion
	writers    []*exec.CTE
	// perOpening has the subqueries of the present query that read only columns from outside it.
	perOpening []*exec.Sublink

	// dry is nil unless the plan is for a dry run.
	dry *rehearsal
}

// Build plans a query. A plan for a dry run makes at least the paid calls that
// the real one would, whatever the providers answer.
func Build(s fn.Session, layout *Layout, q *Query, dryRun bool) (*Program, error) {
	p := &planner{session: s, layout: layout}
	if dryRun {
		p.dry = newRehearsal()
	}
	outputs := q.OutputSlots()
	layout.MarkRead(outputs...)
	root := p.query(q, nil).node
	return &Program{Root: root, Outputs: outputs, Writers: p.writers, Size: p.size()}, p.err
}

// BuildExpr readies an expression that has no subquery.
func BuildExpr(s fn.Session, layout *Layout, e *exec.Expr) (*exec.Expr, exec.Size, error) {
	p := &planner{session: s, layout: layout}
	e = p.expr(e)
	return e, p.size(), p.err
}

func (p *planner) size() exec.Size { return exec.Size{Slots: len(p.layout.read), Calls: p.calls} }

func (p *planner) fail(err error) {
	if p.err == nil {
		p.err = err
	}
}

// failed reports whether to give up, as the loops that take long must ask.
func (p *planner) failed() bool {
	if ctx := p.session.Context(); ctx.Err() != nil {
		p.fail(context.Cause(ctx))
	}
	return p.err != nil
}

// stream is a node and the slots that it writes.
type stream struct {
	node  exec.Node
	slots []exec.Slot
}

// live returns the slots that an operator which reorders rows must keep.
func (p *planner) live(slots []exec.Slot) []exec.Slot {
	return slices.DeleteFunc(slices.Clone(slots), func(s exec.Slot) bool { return !p.layout.IsRead(s) })
}

type slotSet map[exec.Slot]bool

func setOf(slots []exec.Slot) slotSet {
	set := make(slotSet, len(slots))
	for _, s := range slots {
		set[s] = true
	}
	return set
}

func (set slotSet) readBy(exprs ...*exec.Expr) bool {
	return slices.ContainsFunc(exprs, func(e *exec.Expr) bool {
		return e.Reads(func(s exec.Slot) bool { return set[s] })
	})
}

// covers reports whether e reads no slot beyond the set.
func (set slotSet) covers(e *exec.Expr) bool {
	return !e.Reads(func(s exec.Slot) bool { return !set[s] })
}

// split parts items into those that match and the rest, each in its order.
func split[T any](items []T, match func(T) bool) (matching, rest []T) {
	for _, item := range items {
		if match(item) {
			matching = append(matching, item)
		} else {
			rest = append(rest, item)
		}
	}
	return matching, rest
}

func isVolatile(e *exec.Expr) bool { return exec.EffectsOf(e).Volatile() }

// isPlain reports whether e may be evaluated anywhere, any number of times, cheaply.
func isPlain(e *exec.Expr) bool {
	effects := exec.EffectsOf(e)
	return !effects.Volatile() && !effects.Subquery
}
