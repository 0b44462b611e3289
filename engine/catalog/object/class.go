package object

import (
	"slices"
	"strings"

	"cdbquota/engine/fn"
	"cdbquota/engine/parse"
	"cdbquota/engine/schema"
	"cdbquota/engine/types"
)

// The kinds of class that are not relations of a schema.Schema.
const (
	Index     schema.Kind = "i"
	Composite schema.Kind = "c"
)

// Class is what pg_class lists: a relation, an index or a composite type.
type Class struct {
	*schema.Relation
	// RowType is the OID of the type of its rows, or 0.
	RowType uint32
	// Table and Index are set for an index.
	Table *Class
	Index *schema.Index
	// InForeignKey is set for both ends of one. It stands for having triggers:
	// PostgreSQL enforces foreign keys with them, and clients look for keys only
	// on tables that have some.
	InForeignKey bool

	defaults []Default
}

// BuiltIn reports whether the server, and no user, defines c.
func (c *Class) BuiltIn() bool { return c.OID < schema.FirstOID }

// Stored reports whether c is a table that holds a user's rows.
func (c *Class) Stored() bool { return c.Kind == schema.Table && !c.BuiltIn() }

// RuleOID returns the OID of a view's row in pg_rewrite.
func (c *Class) RuleOID() uint32 { return derivedOIDBase + c.OID }

// Key returns the primary key or unique constraint that an index enforces, or nil.
func (c *Class) Key() *schema.Constraint {
	for i := range c.Table.Constraints {
		if con := &c.Table.Constraints[i]; con.Index == c.OID && con.Kind != schema.ForeignKey {
			return con
		}
	}
	return nil
}

// LiveColumns yields the columns that are not dropped, with their places.
func (c *Class) LiveColumns(yield func(int, *schema.Column) bool) {
	for i := range c.Columns {
		if !c.Columns[i].Dropped && !yield(i, &c.Columns[i]) {
			return
		}
	}
}

// Constraint is a constraint together with its table.
type Constraint struct {
	*schema.Constraint
	Table *Class
}

// Default is a column's default. Defaults have no stored OIDs, so they are numbered in order.
type Default struct {
	OID    uint32
	Table  *Class
	Column int
}

// HasDefault reports whether the catalog shows a default for a column.
func HasDefault(column *schema.Column) bool { return column.Default != "" && column.Identity == "" }

func relationClass(rel *schema.Relation) *Class {
	if rel.Kind != schema.Sequence {
		return &Class{Relation: rel, RowType: derivedOIDBase + rel.OID}
	}
	sequence := *rel
	sequence.Columns = columnsOf([]types.Field{
		types.NewField("last_value", types.Int8),
		types.NewField("log_cnt", types.Int8),
		types.NewField("is_called", types.Bool),
	})
	for i := range sequence.Columns {
		sequence.Columns[i].NotNull = true
	}
	return &Class{Relation: &sequence}
}

func indexClass(table *Class, index *schema.Index) *Class {
	rel := &schema.Relation{
		OID: index.OID, Kind: Index, Namespace: table.Namespace, Name: index.Name,
		Owner: table.Owner, Comment: index.Comment, Unlogged: table.Unlogged, Options: index.Options,
	}
	keys := slices.Clone(index.Keys)
	for _, column := range index.Include {
		keys = append(keys, schema.IndexKey{Column: column})
	}
	for _, key := range keys {
		column := schema.Column{Name: expressionName(key.Expr), TypeOID: types.Unknown.OID, Typmod: types.NoTypmod}
		if key.Expr == "" {
			source := table.Columns[key.Column]
			column = schema.Column{Name: source.Name, TypeOID: source.TypeOID, Typmod: source.Typmod}
		}
		rel.Columns = append(rel.Columns, column)
	}
	return &Class{Relation: rel, Table: table, Index: index}
}

// expressionName names an index's column after its outermost function.
func expressionName(sql string) string {
	if name, _, isCall := strings.Cut(sql, "("); isCall && parse.QuoteIdent(name) == name {
		return name
	}
	return "expr"
}

func viewClass(view *fn.View) *Class {
	rel := &schema.Relation{
		OID: view.OID, Kind: schema.View, Namespace: view.Schema, Name: view.Name,
		Comment: view.Description, Columns: columnsOf(view.Columns),
	}
	if view.IsTable {
		rel.Kind = schema.Table
	}
	if view.SQL != "" {
		rel.Query = &schema.ViewQuery{SQL: view.SQL}
	}
	return &Class{Relation: rel}
}

// compositeClass shares the type's OID, which no relation has.
func compositeClass(t *types.Type) *Class {
	rel := &schema.Relation{OID: t.OID, Kind: Composite, Namespace: t.Schema, Name: t.Name, Columns: columnsOf(t.Fields)}
	return &Class{Relation: rel, RowType: t.OID}
}

func columnsOf(fields []types.Field) []schema.Column {
	columns := make([]schema.Column, len(fields))
	for i, f := range fields {
		columns[i] = schema.Column{Name: f.Name, TypeOID: f.Type.OID, Typmod: f.Typmod}
	}
	return columns
}

// KeyPlace returns where an index has a column of its table, or -1.
func (c *Class) KeyPlace(column int) int {
	return slices.IndexFunc(c.Index.Keys, func(key schema.IndexKey) bool { return key.Expr == "" && key.Column == column })
}
