package ddl

import (
	"errors"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
)

// renamedKind returns the kind of object that follows ALTER in a renaming.
func renamedKind(stmt *pg_query.RenameStmt) pg_query.ObjectType {
	switch stmt.RenameType {
	case pg_query.ObjectType_OBJECT_COLUMN:
		return stmt.RelationType
	case pg_query.ObjectType_OBJECT_TABCONSTRAINT:
		return pg_query.ObjectType_OBJECT_TABLE
	}
	return stmt.RenameType
}

func (r *runner) rename(stmt *pg_query.RenameStmt) error {
	written := renamedKind(stmt)
	switch written {
	case pg_query.ObjectType_OBJECT_SCHEMA:
		return r.renameNamespace(stmt.Subname, stmt.Newname)
	case pg_query.ObjectType_OBJECT_INDEX:
		written = pg_query.ObjectType_OBJECT_TABLE // It too renames any kind.
	}
	return r.alter(stmt.Relation, written, stmt.MissingOk, func(t target) (err error) {
		e := r.edit(t.rel)
		switch {
		case stmt.Subname != "" && t.kind() != schema.Table && t.kind() != schema.View:
			return t.is(schema.Table)
		case stmt.RenameType == pg_query.ObjectType_OBJECT_COLUMN:
			err = e.renameColumn(stmt.Subname, stmt.Newname)
		case stmt.RenameType == pg_query.ObjectType_OBJECT_TABCONSTRAINT:
			err = e.renameConstraint(stmt.Subname, stmt.Newname)
		case t.index != nil:
			err = e.renameIndex(t.index.OID, stmt.Newname)
		default:
			e.rel.Name, err = stmt.Newname, r.claim(t.rel.Namespace, stmt.Newname)
		}
		if err != nil {
			return err
		}
		return e.finish()
	})
}

func (e *editor) renameColumn(from, to string) error {
	place := e.rel.ColumnNamed(from)
	switch {
	case place < 0:
		return sqlerr.New(sqlerr.UndefinedColumn, `column "%s" does not exist`, from)
	case e.rel.ColumnNamed(to) >= 0:
		return duplicateColumn(e.rel, to)
	}
	e.rel.Columns[place].Name = to
	errs := []error{checkColumnName(e.rel, to)}
	for i := range e.rel.Columns {
		errs = append(errs, renameInExpr(&e.rel.Columns[i].Generated, from, to))
	}
	for i := range e.rel.Constraints {
		errs = append(errs, renameInExpr(&e.rel.Constraints[i].Check, from, to))
	}
	for i := range e.rel.Indexes {
		index := &e.rel.Indexes[i]
		errs = append(errs, renameInExpr(&index.Where, from, to))
		for j := range index.Keys {
			errs = append(errs, renameInExpr(&index.Keys[j].Expr, from, to))
		}
	}
	return errors.Join(errs...)
}

func (e *editor) renameConstraint(from, to string) error {
	c := e.rel.ConstraintNamed(from)
	switch {
	case c == nil:
		return sqlerr.New(sqlerr.UndefinedObject, `constraint "%s" for table "%s" does not exist`, from, e.rel.Name)
	case c.Kind == schema.PrimaryKey || c.Kind == schema.Unique:
		return e.renameIndex(c.Index, to)
	case e.rel.ConstraintNamed(to) != nil:
		return duplicateConstraint(e.rel, to)
	}
	c.Name = to
	return nil
}

// renameIndex also renames the key that the index enforces.
func (e *editor) renameIndex(oid uint32, to string) error {
	if err := e.claim(e.rel.Namespace, to); err != nil {
		return err
	}
	if key := e.rel.KeyOf(oid); key != nil {
		if e.rel.ConstraintNamed(to) != nil {
			return duplicateConstraint(e.rel, to)
		}
		key.Name = to
	}
	e.rel.IndexByOID(oid).Name = to
	return nil
}

// setNamespace moves a relation, with its indexes and sequences, to another schema.
func (r *runner) setNamespace(stmt *pg_query.AlterObjectSchemaStmt) error {
	return r.alter(stmt.Relation, stmt.ObjectType, stmt.MissingOk, func(t target) error {
		to, err := r.creationNamespace(&pg_query.RangeVar{Schemaname: stmt.Newschema, Relname: t.name(), Location: -1})
		switch {
		case err != nil:
			return err
		case t.index != nil:
			return sqlerr.New(sqlerr.WrongObjectType, `cannot change schema of index "%s"`, t.name())
		case t.rel.IsTemp() || to == schema.Temp:
			return sqlerr.New(sqlerr.FeatureNotSupported, "cannot move objects into or out of temporary schemas")
		case t.rel.Sequence != nil && t.rel.Sequence.OwnerTable != 0:
			return sqlerr.New(sqlerr.FeatureNotSupported, "cannot move an owned sequence into another schema")
		case to == t.rel.Namespace:
			return nil
		}
		seqs, err := r.lockWhere(ownedBy(t.rel.OID))
		if err != nil {
			return err
		}
		return r.move(append(seqs, t.rel), to)
	})
}

// move puts locked relations into another schema.
func (r *runner) move(rels []*schema.Relation, namespace string) error {
	for _, rel := range rels {
		if err := r.claim(namespace, rel.Name); err != nil {
			return err
		}
		for _, index := range rel.Indexes {
			if err := r.claim(namespace, index.Name); err != nil {
				return err
			}
		}
		r.change(rel, func(rel *schema.Relation) { rel.Namespace = namespace })
	}
	return nil
}
