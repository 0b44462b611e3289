package query

import (
	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/fn"
	"cdbquota/engine/parse"
	"cdbquota/engine/query/bind"
	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
	"cdbquota/engine/schema"
	"cdbquota/engine/txn"
	"cdbquota/engine/types"
)

// ExprSpec says where an expression stands that is not part of a query.
type ExprSpec = bind.ExprSpec

// RowExpr is an expression over one row of a table, or over none.
type RowExpr struct {
	Type *types.Type
	// Columns has the places of the columns that it reads.
	Columns    []int
	Volatility fn.Volatility
	Paid       bool
	Times      bind.Times

	bound bind.Expr
}

// BindExpr binds a check, a default or their like.
func BindExpr(s fn.Session, node *pg_query.Node, spec ExprSpec) (*RowExpr, error) {
	bound, err := bind.RowExpr(s, node, spec)
	if err != nil {
		return nil, err
	}
	effects := exec.EffectsOf(bound.Expr)
	e := &RowExpr{Type: bound.Type, Volatility: effects.Volatility, Paid: effects.Paid, Times: bound.Times, bound: bound}
	for i, slot := range bound.Row.Slots() {
		if bound.Layout.IsRead(slot) {
			e.Columns = append(e.Columns, i)
		}
	}
	return e, nil
}

// Func returns a function that evaluates the expression, for one goroutine.
func (e *RowExpr) Func(s fn.Session) txn.RowFunc {
	expr, size, err := plan.BuildExpr(s, e.bound.Layout, e.bound.Expr)
	run := exec.NewRun(exec.Env{Session: s}, size)
	return func(row []types.Value) (types.Value, error) {
		if err != nil {
			return types.Null, err
		}
		copy(run.Registers(e.bound.Row), row)
		return expr.Eval(run)
	}
}

type compiler struct{ fn.Session }

// Compiler returns what turns a table's stored expressions into functions.
func Compiler(s fn.Session) txn.Compiler { return compiler{s} }

// RowExpr implements txn.Compiler.
func (c compiler) RowExpr(rel *schema.Relation, sql string, into *schema.Column) (txn.RowFunc, *types.Type, error) {
	node, err := parse.SharedExpr(sql)
	if err != nil {
		return nil, nil, err
	}
	spec := ExprSpec{Rel: rel, Kind: "a stored expression"}
	if into != nil {
		spec.Type, spec.Typmod, spec.Column = into.Type(), into.Typmod, into.Name
	}
	e, err := BindExpr(c.Session, node, spec)
	if err != nil {
		return nil, nil, err
	}
	return e.Func(c.Session), e.Type, nil
}
