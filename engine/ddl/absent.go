package ddl

import (
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/query"
	"cdbquota/engine/sqlerr"
)

// dropAbsent is DROP for the kinds of object that a user cannot make. Scripts
// drop them with IF EXISTS before they start.
func (r *runner) dropAbsent(stmt *pg_query.DropStmt) error {
	for _, node := range stmt.Objects {
		missing := r.absence(stmt.RemoveType, node)
		if missing == nil {
			return sqlerr.Unsupported("%s", r.tag)
		}
		if err := r.skip(stmt.MissingOk && missing.Code != sqlerr.WrongObjectType, missing); err != nil {
			return err
		}
	}
	return nil
}

// absence says why a name is of no object of that kind. It is nil if the server may have one.
func (r *runner) absence(kind pg_query.ObjectType, node *pg_query.Node) *sqlerr.Error {
	parts, code := stringsOf(node.GetList().GetItems()), sqlerr.UndefinedObject
	word := strings.ToLower(objectKeyword(kind))
	switch kind {
	case pg_query.ObjectType_OBJECT_TRIGGER, pg_query.ObjectType_OBJECT_POLICY, pg_query.ObjectType_OBJECT_STATISTIC_EXT:
	case pg_query.ObjectType_OBJECT_MATVIEW, pg_query.ObjectType_OBJECT_FOREIGN_TABLE:
		if name, err := rangeVarOf(parts); err == nil {
			if _, err := r.find(name); !isMissing(err) {
				return sqlerr.New(sqlerr.WrongObjectType, `"%s" is not a %s`, name.Relname, word)
			}
		}
		if kind == pg_query.ObjectType_OBJECT_MATVIEW {
			code = sqlerr.UndefinedTable
		}
	case pg_query.ObjectType_OBJECT_TYPE, pg_query.ObjectType_OBJECT_DOMAIN:
		if _, _, err := query.ResolveType(node.GetTypeName()); !isMissing(err) {
			return nil
		}
		parts = stringsOf(node.GetTypeName().Names)
	case pg_query.ObjectType_OBJECT_FUNCTION, pg_query.ObjectType_OBJECT_PROCEDURE,
		pg_query.ObjectType_OBJECT_ROUTINE, pg_query.ObjectType_OBJECT_AGGREGATE:
		parts, code = stringsOf(node.GetObjectWithArgs().Objname), sqlerr.UndefinedFunction
		if len(r.Session.Registry().Overloads(parts[len(parts)-1])) > 0 {
			return nil
		}
	case pg_query.ObjectType_OBJECT_EXTENSION:
		if parts = stringsOf([]*pg_query.Node{node}); isInstalled(parts[0]) {
			return nil
		}
	default:
		return nil
	}
	return sqlerr.New(code, `%s "%s" does not exist`, word, parts[len(parts)-1])
}

// isInstalled reports whether every tenant is shown to have an extension.
func isInstalled(extension string) bool { return extension == "postgis" || extension == "plpgsql" }

// createExtension accepts only, with IF NOT EXISTS, those that are there.
func (r *runner) createExtension(stmt *pg_query.CreateExtensionStmt) error {
	if !isInstalled(stmt.Extname) {
		return sqlerr.New(sqlerr.FeatureNotSupported, `extension "%s" is not available`, stmt.Extname)
	}
	return r.skip(stmt.IfNotExists, sqlerr.New(sqlerr.DuplicateObject, `extension "%s" already exists`, stmt.Extname))
}
