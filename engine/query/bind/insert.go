package bind

import (
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/fn"
	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
	"cdbquota/engine/query/resolve"
	"cdbquota/engine/sqlerr"
)

const identityAlways = "a"

// insertion is the part of a write that puts given values into columns.
type insertion struct {
	*write
	// columns has the one for each given value.
	columns  []column
	listed   bool
	override pg_query.OverridingKind
}

func (w *write) into(targets []*pg_query.ResTarget, override pg_query.OverridingKind) *insertion {
	in := &insertion{write: w, listed: targets != nil, override: override}
	if !in.listed {
		in.columns = w.before.columns
	}
	for _, target := range targets {
		c := w.columnNamed(target)
		if target.Indirection != nil {
			panic(w.refusal(target.Location, "inserting into a part of a column").withHint("Give the whole value."))
		}
		if slices.ContainsFunc(in.columns, func(other column) bool { return other.name == c.name }) {
			panic(w.errorf(target.Location, sqlerr.DuplicateColumn, `column "%s" specified more than once`, target.Name))
		}
		in.columns = append(in.columns, c)
	}
	return in
}

func (b *binder) insert(stmt *pg_query.InsertStmt) *plan.Query {
	w := b.beginWrite(exec.Insert, stmt.Relation, stmt.WithClause)
	in := w.into(mapAll(stmt.Cols, (*pg_query.Node).GetResTarget), stmt.Override)
	var given []*exec.Expr
	switch source := stmt.SelectStmt.GetSelectStmt(); {
	case source == nil:
	case isPlainValues(source):
		given = in.values(source.ValuesLists)
	default:
		q := b.looseQuery(source)
		w.modify.Rows.From = []plan.Source{&plan.Subquery{Query: q}}
		given = in.cast(exprsOf(b.looseOutputs(q)))
	}
	in.fill(given)
	if stmt.OnConflictClause != nil {
		w.modify.Write.Conflict = w.onConflict(stmt.OnConflictClause)
	}
	return w.finish(stmt.ReturningList, []*relation{w.after})
}

func isPlainValues(s *pg_query.SelectStmt) bool {
	return s.ValuesLists != nil && s.SortClause == nil && s.LimitCount == nil && s.LimitOffset == nil &&
		s.LockingClause == nil && s.WithClause == nil
}

// cast readies one row of values, in which nil is DEFAULT, for their columns.
func (in *insertion) cast(values []*exec.Expr) []*exec.Expr {
	if len(values) > len(in.columns) {
		panic(in.errorf(-1, sqlerr.SyntaxError, "INSERT has more expressions than target columns"))
	}
	if len(values) < len(in.columns) && in.listed {
		panic(in.errorf(-1, sqlerr.SyntaxError, "INSERT has more target columns than expressions"))
	}
	for n, value := range values {
		i := in.place(in.columns[n])
		switch c := in.rel.Columns[i]; {
		case value != nil && c.Generated != "":
			panic(in.errorf(-1, sqlerr.GeneratedAlways, `cannot insert a non-DEFAULT value into column "%s"`, c.Name).
				withHint("It is a generated column."))
		case value == nil || c.Identity == "" || in.override == pg_query.OverridingKind_OVERRIDING_SYSTEM_VALUE:
		case in.override == pg_query.OverridingKind_OVERRIDING_USER_VALUE:
			in.stores(i, value) // a parameter still takes its type from the column
			value = nil
		case c.Identity == identityAlways:
			panic(in.errorf(-1, sqlerr.GeneratedAlways, `cannot insert a non-DEFAULT value into column "%s"`, c.Name).
				withHint("Use OVERRIDING SYSTEM VALUE to override."))
		}
		values[n] = in.stores(i, value)
	}
	return values
}

// values binds VALUES. A single row is a select list, and so may hold sets.
func (in *insertion) values(lists []*pg_query.Node) []*exec.Expr {
	single := len(lists) == 1
	in.level.clause = clause{name: "VALUES", sets: single}
	rows := mapAll(lists, func(list *pg_query.Node) []*exec.Expr { return in.valuesOrDefaults(list.GetList().GetItems(), single) })
	in.checkSameLength(rows)
	if rows = mapAll(rows, in.cast); single {
		return rows[0]
	}
	block, refs := in.inputRow(len(rows[0]))
	in.modify.Rows.From = []plan.Source{&plan.Values{Leaf: plan.Leaf{Row: block}, Rows: rows}}
	return exprsOf(refs)
}

// inputRow gives slots to the first given columns.
func (in *insertion) inputRow(width int) (exec.Block, []column) {
	block, refs := in.block(fieldsOf(in.columns[:width]))
	in.Layout.MarkRead(block.Slots()...)
	return block, refs
}

// fill makes the new row of the given values and the other columns' defaults.
func (in *insertion) fill(given []*exec.Expr) {
	row := make([]*exec.Expr, len(in.rel.Columns))
	for n, value := range given {
		i := in.place(in.columns[n])
		if row[i] != nil {
			panic(in.errorf(-1, sqlerr.SyntaxError, `multiple assignments to same column "%s"`, in.rel.Columns[i].Name))
		}
		row[i] = value
	}
	for i := range row {
		if row[i] == nil {
			row[i] = in.stores(i, nil)
		}
	}
	in.modify.Rows.Targets = assigning(in.modify.Write.New, row)
}

// CopyFrom binds COPY FROM as an INSERT of the client's rows.
func CopyFrom(s fn.Session, stmt *pg_query.CopyStmt) (*Statement, error) {
	b, err := run(s, Params{}, func(b *binder) {
		w := b.beginWrite(exec.Insert, stmt.Relation, nil)
		in := w.into(mapAll(resolve.Strings(stmt.Attlist), func(name string) *pg_query.ResTarget {
			return &pg_query.ResTarget{Name: name, Location: -1}
		}), pg_query.OverridingKind_OVERRIDING_SYSTEM_VALUE)
		in.keepCopied()
		block, refs := in.inputRow(len(in.columns))
		b.Input = fieldsOf(refs)
		rows := w.modify.Rows
		rows.From = []plan.Source{&plan.CopyInput{Leaf: plan.Leaf{Row: block}}}
		if in.fill(exprsOf(refs)); stmt.WhereClause != nil {
			// The condition sees the whole new row, defaults included.
			b.level.visible = []*relation{w.after}
			w.modify.Rows = &plan.Query{
				From:  []plan.Source{&plan.Subquery{Query: rows}},
				Where: b.condition(stmt.WhereClause, clause{name: "COPY FROM WHERE", noSubqueries: true}),
			}
			b.Layout.MarkRead(rows.OutputSlots()...)
		}
		b.Query = w.finish(nil, nil)
	})
	if err != nil {
		return nil, err
	}
	return &b.Statement, nil
}

// keepCopied leaves out the generated columns, which COPY never reads.
func (in *insertion) keepCopied() {
	if in.layers != nil {
		panic(in.errorf(-1, sqlerr.WrongObjectType, `cannot copy to view "%s"`, in.subject.Name))
	}
	in.columns = slices.DeleteFunc(slices.Clone(in.columns), func(c column) bool {
		generated := in.rel.Columns[in.place(c)].Generated != ""
		if generated && in.listed {
			panic(in.errorf(-1, sqlerr.InvalidColumnReference, `column "%s" is a generated column`, c.name))
		}
		return generated
	})
}
