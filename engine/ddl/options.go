package ddl

import (
	"slices"
	"strconv"
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
)

// storageParameters tune how PostgreSQL keeps a relation, and change no result.
// They are kept for the catalog to show.
var storageParameters = map[schema.Kind][]string{
	schema.Table: {
		"fillfactor", "parallel_workers", "toast_tuple_target", "user_catalog_table",
		"vacuum_index_cleanup", "vacuum_truncate", "log_autovacuum_min_duration",
	},
	indexKind:   {"fillfactor", "deduplicate_items", "buffering", "fastupdate", "gin_pending_list_limit", "pages_per_range", "autosummarize"},
	schema.View: {"security_barrier", "security_invoker"},
}

// checkPlacement accepts the one tablespace and the one table access method.
func checkPlacement(tablespace, method string) error {
	if tablespace != "" && tablespace != "pg_default" {
		return sqlerr.New(sqlerr.UndefinedObject, `tablespace "%s" does not exist`, tablespace)
	}
	if method != "" && method != "heap" {
		return sqlerr.New(sqlerr.UndefinedObject, `access method "%s" does not exist`, method)
	}
	return nil
}

// optionText returns an option's value as it was written.
func optionText(option *pg_query.DefElem) string {
	switch arg := option.Arg.GetNode().(type) {
	case *pg_query.Node_Integer:
		return strconv.Itoa(int(arg.Integer.Ival))
	case *pg_query.Node_Float:
		return arg.Float.Fval
	case *pg_query.Node_String_:
		return arg.String_.Sval
	case *pg_query.Node_Boolean:
		return strconv.FormatBool(arg.Boolean.Boolval)
	case *pg_query.Node_TypeName:
		return strings.Join(stringsOf(arg.TypeName.Names), ".")
	}
	return "true"
}

// setOptions returns the options with the given ones set.
func setOptions(options []string, kind schema.Kind, elems []*pg_query.Node) ([]string, error) {
	options = resetOptions(options, elems)
	for _, elem := range elems {
		option := elem.GetDefElem()
		name, value := option.Defname, optionText(option)
		toast := kind == schema.Table && option.Defnamespace == "toast" && strings.HasPrefix(name, "autovacuum_")
		percent, _ := strconv.Atoi(value)
		switch {
		case name == "oids" && (value == "false" || value == "off" || value == "0"), toast:
			continue
		case name == "oids" || name == "check_option" || option.Defnamespace != "":
			return nil, sqlerr.Unsupported("the parameter %s", strings.TrimPrefix(option.Defnamespace+"."+name, "."))
		case name == "fillfactor" && (percent < 10 || percent > 100):
			return nil, sqlerr.New(sqlerr.InvalidParameterValue, `value %s out of bounds for option "fillfactor"`, value).
				WithDetail(`Valid values are between "10" and "100".`)
		case kind == schema.Table && strings.HasPrefix(name, "autovacuum_"):
		case !slices.Contains(storageParameters[kind], name):
			return nil, sqlerr.New(sqlerr.InvalidParameterValue, `unrecognized parameter "%s"`, name)
		}
		options = append(options, name+"="+value)
	}
	return options, nil
}

// resetOptions returns a copy of the options without the named ones.
func resetOptions(options []string, elems []*pg_query.Node) []string {
	return slices.DeleteFunc(slices.Clone(options), func(option string) bool {
		return slices.ContainsFunc(elems, func(elem *pg_query.Node) bool {
			return strings.HasPrefix(option, elem.GetDefElem().Defname+"=")
		})
	})
}
