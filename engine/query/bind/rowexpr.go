package bind

import (
	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/fn"
	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// ExprSpec says where an expression stands that is not part of a query.
type ExprSpec struct {
	// Rel, if set, offers its columns.
	Rel *schema.Relation
	// Kind names the place in errors, such as "check constraint".
	Kind string
	// Type, if set, is what to cast to as in an assignment, for the named Column.
	Type   *types.Type
	Typmod int32
	Column string
}

// Expr is an expression over one row.
type Expr struct {
	*exec.Expr
	Layout *plan.Layout
	Row    exec.Block
	Times  Times
}

// RowExpr binds an expression that has no subquery, aggregate or set.
func RowExpr(s fn.Session, node *pg_query.Node, spec ExprSpec) (bound Expr, err error) {
	_, err = run(s, Params{}, func(b *binder) {
		if spec.Rel != nil {
			r, _ := b.writtenRow(written{subject: spec.Rel, rel: spec.Rel}, false)
			r.system, b.level.visible, bound.Row = nil, []*relation{r}, r.table.Row
		}
		e := b.in(clause{name: spec.Kind, noSubqueries: true}, node)
		switch {
		case spec.Type == nil:
			e = b.known(e)
		case spec.Column == "":
			e = b.valueOf(e, spec)
		case spec.Kind == defaultClause:
			e = b.assigned(e, types.Field{Name: spec.Column, Type: spec.Type, Typmod: spec.Typmod}, "default expression")
		default:
			e = b.assigned(e, types.Field{Name: spec.Column, Type: spec.Type, Typmod: spec.Typmod}, "expression")
		}
		bound.Expr, bound.Layout, bound.Times = e, b.Layout, b.Times
	})
	return bound, err
}

func (b *binder) valueOf(e *exec.Expr, spec ExprSpec) *exec.Expr {
	cast := b.tryCast(e, spec.Type, spec.Typmod, fn.Assignment)
	if cast == nil {
		panic(b.errorf(e.Location, sqlerr.DatatypeMismatch,
			"%s of type %s cannot be coerced to the expected type %s", spec.Kind, e.Type.SQLName, spec.Type.SQLName))
	}
	return cast
}
