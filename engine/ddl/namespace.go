package ddl

import (
	"cmp"
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
)

func (r *runner) createNamespace(stmt *pg_query.CreateSchemaStmt) error {
	if len(stmt.SchemaElts) > 0 {
		return sqlerr.Unsupported("CREATE SCHEMA with elements")
	}
	owner, err := r.roleOf(stmt.Authrole)
	if err != nil {
		return err
	}
	name := cmp.Or(stmt.Schemaname, owner)
	if err := r.claimNamespace(name); sqlerr.Is(err, sqlerr.DuplicateSchema) {
		return r.skip(stmt.IfNotExists, sqlerr.From(err))
	} else if err != nil {
		return err
	}
	r.Tx.DefineNamespace(schema.Namespace{OID: r.Tx.NewOID(), Name: name, Owner: owner})
	return nil
}

// claimNamespace reserves the name of a schema until the transaction ends.
func (r *runner) claimNamespace(name string) error {
	if strings.HasPrefix(name, "pg_") {
		return sqlerr.New(sqlerr.ReservedName, `unacceptable schema name "%s"`, name).
			WithDetail(`The prefix "pg_" is reserved for system schemas.`)
	}
	if !r.schema().HasNamespace(name) {
		if err := r.Tx.LockNamespace(r.ctx, name); err != nil {
			return err
		}
	}
	if r.schema().HasNamespace(name) || r.isServerNamespace(name) {
		return sqlerr.New(sqlerr.DuplicateSchema, `schema "%s" already exists`, name)
	}
	return r.checkTenant()
}

// openNamespace takes the right to change a schema that a user made, and returns a copy.
func (r *runner) openNamespace(name string) (schema.Namespace, error) {
	if name == schema.Public || name == schema.Temp || r.isServerNamespace(name) {
		return schema.Namespace{}, sqlerr.New(sqlerr.InsufficientPrivilege, `permission denied: schema "%s" belongs to the server`, name)
	}
	if err := r.Tx.LockNamespace(r.ctx, name); err != nil {
		return schema.Namespace{}, err
	}
	if n := r.schema().Namespace(name); n != nil {
		return *n, nil
	}
	return schema.Namespace{}, undefinedNamespace(name)
}

func (r *runner) renameNamespace(from, to string) error {
	n, err := r.openNamespace(from)
	if err != nil {
		return err
	}
	if err := r.claimNamespace(to); err != nil {
		return err
	}
	rels, err := r.lockWhere(func(rel *schema.Relation) bool { return rel.Namespace == from })
	if err != nil {
		return err
	}
	n.Name = to
	r.Tx.DefineNamespace(n)
	return r.move(rels, to)
}

func (r *runner) setNamespaceOwner(stmt *pg_query.AlterOwnerStmt) error {
	n, err := r.openNamespace(stmt.Object.GetString_().GetSval())
	if err != nil {
		return err
	}
	if n.Owner, err = r.roleOf(stmt.Newowner); err != nil {
		return err
	}
	r.Tx.DefineNamespace(n)
	return nil
}
