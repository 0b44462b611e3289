package bind

import (
	"cmp"
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// item is a bound item of FROM.
type item struct {
	source plan.Source
	// relations has the names in it. The last one has the item's own columns.
	relations []*relation
}

func (it item) columns() []column { return it.relations[len(it.relations)-1].columns }

// from binds a FROM list. target is the table of an UPDATE or a DELETE, or nil.
func (b *binder) from(nodes []*pg_query.Node, target *relation) {
	b.checkChain(len(nodes), "items of FROM")
	l := b.level
	var relations []*relation
	if target != nil {
		relations = []*relation{target}
		target.unreachable = true
		defer func() { target.unreachable = false }()
	}
	for _, node := range nodes {
		it := b.fromItem(node, relations)
		l.query.From, relations = append(l.query.From, it.source), b.beside(relations, it.relations)
	}
	l.visible = relations
}

// fromItem binds an item, which can read the relations before it if it is lateral.
func (b *binder) fromItem(node *pg_query.Node, before []*relation) item {
	b.level.visible = nil
	switch n := node.GetNode().(type) {
	case *pg_query.Node_RangeVar:
		source, r := b.namedSource(n.RangeVar)
		b.level.tables = append(b.level.tables, r.locks...)
		return item{source, []*relation{b.rename(r, n.RangeVar.Alias)}}
	case *pg_query.Node_RangeSubselect:
		if n.RangeSubselect.Lateral {
			b.level.visible = before
		}
		source, r := b.derivedTable(n.RangeSubselect.Subquery.GetSelectStmt())
		b.level.tables = append(b.level.tables, r.locks...)
		return item{source, []*relation{b.rename(r, n.RangeSubselect.Alias)}}
	case *pg_query.Node_RangeFunction:
		b.level.visible = before // a function is lateral with or without the word
		return b.functionItem(n.RangeFunction)
	case *pg_query.Node_JoinExpr:
		return b.join(n.JoinExpr, before)
	}
	panic(b.unsupported(node))
}

func (b *binder) derivedTable(stmt *pg_query.SelectStmt) (plan.Source, *relation) {
	l := b.enter()
	b.selectInto(l, stmt)
	b.leave()
	b.noteConstants(l)
	return &plan.Subquery{Query: b.settleTargets(l.query)}, &relation{columns: outputs(l.query), locks: l.tables}
}

// noteConstants finds the constants that PostgreSQL would pull out of a plain
// subquery. A subquery in an expression that reads only those runs once.
func (b *binder) noteConstants(l *level) {
	q := l.query
	if q.Grouped || len(q.With)+len(q.Order)+len(q.Distinct)+len(q.Windows)+len(q.Stages) > 0 ||
		q.Limit != nil || q.Offset != nil || l.effects.Volatile() {
		return
	}
	for _, t := range q.Targets {
		if exec.EffectsOf(t.Expr) == (exec.Effects{}) && !t.Expr.Reads(func(slot exec.Slot) bool { return !b.constants[slot] }) {
			if b.constants == nil {
				b.constants = map[exec.Slot]bool{}
			}
			b.constants[t.Slot] = true
		}
	}
}

// tableFunction is one call in FROM, with its column definitions if it has any.
type tableFunction struct {
	node        *pg_query.Node
	definitions []*pg_query.Node
}

// tableFunctions lists the calls of an item. unnest(a, b) is unnest(a) beside unnest(b).
func tableFunctions(f *pg_query.RangeFunction) (calls []tableFunction) {
	for _, pair := range f.Functions {
		node, definitions := pair.GetList().Items[0], pair.GetList().Items[1].GetList().GetItems()
		call := node.GetFuncCall()
		plain := call != nil && call.AggOrder == nil && call.AggFilter == nil && call.Over == nil && !call.AggDistinct && !call.FuncVariadic
		if !plain || lastName(call.Funcname) != "unnest" || len(call.Args) < 2 || definitions != nil {
			calls = append(calls, tableFunction{node, definitions})
			continue
		}
		for _, arg := range call.Args {
			calls = append(calls, tableFunction{node: pg_query.MakeFuncCallNode(call.Funcname, []*pg_query.Node{arg}, call.Location)})
		}
	}
	return calls
}

func (b *binder) functionItem(f *pg_query.RangeFunction) item {
	calls := tableFunctions(f)
	if f.Coldeflist != nil {
		if len(calls) > 1 || f.Ordinality || calls[0].definitions != nil {
			panic(b.errorf(-1, sqlerr.SyntaxError, "a column definition list here needs one function and no WITH ORDINALITY").
				withHint("Put the column definition list inside ROWS FROM()."))
		}
		calls[0].definitions = f.Coldeflist
	}
	source, r := &plan.Function{Ordinality: exec.NoSlot}, &relation{}
	for _, call := range calls {
		e := b.tableFunction(call)
		name, _ := columnName(call.node, e)
		r.name = cmp.Or(r.name, name)
		if len(calls) == 1 {
			name = cmp.Or(f.Alias.GetAliasname(), name)
		}
		if def := e.Function(); def != nil {
			name = cmp.Or(def.Column, name)
		}
		fields := e.Type.Fields
		if fields == nil {
			fields = []types.Field{{Name: name, Type: e.Type, Typmod: e.Typmod}}
		}
		row, columns := b.block(fields)
		source.Calls = append(source.Calls, exec.SetCall{Expr: e, Row: row, Fields: e.Type.Fields})
		r.columns = append(r.columns, columns...)
	}
	if f.Ordinality {
		row, columns := b.block([]types.Field{types.NewField("ordinality", types.Int8)})
		source.Ordinality, r.columns = row.First, append(r.columns, columns...)
	} else if t := source.Calls[0].Expr.Type; len(calls) == 1 && t.OID != types.Record.OID {
		r.whole = t
	}
	return item{source, []*relation{b.rename(r, f.Alias)}}
}

func (b *binder) tableFunction(call tableFunction) *exec.Expr {
	e := b.known(b.in(clause{name: "functions in FROM", sets: true}, call.node))
	for _, arg := range e.Args {
		if set := arg.Find((*exec.Expr).ReturnsSet); set != nil {
			panic(b.errorf(set.Location, sqlerr.FeatureNotSupported, "set-returning functions must appear at top level of FROM"))
		}
	}
	if (e.Type == types.Record) != (call.definitions != nil) {
		panic(b.errorf(e.Location, sqlerr.SyntaxError, `a column definition list is required for functions returning "record", and only for those`))
	}
	if call.definitions == nil {
		return e
	}
	var fields []types.Field
	for _, node := range call.definitions {
		def := node.GetColumnDef()
		if slices.ContainsFunc(fields, func(field types.Field) bool { return field.Name == def.Colname }) {
			panic(b.errorf(def.Location, sqlerr.DuplicateColumn, `column name "%s" specified more than once`, def.Colname))
		}
		if def.CollClause != nil {
			b.checkCollation(def.CollClause.Collname, def.Location)
		}
		t, typmod := b.typeName(def.TypeName)
		fields = append(fields, types.Field{Name: def.Colname, Type: t, Typmod: typmod})
	}
	e = at(e, e.Location)
	e.Type = types.RecordOf(fields...)
	return e
}
