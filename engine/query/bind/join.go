package bind

import (
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
	"cdbquota/engine/query/resolve"
	"cdbquota/engine/sqlerr"
)

func (b *binder) join(j *pg_query.JoinExpr, before []*relation) item {
	full := j.Jointype == pg_query.JoinType_JOIN_FULL
	padsLeft, padsRight := full || j.Jointype == pg_query.JoinType_JOIN_RIGHT, full || j.Jointype == pg_query.JoinType_JOIN_LEFT
	left := b.joinSide(j.Larg, before, padsLeft)
	for _, r := range left.relations {
		r.unreachable = padsLeft
	}
	right := b.joinSide(j.Rarg, slices.Concat(before, left.relations), padsRight)
	for _, r := range left.relations {
		r.unreachable = false
	}
	relations := b.beside(left.relations, right.relations)
	b.level.visible = relations
	source := &plan.Join{Left: left.source, Right: right.source, On: b.condition(j.Quals, clause{name: "JOIN/ON"})}
	switch {
	case full:
		source.Kind = exec.FullJoin
	case padsLeft:
		source.Kind, source.Left, source.Right = exec.LeftJoin, right.source, left.source
	case padsRight:
		source.Kind = exec.LeftJoin
	}
	merged, others := b.using(j, source, left.columns(), right.columns())
	b.grow(len(others))
	joined := &relation{columns: slices.Concat(merged, others)}
	if j.Alias != nil {
		return item{source, []*relation{b.rename(joined, j.Alias)}}
	}
	if j.JoinUsingAlias != nil {
		relations = b.beside(relations, []*relation{{name: j.JoinUsingAlias.Aliasname, columns: merged}})
	}
	for _, r := range relations {
		r.qualifiedOnly = true
	}
	relations = slices.DeleteFunc(relations, func(r *relation) bool { return r.name == "" })
	return item{source, append(relations, joined)}
}

func (b *binder) joinSide(node *pg_query.Node, before []*relation, padded bool) item {
	if !padded {
		return b.fromItem(node, before)
	}
	b.level.outerJoins++
	it := b.fromItem(node, before)
	b.level.outerJoins--
	for _, r := range it.relations {
		r.nullable = true
	}
	for _, slot := range it.source.Slots() {
		delete(b.constants, slot)
	}
	return it
}

// using adds the conditions of USING or NATURAL. It returns the columns that
// they merge, and the other columns of both sides.
func (b *binder) using(j *pg_query.JoinExpr, source *plan.Join, left, right []column) (merged, others []column) {
	names := resolve.Strings(j.UsingClause)
	for _, c := range left {
		if j.IsNatural && slices.ContainsFunc(right, func(other column) bool { return other.name == c.name }) {
			names = append(names, c.name)
		}
	}
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			panic(b.errorf(-1, sqlerr.DuplicateColumn, `column name "%s" appears more than once in USING clause`, name))
		}
		pair := []*exec.Expr{b.usingColumn(left, name, "left"), b.usingColumn(right, name, "right")}
		sides := slices.Clone(pair)
		e := like(b.unify(sides, "JOIN/USING"), exec.Coalesce{}, sides...)
		source.On = append(source.On, b.comparison(named("=", -1), pair[0], pair[1]))
		switch j.Jointype {
		case pg_query.JoinType_JOIN_FULL:
		case pg_query.JoinType_JOIN_RIGHT:
			e = sides[1].As(e.Type, e.Typmod)
		default:
			e = sides[0].As(e.Type, e.Typmod)
		}
		merged = append(merged, column{name, e})
	}
	return merged, slices.DeleteFunc(slices.Concat(left, right), func(c column) bool { return slices.Contains(names, c.name) })
}

func (b *binder) usingColumn(columns []column, name, side string) *exec.Expr {
	e := b.columnIn([]*relation{{columns: columns}}, name, true, -1)
	if e == nil {
		panic(b.errorf(-1, sqlerr.UndefinedColumn, `column "%s" specified in USING clause does not exist in %s table`, name, side))
	}
	b.read(e, b.level)
	return e
}
