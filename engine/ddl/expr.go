package ddl

import (
	"fmt"
	"slices"
	"strconv"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/fn"
	"cdbquota/engine/parse"
	"cdbquota/engine/query"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// Expressions are stored as SQL in which a column is a bare name, a sequence
// is an OID, and a time is in ISO form. So only the renaming of a column has to
// rewrite them.

// rowExpr binds a check or an index's expression, and returns its stored form.
// These run as a side effect of every write, so they must not cost money.
func (r *runner) rowExpr(rel *schema.Relation, expr *pg_query.Node, kind string) (string, *query.RowExpr, error) {
	bound, err := query.BindExpr(r.Session, expr, query.ExprSpec{Rel: rel, Kind: kind})
	if err != nil {
		return "", nil, err
	}
	if bound.Paid {
		return "", nil, sqlerr.New(sqlerr.InvalidObjectDefinition, "cannot call a function that spends credits in %s", kind)
	}
	stored := bound.Times.Pin(expr)
	for node := range parse.Nodes(stored) {
		if ref := node.GetColumnRef(); ref != nil {
			if ref.Fields = ref.Fields[len(ref.Fields)-1:]; rel.ColumnNamed(referredName(node)) < 0 {
				return "", nil, sqlerr.Unsupported("a whole-row reference in %s", kind).At(ref.Location)
			}
		}
	}
	sql, err := parse.DeparseExpr(stored)
	return sql, bound, err
}

// condition is rowExpr for an expression that must be boolean.
func (r *runner) condition(rel *schema.Relation, expr *pg_query.Node, kind, clause string) (string, *query.RowExpr, error) {
	if literal := expr.GetAConst(); literal.GetIsnull() || literal.GetSval() != nil {
		expr = castTo(expr, "bool")
	}
	sql, bound, err := r.rowExpr(rel, expr, kind)
	if err == nil && bound.Type != types.Bool {
		err = sqlerr.New(sqlerr.DatatypeMismatch, "argument of %s must be type boolean, not type %s", clause, bound.Type.SQLName)
	}
	return sql, bound, err
}

func castTo(expr *pg_query.Node, typeName string) *pg_query.Node {
	name := &pg_query.TypeName{Names: []*pg_query.Node{pg_query.MakeStrNode(typeName)}, Typemod: types.NoTypmod, Location: -1}
	return &pg_query.Node{Node: &pg_query.Node_TypeCast{TypeCast: &pg_query.TypeCast{Arg: expr, TypeName: name, Location: -1}}}
}

// referredName returns the column that a node of a stored expression names, or "".
func referredName(node *pg_query.Node) string {
	if fields := node.GetColumnRef().GetFields(); len(fields) == 1 {
		return fields[0].GetString_().GetSval()
	}
	return ""
}

// storedNodes returns the nodes of a stored expression, which may be empty.
func storedNodes(sql string) []*pg_query.Node {
	if sql == "" {
		return nil
	}
	// It was printed from a tree that had been parsed, and parses again.
	expr, _ := parse.Expr(sql)
	return slices.Collect(parse.Nodes(expr))
}

func mentionsColumn(sql, name string) bool {
	return slices.ContainsFunc(storedNodes(sql), func(node *pg_query.Node) bool { return referredName(node) == name })
}

// mentionedColumns returns those that a stored expression reads, in the order of its text.
func mentionedColumns(rel *schema.Relation, sql string) (places []int) {
	refs := slices.DeleteFunc(storedNodes(sql), func(node *pg_query.Node) bool { return referredName(node) == "" })
	slices.SortFunc(refs, func(a, b *pg_query.Node) int { return int(a.GetColumnRef().Location - b.GetColumnRef().Location) })
	for _, ref := range refs {
		if place := rel.ColumnNamed(referredName(ref)); !slices.Contains(places, place) {
			places = append(places, place)
		}
	}
	return places
}

// renameInExpr gives a column its new name within a stored expression.
func renameInExpr(sql *string, from, to string) (err error) {
	nodes := storedNodes(*sql)
	for _, node := range nodes {
		if referredName(node) == from {
			node.GetColumnRef().Fields[0] = pg_query.MakeStrNode(to)
		}
	}
	if len(nodes) > 0 {
		*sql, err = parse.DeparseExpr(nodes[0])
	}
	return err
}

func functionName(call *pg_query.FuncCall) string {
	return call.Funcname[len(call.Funcname)-1].GetString_().GetSval()
}

// sequenceLiteral returns the constant in nextval('name'), or nil for any other node.
func sequenceLiteral(node *pg_query.Node) *pg_query.String {
	call := node.GetFuncCall()
	if call == nil || functionName(call) != "nextval" || len(call.Args) != 1 {
		return nil
	}
	arg := call.Args[0]
	if cast := arg.GetTypeCast(); cast != nil {
		arg = cast.Arg
	}
	return arg.GetAConst().GetSval()
}

func oidText(oid uint32) string { return strconv.FormatUint(uint64(oid), 10) }

// drawsFrom reports whether a column's default needs a sequence.
func drawsFrom(column *schema.Column, sequence uint32) bool {
	if column.Sequence != 0 {
		return column.Sequence == sequence
	}
	return slices.ContainsFunc(storedNodes(column.Default), func(node *pg_query.Node) bool {
		return sequenceLiteral(node).GetSval() == oidText(sequence)
	})
}

func useSequence(column *schema.Column, sequence uint32) {
	column.Default, column.Sequence = fmt.Sprintf("nextval('%d'::regclass)", sequence), sequence
}

func (r *runner) bindDefault(column *schema.Column, expr *pg_query.Node) (*query.RowExpr, error) {
	return query.BindExpr(r.Session, expr, query.ExprSpec{
		Kind: "DEFAULT expression", Type: column.Type(), Typmod: column.Typmod, Column: column.Name,
	})
}

func (r *runner) bindStoredDefault(column *schema.Column) (*query.RowExpr, error) {
	expr, err := parse.Expr(column.Default)
	if err != nil {
		return nil, err
	}
	return r.bindDefault(column, expr)
}

// pinDefaultType labels a default that is a bare string with the column's type,
// so that a change of type converts the value and does not read the text anew.
func pinDefaultType(column *schema.Column) (err error) {
	if nodes := storedNodes(column.Default); len(nodes) > 0 && nodes[0].GetAConst().GetSval() != nil {
		column.Default, err = parse.DeparseExpr(castTo(nodes[0], column.Type().Name))
	}
	return err
}

// setDefault gives a column a default, or none if expr is nil or NULL.
func (r *runner) setDefault(column *schema.Column, expr *pg_query.Node) error {
	column.Default, column.Sequence = "", 0
	if expr == nil || expr.GetAConst().GetIsnull() {
		return nil
	}
	bound, err := r.bindDefault(column, expr)
	if err != nil {
		return err
	}
	stored := bound.Times.Pin(expr)
	for node := range parse.Nodes(stored) {
		if literal := sequenceLiteral(node); literal != nil {
			oid, err := r.shareSequence(literal.Sval)
			if err != nil {
				return err
			}
			node.GetFuncCall().Args[0] = castTo(pg_query.MakeAConstStrNode(oidText(oid), -1), "regclass")
			if node == stored {
				useSequence(column, oid)
				return nil
			}
		}
	}
	column.Default, err = parse.DeparseExpr(stored)
	return err
}

// shareSequence resolves the name of a sequence, and keeps others from dropping it.
func (r *runner) shareSequence(name string) (uint32, error) {
	v, err := types.RegClass.ParseText(r.Session.Env(), name)
	if err != nil {
		return 0, err
	}
	oid := uint32(v.Int())
	if rel := r.schema().ByOID(oid); rel != nil {
		if err := r.Tx.ShareDefinition(r.ctx, rel, false); err != nil {
			return 0, err
		}
	}
	if rel := r.schema().ByOID(oid); rel == nil || rel.Kind != schema.Sequence {
		return 0, sqlerr.New(sqlerr.WrongObjectType, `"%s" is not a sequence`, name)
	}
	return oid, nil
}

// mayPay reports whether an ALTER TABLE computes values with a paid function.
func mayPay(registry *fn.Registry, stmt *pg_query.AlterTableStmt) bool {
	isPaid := func(f *fn.Function) bool { return f.Paid != nil }
	for _, cmd := range stmt.Cmds {
		// Only the commands that add or retype a column have a ColumnDef.
		if def := cmd.GetAlterTableCmd().GetDef(); def.GetColumnDef() != nil {
			for node := range parse.Nodes(def) {
				if call := node.GetFuncCall(); call != nil && slices.ContainsFunc(registry.Overloads(functionName(call)), isPaid) {
					return true
				}
			}
		}
	}
	return false
}
