// Package query runs SELECT, INSERT, UPDATE, DELETE, COPY FROM and EXPLAIN. It
// is the front of four packages: resolve and bind type a parse tree, plan
// arranges it into operators, and exec pulls rows through them.
package query

import (
	"sync"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/fn"
	"cdbquota/engine/query/bind"
	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
	"cdbquota/engine/query/resolve"
	"cdbquota/engine/schema"
	"cdbquota/engine/types"
)

// Params describes a statement's parameters.
type Params = bind.Params

// Column is a column of a result.
type Column struct {
	types.Field
	// TableOID and Attnum name the table column that it is, or are 0.
	TableOID uint32
	Attnum   int16
}

// Plan is a statement that is ready to run, any number of times, for as long as
// the schema that it was bound to stands.
type Plan struct {
	Columns     []Column
	ReturnsRows bool
	Params      []*types.Type
	// Input has the columns that COPY FROM reads.
	Input []types.Field
	// Locks has the tables to lock before the snapshot is taken.
	Locks  []*schema.Relation
	NoWait bool
	// Writes is true if it changes or locks rows.
	Writes bool
	Paid   bool
	// Sources has the users' relations that its text names.
	Sources []schema.ViewSource
	Times   bind.Times

	tag                    string
	readsTables, momentary bool
	// eager means that it must run to its end, however many rows are read.
	eager   bool
	program *plan.Program
	// rehearsal is nil unless it is Paid.
	rehearsal func() (*plan.Program, error)
	explain   *explanation
}

// Bind binds and plans a statement. It evaluates nothing but constants.
func Bind(s fn.Session, node *pg_query.Node, params Params) (*Plan, error) {
	if stmt := node.GetExplainStmt(); stmt != nil {
		return bindExplain(s, stmt, params)
	}
	bound, err := bind.Query(s, node, params)
	if err != nil {
		return nil, err
	}
	switch node.GetNode().(type) {
	case *pg_query.Node_InsertStmt:
		return newPlan(s, bound, "INSERT 0")
	case *pg_query.Node_UpdateStmt:
		return newPlan(s, bound, "UPDATE")
	case *pg_query.Node_DeleteStmt:
		return newPlan(s, bound, "DELETE")
	}
	return newPlan(s, bound, selectTag)
}

// BindCopyFrom plans the writing of COPY FROM. Its rows come from Runtime.Input.
func BindCopyFrom(s fn.Session, stmt *pg_query.CopyStmt) (*Plan, error) {
	bound, err := bind.CopyFrom(s, stmt)
	if err != nil {
		return nil, err
	}
	return newPlan(s, bound, "COPY")
}

const selectTag = "SELECT"

func newPlan(s fn.Session, bound *bind.Statement, tag string) (*Plan, error) {
	program, err := plan.Build(s, bound.Layout, bound.Query, false)
	if err != nil {
		return nil, err
	}
	p := &Plan{
		Params: bound.Params, Input: bound.Input, Sources: bound.Sources, Times: bound.Times,
		Locks: bound.Locks, NoWait: bound.NoWait, Writes: bound.Locks != nil, Paid: bound.Paid,
		tag: tag, readsTables: bound.ReadsTables, momentary: bound.Momentary,
		eager: tag != selectTag || program.Writers != nil, program: program,
	}
	for _, t := range bound.Query.Outputs() {
		p.Columns = append(p.Columns, Column{
			Field:    types.Field{Name: t.Name, Type: t.Expr.Type, Typmod: t.Expr.Typmod},
			TableOID: t.Origin.TableOID, Attnum: t.Origin.Attnum,
		})
	}
	p.ReturnsRows = tag == selectTag || p.Columns != nil
	if p.Paid {
		p.rehearsal = sync.OnceValues(func() (*plan.Program, error) { return plan.Build(s, bound.Layout, bound.Query, true) })
	}
	return p, nil
}

// Reusable is false for a plan that holds a constant such as 'today'.
func (p *Plan) Reusable() bool { return !p.momentary }

// ReadsTables reports whether the plan needs a snapshot.
func (p *Plan) ReadsTables() bool { return p.readsTables }

// ResolveType returns the type that a name means, and its modifier.
func ResolveType(name *pg_query.TypeName) (*types.Type, int32, error) { return resolve.TypeName(name) }

// ResolveCall returns the types that the best of overloads takes and gives.
func ResolveCall(r *fn.Registry, overloads []*fn.Function, args []*types.Type) (taken []*types.Type, result *types.Type, err error) {
	isOperator := len(overloads) > 0 && len(r.OperatorOverloads(overloads[0].Name)) > 0
	m, err := resolve.Overload(r, overloads, resolve.Arguments{Types: args, Operator: isOperator})
	return m.Types, m.Result, err
}

// Register adds the functions that need the binder's or the executor's help.
func Register(r *fn.Registry) {
	exec.RegisterWindowFunctions(r)
	typeOf := fn.Scalar(bind.TypeOfFunction, types.RegType, func(c *fn.Call, _ []types.Value) (types.Value, error) {
		return types.NewInt(int64(c.ArgTypes[0].OID)), nil
	}, types.Any).Stable().OnNull()
	typeOf.Description = "the type of the argument"
	r.AddFunctions(typeOf)
}

// WritableColumns tells which columns of a view a statement may write, or returns nil if it may not write the view.
func WritableColumns(s fn.Session, view *schema.Relation) []bool {
	return bind.WritableColumns(s, view)
}
