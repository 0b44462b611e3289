package bind

import (
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

func (w *write) onConflict(c *pg_query.OnConflictClause) *exec.OnConflict {
	conflict := &exec.OnConflict{}
	w.level.visible = []*relation{w.before}
	if c.Infer != nil {
		conflict.Arbiters = w.arbiters(c.Infer)
	}
	if c.Action != pg_query.OnConflictAction_ONCONFLICT_UPDATE {
		return conflict
	}
	if c.Infer == nil {
		panic(w.errorf(c.Location, sqlerr.SyntaxError, "ON CONFLICT DO UPDATE requires inference specification or constraint name").
			withHint("For example, ON CONFLICT (column_name)."))
	}
	excluded, _ := w.writtenRow(w.written, false)
	excluded.namespace, excluded.name, excluded.system = "", "excluded", nil
	conflict.Excluded, w.level.visible = excluded.table.Row, []*relation{w.before, excluded}
	s := stager{binder: w.binder}
	row := mapAll(w.set(c.TargetList), s.stage)
	for _, stage := range s.stages {
		conflict.Set = append(conflict.Set, stage.Shared...)
	}
	for _, target := range assigning(w.modify.Write.New, row) {
		conflict.Set = append(conflict.Set, target.Assignment)
	}
	conflict.Where = w.condition(c.WhereClause, clause{name: "WHERE"})
	conflict.Updated = w.Layout.Slot()
	// "RETURNING xmax = 0" is how clients tell an insert from an update.
	w.after.system = mapAll(w.after.system, func(c column) column {
		if c.name == "xmax" {
			c.expr = slotRef(conflict.Updated, types.XID, types.NoTypmod)
		}
		return c
	})
	return conflict
}

// arbiters returns the unique indexes that ON CONFLICT names.
func (w *write) arbiters(infer *pg_query.InferClause) (arbiters []*schema.Index) {
	if infer.Conname != "" {
		switch c := w.rel.ConstraintNamed(infer.Conname); {
		case c == nil:
			panic(w.errorf(infer.Location, sqlerr.UndefinedObject, `constraint "%s" for table "%s" does not exist`, infer.Conname, w.rel.Name))
		case c.Kind != schema.PrimaryKey && c.Kind != schema.Unique:
			panic(w.errorf(infer.Location, sqlerr.WrongObjectType, "constraint in ON CONFLICT clause has no associated index"))
		default:
			return []*schema.Index{w.rel.IndexByOID(c.Index)}
		}
	}
	within := clause{name: "index expression", noSubqueries: true}
	keys := mapAll(infer.IndexElems, func(node *pg_query.Node) *exec.Expr {
		return w.inferredKey(node.GetIndexElem(), within, infer.Location)
	})
	var promised []*exec.Expr
	for _, condition := range w.condition(infer.WhereClause, within) {
		promised = conjuncts(condition)
	}
	for i := range w.rel.Indexes {
		if index := &w.rel.Indexes[i]; index.Unique && w.matches(index, keys, promised) {
			arbiters = append(arbiters, index)
		}
	}
	if arbiters == nil {
		panic(w.errorf(-1, sqlerr.InvalidColumnReference, "there is no unique or exclusion constraint matching the ON CONFLICT specification"))
	}
	return arbiters
}

func (w *write) inferredKey(elem *pg_query.IndexElem, within clause, location int32) *exec.Expr {
	switch {
	case elem.Ordering != pg_query.SortByDir_SORTBY_DEFAULT || elem.NullsOrdering != pg_query.SortByNulls_SORTBY_NULLS_DEFAULT:
		panic(w.errorf(location, sqlerr.InvalidColumnReference, "ASC/DESC and NULLS FIRST/LAST are not allowed in ON CONFLICT clause"))
	case elem.Opclass != nil || elem.Opclassopts != nil:
		panic(w.refusal(location, "an operator class in ON CONFLICT"))
	case elem.Collation != nil:
		w.checkCollation(elem.Collation, location)
	}
	if elem.Expr != nil {
		return w.in(within, elem.Expr)
	}
	return w.bareName(elem.Name, location)
}

// matches reports whether an index has just these keys, and covers the rows that meet promised.
func (w *write) matches(index *schema.Index, keys, promised []*exec.Expr) bool {
	row := &relation{}
	for i, c := range w.rel.Columns {
		row.columns = append(row.columns, column{c.Name, slotRef(w.before.table.Row.At(i), c.Type(), c.Typmod)})
	}
	own := mapAll(index.Keys, func(key schema.IndexKey) *exec.Expr {
		if key.Expr != "" {
			return w.storedExpr(key.Expr, row, w.known)
		}
		return row.columns[key.Column].expr
	})
	return subset(own, keys) && subset(keys, own) &&
		(index.Where == "" || subset(conjuncts(w.storedExpr(index.Where, row, w.known)), promised))
}

func subset(some, all []*exec.Expr) bool {
	return !slices.ContainsFunc(some, func(e *exec.Expr) bool { return indexOf(all, e) < 0 })
}

func conjuncts(e *exec.Expr) []*exec.Expr {
	if e.Op != (exec.Junction{}) {
		return []*exec.Expr{e}
	}
	return slices.Concat(mapAll(e.Args, conjuncts)...)
}
