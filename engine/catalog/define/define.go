// Package define prints definitions as PostgreSQL does. Migration tools
// compare that text with what they expect, so its casts and parentheses matter.
package define

import (
	"cmp"
	"fmt"
	"strings"

	"cdbquota/engine/catalog/object"
	"cdbquota/engine/parse"
	"cdbquota/engine/query"
	"cdbquota/engine/schema"
	"cdbquota/engine/types"
)

// Printer prints definitions for one connection, whose search path decides
// which names need a schema.
type Printer struct {
	Catalog *object.Catalog
	// Pretty leaves out the parentheses that precedence makes needless.
	Pretty bool
}

// Expressions returns a stored, comma-separated list of expressions over a
// table's columns. table may be nil.
func (p Printer) Expressions(sql string, table *object.Class) string {
	list, err := parse.Expr("ROW(" + sql + ")")
	if err != nil {
		return sql
	}
	terms, ok := exprPrinter{Printer: p, table: table}.terms(list.GetRowExpr().GetArgs())
	if !ok {
		return sql
	}
	return List(texts(terms))
}

// Default returns a column's default.
func (p Printer) Default(column *schema.Column) string {
	return p.assigned(column.Default, column.Type())
}

// assigned prints a value for a place of type t. The cast to t does not show,
// but a literal takes the type.
func (p Printer) assigned(sql string, t *types.Type) string {
	node, err := parse.Expr(sql)
	if err != nil {
		return sql
	}
	printer := exprPrinter{Printer: p}
	value, ok := printer.term(node)
	if !ok {
		return sql
	}
	if value.t == types.Unknown {
		value = printer.coerce(value, t)
	}
	return value.text
}

// Index returns the statement that makes an index.
func (p Printer) Index(class *object.Class) string {
	index := class.Index
	unique, table := "", object.Qualify(class.Namespace, class.Table.Name)
	if index.Unique {
		unique = "UNIQUE "
	}
	if p.Pretty {
		table = p.Catalog.ClassName(class.Table)
	}
	keys := make([]string, len(index.Keys))
	for i, key := range index.Keys {
		keys[i] = p.IndexKey(class, i) + keyOptions(key)
	}
	text := fmt.Sprintf("CREATE %sINDEX %s ON %s USING %s (%s)", unique, parse.QuoteIdent(index.Name), table, index.Method, List(keys))
	text += included(class)
	if index.NullsNotDistinct {
		text += " NULLS NOT DISTINCT"
	}
	if len(index.Options) > 0 {
		text += " WITH (" + optionList(index.Options) + ")"
	}
	if index.Where != "" {
		text += " WHERE " + p.Expressions(index.Where, class.Table)
	}
	return text
}

func included(class *object.Class) string {
	if len(class.Index.Include) == 0 {
		return ""
	}
	return " INCLUDE " + columnList(class.Table, class.Index.Include)
}

func optionList(options []string) string {
	list := make([]string, len(options))
	for i, option := range options {
		name, value, _ := strings.Cut(option, "=")
		if parse.QuoteIdent(value) != value {
			value = quote(value)
		}
		list[i] = name + "=" + value
	}
	return List(list)
}

// IndexKey returns one column of an index, without its options.
func (p Printer) IndexKey(class *object.Class, place int) string {
	if place >= len(class.Index.Keys) || class.Index.Keys[place].Expr == "" {
		return parse.QuoteIdent(class.Columns[place].Name)
	}
	key := class.Index.Keys[place]
	text := p.Expressions(key.Expr, class.Table)
	if node, err := parse.Expr(key.Expr); err == nil && (node.GetFuncCall() != nil || node.GetCoalesceExpr() != nil) {
		return text
	}
	return "(" + text + ")"
}

// ColumnType returns the type of a class's column. That of an index's
// expression is found by binding it, and that of a dropped column is unknown.
func (p Printer) ColumnType(class *object.Class, place int) *types.Type {
	if class.Index == nil || place >= len(class.Index.Keys) || class.Index.Keys[place].Expr == "" {
		return cmp.Or(class.Columns[place].Type(), types.Unknown)
	}
	_, t, err := query.Compiler(p.Catalog.Session).RowExpr(class.Table.Relation, class.Index.Keys[place].Expr, nil)
	if err != nil {
		return types.Unknown
	}
	return t
}

func keyOptions(key schema.IndexKey) (text string) {
	if key.OpClass != "" {
		text += " " + parse.QuoteIdent(key.OpClass)
	}
	switch {
	case key.Desc && key.NullsFirst:
		text += " DESC"
	case key.Desc:
		text += " DESC NULLS LAST"
	case key.NullsFirst:
		text += " NULLS FIRST"
	}
	return text
}

// Constraint returns a constraint as ALTER TABLE ADD would take it.
func (p Printer) Constraint(con object.Constraint) string {
	var text string
	switch con.Kind {
	case schema.PrimaryKey:
		text = "PRIMARY KEY " + columnList(con.Table, con.Columns) + included(p.Catalog.Class(con.Index))
	case schema.Unique:
		text = "UNIQUE "
		if p.Catalog.Class(con.Index).Index.NullsNotDistinct {
			text += "NULLS NOT DISTINCT "
		}
		text += columnList(con.Table, con.Columns) + included(p.Catalog.Class(con.Index))
	case schema.Check:
		text = "CHECK (" + p.Expressions(con.Check, con.Table) + ")"
	case schema.ForeignKey:
		text = p.foreignKey(con)
	}
	if con.Deferrable {
		text += " DEFERRABLE"
	}
	if con.Deferred {
		text += " INITIALLY DEFERRED"
	}
	if con.NotValid {
		text += " NOT VALID"
	}
	return text
}

func (p Printer) foreignKey(con object.Constraint) string {
	target := p.Catalog.Class(con.RefTable)
	var text strings.Builder
	fmt.Fprintf(&text, "FOREIGN KEY %s REFERENCES %s%s",
		columnList(con.Table, con.Columns), p.Catalog.ClassName(target), columnList(target, con.RefColumns))
	if con.Match == "f" {
		text.WriteString(" MATCH FULL")
	}
	if action, ok := actions[con.OnUpdate]; ok {
		text.WriteString(" ON UPDATE " + action)
	}
	if action, ok := actions[con.OnDelete]; ok {
		text.WriteString(" ON DELETE " + action)
	}
	return text.String()
}

var actions = map[string]string{"r": "RESTRICT", "c": "CASCADE", "n": "SET NULL", "d": "SET DEFAULT"}

// Action spells out the letter of a foreign key's action.
func Action(letter string) string { return cmp.Or(actions[letter], "NO ACTION") }

func columnList(table *object.Class, places []int) string {
	names := make([]string, len(places))
	for i, place := range places {
		names[i] = parse.QuoteIdent(table.Columns[place].Name)
	}
	return "(" + List(names) + ")"
}
