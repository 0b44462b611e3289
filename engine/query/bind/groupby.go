package bind

import (
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
	"cdbquota/engine/sqlerr"
)

// groupBy is a GROUP BY clause. A set lists places in keys.
type groupBy struct {
	*binder
	keys []*exec.Expr
	sets [][]int
}

func (b *binder) groupBy(stmt *pg_query.SelectStmt) *groupBy {
	g := &groupBy{binder: b, sets: [][]int{nil}}
	for _, node := range stmt.GroupClause {
		g.sets = g.product(g.sets, g.setsOf(node))
	}
	if stmt.GroupDistinct {
		slices.SortFunc(g.sets, slices.Compare)
		g.sets = slices.CompactFunc(g.sets, slices.Equal)
	}
	return g
}

func (g *groupBy) product(left, right [][]int) (sets [][]int) {
	const maxSets = 4096
	if len(left)*len(right) > maxSets {
		panic(g.errorf(-1, sqlerr.StatementTooComplex, "too many grouping sets present (maximum %d)", maxSets))
	}
	for _, l := range left {
		for _, r := range right {
			g.grow(len(l) + len(r))
			set := slices.Concat(l, r)
			slices.Sort(set)
			sets = append(sets, slices.Compact(set))
		}
	}
	return sets
}

func (g *groupBy) setsOf(node *pg_query.Node) (sets [][]int) {
	written := node.GetGroupingSet()
	if written == nil {
		return [][]int{g.places(node)}
	}
	if written.Kind != pg_query.GroupingSetKind_GROUPING_SET_SETS {
		sets = [][]int{nil}
	}
	for _, part := range written.Content {
		switch written.Kind {
		case pg_query.GroupingSetKind_GROUPING_SET_ROLLUP:
			sets = append(sets, g.product(sets[len(sets)-1:], g.setsOf(part))...)
		case pg_query.GroupingSetKind_GROUPING_SET_CUBE:
			sets = g.product(sets, [][]int{g.places(part), nil})
		default:
			sets = append(sets, g.setsOf(part)...)
		}
	}
	return sets
}

// places returns those of an expression, or of a list of them in parentheses.
func (g *groupBy) places(node *pg_query.Node) []int {
	if row := node.GetRowExpr(); row.GetRowFormat() == pg_query.CoercionForm_COERCE_IMPLICIT_CAST {
		return slices.Concat(mapAll(row.Args, g.places)...)
	}
	key := g.groupKey(node)
	if place := indexOf(g.keys, key); place >= 0 {
		return []int{place}
	}
	if g.keys = append(g.keys, key); len(g.keys) > maxColumns {
		panic(g.errorf(key.Location, sqlerr.TooManyColumns, "GROUP BY can have at most %d entries", maxColumns))
	}
	return []int{len(g.keys) - 1}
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
