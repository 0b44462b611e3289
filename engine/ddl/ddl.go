// Package ddl runs the statements that make, change and drop definitions. They
// are transactional, and lock only the names and relations that they touch.
package ddl

import (
	"context"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/fn"
	"cdbquota/engine/query"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/txn"
	"cdbquota/engine/types"
)

// Info is what is known of a statement before it runs.
type Info struct {
	// Command names it in messages, such as CREATE TABLE.
	Command string
	Params  []*types.Type
	// Writes is true if it needs the right to write.
	Writes bool
	// Paid is true if it may call a paid function.
	Paid bool
	// NeedsBlock is true if it is an error outside a transaction block.
	NeedsBlock bool
	// Concurrent is true for CONCURRENTLY, which is an error inside one.
	Concurrent bool
}

// Request is a statement to run. Session.Schema must follow the changes in Tx.
type Request struct {
	Session    fn.Session
	Tx         *txn.Tx
	Stmt       *pg_query.Node
	ParamTypes []*types.Type
	Params     []types.Value
}

// Handles reports whether a statement is for Run.
func Handles(stmt *pg_query.Node) bool { return commandOf(stmt).run != nil }

// Describe tells of a statement that Handles accepts, without running it.
func Describe(s fn.Session, stmt *pg_query.Node, params query.Params) (Info, error) {
	info := Info{Command: commandOf(stmt).name, Params: params.Types, Writes: true}
	if create := tableFromQuery(stmt); create != nil {
		plan, err := bindSource(s, create, params)
		if err != nil {
			return Info{}, err
		}
		info.Params, info.Paid = plan.Params, plan.Paid && !create.Into.SkipData
	}
	switch n := stmt.Node.(type) {
	case *pg_query.Node_AlterTableStmt:
		info.Paid = mayPay(s.Registry(), n.AlterTableStmt)
	case *pg_query.Node_LockStmt:
		info.Writes, info.NeedsBlock = n.LockStmt.Mode > rowShareMode, true
	case *pg_query.Node_ConstraintsSetStmt:
		info.Writes = false
	case *pg_query.Node_IndexStmt:
		info.Concurrent = n.IndexStmt.Concurrent
	case *pg_query.Node_DropStmt:
		info.Concurrent = n.DropStmt.Concurrent
	}
	return info, nil
}

// Run runs a statement that Handles accepts and returns its command tag. It takes
// its locks before any paid call. After an error the caller must roll back.
func Run(req Request) (tag string, err error) {
	c := commandOf(req.Stmt)
	r := &runner{Request: req, ctx: req.Session.Context(), tag: c.name}
	if err := c.run(r); err != nil {
		return "", err
	}
	return r.tag, req.Tx.CheckOIDs()
}

// runner is one statement as it runs.
type runner struct {
	Request
	ctx context.Context
	tag string
}

func (r *runner) schema() *schema.Schema { return r.Tx.Schema() }

func (r *runner) notice(message *sqlerr.Error) { r.Session.Notify(sqlerr.Notice, message) }

// skip reports as a notice the error that IF EXISTS or IF NOT EXISTS forgives.
func (r *runner) skip(forgiven bool, err *sqlerr.Error) error {
	if !forgiven {
		return err
	}
	notice := sqlerr.New(err.Code, "%s, skipping", err.Message)
	if isMissing(err) || err.Code == sqlerr.UndefinedFunction {
		notice.Code = sqlerr.SuccessfulCompletion
	}
	r.notice(notice)
	return nil
}

type command struct {
	name string
	run  func(*runner) error
}

func on[T any](name string, run func(*runner, *T) error, stmt *T) command {
	return command{name, func(r *runner) error { return run(r, stmt) }}
}

func commandOf(stmt *pg_query.Node) command {
	switch n := stmt.Node.(type) {
	case *pg_query.Node_SelectStmt:
		if create := tableFromQuery(stmt); create != nil {
			return on("SELECT INTO", (*runner).createTableAs, create)
		}
	case *pg_query.Node_CreateTableAsStmt:
		return on("CREATE TABLE AS", (*runner).createTableAs, n.CreateTableAsStmt)
	case *pg_query.Node_CreateStmt:
		return on("CREATE TABLE", (*runner).createTable, n.CreateStmt)
	case *pg_query.Node_IndexStmt:
		return on("CREATE INDEX", (*runner).createIndex, n.IndexStmt)
	case *pg_query.Node_ViewStmt:
		return on("CREATE VIEW", (*runner).createView, n.ViewStmt)
	case *pg_query.Node_CreateSeqStmt:
		return on("CREATE SEQUENCE", (*runner).createSequence, n.CreateSeqStmt)
	case *pg_query.Node_CreateSchemaStmt:
		return on("CREATE SCHEMA", (*runner).createNamespace, n.CreateSchemaStmt)
	case *pg_query.Node_CreateExtensionStmt:
		return on("CREATE EXTENSION", (*runner).createExtension, n.CreateExtensionStmt)
	case *pg_query.Node_AlterSeqStmt:
		return on("ALTER SEQUENCE", (*runner).alterSequence, n.AlterSeqStmt)
	case *pg_query.Node_AlterTableStmt:
		return onObject("ALTER", n.AlterTableStmt.Objtype, (*runner).alterTable, n.AlterTableStmt)
	case *pg_query.Node_RenameStmt:
		return onObject("ALTER", renamedKind(n.RenameStmt), (*runner).rename, n.RenameStmt)
	case *pg_query.Node_AlterObjectSchemaStmt:
		return onObject("ALTER", n.AlterObjectSchemaStmt.ObjectType, (*runner).setNamespace, n.AlterObjectSchemaStmt)
	case *pg_query.Node_AlterOwnerStmt:
		return onObject("ALTER", n.AlterOwnerStmt.ObjectType, (*runner).setNamespaceOwner, n.AlterOwnerStmt)
	case *pg_query.Node_DropStmt:
		return on("DROP "+objectKeyword(n.DropStmt.RemoveType), (*runner).drop, n.DropStmt)
	case *pg_query.Node_TruncateStmt:
		return on("TRUNCATE TABLE", (*runner).truncate, n.TruncateStmt)
	case *pg_query.Node_CommentStmt:
		return on("COMMENT", (*runner).comment, n.CommentStmt)
	case *pg_query.Node_LockStmt:
		return on("LOCK TABLE", (*runner).lockTables, n.LockStmt)
	case *pg_query.Node_ReindexStmt:
		return on("REINDEX", (*runner).reindex, n.ReindexStmt)
	case *pg_query.Node_ConstraintsSetStmt:
		return on("SET CONSTRAINTS", (*runner).setConstraints, n.ConstraintsSetStmt)
	}
	return command{}
}

// onObject is on, for a statement that can name kinds of object that do not exist here.
func onObject[T any](verb string, kind pg_query.ObjectType, run func(*runner, *T) error, stmt *T) command {
	name := verb + " " + objectKeyword(kind)
	if canBeMade(kind) {
		return on(name, run, stmt)
	}
	return command{name, func(*runner) error { return sqlerr.Unsupported("%s", name) }}
}
