package bind

import (
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/fn"
	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
)

// written is what a statement writes: a table, perhaps through simple views.
type written struct {
	// subject is the relation that the statement names, and rel the table behind it.
	subject, rel *schema.Relation
	// layers has the views, from the table outwards.
	layers []viewLayer
}

// viewLayer is a view that filters and renames the rows of one relation.
type viewLayer struct {
	view, source *schema.Relation
	stmt         *pg_query.SelectStmt
	from         *pg_query.RangeVar
	// names has those that the source's columns have in the view's text.
	names []string
}

func (b *binder) findWritten(name *pg_query.RangeVar) written {
	rel, _, system := b.lookup(name)
	w := written{subject: rel}
	for system == nil && rel.Kind == schema.View {
		layer := viewLayer{view: rel, stmt: b.parseQuery(rel.Query.SQL)}
		layer.from = b.soleSource(layer, name.Location)
		b.inStoredText(rel.Query.Sources, func() { layer.source, layer.names, system = b.lookup(layer.from) })
		rel, w.layers = layer.source, slices.Insert(w.layers, 0, layer)
	}
	switch {
	case system != nil:
		panic(b.errorf(name.Location, sqlerr.InsufficientPrivilege, "permission denied for %s: it is read-only", system.Name))
	case rel.Kind != schema.Table:
		panic(b.errorf(name.Location, sqlerr.WrongObjectType, `cannot change sequence "%s"`, rel.Name))
	}
	w.rel = rel
	return w
}

// soleSource returns the name in a view's FROM, if each row of the view is one of that relation's.
func (b *binder) soleSource(layer viewLayer, location int32) *pg_query.RangeVar {
	source, _ := b.userView(layer.view, 0)
	q, from := source.(*plan.Subquery).Query, layer.stmt.FromClause
	switch {
	case len(from) != 1 || from[0].GetRangeVar() == nil || q.Grouped || q.Limit != nil || q.Offset != nil ||
		len(q.With)+len(q.Distinct)+len(q.Windows)+len(q.Stages) > 0:
		panic(b.errorf(location, sqlerr.ObjectNotInPrerequisiteState, `cannot write to view "%s"`, layer.view.Name).
			withHint("Only a view that filters and renames the rows of one table can be written. Write to the table."))
	case slices.ContainsFunc(q.Targets, func(t plan.Target) bool { return exec.EffectsOf(t.Expr).Volatile() }):
		// Each mention of such a column would be a call of its own.
		panic(b.refusal(location, `writing to view "%s", which has a volatile column,`, layer.view.Name).withHint("Write to the table."))
	}
	return from[0].GetRangeVar()
}

// writtenRow gives slots to a row of the table, and offers the columns that the
// statement sees. With filtered, it also returns the views' conditions on that row.
func (b *binder) writtenRow(w written, filtered bool) (r *relation, conditions []*exec.Expr) {
	r = b.table(w.rel)
	for _, layer := range w.layers {
		r.namespace, r.name = layer.source.Namespace, layer.from.Relname
		r.columns = b.present(r.columns, layer.names, layer.source.OID)
		b.inStoredText(layer.view.Query.Sources, func() {
			b.level.visible = []*relation{b.rename(r, layer.from.Alias)}
			if filtered {
				conditions = append(conditions, b.condition(layer.stmt.WhereClause, clause{name: "WHERE"})...)
			}
			b.targets(layer.stmt.TargetList, selectList)
			r = &relation{table: r.table, columns: mapAll(b.level.query.Targets, func(t plan.Target) column {
				return column{t.Name, b.known(t.Expr)}
			})}
		})
	}
	r.namespace, r.name = w.subject.Namespace, w.subject.Name
	r.columns = b.present(r.columns, columnNames(w.subject), w.subject.OID)
	return r, conditions
}

// WritableColumns tells, for each column of a view, whether it is one of the
// table behind it. It returns nil for a view that cannot be written.
func WritableColumns(s fn.Session, view *schema.Relation) (writable []bool) {
	_, err := run(s, Params{}, func(b *binder) {
		w := b.findWritten(&pg_query.RangeVar{Schemaname: view.Namespace, Relname: view.Name, Inh: true})
		r, _ := b.writtenRow(w, false)
		writable = mapAll(r.columns, func(c column) bool {
			_, stored := storedPlace(r, w.rel, c)
			return stored
		})
	})
	if err != nil {
		return nil
	}
	return writable
}

// storedPlace returns the column of a table that a column of its row r is, if any.
func storedPlace(r *relation, table *schema.Relation, c column) (int, bool) {
	slot, ok := c.expr.Slot()
	if !ok {
		return 0, false
	}
	i, ok := r.table.Row.Index(slot)
	return i, ok && c.expr.Type == table.Columns[i].Type()
}

// columnNamed returns the column that a target names.
func (w *write) columnNamed(target *pg_query.ResTarget) column {
	at := slices.IndexFunc(w.before.columns, func(c column) bool { return c.name == target.Name })
	if at >= 0 {
		return w.before.columns[at]
	}
	if slices.ContainsFunc(w.before.system, func(c column) bool { return c.name == target.Name }) {
		panic(w.errorf(target.Location, sqlerr.FeatureNotSupported, `cannot assign to system column "%s"`, target.Name))
	}
	panic(w.errorf(target.Location, sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, target.Name, w.subject.Name))
}

// place returns the table's column behind one that the statement sees.
func (w *write) place(c column) int {
	if i, ok := storedPlace(w.before, w.rel, c); ok {
		return i
	}
	panic(w.errorf(-1, sqlerr.FeatureNotSupported, `cannot write to column "%s" of view "%s"`, c.name, w.subject.Name).
		withHint("It is not a column of the view's table."))
}
