package bind

import (
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// write is an INSERT, UPDATE or DELETE, while it is being bound.
type write struct {
	*binder
	written
	modify *plan.Modify
	// top is the query whose select list is RETURNING.
	top *level
	// before and after are the row as it is stored, and as it will be.
	before, after *relation
	// shown holds for the rows that the statement's view has.
	shown []*exec.Expr
	// defaults has those that have been bound, by column.
	defaults []*exec.Expr
}

func (b *binder) beginWrite(verb exec.Verb, name *pg_query.RangeVar, with *pg_query.WithClause) *write {
	w := &write{binder: b, top: b.enter()}
	b.with(with)
	w.written = b.findWritten(name)
	b.lock(w.rel)
	w.before, w.shown = b.writtenRow(w.written, verb != exec.Insert)
	w.after, _ = b.writtenRow(w.written, false)
	b.rename(w.before, name.Alias)
	b.rename(w.after, name.Alias)
	old, updated := w.before.table, w.after.table
	b.Layout.MarkRead(old.RowID)
	w.after.system = w.before.system
	w.modify = &plan.Modify{
		Leaf:  updated.Leaf,
		Write: exec.Modify{Verb: verb, Table: w.rel, Old: old.Row, New: updated.Row, RowID: old.RowID},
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
	rows.Where = slices.Concat(w.shown, w.condition(where, clause{name: "WHERE"}))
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

// set binds a SET list, and returns the whole new row.
func (w *write) set(nodes []*pg_query.Node) []*exec.Expr {
	w.level.clause = clause{name: "UPDATE"}
	row, whole := make([]*exec.Expr, len(w.rel.Columns)), make([]bool, len(w.rel.Columns))
	for i, c := range w.rel.Columns {
		row[i] = slotRef(w.before.table.Row.At(i), c.Type(), c.Typmod)
	}
	old := slices.Clone(row)
	var several []*exec.Expr
	for _, node := range nodes {
		target := node.GetResTarget()
		i := w.place(w.columnNamed(target))
		if whole[i] || target.Indirection == nil && row[i] != old[i] {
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
		if c := w.rel.Columns[i]; value != nil && (c.Identity == identityAlways || c.Generated != "") {
			panic(w.errorf(-1, sqlerr.GeneratedAlways, `column "%s" can only be updated to DEFAULT`, target.Name))
		}
		if whole[i] = target.Indirection == nil; whole[i] {
			row[i] = w.stores(i, value)
		} else {
			row[i] = w.withElement(row[i], target, value)
		}
	}
	for i := range row {
		if !whole[i] {
			w.read(old[i], w.level)
		}
	}
	return row
}

// withElement returns an array with the element that a target's subscripts name set to value.
func (w *write) withElement(array *exec.Expr, target *pg_query.ResTarget, value *exec.Expr) *exec.Expr {
	isElement := func(n *pg_query.Node) bool { return n.GetAIndices() != nil && !n.GetAIndices().IsSlice }
	switch {
	case target.Indirection[0].GetAIndices() == nil && !array.Type.IsRow():
		panic(w.errorf(target.Location, sqlerr.DatatypeMismatch, `cannot assign to a field of column "%s" because its type %s is not a composite type`,
			target.Name, array.Type.SQLName))
	case array.Type == types.JSONB:
		panic(w.refusal(target.Location, "assigning to a part of a jsonb value").withHint("Use jsonb_set."))
	case slices.Contains(mapAll(target.Indirection, isElement), false):
		panic(w.refusal(target.Location, "assigning to a slice or a field").withHint("Assign the whole value."))
	case value == nil:
		panic(w.errorf(target.Location, sqlerr.FeatureNotSupported, "cannot set an array element to DEFAULT"))
	}
	element := w.subscript(at(array, target.Location), mapAll(target.Indirection, (*pg_query.Node).GetAIndices))
	value = w.assigned(value, types.Field{Name: target.Name, Type: element.Type, Typmod: element.Typmod}, "expression")
	return like(array, exec.SetElement{}, append(element.Args, value)...)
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
