// Package bridge writes the SQL that installs the cdb_* functions in a
// PostgreSQL database, from where they reach cdbquota through dblink. The
// signatures and result types come from the table that the server registers.
package bridge

import (
	"embed"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/template"

	"cdbquota/engine/parse"
	"cdbquota/engine/schema"
	"cdbquota/engine/types"
	"cdbquota/sqlfuncs"
)

//go:embed *.sql
var sources embed.FS

// script is what install.sql is filled with.
type script struct {
	Target
	Types     []*types.Type
	Functions []function
}

// Write writes the SQL that installs or upgrades the bridge, in one transaction.
func Write(w io.Writer, target Target) error {
	s := script{Target: target}
	for _, f := range sqlfuncs.Bridged() {
		if f.Returns.IsRow() && !slices.Contains(s.Types, f.Returns) {
			s.Types = append(s.Types, f.Returns)
		}
		s.Functions = append(s.Functions, function{f, sqlfuncs.ClientSchema}, function{f, schema.Public})
	}
	templates, err := template.New("").Funcs(template.FuncMap{
		"literal": parse.QuoteLiteral, "ident": parse.QuoteIdent, "type": typeName, "fields": fieldList,
		"list":               func(items ...string) []string { return items },
		"clientSchema":       func() string { return sqlfuncs.ClientSchema },
		"holdNoticesSetting": func() string { return sqlfuncs.HoldNoticesSetting },
		"noticesFunction":    func() string { return sqlfuncs.NoticesFunction },
		"noticeType":         func() *types.Type { return sqlfuncs.NoticeType },
		"batchFunction":      func() string { return sqlfuncs.BatchFunction },
		"maxBatchSize":       func() int { return sqlfuncs.MaxBatchSize },
	}).ParseFS(sources, "*.sql")
	if err != nil {
		return err
	}
	return templates.ExecuteTemplate(w, "install.sql", s)
}

// typeName spells a type for PostgreSQL, where the composites are in CARTO's schema.
func typeName(t *types.Type) string {
	if t.IsRow() {
		return sqlfuncs.ClientSchema + "." + t.Name
	}
	return t.Format(types.NoTypmod)
}

func fieldList(t *types.Type) string {
	fields := make([]string, len(t.Fields))
	for i, field := range t.Fields {
		fields[i] = parse.QuoteIdent(field.Name) + " " + field.Type.Format(field.Typmod)
	}
	return strings.Join(fields, ", ")
}

// function is a bridged function in one of the two schemas that offer it.
type function struct {
	sqlfuncs.BridgedFunction
	Namespace string
}

// Signature returns the name and the arguments, with their defaults if asked.
func (f function) Signature(defaults bool) string {
	args := make([]string, len(f.Args))
	for i, arg := range f.Args {
		args[i] = parse.QuoteIdent(arg.Name) + " " + typeName(arg.Type)
		if defaults && arg.Default != "" {
			args[i] += " DEFAULT " + arg.Default
		}
	}
	return fmt.Sprintf("%s.%s(%s)", f.Namespace, f.Name, strings.Join(args, ", "))
}

// Values returns the SQL for the arguments as an array of texts.
func (f function) Values() string {
	values := make([]string, len(f.Args))
	for i, arg := range f.Args {
		value := fmt.Sprintf("$%d", i+1)
		if arg.Default == "now()" {
			// NULL is the moment of the call by cdbquota's clock. A time of ours
			// would differ in a retry, which its idempotency key would refuse.
			value = "nullif(" + value + ", now())"
		}
		values[i] = value + "::text"
	}
	return "ARRAY[" + strings.Join(values, ", ") + "]::text[]"
}

// ReturnsNothing reports whether the result is void.
func (f function) ReturnsNothing() bool { return f.Returns == types.Void }
