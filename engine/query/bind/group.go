package bind

import (
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
	"cdbquota/engine/sqlerr"
)

func (b *binder) groupKeys(nodes []*pg_query.Node) (keys []*exec.Expr) {
	for _, node := range nodes {
		var more []*exec.Expr
		switch set, row := node.GetGroupingSet(), node.GetRowExpr(); {
		case set.GetKind() == pg_query.GroupingSetKind_GROUPING_SET_EMPTY:
		case set != nil:
			panic(b.refusal(set.Location, "GROUPING SETS, ROLLUP or CUBE").withHint("Join one query for each grouping with UNION ALL."))
		case row.GetRowFormat() == pg_query.CoercionForm_COERCE_IMPLICIT_CAST:
			more = b.groupKeys(row.Args)
		default:
			more = []*exec.Expr{b.groupKey(node)}
		}
		for _, key := range more {
			if indexOf(keys, key) < 0 {
				keys = append(keys, key)
			}
		}
		if len(keys) > maxColumns {
			panic(b.errorf(-1, sqlerr.TooManyColumns, "GROUP BY can have at most %d entries", maxColumns))
		}
	}
	return keys
}

// groupKey takes a bare name for a column of FROM before an output column.
func (b *binder) groupKey(node *pg_query.Node) *exec.Expr {
	const construct = "GROUP BY"
	var target *plan.Target
	if ref := node.GetColumnRef(); len(ref.GetFields()) != 1 || b.columnIn(b.level.visible, lastName(ref.Fields), false, ref.Location) == nil {
		target = b.namedTarget(node, construct)
	}
	if target == nil {
		return b.comparable(b.in(clause{name: construct, sets: true}, node), "an equality")
	}
	if e := target.Expr.Find(isAggregate); e != nil {
		panic(b.errorf(e.Location, sqlerr.GroupingError, "aggregate functions are not allowed in GROUP BY"))
	}
	if e := target.Expr.Find(isWindowCall); e != nil {
		panic(b.errorf(e.Location, sqlerr.WindowingError, "window functions are not allowed in GROUP BY"))
	}
	target.Expr = b.comparable(target.Expr, "an equality")
	return target.Expr
}

// grouping rewrites expressions over rows as expressions over groups.
type grouping struct {
	*binder
	q    *plan.Query
	keys []*exec.Expr
	// aggregates holds the expression of each of q.Aggregates.
	aggregates []*exec.Expr
}

func (b *binder) group(q *plan.Query, keys []*exec.Expr) {
	s := stager{binder: b, merge: true}
	for _, key := range keys {
		q.GroupKeys = append(q.GroupKeys, exec.Assignment{Slot: b.Layout.Slot(), Expr: s.stage(key)})
	}
	q.From = append(q.From, s.sources()...)
	g := &grouping{binder: b, q: q, keys: keys}
	for i, target := range q.Targets {
		q.Targets[i].Expr = target.Expr.Replace(g.swap)
	}
	for i, condition := range q.Having {
		q.Having[i] = condition.Replace(g.swap)
	}
}

func (g *grouping) swap(e *exec.Expr) *exec.Expr {
	if g.stopIfCanceled(); isAggregate(e) {
		return like(e, g.aggregate(e))
	}
	slot, isColumn := e.Slot()
	if !isColumn && e.IsLeaf() {
		return e
	}
	if key := indexOf(g.keys, e); key >= 0 {
		return like(e, g.q.GroupKeys[key].Slot)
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
		return !slices.ContainsFunc(g.keys, func(key *exec.Expr) bool { return key.Op == table.Row.At(i) })
	})
}
