package bind

import (
	"errors"
	"slices"
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/resolve"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// operatorName is an operator as it is written.
type operatorName struct {
	symbol   string
	location int32
}

func named(symbol string, location int32) operatorName { return operatorName{symbol, location} }

func (b *binder) operatorName(parts []*pg_query.Node, location int32) operatorName {
	namespace, symbol := b.qualified(resolve.Strings(parts), location)
	b.checkNamespace(namespace, location)
	return named(symbol, location)
}

func (b *binder) operation(e *pg_query.A_Expr) *exec.Expr {
	op := b.operatorName(e.Name, e.Location)
	switch e.Kind {
	case pg_query.A_Expr_Kind_AEXPR_OP, pg_query.A_Expr_Kind_AEXPR_LIKE, pg_query.A_Expr_Kind_AEXPR_ILIKE, pg_query.A_Expr_Kind_AEXPR_SIMILAR:
		if e.Lexpr == nil {
			return b.operator(op, b.expr(e.Rexpr))
		}
		return b.binary(op, e.Lexpr, e.Rexpr)
	case pg_query.A_Expr_Kind_AEXPR_OP_ANY, pg_query.A_Expr_Kind_AEXPR_OP_ALL:
		return b.quantified(op, e.Kind == pg_query.A_Expr_Kind_AEXPR_OP_ALL, b.expr(e.Lexpr), b.expr(e.Rexpr))
	case pg_query.A_Expr_Kind_AEXPR_DISTINCT:
		return b.distinctFrom(op, e.Lexpr, e.Rexpr)
	case pg_query.A_Expr_Kind_AEXPR_NOT_DISTINCT:
		return not(b.distinctFrom(op, e.Lexpr, e.Rexpr))
	case pg_query.A_Expr_Kind_AEXPR_NULLIF:
		return b.nullIf(op, b.expr(e.Lexpr), b.expr(e.Rexpr))
	case pg_query.A_Expr_Kind_AEXPR_IN:
		return b.inList(op, e.Lexpr, e.Rexpr.GetList().GetItems())
	default:
		return b.between(op, append([]*pg_query.Node{e.Lexpr}, e.Rexpr.GetList().GetItems()...))
	}
}

func (b *binder) binary(op operatorName, left, right *pg_query.Node) *exec.Expr {
	if row := left.GetRowExpr(); row != nil {
		if other := right.GetRowExpr(); other != nil {
			return b.compareRows(op, b.list(row.Args), b.list(other.Args))
		}
		if link := right.GetSubLink(); link.GetSubLinkType() == pg_query.SubLinkType_EXPR_SUBLINK {
			return b.compareWithSubquery(op, b.list(row.Args), link)
		}
	}
	return b.operator(op, b.expr(left), b.expr(right))
}

func (b *binder) resolveOperator(op operatorName, operands ...*types.Type) resolve.Match {
	m, err := resolve.Overload(b.registry, b.registry.OperatorOverloads(op.symbol), resolve.Arguments{Types: operands, Operator: true})
	if err == nil {
		return m
	}
	words := mapAll(operands, func(t *types.Type) string { return t.SQLName })
	written := strings.Join(slices.Insert(words, len(words)-1, op.symbol), " ")
	switch {
	case errors.Is(err, resolve.ErrNoOverload):
		panic(b.errorf(op.location, sqlerr.UndefinedFunction, "operator does not exist: %s", written).
			withHint("No operator matches the given name and argument types. You might need to add explicit type casts."))
	case errors.Is(err, resolve.ErrAmbiguous):
		panic(b.errorf(op.location, sqlerr.AmbiguousFunction, "operator is not unique: %s", written).
			withHint("Could not choose a best candidate operator. You might need to add explicit type casts."))
	}
	panic(b.failure(op.location, err))
}

func (b *binder) operator(op operatorName, operands ...*exec.Expr) *exec.Expr {
	return b.apply(b.resolveOperator(op, typesOf(operands)...), signature{args: operands, location: op.location})
}

// comparison is operator, where the result must be boolean.
func (b *binder) comparison(op operatorName, left, right *exec.Expr) *exec.Expr {
	e := b.operator(op, left, right)
	if e.Type != types.Bool {
		panic(b.errorf(op.location, sqlerr.DatatypeMismatch, "operator %s must yield type boolean, not type %s", op.symbol, e.Type.SQLName))
	}
	return e
}
