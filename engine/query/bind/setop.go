package bind

import (
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

var setOpKinds = map[pg_query.SetOperation]plan.SetOpKind{
	pg_query.SetOperation_SETOP_UNION:     plan.Union,
	pg_query.SetOperation_SETOP_INTERSECT: plan.Intersect,
	pg_query.SetOperation_SETOP_EXCEPT:    plan.Except,
}

// setOperation binds UNION, INTERSECT or EXCEPT. If it is the body of self, its
// right side may read self.
func (b *binder) setOperation(stmt *pg_query.SelectStmt, self *cte) (plan.Source, []column) {
	name := strings.TrimPrefix(stmt.Op.String(), "SETOP_")
	op := &plan.SetOp{Kind: setOpKinds[stmt.Op], All: stmt.All}
	left := b.side(stmt.Larg)
	leftColumns := b.looseOutputs(left)
	if self != nil {
		self.startRecursion(b, op, leftColumns)
	}
	right := b.side(stmt.Rarg)
	rightColumns := b.looseOutputs(right)
	if len(leftColumns) != len(rightColumns) {
		panic(b.errorf(-1, sqlerr.SyntaxError, "each %s query must have the same number of columns", name))
	}
	if op.Recursive && len(right.Aggregates) > 0 {
		panic(b.errorf(-1, sqlerr.InvalidRecursion, "aggregate functions are not allowed in a recursive query's recursive term"))
	}
	fields := make([]types.Field, len(leftColumns))
	for i, c := range leftColumns {
		pair := []*exec.Expr{c.expr, rightColumns[i].expr}
		if op.Recursive {
			pair[0] = b.known(pair[0])
		}
		seed := pair[0].Type
		common := b.unify(pair, name)
		if op.Recursive && seed.OID != common.Type.OID {
			panic(b.errorf(c.expr.Location, sqlerr.DatatypeMismatch, `recursive query "%s" column %d has type %s in non-recursive term but type %s overall`,
				self.name, i+1, seed.SQLName, common.Type.SQLName).withHint("Cast the output of the non-recursive term to the correct type."))
		}
		if !op.All || op.Kind != plan.Union {
			b.comparable(common, "an equality")
		}
		leftColumns[i].expr, rightColumns[i].expr = pair[0], pair[1]
		fields[i] = types.Field{Name: c.name, Type: common.Type, Typmod: common.Typmod}
	}
	var columns []column
	op.Row, columns = b.block(fields)
	op.Left, op.Right = writing(op.Row, left, leftColumns), writing(op.Row, right, rightColumns)
	return op, columns
}

func (b *binder) side(stmt *pg_query.SelectStmt) *plan.Query {
	if stmt.LockingClause != nil {
		panic(b.errorf(-1, sqlerr.FeatureNotSupported, "FOR UPDATE is not allowed with UNION/INTERSECT/EXCEPT"))
	}
	return b.looseQuery(stmt)
}

// writing returns a query that puts the columns of q into row.
func writing(row exec.Block, q *plan.Query, columns []column) *plan.Query {
	return &plan.Query{From: []plan.Source{&plan.Subquery{Query: q}}, Targets: assigning(row, exprsOf(columns)), Outer: q.Outer}
}

func assigning(row exec.Block, values []*exec.Expr) []plan.Target {
	targets := make([]plan.Target, len(values))
	for i, e := range values {
		targets[i].Assignment = exec.Assignment{Slot: row.At(i), Expr: e}
	}
	return targets
}
