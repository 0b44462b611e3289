// Package plan turns a bound query into operators. It has no cost model, only
// rules, and the first of them is that a volatile call is evaluated for the rows
// that PostgreSQL would evaluate it for, and for no others.
package plan

import (
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/query/exec"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// Query is one SELECT, with its clauses in the order in which they apply.
type Query struct {
	With  []*CTE
	From  []Source
	Where []*exec.Expr

	// Grouped is also true for aggregates without GROUP BY.
	Grouped   bool
	GroupKeys []exec.Assignment
	// GroupSets has, for each grouping set, the places of its keys. SetNumber is as in exec.Group.
	GroupSets  [][]int
	SetNumber  exec.Slot
	Aggregates []exec.Aggregate
	Having     []*exec.Expr

	// WindowInputs computes the keys and the arguments of Windows.
	WindowInputs []exec.Assignment
	Windows      []*exec.Window

	// Stages computes what Targets cannot compute in place, innermost first.
	Stages  []Stage
	Targets []Target

	// Order and Distinct are references to targets.
	Order      []exec.SortKey
	Distinct   []*exec.Expr
	DistinctOn bool
	// SetsFirst expands sets before DISTINCT ON, as happens without an ORDER BY.
	SetsFirst     bool
	Limit, Offset *exec.Expr
	WithTies      bool

	// Outer holds a reference to each column of enclosing queries that it reads.
	Outer []*exec.Expr
}

// Stage holds values that several targets share, such as the f(x) of (f(x)).*,
// and then the set-returning calls of one nesting level.
type Stage struct {
	Shared []exec.Assignment
	Sets   []exec.SetCall
}

// Target is a column of a query.
type Target struct {
	exec.Assignment
	Name string
	// Hidden targets serve only ORDER BY or DISTINCT ON. They come last.
	Hidden bool
	Origin Origin
}

// Origin is the table column that a value is, unchanged.
type Origin struct {
	TableOID uint32
	Attnum   int16
}

// Outputs returns the targets that are not hidden.
func (q *Query) Outputs() []Target {
	n := len(q.Targets)
	for n > 0 && q.Targets[n-1].Hidden {
		n--
	}
	return q.Targets[:n]
}

// OutputSlots returns the slots of Outputs.
func (q *Query) OutputSlots() []exec.Slot {
	slots := make([]exec.Slot, len(q.Outputs()))
	for i := range slots {
		slots[i] = q.Targets[i].Slot
	}
	return slots
}

// CTE is a WITH query.
type CTE struct {
	Name   string
	Query  *Query
	Writes bool
	// Inlinable means that it may run as a subquery in FROM, if it has one reader.
	Inlinable bool
	Readers   int
}

func (c *CTE) inlined() bool { return c.Inlinable && c.Readers == 1 }

// Sublink is a subquery in an expression, until it is planned. Its arguments
// are those of exec.Sublink.
type Sublink struct {
	exec.Effects
	Kind  exec.SublinkKind
	Query *Query
	// PerRow means that it reads a column of the query in which it stands.
	PerRow bool
	// Text tells whether two subqueries are the same.
	Text func() string
}

// Eval implements exec.Op. The planner leaves no Sublink to evaluate.
func (*Sublink) Eval(*exec.Run, *exec.Expr) (types.Value, error) {
	return types.Null, sqlerr.New(sqlerr.InternalError, "a subquery was not planned")
}

// Equal implements exec.Equaler.
func (s *Sublink) Equal(other exec.Op) bool {
	o, ok := other.(*Sublink)
	return ok && (s == o || s.Kind == o.Kind && s.Text() == o.Text())
}

// Source is an item of FROM.
type Source interface {
	// Slots lists the columns that it yields.
	Slots() []exec.Slot
	// Inputs lists the expressions through which it may read other sources.
	Inputs() []*exec.Expr
}

// Leaf is embedded by a source that yields a block and reads no other source.
type Leaf struct{ Row exec.Block }

// Slots implements Source.
func (l Leaf) Slots() []exec.Slot { return l.Row.Slots() }

// Inputs implements Source.
func (Leaf) Inputs() []*exec.Expr { return nil }

// Table is a user's table.
type Table struct {
	Leaf
	Relation *schema.Relation
	RowID    exec.Slot
}

// Slots implements Source.
func (t *Table) Slots() []exec.Slot { return append(t.Row.Slots(), t.RowID) }

// View is a virtual relation that the server scans.
type View struct {
	Leaf
	View *fn.View
}

// CopyInput is the rows that a client sends.
type CopyInput struct{ Leaf }

// CTEScan reads a WITH query.
type CTEScan struct {
	Leaf
	CTE *CTE
}

// WorkScan is a recursive query's reference to itself.
type WorkScan struct {
	Leaf
	Of *SetOp
}

// Values is a VALUES list.
type Values struct {
	Leaf
	Rows [][]*exec.Expr
}

// Inputs implements Source.
func (v *Values) Inputs() []*exec.Expr {
	var exprs []*exec.Expr
	for _, row := range v.Rows {
		exprs = append(exprs, row...)
	}
	return exprs
}

// Function is a function in FROM, or several side by side.
type Function exec.FunctionScan

// Slots implements Source.
func (f *Function) Slots() []exec.Slot {
	var slots []exec.Slot
	for _, call := range f.Calls {
		slots = append(slots, call.Row.Slots()...)
	}
	if f.Ordinality != exec.NoSlot {
		slots = append(slots, f.Ordinality)
	}
	return slots
}

// Inputs implements Source.
func (f *Function) Inputs() []*exec.Expr {
	exprs := make([]*exec.Expr, len(f.Calls))
	for i, call := range f.Calls {
		exprs[i] = call.Expr
	}
	return exprs
}

// Subquery is a query or a view in FROM.
type Subquery struct{ Query *Query }

// Slots implements Source.
func (s *Subquery) Slots() []exec.Slot { return s.Query.OutputSlots() }

// Inputs implements Source.
func (s *Subquery) Inputs() []*exec.Expr { return s.Query.Outer }

// Join is an explicit JOIN.
type Join struct {
	Kind        exec.JoinKind
	Left, Right Source
	On          []*exec.Expr
}

// Slots implements Source.
func (j *Join) Slots() []exec.Slot { return append(j.Left.Slots(), j.Right.Slots()...) }

// Inputs implements Source.
func (j *Join) Inputs() []*exec.Expr {
	return slices.Concat(j.Left.Inputs(), j.Right.Inputs(), j.On)
}

// SetOpKind is UNION, INTERSECT or EXCEPT.
type SetOpKind uint8

// The set operations.
const (
	Union SetOpKind = iota
	Intersect
	Except
)

// SetOp is a set operation. The targets of both sides write its Row.
type SetOp struct {
	Leaf
	Kind        SetOpKind
	All         bool
	Left, Right *Query
	// A Recursive union's Right reads its last round as Work.
	Recursive bool
	Work      exec.Block
}

// Modify is the write of an INSERT, UPDATE or DELETE, as the source of its
// RETURNING list. Rows' targets write the new row.
type Modify struct {
	Leaf
	Write exec.Modify
	Rows  *Query
}

// Layout hands out a statement's slots, and knows which of them are read.
type Layout struct{ read []bool }

// Block returns n new slots.
func (l *Layout) Block(n int) exec.Block {
	b := exec.Block{First: exec.Slot(len(l.read)), Len: n}
	l.read = append(l.read, make([]bool, n)...)
	return b
}

// Slot returns a new slot that is read.
func (l *Layout) Slot() exec.Slot {
	l.read = append(l.read, true)
	return exec.Slot(len(l.read) - 1)
}

// MarkRead records that something reads the slots.
func (l *Layout) MarkRead(slots ...exec.Slot) {
	for _, s := range slots {
		l.read[s] = true
	}
}

// IsRead reports whether anything reads the slot.
func (l *Layout) IsRead(s exec.Slot) bool { return l.read[s] }
