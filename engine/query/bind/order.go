package bind

import (
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
	"cdbquota/engine/sqlerr"
)

// withExprs returns keys over the first of exprs.
func withExprs(keys []exec.SortKey, exprs []*exec.Expr) []exec.SortKey {
	keys = slices.Clone(keys)
	for i := range keys {
		keys[i].Expr = exprs[i]
	}
	return keys
}

// comparable returns e with a type that has an order. kind names the operator that is missed.
func (b *binder) comparable(e *exec.Expr, kind string) *exec.Expr {
	if e = b.known(e); e.Type.Compare == nil {
		panic(b.errorf(e.Location, sqlerr.UndefinedFunction, "could not identify %s operator for type %s", kind, e.Type.SQLName))
	}
	return e
}

func (b *binder) sortKey(by *pg_query.SortBy, e *exec.Expr) exec.SortKey {
	key := exec.SortKey{Expr: b.comparable(e, "an ordering"), Desc: by.SortbyDir == pg_query.SortByDir_SORTBY_DESC}
	if by.UseOp != nil {
		op := b.operatorName(by.UseOp, by.Location)
		if key.Desc = op.symbol == ">"; !key.Desc && op.symbol != "<" {
			panic(b.errorf(by.Location, sqlerr.WrongObjectType, "operator %s is not a valid ordering operator", op.symbol))
		}
	}
	key.NullsFirst = by.SortbyNulls == pg_query.SortByNulls_SORTBY_NULLS_FIRST ||
		key.Desc && by.SortbyNulls != pg_query.SortByNulls_SORTBY_NULLS_LAST
	return key
}

// namedTarget returns the output column that a bare name or a number means, or nil.
func (b *binder) namedTarget(node *pg_query.Node, construct string) (found *plan.Target) {
	targets := b.level.query.Outputs()
	if c := node.GetAConst(); c != nil {
		if c.GetIval() == nil {
			panic(b.errorf(c.Location, sqlerr.SyntaxError, "non-integer constant in %s", construct))
		}
		place := int(c.GetIval().Ival)
		if place < 1 || place > len(targets) {
			panic(b.errorf(c.Location, sqlerr.InvalidColumnReference, "%s position %d is not in select list", construct, place))
		}
		return &targets[place-1]
	}
	ref := node.GetColumnRef()
	for i, target := range targets {
		if len(ref.GetFields()) != 1 || target.Name != lastName(ref.Fields) {
			continue
		}
		if found == nil {
			found = &targets[i]
		} else if !exec.Equal(found.Expr, target.Expr) {
			panic(b.errorf(ref.Location, sqlerr.AmbiguousColumn, `%s "%s" is ambiguous`, construct, target.Name))
		}
	}
	return found
}

// keyTarget returns a reference to the target that a key means, which it adds if there is none.
func (b *binder) keyTarget(node *pg_query.Node, construct string) *exec.Expr {
	q := b.level.query
	target := b.namedTarget(node, construct)
	if target == nil {
		within := selectList
		within.name = construct
		e := b.in(within, node)
		if at := slices.IndexFunc(q.Targets, func(t plan.Target) bool { return t.Expr.Type.OID == e.Type.OID && exec.Equal(t.Expr, e) }); at >= 0 {
			target = &q.Targets[at]
		} else {
			target = b.addTarget(column{expr: e})
			target.Hidden = true
		}
	}
	target.Expr = b.known(target.Expr)
	return target.Ref()
}

func (b *binder) orderBy(nodes []*pg_query.Node) {
	q := b.level.query
	for _, node := range nodes {
		by := node.GetSortBy()
		if key := b.sortKey(by, b.keyTarget(by.Node, "ORDER BY")); indexOf(exec.KeyExprs(q.Order), key.Expr) < 0 {
			q.Order = append(q.Order, key)
		}
	}
}

func (b *binder) distinct(nodes []*pg_query.Node) {
	q := b.level.query
	if nodes == nil {
		return
	}
	if q.DistinctOn = nodes[0].GetNode() != nil; q.DistinctOn {
		b.distinctOn(nodes)
		return
	}
	for i, target := range q.Targets {
		if target.Hidden {
			panic(b.errorf(target.Expr.Location, sqlerr.InvalidColumnReference, "for SELECT DISTINCT, ORDER BY expressions must appear in select list"))
		}
		q.Targets[i].Expr = b.comparable(target.Expr, "an equality")
		q.Distinct = append(q.Distinct, q.Targets[i].Ref())
	}
}

// distinctOn also sorts by the keys that ORDER BY leaves out, as PostgreSQL does.
func (b *binder) distinctOn(nodes []*pg_query.Node) {
	q := b.level.query
	q.SetsFirst = q.Order == nil
	for _, node := range nodes {
		key := b.comparable(b.keyTarget(node, "DISTINCT ON"), "an equality")
		if indexOf(q.Distinct, key) < 0 {
			q.Distinct = append(q.Distinct, key)
		}
		if indexOf(exec.KeyExprs(q.Order), key) < 0 {
			q.Order = append(q.Order, exec.SortKey{Expr: key})
		}
	}
	for _, key := range q.Order[:len(q.Distinct)] {
		if indexOf(q.Distinct, key.Expr) < 0 {
			panic(b.errorf(key.Expr.Location, sqlerr.InvalidColumnReference, "SELECT DISTINCT ON expressions must match initial ORDER BY expressions"))
		}
	}
}
