package bind

import (
	"slices"
	"strconv"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// maxColumns is PostgreSQL's limit for a select list.
const maxColumns = 1664

// query binds a SELECT as a level of its own.
func (b *binder) query(stmt *pg_query.SelectStmt) *plan.Query {
	return b.settleTargets(b.looseQuery(stmt))
}

// looseQuery leaves literals and parameters in the select list untyped, for a
// set operation or an INSERT to settle.
func (b *binder) looseQuery(stmt *pg_query.SelectStmt) *plan.Query {
	l := b.enter()
	b.selectInto(l, stmt)
	b.leave()
	return l.query
}

func (b *binder) settleTargets(q *plan.Query) *plan.Query {
	for i, target := range q.Targets {
		q.Targets[i].Expr = b.known(target.Expr)
	}
	return q
}

// outputs returns references to a query's columns.
func outputs(q *plan.Query) []column {
	return mapAll(q.Outputs(), func(t plan.Target) column { return column{t.Name, t.Ref()} })
}

// looseOutputs reads the columns of a loose query. An untyped one is the same in
// every row, so it stands for itself.
func (b *binder) looseOutputs(q *plan.Query) []column {
	columns := outputs(q)
	for i, c := range columns {
		if e := q.Targets[i].Expr; c.expr.Type == types.Unknown && e.IsLeaf() {
			columns[i].expr = e
		} else {
			b.Layout.MarkRead(q.Targets[i].Slot)
		}
	}
	return columns
}

func (b *binder) selectInto(l *level, stmt *pg_query.SelectStmt) {
	if stmt.IntoClause != nil {
		panic(b.errorf(stmt.IntoClause.Rel.Location, sqlerr.SyntaxError, "SELECT ... INTO is not allowed here"))
	}
	b.with(stmt.WithClause)
	switch {
	case stmt.Larg != nil:
		b.selectAll(b.setOperation(stmt, nil))
	case stmt.ValuesLists != nil:
		b.selectAll(b.values(stmt.ValuesLists))
	default:
		b.from(stmt.FromClause, nil)
		l.query.Where = b.condition(stmt.WhereClause, clause{name: "WHERE"})
		b.defineWindows(stmt.WindowClause)
		b.targets(stmt.TargetList, selectList)
		l.query.Having = b.condition(stmt.HavingClause, clause{name: "HAVING", aggregates: true})
	}
	b.finishSelect(l, stmt)
}

// finishSelect binds the clauses that may refer to the select list.
func (b *binder) finishSelect(l *level, stmt *pg_query.SelectStmt) {
	q := l.query
	by := b.groupBy(stmt)
	b.orderBy(stmt.SortClause)
	b.distinct(stmt.DistinctClause)
	if stmt.Larg != nil && len(q.Outputs()) < len(q.Targets) {
		panic(b.errorf(q.Targets[len(q.Outputs())].Expr.Location, sqlerr.FeatureNotSupported, "invalid UNION/INTERSECT/EXCEPT ORDER BY clause").
			withHint("Only result column names can be used, not expressions or functions."))
	}
	q.Offset, q.Limit = b.rowCount(stmt.LimitOffset, "OFFSET"), b.rowCount(stmt.LimitCount, "LIMIT")
	q.WithTies = stmt.LimitOption == pg_query.LimitOption_LIMIT_OPTION_WITH_TIES
	q.Grouped = stmt.GroupClause != nil || q.Having != nil ||
		slices.ContainsFunc(q.Targets, func(t plan.Target) bool { return t.Expr.Find(isAggregate) != nil })
	if q.Grouped {
		b.group(q, by)
	}
	b.computeWindows(q)
	b.stageTargets(q)
	for _, node := range stmt.LockingClause {
		b.lockRows(node.GetLockingClause(), stmt)
	}
}

// selectAll makes the present query SELECT * FROM source.
func (b *binder) selectAll(source plan.Source, columns []column) {
	l := b.level
	l.query.From, l.visible = []plan.Source{source}, []*relation{{columns: columns}}
	for _, c := range columns {
		b.read(c.expr, l)
		b.addTarget(c)
	}
}

func (b *binder) condition(node *pg_query.Node, c clause) []*exec.Expr {
	if node == nil {
		return nil
	}
	return []*exec.Expr{b.argument(b.in(c, node), types.Bool, c.name)}
}

// rowless binds an expression that may not read the query's own rows.
func (b *binder) rowless(node *pg_query.Node, construct string) *exec.Expr {
	e := b.in(clause{name: construct}, node)
	if ref := b.ownColumn(e); ref != nil {
		panic(b.errorf(ref.Location, sqlerr.InvalidColumnReference, "argument of %s must not contain variables", construct))
	}
	return e
}

func (b *binder) rowCount(node *pg_query.Node, construct string) *exec.Expr {
	if node == nil {
		return nil
	}
	return b.argument(b.rowless(node, construct), types.Int8, construct)
}

func (b *binder) values(lists []*pg_query.Node) (plan.Source, []column) {
	b.level.clause = clause{name: "VALUES"}
	rows := mapAll(lists, func(list *pg_query.Node) []*exec.Expr { return b.list(list.GetList().GetItems()) })
	b.checkSameLength(rows)
	fields, cells := make([]types.Field, len(rows[0])), make([]*exec.Expr, len(rows))
	for i := range fields {
		for r, row := range rows {
			cells[r] = row[i]
		}
		common := b.unify(cells, "VALUES")
		for r, row := range rows {
			row[i] = cells[r]
		}
		fields[i] = types.Field{Name: "column" + strconv.Itoa(i+1), Type: common.Type, Typmod: common.Typmod}
	}
	block, columns := b.block(fields)
	return &plan.Values{Leaf: plan.Leaf{Row: block}, Rows: rows}, columns
}

func (b *binder) checkSameLength(rows [][]*exec.Expr) {
	for _, row := range rows {
		if len(row) != len(rows[0]) {
			panic(b.errorf(-1, sqlerr.SyntaxError, "VALUES lists must all be the same length"))
		}
	}
}

// lockRows binds FOR UPDATE and its weaker kin, which all lock whole tables.
func (b *binder) lockRows(locking *pg_query.LockingClause, stmt *pg_query.SelectStmt) {
	l, q := b.level, b.level.query
	switch {
	case stmt.Larg != nil || stmt.ValuesLists != nil || q.Grouped || q.Distinct != nil || q.Windows != nil:
		panic(b.errorf(-1, sqlerr.FeatureNotSupported,
			"FOR UPDATE is not allowed with DISTINCT, GROUP BY, aggregates, window functions, VALUES or set operations"))
	case locking.WaitPolicy == pg_query.LockWaitPolicy_LockWaitSkip:
		panic(b.refusal(-1, "SKIP LOCKED").withHint("Writers lock whole tables. NOWAIT fails at once if another has the lock."))
	}
	b.NoWait = b.NoWait || locking.WaitPolicy == pg_query.LockWaitPolicy_LockWaitError
	tables := l.tables
	if locking.LockedRels != nil {
		tables = nil
	}
	for _, node := range locking.LockedRels {
		name := node.GetRangeVar()
		at := slices.IndexFunc(l.visible, func(r *relation) bool { return r.name == name.Relname })
		if name.Schemaname != "" {
			panic(b.errorf(name.Location, sqlerr.SyntaxError, "FOR UPDATE must specify unqualified relation names"))
		}
		if at < 0 {
			panic(b.errorf(name.Location, sqlerr.UndefinedTable, `relation "%s" in FOR UPDATE clause not found in FROM clause`, name.Relname))
		}
		if l.visible[at].locks == nil {
			panic(b.errorf(name.Location, sqlerr.FeatureNotSupported, `FOR UPDATE cannot be applied to "%s", which names no table`, name.Relname))
		}
		tables = append(tables, l.visible[at].locks...)
	}
	for _, table := range tables {
		b.lock(table)
	}
}
