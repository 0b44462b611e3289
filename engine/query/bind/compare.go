package bind

import (
	"slices"
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/resolve"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

func (b *binder) pairwise(left, right []*exec.Expr, location int32, compare func(l, r *exec.Expr) *exec.Expr) []*exec.Expr {
	if len(left) != len(right) {
		panic(b.errorf(location, sqlerr.SyntaxError, "unequal number of entries in row expressions"))
	}
	pairs := make([]*exec.Expr, len(left))
	for i := range pairs {
		pairs[i] = compare(left[i], right[i])
	}
	return pairs
}

// compareRows compares field by field, and no further than decides the result.
func (b *binder) compareRows(op operatorName, left, right []*exec.Expr) *exec.Expr {
	switch {
	case len(left) == 0 && len(right) == 0:
		panic(b.errorf(op.location, sqlerr.FeatureNotSupported, "cannot compare rows of zero length"))
	case len(left) == 1 && len(right) == 1:
		return b.comparison(op, left[0], right[0])
	case op.symbol == "=" || op.symbol == "<>" || len(left) != len(right):
		return junction(op.symbol == "<>", b.pairwise(left, right, op.location, func(l, r *exec.Expr) *exec.Expr {
			return b.comparison(op, l, r)
		})...)
	case !slices.Contains([]string{"<", "<=", ">", ">="}, op.symbol):
		panic(b.errorf(op.location, sqlerr.FeatureNotSupported, "could not determine interpretation of row comparison operator %s", op.symbol))
	}
	return once([]*exec.Expr{left[0], right[0]}, func(first []*exec.Expr) *exec.Expr {
		decides := b.comparison(named(op.symbol[:1], op.location), first[0], first[1])
		ties := b.comparison(named("=", op.location), first[0], first[1])
		// A NULL here makes the whole NULL, without a look at the rest.
		return exec.New(exec.Case{}, types.Bool, ties, b.compareRows(op, left[1:], right[1:]), decides)
	})
}

func (b *binder) compareWithSubquery(op operatorName, left []*exec.Expr, link *pg_query.SubLink) *exec.Expr {
	row := b.rowSubquery(link, len(left))
	if len(left) == 1 {
		return b.comparison(op, left[0], row)
	}
	return once([]*exec.Expr{row}, func(refs []*exec.Expr) *exec.Expr {
		return once(append(slices.Clone(left), exprsOf(fieldColumns(refs[0]))...), func(all []*exec.Expr) *exec.Expr {
			return b.compareRows(op, all[:len(left)], all[len(left):])
		})
	})
}

func (b *binder) distinctFrom(op operatorName, left, right *pg_query.Node) *exec.Expr {
	differ := func(l, r *exec.Expr) *exec.Expr {
		return once([]*exec.Expr{l, r}, func(refs []*exec.Expr) *exec.Expr {
			unequal := not(b.comparison(op, refs[0], refs[1]))
			return exec.New(exec.Case{}, types.Bool,
				isNull(refs[0], false), isNull(refs[1], true), isNull(refs[1], false), boolean(true), unequal)
		})
	}
	switch l, r := left.GetRowExpr(), right.GetRowExpr(); {
	case right.GetAConst().GetIsnull():
		return isNull(b.expr(left), true)
	case left.GetAConst().GetIsnull():
		return isNull(b.expr(right), true)
	case l != nil && r != nil:
		return junction(true, b.pairwise(b.list(l.Args), b.list(r.Args), op.location, differ)...)
	}
	return differ(b.expr(left), b.expr(right))
}

// between is given the operand and the two bounds. The operator's name is the keywords.
func (b *binder) between(op operatorName, nodes []*pg_query.Node) *exec.Expr {
	args, negated := mapAll(nodes, b.expr), strings.HasPrefix(op.symbol, "NOT")
	above, below := named(">=", op.location), named("<=", op.location)
	if negated {
		above.symbol, below.symbol = "<", ">"
	}
	within := func(v, low, high *exec.Expr) *exec.Expr {
		return junction(negated, b.comparison(above, v, low), b.comparison(below, v, high))
	}
	if strings.HasSuffix(op.symbol, "SYMMETRIC") {
		return once(args, func(refs []*exec.Expr) *exec.Expr {
			return junction(!negated, within(refs[0], refs[1], refs[2]), within(refs[0], refs[2], refs[1]))
		})
	}
	return copied(args[0], 2, func(operand *exec.Expr) *exec.Expr { return within(operand, args[1], args[2]) })
}

// copied is once, but gives body the operand itself if a few copies do no harm.
// The planner can then take the conditions apart, and test a free one before a paid one.
func copied(operand *exec.Expr, copies int, body func(*exec.Expr) *exec.Expr) *exec.Expr {
	const maxParts = 100
	parts := 0
	obstacle := operand.Find(func(part *exec.Expr) bool {
		effects := part.OwnEffects()
		parts += copies
		return parts > maxParts || effects.Volatile() || effects.Subquery || part.ReturnsSet()
	})
	if obstacle == nil {
		return body(operand)
	}
	return once([]*exec.Expr{operand}, func(refs []*exec.Expr) *exec.Expr { return body(refs[0]) })
}

// inList binds IN, whose operator is =, and NOT IN, whose operator is <>.
func (b *binder) inList(op operatorName, left *pg_query.Node, items []*pg_query.Node) *exec.Expr {
	all := op.symbol == "<>"
	isScalar := func(node *pg_query.Node) bool { return node.GetRowExpr() == nil }
	if !isScalar(left) && !slices.ContainsFunc(items, isScalar) {
		return once(b.list(left.GetRowExpr().Args), func(refs []*exec.Expr) *exec.Expr {
			return junction(!all, mapAll(items, func(item *pg_query.Node) *exec.Expr {
				return b.compareRows(op, refs, b.list(item.GetRowExpr().Args))
			})...)
		})
	}
	operand := b.expr(left)
	array, others := b.gather(operand, mapAll(items, b.expr))
	switch {
	case len(others) == 0:
		return b.quantified(op, all, operand, array)
	case array == nil && len(others) == 1:
		return b.comparison(op, operand, others[0])
	}
	return copied(operand, len(others)+1, func(operand *exec.Expr) *exec.Expr {
		var tests []*exec.Expr
		if array != nil {
			tests = append(tests, b.quantified(op, all, operand, array))
		}
		for _, item := range others {
			tests = append(tests, b.comparison(op, operand, item))
		}
		return junction(!all, tests...)
	})
}

// gather makes one array of the items of an IN list that read no column, if
// there are several and they share a type with the operand.
func (b *binder) gather(operand *exec.Expr, items []*exec.Expr) (array *exec.Expr, others []*exec.Expr) {
	var fixed []*exec.Expr
	for _, item := range items {
		if b.ownColumn(item) == nil {
			fixed = append(fixed, item)
		} else {
			others = append(others, item)
		}
	}
	t := resolve.Shared(b.registry, append([]*types.Type{operand.Type}, typesOf(fixed)...))
	if len(fixed) < 2 || t == nil || t.Array == nil || t.IsRow() {
		return nil, items
	}
	return exec.New(exec.MakeArray{}, t.Array, mapAll(fixed, func(e *exec.Expr) *exec.Expr { return b.implicit(e, t) })...), others
}

func (b *binder) quantified(op operatorName, all bool, left, array *exec.Expr) *exec.Expr {
	if array.Type == types.Unknown {
		t, err := resolve.ArrayOf(b.resolveOperator(op, left.Type, types.Unknown).Types[1])
		b.check(op.location, err)
		array = b.implicit(array, t)
	}
	if array.Type.Elem == nil {
		panic(b.errorf(op.location, sqlerr.WrongObjectType, "op ANY/ALL (array) requires array on right side"))
	}
	left = b.knownAgainst(op, left, array.Type.Elem)
	test := b.comparison(op, like(left, exec.Local(1)), exec.New(exec.Local(0), array.Type.Elem))
	return exec.New(exec.Quantified{All: all}, types.Bool, left, array, test)
}

// knownAgainst settles the type of a left operand that is about to become a local.
func (b *binder) knownAgainst(op operatorName, left *exec.Expr, right *types.Type) *exec.Expr {
	if left.Type != types.Unknown {
		return left
	}
	return b.implicit(left, b.resolveOperator(op, left.Type, right).Types[0])
}
