package schema

import "cdbquota/engine/types"

// Kind is pg_class.relkind.
type Kind string

// The kinds of relation. An index belongs to its table's definition.
const (
	Table    Kind = "r"
	View     Kind = "v"
	Sequence Kind = "S"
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
	// Identity is "a" for ALWAYS, "d" for BY DEFAULT, or empty. Default then
	// holds the nextval call, which the catalog does not show.
	Identity string
	Comment  string
}

// Type returns the column's type.
func (c *Column) Type() *types.Type { return types.ByOID(c.TypeOID) }

// Index is an index of a table.
type Index struct {
	OID              uint32
	Name             string
	Method           string // btree, hash or gist, as written
	Keys             []IndexKey
	Unique           bool
	NullsNotDistinct bool
	Where            string
	Comment          string
}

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

// ColumnNamed returns the place of a column, or -1.
func (r *Relation) ColumnNamed(name string) int {
	for i := range r.Columns {
		if r.Columns[i].Name == name && !r.Columns[i].Dropped {
			return i
		}
	}
	return -1
}
