package fn

import (
	"context"

	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// Identity is who a connection logged in as.
type Identity struct {
	User string
	// UserID tells this user from a later one of the same name.
	UserID uint64
	// Database is the name that the connection reports as its database.
	Database string
	// Tenant names the set of tables that the connection sees. It is empty for
	// an operator who chose none, who can then make temporary tables only.
	Tenant    string
	Superuser bool
}

// Session is a connection as a running function sees it. It is for the
// statement's goroutine only.
type Session interface {
	// Context ends when the statement is canceled; its cause is the error to return.
	Context() context.Context
	Env() *types.Env
	Identity() Identity
	Hooks() Hooks
	Registry() *Registry
	// Schema returns the tenant's relations as the statement sees them.
	Schema() *schema.Schema
	// Storage reports on what the tenant's relations hold.
	Storage() Storage
	// SearchPath returns the schemas of search_path, "$user" left out.
	SearchPath() []string
	Setting(name string) (value string, ok bool)
	Notify(severity sqlerr.Severity, message *sqlerr.Error)
	ReadOnly() bool
	// Unfinished reports whether a cursor or a suspended statement may yet make paid calls.
	Unfinished() bool

	// Grow counts bytes that the statement keeps, or gives them back if negative.
	// Past the limit it fails with 53200.
	Grow(bytes int64) error
	// Fits fails with 53200 if a value of that size must not be built.
	Fits(bytes int64) error

	// Query runs one SELECT to its end inside the current statement, with the
	// same rights and limits.
	Query(sql string) (columns []types.Field, rows [][]types.Value, err error)
	// Rehearse makes a dry run of one statement inside the current one.
	Rehearse(sql string) error
	// DryRun is true while a statement runs only to count its paid calls. Its
	// writes are undone, and a function must have no effect that outlives it.
	// Where a paid result would steer the statement, the run takes the dearer
	// path; where that gives no bound it fails with 0A000.
	DryRun() bool
}

// Storage answers what a schema does not say of a connection's relations.
type Storage interface {
	// Size measures a table or an index.
	Size(oid uint32) (rows, bytes int64)
	// SequencePosition returns a sequence's value, and whether it has been handed out.
	SequencePosition(oid uint32) (last int64, called bool)
}

// Hooks is the application's part in one connection. The engine calls it on
// the statement's goroutine.
type Hooks interface {
	// Begin runs before each top-level statement, after its locks are taken, and
	// again each time a suspended one resumes. An error refuses the statement.
	Begin(s Statement) error
	// End follows every Begin, whatever the outcome, before any commit. An error
	// fails the statement.
	End() error
	// Flush returns once all that the connection has been charged is durable. It
	// runs before any byte is sent and before a commit. After an error, the rows
	// not yet sent are dropped.
	Flush() error
	// Holds reports whether credits are set aside for work that the connection has
	// yet to finish. Its client may then not stay silent for ever.
	Holds() bool
	// SetPassword serves ALTER ROLE; the password may be a SCRAM verifier.
	SetPassword(user, password string) error
	// Roles lists the users that this connection may know of.
	Roles() []Role
	// Databases lists the databases that this connection may know of.
	Databases() []string
	Close()
}

// Statement is what Hooks.Begin learns of a statement.
type Statement struct {
	// Writes is true if it changes tables or their definitions.
	Writes bool
	// Paid is true if it may call a paid function.
	Paid bool
	// Rehearse makes a dry run of it. It is nil for a statement that is resumed
	// or is not Paid, and fails with 0A000 for one that cannot be run twice.
	Rehearse func() error
}

// Role is a user as pg_roles shows one.
type Role struct {
	OID                             uint32
	Name                            string
	Superuser, ManagesUsers, Writes bool
}

// Setting is a run-time parameter that the application adds.
type Setting struct {
	Name, Default, Description string
	// Boolean values are checked, and shown as on or off.
	Boolean bool
}
