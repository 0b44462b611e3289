package schema

import (
	"slices"

	"cdbquota/engine/types"
)

// Kind is pg_class.relkind.
type Kind string

// The kinds of relation. An index belongs to its table's definition.
const (
	Table    Kind = "r"
	View     Kind = "v"
	Sequence Kind = "S"
)

// OnCommit is the ON COMMIT clause of a temporary table.
type OnCommit string

// The actions at commit.
const (
	PreserveRows OnCommit = ""
	DeleteRows   OnCommit = "delete rows"
	DropOnCommit OnCommit = "drop"
)

// Relation defines a table, a view or a sequence. It is never changed once it
// is in a Schema: a change stores a new copy. Expressions are kept as SQL text,
// and columns are referred to by their place in Columns.
type Relation struct {
	OID       uint32
	Kind      Kind
	Namespace string
	Name      string
	Owner     string
	Comment   string
	// Unlogged and Options (name=value) are kept for the catalog to show. They
	// do not change how a table is stored.
	Unlogged bool
	Options  []string
	// OnCommit is what each commit does to a temporary table.
	OnCommit OnCommit

	Columns     []Column
	Indexes     []Index
	Constraints []Constraint

	Query    *ViewQuery
	Sequence *SequenceOptions
}

// Column is a column of a table or a view. A dropped one keeps its place.
type Column struct {
	Name    string
	TypeOID uint32
	Typmod  int32
	NotNull bool
	Dropped bool
	Default string
	// Sequence is set when Default is just a call of nextval. Default then names
	// that sequence by this OID, so that no rename or search path affects it.
	Sequence uint32
	// Identity is "a" for ALWAYS, "d" for BY DEFAULT, or empty. Default then
	// holds the nextval call, which the catalog does not show.
	Identity string
	// Generated is the expression of a generated column, which has no Default.
	Generated string
	Comment   string
}

// Type returns the column's type.
func (c *Column) Type() *types.Type { return types.ByOID(c.TypeOID) }

// Index is an index of a table.
type Index struct {
	OID              uint32
	Name             string
	Method           string // as written; see Stored
	Keys             []IndexKey
	Include          []int
	Options          []string
	Unique           bool
	NullsNotDistinct bool
	Where            string
	Comment          string
}

// Stored reports whether the index has entries. One of any other method is only
// a definition: no query needs it to be right.
func (x *Index) Stored() bool { return x.Method == Btree || x.Method == Hash }

// IndexKey is a column or, if Expr is set, an expression.
type IndexKey struct {
	Column     int
	Expr       string
	Desc       bool
	NullsFirst bool
	OpClass    string
}

// ConstraintKind is pg_constraint.contype.
type ConstraintKind string

// The kinds of constraint.
const (
	PrimaryKey ConstraintKind = "p"
	Unique     ConstraintKind = "u"
	Check      ConstraintKind = "c"
	ForeignKey ConstraintKind = "f"
)

// The actions and the match types of a foreign key, as in pg_constraint.
const (
	NoAction   = "a"
	Restrict   = "r"
	Cascade    = "c"
	SetNull    = "n"
	SetDefault = "d"

	MatchSimple = "s"
	MatchFull   = "f"
)

// Constraint is a named constraint of a table.
type Constraint struct {
	OID     uint32
	Name    string
	Kind    ConstraintKind
	Columns []int
	// Index enforces a key; for a foreign key it is the referenced table's.
	Index uint32
	Check string

	RefTable   uint32
	RefColumns []int
	// OnUpdate, OnDelete and Match hold pg_constraint's letters.
	OnUpdate, OnDelete, Match string

	Deferrable, Deferred, NotValid bool
	Comment                        string
}

// ViewQuery is a view's definition.
type ViewQuery struct {
	SQL     string
	Sources []ViewSource
}

// ViewSource pins a name in a view's text to the relation that it meant, so
// that later renames, new columns and search paths do not change the view.
type ViewSource struct {
	Namespace, Name string // as written
	OID             uint32
	// Columns holds the names of that time, with "" for a dropped column.
	Columns []string
	// Used lists the columns that the view reads.
	Used []int
}

// SequenceOptions is a sequence's definition, without its position.
type SequenceOptions struct {
	TypeOID                           uint32
	Start, Increment, Min, Max, Cache int64
	Cycle                             bool
	// OwnerTable is 0 for a sequence that no column owns.
	OwnerTable  uint32
	OwnerColumn int
}

// SequenceColumns returns the columns of the one row that a sequence has.
func SequenceColumns() []Column {
	return []Column{
		{Name: "last_value", TypeOID: types.Int8.OID, Typmod: types.NoTypmod, NotNull: true},
		{Name: "log_cnt", TypeOID: types.Int8.OID, Typmod: types.NoTypmod, NotNull: true},
		{Name: "is_called", TypeOID: types.Bool.OID, Typmod: types.NoTypmod, NotNull: true},
	}
}

// ColumnNamed returns the place of a column, or -1.
func (r *Relation) ColumnNamed(name string) int {
	for i := range r.Columns {
		if r.Columns[i].Name == name && !r.Columns[i].Dropped {
			return i
		}
	}
	return -1
}

// IsTemp reports whether the relation belongs to one connection.
func (r *Relation) IsTemp() bool { return r.Namespace == Temp }

// PrimaryKey returns the table's primary key, or nil.
func (r *Relation) PrimaryKey() *Constraint {
	return find(r.Constraints, func(c *Constraint) bool { return c.Kind == PrimaryKey })
}

// ConstraintNamed returns a constraint of the table, or nil.
func (r *Relation) ConstraintNamed(name string) *Constraint {
	return find(r.Constraints, func(c *Constraint) bool { return c.Name == name })
}

// ConstraintByOID returns a constraint of the table, or nil.
func (r *Relation) ConstraintByOID(oid uint32) *Constraint {
	return find(r.Constraints, func(c *Constraint) bool { return c.OID == oid })
}

// KeyOf returns the primary key or unique constraint that an index enforces, or nil.
func (r *Relation) KeyOf(index uint32) *Constraint {
	return find(r.Constraints, func(c *Constraint) bool { return c.Index == index && c.Kind != ForeignKey })
}

// IndexNamed returns an index of the table, or nil.
func (r *Relation) IndexNamed(name string) *Index {
	return find(r.Indexes, func(x *Index) bool { return x.Name == name })
}

// IndexByOID returns an index of the table, or nil.
func (r *Relation) IndexByOID(oid uint32) *Index {
	return find(r.Indexes, func(x *Index) bool { return x.OID == oid })
}

// Source returns how a view reads a relation, or nil if it does not.
func (r *Relation) Source(oid uint32) *ViewSource {
	if r.Query == nil {
		return nil
	}
	return find(r.Query.Sources, func(s *ViewSource) bool { return s.OID == oid })
}

func find[T any](items []T, match func(*T) bool) *T {
	for i := range items {
		if match(&items[i]) {
			return &items[i]
		}
	}
	return nil
}

// Clone returns a copy in which any field may be assigned, and any column,
// index key or constraint changed. Lists of column numbers stay shared.
func (r *Relation) Clone() *Relation {
	c := *r
	c.Columns, c.Indexes, c.Constraints = slices.Clone(r.Columns), slices.Clone(r.Indexes), slices.Clone(r.Constraints)
	for i := range c.Indexes {
		c.Indexes[i].Keys = slices.Clone(c.Indexes[i].Keys)
	}
	if r.Sequence != nil {
		c.Sequence = new(*r.Sequence)
	}
	return &c
}
