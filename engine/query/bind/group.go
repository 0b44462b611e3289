package bind

import (
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// grouping rewrites expressions over rows as expressions over groups.
type grouping struct {
	*groupBy
	q *plan.Query
	// aggregates holds the expression of each of q.Aggregates.
	aggregates []*exec.Expr
}

func (b *binder) group(q *plan.Query, by *groupBy) {
	s := stager{binder: b, merge: true}
	q.GroupSets, q.SetNumber = by.sets, exec.NoSlot
	for _, key := range by.keys {
		q.GroupKeys = append(q.GroupKeys, exec.Assignment{Slot: b.Layout.Slot(), Expr: s.stage(key)})
	}
	q.From = append(q.From, s.sources()...)
	g := &grouping{groupBy: by, q: q}
	for i, target := range q.Targets {
		q.Targets[i].Expr = target.Expr.Replace(g.swap)
	}
	for i, condition := range q.Having {
		q.Having[i] = condition.Replace(g.swap)
	}
}

func (g *grouping) swap(e *exec.Expr) *exec.Expr {
	if g.stopIfCanceled(); e.Op == (groupingMask{}) {
		return g.mask(e)
	}
	if isAggregate(e) {
		return like(e, g.aggregate(e))
	}
	slot, isColumn := e.Slot()
	if !isColumn && e.IsLeaf() && !slices.Contains(g.keys, e) {
		return e
	}
	if key := indexOf(g.keys, e); key >= 0 {
		return like(e, g.q.GroupKeys[key].Slot)
	}
	if sub, ok := e.Op.(*plan.Sublink); ok && len(g.sets) > 1 && g.ownColumn(junction(false, sub.Query.Outer...)) != nil {
		panic(g.refusal(e.Location, "a subquery that reads a column of several grouping sets"))
	}
	if isColumn && !g.level.outer[slot] {
		g.requireDependent(slot, e.Location)
	}
	return nil
}

// aggregate returns the slot of an aggregate. Equal ones share it, unless they are volatile.
func (g *grouping) aggregate(e *exec.Expr) exec.Slot {
	s := e.Op.(*summary)
	if same := indexOf(g.aggregates, e); s.slot == exec.NoSlot && same >= 0 && !exec.EffectsOf(e).Volatile() {
		s.slot = g.q.Aggregates[same].Slot
	}
	if s.slot == exec.NoSlot {
		s.slot = g.Layout.Slot()
		a, _ := s.over(e.Args)
		a.Slot = s.slot
		g.aggregates, g.q.Aggregates = append(g.aggregates, e), append(g.q.Aggregates, a)
	}
	return s.slot
}

// requireDependent accepts a column that is no key only if its table's primary key is.
func (g *grouping) requireDependent(slot exec.Slot, location int32) {
	name := "?"
	for _, r := range g.level.visible {
		at := slices.IndexFunc(r.columns, func(c column) bool { return c.expr.Op == slot })
		if at >= 0 && g.groupsByPrimaryKey(r.table) {
			return
		}
		if at >= 0 && r.name != "" {
			name = r.name + "." + r.columns[at].name
		}
	}
	panic(g.errorf(location, sqlerr.GroupingError,
		`column "%s" must appear in the GROUP BY clause or be used in an aggregate function`, name))
}

func (g *grouping) groupsByPrimaryKey(table *plan.Table) bool {
	if table == nil {
		return false
	}
	primary := table.Relation.PrimaryKey()
	return primary != nil && !primary.Deferrable && !slices.ContainsFunc(primary.Columns, func(i int) bool {
		place := slices.IndexFunc(g.keys, func(key *exec.Expr) bool { return key.Op == table.Row.At(i) })
		return slices.ContainsFunc(g.sets, func(set []int) bool { return !slices.Contains(set, place) })
	})
}

// groupingMask is GROUPING(a, b, ...), which has a bit for each key that a row's set lacks.
type groupingMask struct{ placeholder }

func (b *binder) groupingFunc(f *pg_query.GroupingFunc) *exec.Expr {
	const maxArguments = 31
	if len(f.Args) > maxArguments {
		panic(b.errorf(f.Location, sqlerr.TooManyArguments, "GROUPING can have at most %d arguments", maxArguments))
	}
	e := located(exec.New(groupingMask{}, types.Int4, mapAll(f.Args, b.expr)...), f.Location)
	b.checkAggregate(e, f.Location)
	return e
}

func (g *grouping) mask(e *exec.Expr) *exec.Expr {
	masks := make([]types.Value, len(g.sets))
	g.grow(len(masks))
	for _, arg := range e.Args {
		place := indexOf(g.keys, arg)
		if place < 0 {
			panic(g.errorf(arg.Location, sqlerr.GroupingError, "arguments to GROUPING must be grouping expressions of the associated query level"))
		}
		for i, set := range g.sets {
			masks[i] = types.NewInt(masks[i].Int()<<1 | types.NewBool(!slices.Contains(set, place)).Int())
		}
	}
	if g.q.SetNumber == exec.NoSlot {
		g.q.SetNumber = g.Layout.Slot()
	}
	return like(e, exec.Element{}, exec.NewConst(types.NewList(masks), types.Int4.Array), exec.New(g.q.SetNumber, types.Int4))
}
