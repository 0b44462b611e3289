package bind

import (
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// once lets body use each operand many times, while it is evaluated once. The
// references are locals, so body must not put them inside another call's body.
func once(operands []*exec.Expr, body func(refs []*exec.Expr) *exec.Expr) *exec.Expr {
	if !slices.ContainsFunc(operands, func(e *exec.Expr) bool { return !e.IsLeaf() }) {
		return body(operands)
	}
	refs := slices.Clone(operands)
	var pushed []*exec.Expr
	for i, e := range slices.Backward(operands) {
		if _, isLocal := e.Op.(exec.Local); isLocal || !e.IsLeaf() {
			refs[i] = located(like(e, exec.Local(len(pushed))), e.Location)
			pushed = append(pushed, e)
		}
	}
	slices.Reverse(pushed)
	result := body(refs)
	return like(result, exec.Let{}, append(pushed, result)...)
}

func (b *binder) caseExpr(c *pg_query.CaseExpr) *exec.Expr {
	if c.Arg == nil {
		return b.branches(c, nil)
	}
	operand := b.withoutSets(b.known(b.expr(c.Arg)), "CASE")
	return once([]*exec.Expr{operand}, func(refs []*exec.Expr) *exec.Expr { return b.branches(c, refs[0]) })
}

func (b *binder) branches(c *pg_query.CaseExpr, operand *exec.Expr) *exec.Expr {
	// ELSE comes first, since it counts most for the type.
	results := []*exec.Expr{null(types.Unknown)}
	var conditions []*exec.Expr
	for _, node := range c.Args {
		when := node.GetCaseWhen()
		condition := b.expr(when.Expr)
		if operand != nil {
			condition = b.operator(named("=", when.Location), operand, condition)
		}
		conditions = append(conditions, b.argument(condition, types.Bool, "CASE/WHEN"))
		results = append(results, b.expr(when.Result))
	}
	if c.Defresult != nil {
		results[0] = b.expr(c.Defresult)
	}
	e := like(b.unify(results, "CASE"), exec.Case{})
	for i, condition := range conditions {
		e.Args = append(e.Args, condition, results[i+1])
	}
	e.Args = append(e.Args, results[0])
	return b.withoutSets(e, "CASE")
}

// withoutSets refuses a set-returning call where it might not be evaluated.
func (b *binder) withoutSets(e *exec.Expr, construct string) *exec.Expr {
	if set := e.Find((*exec.Expr).ReturnsSet); set != nil {
		panic(b.errorf(set.Location, sqlerr.FeatureNotSupported, "set-returning functions are not allowed in %s", construct).
			withHint("You might be able to move the set-returning function into a LATERAL FROM item."))
	}
	return e
}

func (b *binder) coalesce(c *pg_query.CoalesceExpr) *exec.Expr {
	args := mapAll(c.Args, b.expr)
	return b.withoutSets(like(b.unify(args, "COALESCE"), exec.Coalesce{}, args...), "COALESCE")
}

func (b *binder) extreme(m *pg_query.MinMaxExpr) *exec.Expr {
	name, op := "GREATEST", exec.Extreme(1)
	if m.Op == pg_query.MinMaxOp_IS_LEAST {
		name, op = "LEAST", -1
	}
	args := mapAll(m.Args, b.expr)
	e := like(b.unify(args, name), op, args...)
	if e.Type.Compare == nil {
		panic(b.errorf(m.Location, sqlerr.UndefinedFunction, "could not identify a comparison function for type %s", e.Type.SQLName))
	}
	return e
}

func (b *binder) nullIf(op operatorName, value, other *exec.Expr) *exec.Expr {
	value = b.implicit(value, b.resolveOperator(op, value.Type, other.Type).Types[0])
	return once([]*exec.Expr{value}, func(refs []*exec.Expr) *exec.Expr {
		return like(value, exec.Case{}, b.comparison(op, refs[0], other), null(value.Type), refs[0])
	})
}
