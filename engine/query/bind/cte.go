package bind

import (
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
	"cdbquota/engine/query/resolve"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// cte is a WITH query.
type cte struct {
	name      string
	node      *pg_query.CommonTableExpr
	owner     *level
	recursive bool

	// bound is nil until it is complete.
	bound     *plan.CTE
	started   bool
	readsSelf bool
	fields    []types.Field
	effects   exec.Effects

	// union and body are set while the right side of its UNION is being bound.
	union *plan.SetOp
	body  *level
	work  []column
}

func (b *binder) with(clause *pg_query.WithClause) {
	l := b.level
	for _, node := range clause.GetCtes() {
		def := node.GetCommonTableExpr()
		if slices.ContainsFunc(l.ctes, func(other *cte) bool { return other.name == def.Ctename }) {
			panic(b.errorf(def.Location, sqlerr.DuplicateAlias, `WITH query name "%s" specified more than once`, def.Ctename))
		}
		if def.SearchClause != nil || def.CycleClause != nil {
			panic(b.refusal(def.Location, "SEARCH or CYCLE in WITH"))
		}
		c := &cte{name: def.Ctename, node: def, owner: l, recursive: clause.Recursive}
		if !c.recursive {
			b.define(c)
		}
		l.ctes = append(l.ctes, c)
	}
	for _, c := range l.ctes {
		if !c.started {
			b.define(c)
		}
	}
}

// define binds a WITH query. With RECURSIVE, an earlier one may ask for it first.
func (b *binder) define(c *cte) {
	user, before := b.level, c.owner.effects
	b.level, c.started, c.owner.effects = c.owner, true, exec.Effects{}
	stmt := c.node.Ctequery.GetSelectStmt()
	bound := &plan.CTE{Name: c.name, Writes: stmt == nil}
	switch {
	case bound.Writes && (!c.owner.isTop() || b.stored != nil):
		panic(b.errorf(c.node.Location, sqlerr.FeatureNotSupported, "WITH clause containing a data-modifying statement must be at the top level"))
	case c.recursive && stmt.GetOp() == pg_query.SetOperation_SETOP_UNION:
		bound.Query = b.recursiveUnion(c, stmt)
	default:
		bound.Query = b.statement(c.node.Ctequery)
	}
	c.bound, c.fields = bound, b.cteFields(c, outputs(bound.Query))
	c.effects, c.owner.effects = c.owner.effects, before.Add(c.owner.effects)
	bound.Inlinable = !bound.Writes && !c.readsSelf && !c.owner.readsWork && !c.effects.Volatile() &&
		c.node.Ctematerialized != pg_query.CTEMaterialize_CTEMaterializeAlways
	c.owner.query.With = append(c.owner.query.With, bound)
	b.level = user
}

// defineAgain gives one more reader a copy of its own, in the scope of the first.
func (b *binder) defineAgain(c *cte) {
	const maxCopies = 100 // a chain of them would double at each step
	if b.cteCopies++; b.cteCopies > maxCopies {
		return
	}
	l := c.owner
	ctes, visible := l.ctes, l.visible
	if l.visible = nil; !c.recursive {
		l.ctes = ctes[:slices.Index(ctes, c)]
	}
	b.define(c)
	l.ctes, l.visible = ctes, visible
}

func (b *binder) cteFields(c *cte, columns []column) []types.Field {
	fields, names := fieldsOf(columns), resolve.Strings(c.node.Aliascolnames)
	if len(names) > len(fields) {
		panic(b.errorf(c.node.Location, sqlerr.InvalidColumnReference,
			`WITH query "%s" has %d columns available but %d columns specified`, c.name, len(fields), len(names)))
	}
	for i, name := range names {
		fields[i].Name = name
	}
	return fields
}

func (b *binder) recursiveUnion(c *cte, stmt *pg_query.SelectStmt) *plan.Query {
	l := b.enter()
	b.with(stmt.WithClause)
	b.selectAll(b.setOperation(stmt, c))
	if c.union.Recursive && (stmt.SortClause != nil || stmt.LimitCount != nil || stmt.LimitOffset != nil) {
		panic(b.errorf(c.node.Location, sqlerr.FeatureNotSupported, "ORDER BY, LIMIT or OFFSET in a recursive query is not implemented"))
	}
	c.union = nil
	b.finishSelect(l, stmt)
	b.leave()
	return l.query
}

func (c *cte) startRecursion(b *binder, union *plan.SetOp, seed []column) {
	fields := b.cteFields(c, seed)
	for i, field := range fields {
		if field.Type == types.Unknown {
			fields[i].Type = types.Text
		}
	}
	c.union, c.body = union, b.level
	union.Work, c.work = b.block(fields)
}

// cteSource returns a nil relation if the name is no WITH query's.
func (b *binder) cteSource(name *pg_query.RangeVar) (plan.Source, *relation) {
	for l := b.level; l != nil && name.Schemaname == ""; l = l.parent {
		if at := slices.IndexFunc(l.ctes, func(c *cte) bool { return c.name == name.Relname }); at >= 0 {
			return b.readCTE(l.ctes[at], name.Location)
		}
	}
	return nil, nil
}

func (b *binder) readCTE(c *cte, location int32) (plan.Source, *relation) {
	if !c.started {
		b.define(c)
	}
	if c.bound == nil {
		return b.readSelf(c, location)
	}
	if c.bound.Writes && c.fields == nil {
		panic(b.errorf(location, sqlerr.FeatureNotSupported, `WITH query "%s" does not have a RETURNING clause`, c.name))
	}
	if c.bound.Inlinable && c.bound.Readers > 0 && c.node.Ctematerialized == pg_query.CTEMaterialize_CTEMaterializeNever {
		b.defineAgain(c)
	}
	for _, ref := range c.bound.Query.Outer {
		b.read(ref, c.owner)
	}
	b.level.effects = b.level.effects.Add(c.effects)
	c.bound.Readers++
	row, columns := b.block(c.fields)
	return &plan.CTEScan{Leaf: plan.Leaf{Row: row}, CTE: c.bound}, &relation{name: c.name, columns: columns}
}

func (b *binder) readSelf(c *cte, location int32) (plan.Source, *relation) {
	misplaced := func(where string) bailout {
		return b.errorf(location, sqlerr.InvalidRecursion, `recursive reference to query "%s" must not appear %s`, c.name, where)
	}
	if c.union == nil {
		panic(misplaced("outside the right side of its own UNION"))
	}
	if c.union.Recursive {
		panic(misplaced("more than once"))
	}
	for l := b.level; l != c.body; l = l.parent {
		switch {
		case l == nil:
			panic(b.refusal(location, "mutual recursion between WITH items"))
		case l.inSublink:
			panic(misplaced("within a subquery"))
		case l.outerJoins > 0:
			panic(misplaced("within an outer join"))
		}
		l.readsWork = true
	}
	c.union.Recursive, c.readsSelf = true, true
	// What is computed from the last round must not be kept for the next.
	b.read(slotRef(b.Layout.Slot(), types.Bool, types.NoTypmod), c.body)
	return &plan.WorkScan{Leaf: plan.Leaf{Row: c.union.Work}, Of: c.union}, &relation{name: c.name, columns: c.work}
}
