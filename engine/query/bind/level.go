package bind

import (
	"slices"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"

	pg_query "github.com/pganalyze/pg_query_go/v5"
)

// level is one query, while it is being bound.
type level struct {
	parent *level
	query  *plan.Query
	clause clause
	// visible has the relations that the present clause can name.
	visible []*relation
	ctes    []*cte
	windows []*pg_query.WindowDef
	// outer has the slots of query.Outer.
	outer   map[exec.Slot]bool
	effects exec.Effects
	// tables has those of FROM, for FOR UPDATE.
	tables []*schema.Relation
	// inSublink and outerJoins say where a recursive reference would stand.
	inSublink  bool
	outerJoins int
	// readsWork means that such a reference stands within it.
	readsWork bool
}

// clause says what an expression may hold where it stands.
type clause struct {
	name                      string
	aggregates, windows, sets bool
	noSubqueries              bool
}

var selectList = clause{name: "SELECT", aggregates: true, windows: true, sets: true}

func (b *binder) enter() *level {
	b.level = &level{parent: b.level, query: &plan.Query{}}
	return b.level
}

func (b *binder) leave() {
	if parent := b.level.parent; parent != nil {
		parent.effects = parent.effects.Add(b.level.effects)
	}
	b.level = b.level.parent
}

// isTop reports whether the level is the statement's own query.
func (l *level) isTop() bool { return l.parent != nil && l.parent.parent == nil }

// in binds an expression as part of a clause.
func (b *binder) in(c clause, node *pg_query.Node) *exec.Expr {
	l := b.level
	before := l.clause
	l.clause = c
	e := b.expr(node)
	l.clause = before
	return e
}

// allow refuses a kind of expression in a clause that cannot hold it.
func (b *binder) allow(allowed bool, location int32, code sqlerr.Code, what string) {
	if !allowed {
		panic(b.errorf(location, code, "%s are not allowed in %s", what, b.level.clause.name))
	}
}

// read notes that the present query reads the columns in e, which belong to owner.
func (b *binder) read(e *exec.Expr, owner *level) {
	e.Walk(func(part *exec.Expr) {
		slot, isColumn := part.Slot()
		if !isColumn {
			return
		}
		b.Layout.MarkRead(slot)
		for l := b.level; l != owner && !l.outer[slot]; l = l.parent {
			if l.outer == nil {
				l.outer = map[exec.Slot]bool{}
			}
			l.outer[slot], l.query.Outer = true, append(l.query.Outer, part)
		}
	})
}

// ownColumn returns the first reference in e to a column of the present query, or nil.
func (b *binder) ownColumn(e *exec.Expr) *exec.Expr {
	return e.Find(func(part *exec.Expr) bool {
		slot, isColumn := part.Slot()
		return isColumn && !b.level.outer[slot]
	})
}

func (b *binder) lock(table *schema.Relation) {
	if !slices.Contains(b.Locks, table) {
		b.Locks = append(b.Locks, table)
	}
}
