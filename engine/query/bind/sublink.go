package bind

import (
	"sync"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/parse"
	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// subquery binds a query that stands in an expression, which has no type yet.
func (b *binder) subquery(link *pg_query.SubLink, kind exec.SublinkKind) (*exec.Expr, []column) {
	if c := b.level.clause; c.noSubqueries {
		panic(b.errorf(link.Location, sqlerr.FeatureNotSupported, "cannot use subquery in %s", c.name))
	}
	l := b.enter()
	l.inSublink = true
	b.selectInto(l, link.Subselect.GetSelectStmt())
	b.settleTargets(l.query)
	b.leave()
	op := &plan.Sublink{Effects: l.effects, Kind: kind, Query: l.query, Text: sync.OnceValue(func() string {
		text, err := parse.Deparse(link.Subselect)
		if err != nil {
			return link.String() // with its location, so it equals no other
		}
		return text
	})}
	op.Subquery, op.PerRow = true, junction(false, l.query.Outer...).Reads(func(slot exec.Slot) bool {
		return !b.level.outer[slot] && !b.constants[slot]
	})
	return located(exec.New(op, types.Bool, l.query.Outer...), link.Location), outputs(l.query)
}

func (b *binder) sublink(link *pg_query.SubLink) *exec.Expr {
	switch link.SubLinkType {
	case pg_query.SubLinkType_EXISTS_SUBLINK:
		e, _ := b.subquery(link, exec.SublinkExists)
		return e
	case pg_query.SubLinkType_EXPR_SUBLINK:
		return b.rowSubquery(link, 1)
	case pg_query.SubLinkType_ARRAY_SUBLINK:
		e, columns := b.subquery(link, exec.SublinkArray)
		b.checkWidth(columns, 1, link.Location)
		e.Type, e.Typmod = b.arrayOf(columns[0].expr), columns[0].expr.Typmod
		return e
	case pg_query.SubLinkType_ALL_SUBLINK:
		return b.quantifiedSubquery(link, exec.SublinkAll)
	default:
		return b.quantifiedSubquery(link, exec.SublinkAny)
	}
}

// rowSubquery binds a subquery of at most one row. Several columns make a record.
func (b *binder) rowSubquery(link *pg_query.SubLink, width int) *exec.Expr {
	e, columns := b.subquery(link, exec.SublinkScalar)
	if b.checkWidth(columns, width, link.Location); width == 1 {
		e.Type, e.Typmod = columns[0].expr.Type, columns[0].expr.Typmod
	} else {
		e.Type = types.RecordOf(fieldsOf(columns)...)
	}
	return e
}

func (b *binder) checkWidth(columns []column, width int, location int32) {
	switch {
	case len(columns) == width && width > 0:
	case width == 1:
		panic(b.errorf(location, sqlerr.SyntaxError, "subquery must return only one column"))
	case len(columns) > width:
		panic(b.errorf(location, sqlerr.SyntaxError, "subquery has too many columns"))
	default:
		panic(b.errorf(location, sqlerr.SyntaxError, "subquery has too few columns"))
	}
}

func (b *binder) quantifiedSubquery(link *pg_query.SubLink, kind exec.SublinkKind) *exec.Expr {
	op := named("=", link.Location)
	if link.OperName != nil {
		op = b.operatorName(link.OperName, link.Location)
	}
	e, columns := b.subquery(link, kind)
	var operands []*exec.Expr
	if row := link.Testexpr.GetRowExpr(); row != nil {
		operands = b.list(row.Args)
	} else {
		operands = []*exec.Expr{b.expr(link.Testexpr)}
	}
	width := len(operands)
	b.checkWidth(columns, width, link.Location)
	left, right := make([]*exec.Expr, width), make([]*exec.Expr, width)
	for i, c := range columns {
		operands[i] = b.knownAgainst(op, operands[i], c.expr.Type)
		left[i], right[i] = like(operands[i], exec.Local(2*width-1-i)), like(c.expr, exec.Local(width-1-i))
	}
	e.Args = append(append(operands, b.compareRows(op, left, right)), e.Args...)
	return e
}
