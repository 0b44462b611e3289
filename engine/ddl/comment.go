package ddl

import (
	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
)

func (r *runner) comment(stmt *pg_query.CommentStmt) error {
	parts := stringsOf(stmt.Object.GetList().GetItems())
	switch stmt.Objtype {
	case pg_query.ObjectType_OBJECT_SCHEMA:
		n, err := r.openNamespace(stmt.Object.GetString_().GetSval())
		if err == nil {
			n.Comment = stmt.Comment
			r.Tx.DefineNamespace(n)
		}
		return err
	case pg_query.ObjectType_OBJECT_COLUMN:
		rel, column, err := r.openColumn(parts)
		if err == nil {
			r.change(rel, func(rel *schema.Relation) { rel.Columns[column].Comment = stmt.Comment })
		}
		return err
	case pg_query.ObjectType_OBJECT_TABCONSTRAINT:
		return r.commentOnConstraint(parts, stmt.Comment)
	}
	kind, isRelation := relationKinds[stmt.Objtype]
	if !isRelation {
		return sqlerr.Unsupported("COMMENT ON %s", objectKeyword(stmt.Objtype))
	}
	name, err := rangeVarOf(parts)
	if err != nil {
		return err
	}
	t, err := r.openKind(name, kind)
	if err != nil {
		return err
	}
	r.change(t.rel, func(rel *schema.Relation) {
		if t.index != nil {
			rel.IndexByOID(t.index.OID).Comment = stmt.Comment
		} else {
			rel.Comment = stmt.Comment
		}
	})
	return nil
}

func (r *runner) commentOnConstraint(parts []string, comment string) error {
	rel, name, err := r.openOwner(parts)
	if err != nil {
		return err
	}
	if _, err := constraintOf(rel, name); err != nil {
		return err
	}
	r.change(rel, func(rel *schema.Relation) { rel.ConstraintNamed(name).Comment = comment })
	return nil
}

// openOwner opens the table or view of a dotted name such as schema.table.column,
// and returns the last part.
func (r *runner) openOwner(parts []string) (*schema.Relation, string, error) {
	if len(parts) < 2 {
		return nil, "", sqlerr.New(sqlerr.SyntaxError, "column name must be qualified")
	}
	name, err := rangeVarOf(parts[:len(parts)-1])
	if err != nil {
		return nil, "", err
	}
	t, err := r.open(name)
	if err == nil && t.kind() != schema.Table && t.kind() != schema.View {
		err = t.is(schema.Table)
	}
	return t.rel, parts[len(parts)-1], err
}

func (r *runner) openColumn(parts []string) (*schema.Relation, int, error) {
	rel, name, err := r.openOwner(parts)
	if err != nil {
		return nil, 0, err
	}
	column, missing := columnOf(rel, name)
	if missing != nil {
		return nil, 0, missing
	}
	return rel, column, nil
}
