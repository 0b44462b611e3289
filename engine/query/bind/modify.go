package bind

import (
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
)

// write is an INSERT, UPDATE or DELETE, while it is being bound.
type write struct {
	*binder
	rel    *schema.Relation
	modify *plan.Modify
	// top is the query whose select list is RETURNING.
	top *level
	// before and after are the row as it is stored, and as it will be.
	before, after *relation
	// defaults has those that have been bound, by column.
	defaults []*exec.Expr
}

func (b *binder) beginWrite(verb exec.Verb, name *pg_query.RangeVar, with *pg_query.WithClause) *write {
	w := &write{binder: b, top: b.enter()}
	b.with(with)
	rel, _, view := b.lookup(name)
	switch {
	case view != nil:
		panic(b.errorf(name.Location, sqlerr.InsufficientPrivilege, "permission denied for %s: it is read-only", view.Name))
	case rel.Kind == schema.View:
		panic(b.refusal(name.Location, `writing to view "%s"`, rel.Name).withHint("Write to the table that it reads."))
	case rel.Kind != schema.Table:
		panic(b.errorf(name.Location, sqlerr.WrongObjectType, `cannot change sequence "%s"`, rel.Name))
	}
	b.lock(rel)
	w.rel, w.before, w.after = rel, b.rename(b.storedRow(rel), name.Alias), b.rename(b.storedRow(rel), name.Alias)
	old, updated := w.before.table, w.after.table
	b.Layout.MarkRead(old.RowID)
	w.after.system = w.before.system
	if verb == exec.Insert {
		w.after.system = w.after.system[:1] // the new row has no ctid yet
	}
	w.modify = &plan.Modify{
		Leaf:  updated.Leaf,
		Write: exec.Modify{Verb: verb, Table: rel, Old: old.Row, New: updated.Row, RowID: old.RowID},
	}
	b.writes = append(b.writes, w.modify)
	w.modify.Rows = b.enter().query
	return w
}

// finish ends the query that makes the rows, and binds RETURNING over the given relations.
func (w *write) finish(returning []*pg_query.Node, visible []*relation) *plan.Query {
	w.stageTargets(w.modify.Rows)
	w.leave()
	q := w.top.query
	q.From, w.top.visible = []plan.Source{w.modify}, visible
	w.targets(returning, clause{name: "RETURNING"})
	w.stageTargets(w.settleTargets(q))
	w.leave()
	return q
}

// scan makes the write's rows those of its table, joined with others.
func (w *write) scan(from []*pg_query.Node, where *pg_query.Node) {
	rows := w.modify.Rows
	rows.From, w.modify.Write.Revisits = []plan.Source{w.before.table}, from != nil
	w.from(from, w.before)
	rows.Where = w.condition(where, clause{name: "WHERE"})
}

func (b *binder) delete(stmt *pg_query.DeleteStmt) *plan.Query {
	w := b.beginWrite(exec.Delete, stmt.Relation, stmt.WithClause)
	w.scan(stmt.UsingClause, stmt.WhereClause)
	return w.finish(stmt.ReturningList, b.level.visible)
}

func (b *binder) update(stmt *pg_query.UpdateStmt) *plan.Query {
	w := b.beginWrite(exec.Update, stmt.Relation, stmt.WithClause)
	w.scan(stmt.FromClause, stmt.WhereClause)
	w.modify.Rows.Targets = assigning(w.modify.Write.New, w.set(stmt.TargetList))
	return w.finish(stmt.ReturningList, append([]*relation{w.after}, b.level.visible[1:]...))
}

// place returns the column that a target names.
func (w *write) place(target *pg_query.ResTarget) int {
	i := w.rel.ColumnNamed(target.Name)
	if i < 0 {
		panic(w.errorf(target.Location, sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, target.Name, w.rel.Name))
	}
	if target.Indirection != nil {
		panic(w.refusal(target.Location, "assigning to a part of a column").withHint("Assign the whole value."))
	}
	return i
}

// set binds a SET list, and returns the whole new row.
func (w *write) set(nodes []*pg_query.Node) []*exec.Expr {
	w.level.clause = clause{name: "UPDATE"}
	row := make([]*exec.Expr, len(w.rel.Columns))
	var several []*exec.Expr
	for _, node := range nodes {
		target := node.GetResTarget()
		i := w.place(target)
		if row[i] != nil {
			panic(w.errorf(target.Location, sqlerr.SyntaxError, `multiple assignments to same column "%s"`, target.Name))
		}
		var value *exec.Expr
		if ref := target.Val.GetMultiAssignRef(); ref != nil {
			if ref.Colno == 1 {
				several = w.severalValues(ref, target.Location)
			}
			value = several[ref.Colno-1]
		} else {
			value = w.valueOrDefault(target.Val)
		}
		if value != nil && w.rel.Columns[i].Identity == identityAlways {
			panic(w.errorf(-1, sqlerr.GeneratedAlways, `column "%s" can only be updated to DEFAULT`, target.Name))
		}
		row[i] = w.stores(i, value)
	}
	for i, c := range w.rel.Columns {
		if row[i] == nil {
			row[i] = slotRef(w.before.table.Row.At(i), c.Type(), c.Typmod)
			w.read(row[i], w.level)
		}
	}
	return row
}

// severalValues binds the right side of SET (a, b) = ...
func (w *write) severalValues(ref *pg_query.MultiAssignRef, location int32) (values []*exec.Expr) {
	width := int(ref.Ncolumns)
	switch link, row := ref.Source.GetSubLink(), ref.Source.GetRowExpr(); {
	case link.GetSubLinkType() == pg_query.SubLinkType_EXPR_SUBLINK:
		if values = []*exec.Expr{w.rowSubquery(link, width)}; width > 1 {
			values = exprsOf(fieldColumns(staged(values[0])))
		}
	case row != nil:
		values = w.valuesOrDefaults(row.Args, true)
	default:
		panic(w.errorf(location, sqlerr.FeatureNotSupported, "source for a multiple-column UPDATE item must be a sub-SELECT or ROW() expression"))
	}
	if len(values) != width {
		panic(w.errorf(location, sqlerr.SyntaxError, "number of columns does not match number of values"))
	}
	return values
}

// valueOrDefault returns nil for DEFAULT.
func (w *write) valueOrDefault(node *pg_query.Node) *exec.Expr {
	if node.GetSetToDefault() != nil {
		return nil
	}
	return w.expr(node)
}

func (w *write) valuesOrDefaults(nodes []*pg_query.Node, canStage bool) (values []*exec.Expr) {
	for _, node := range nodes {
		if columns, isStar := w.expand(node, canStage); isStar {
			values = slices.Concat(values, exprsOf(columns))
		} else {
			values = append(values, w.valueOrDefault(node))
		}
	}
	return values
}

// stores returns what the i-th column is given for a value, or for nil its default.
func (w *write) stores(i int, value *exec.Expr) *exec.Expr {
	if value != nil {
		return w.assigned(value, storedField(w.rel.Columns[i]), "expression")
	}
	if w.defaults == nil {
		w.defaults = make([]*exec.Expr, len(w.rel.Columns))
	}
	if w.defaults[i] == nil {
		w.defaults[i] = w.columnDefault(w.rel.Columns[i])
	}
	return w.defaults[i]
}
