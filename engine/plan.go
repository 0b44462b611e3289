package engine

import (
	"regexp"
	"slices"
	"strings"
	"time"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/ddl"
	"cdbquota/engine/query"
	"cdbquota/engine/schema"
	"cdbquota/engine/settings"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/txn"
	"cdbquota/engine/types"
)

// plan is a bound statement of any kind. It is immutable.
type plan struct {
	shape  Shape
	params []*types.Type

	// command names the statement in errors.
	command      string
	locks        []*schema.Relation
	noWait       bool
	readsTables  bool
	writes, paid bool
	// isQuery marks a statement that package query runs, on a snapshot.
	isQuery bool
	// control marks transaction control, which runs outside the hooks.
	control bool
	// once marks a statement that cannot be rehearsed.
	once bool
	// fetches marks FETCH and MOVE, which resume another statement.
	fetches bool

	// open starts the statement. It runs with its locks held, inside the hooks.
	open func(s *Session, run execution) (rowSource, error)

	// The plan holds for as long as the session sees these, if it is reusable.
	reusable bool
	schema   *schema.Schema
	planning settings.Planning

	// constantBytes is the size of the large values that planning computed.
	constantBytes int64
}

// execution is what one run of a plan is given.
type execution struct {
	params   []types.Value
	snapshot *txn.Snapshot
	// drain is true if every row will be read.
	drain bool
}

// rowSource is a running statement.
type rowSource interface {
	// Next returns nil after the last row. A row is valid until the next call.
	Next() ([]types.Value, error)
	// Tag is valid after the last row.
	Tag() string
}

// finished is a statement that has run, with the rows it has yet to return.
type finished struct {
	rows [][]types.Value
	tag  string
}

func (f *finished) Next() (row []types.Value, _ error) {
	if len(f.rows) > 0 {
		row, f.rows = f.rows[0], f.rows[1:]
	}
	return row, nil
}

func (f *finished) Tag() string { return f.tag }

// utility returns the plan of a statement that binds nothing and returns no rows.
func utility(tag string, run func(s *Session) error) *plan {
	return &plan{command: tag, reusable: true, open: func(s *Session, _ execution) (rowSource, error) {
		return &finished{tag: tag}, run(s)
	}}
}

// planOf returns a valid plan for st, binding it again if need be.
func (s *Session) planOf(st *statement) (*plan, error) {
	if s.xact.failed && !endsFailure(st.node) {
		return nil, errInFailedTransaction
	}
	// Read before binding, so that a change made meanwhile shows as a stale plan.
	current := s.Schema()
	old := st.plan
	if s.holds(old, current) {
		return old, nil
	}
	// What binding takes is counted again by each holder of the plan.
	account := s.running
	before := account.bytes
	defer func() { _ = s.charge(&account.bytes, before-account.bytes) }() // a refund cannot fail
	p, err := s.bind(st.node, st.params)
	if err != nil {
		return nil, err
	}
	p.schema, p.planning, p.constantBytes = current, s.values.Planning, account.bytes-before
	if st.fixed && !sameColumns(old.shape, p.shape) {
		return nil, errResultChanged()
	}
	st.plan = p
	return p, nil
}

func (s *Session) holds(p *plan, current *schema.Schema) bool {
	return p != nil && p.reusable && p.schema == current && p.planning == s.values.Planning
}

// planAhead is planOf for the messages that come before Execute. Binding can
// take long, so it counts as a statement that can be canceled.
func (s *Session) planAhead(sc *script, st *statement) (*plan, error) {
	if !s.activity.running && !s.holds(st.plan, s.Schema()) {
		s.enter(sc.shown)
		defer func() { s.leave(time.Now()) }()
		s.startTimer()
	}
	return s.planOf(st)
}

func sameColumns(a, b Shape) bool {
	return a.ReturnsRows == b.ReturnsRows && slices.EqualFunc(a.Columns, b.Columns, func(x, y query.Column) bool {
		return x.Name == y.Name && x.Type.OID == y.Type.OID && x.Typmod == y.Typmod
	})
}

// errResultChanged is worded as PostgreSQL's, because drivers prepare again on seeing it.
func errResultChanged() error {
	e := sqlerr.New(sqlerr.FeatureNotSupported, "cached plan must not change result type")
	e.Routine = "RevalidateCachedQuery"
	return e
}

func (s *Session) bind(node *pg_query.Node, params query.Params) (*plan, error) {
	if execute, substitute := findExecute(node); execute != nil {
		return s.bindExecute(execute, substitute)
	}
	switch n := node.GetNode().(type) {
	case nil:
		return &plan{control: true, reusable: true, open: func(*Session, execution) (rowSource, error) { return &finished{}, nil }}, nil
	case *pg_query.Node_TransactionStmt:
		return bindTransaction(n.TransactionStmt)
	case *pg_query.Node_CopyStmt:
		return s.bindCopy(n.CopyStmt)
	case *pg_query.Node_DeclareCursorStmt:
		return s.bindDeclare(n.DeclareCursorStmt, params)
	case *pg_query.Node_FetchStmt:
		return s.bindFetch(n.FetchStmt), nil
	case *pg_query.Node_VariableShowStmt:
		return s.bindShow(n.VariableShowStmt.Name), nil
	}
	switch {
	case ddl.Handles(node):
		return s.bindDefinition(node, params)
	case queryCommand(node) != "":
		return s.bindQuery(node, params)
	}
	return bindUtility(node)
}

// queryCommand names a statement of package query, or returns "".
func queryCommand(node *pg_query.Node) string {
	switch n := node.GetNode().(type) {
	case *pg_query.Node_SelectStmt:
		return "SELECT"
	case *pg_query.Node_InsertStmt:
		return "INSERT"
	case *pg_query.Node_UpdateStmt:
		return "UPDATE"
	case *pg_query.Node_DeleteStmt:
		return "DELETE"
	case *pg_query.Node_ExplainStmt:
		if inner := queryCommand(n.ExplainStmt.Query); inner != "" {
			return inner
		}
		return "EXPLAIN"
	}
	return ""
}

func (s *Session) bindQuery(node *pg_query.Node, params query.Params) (*plan, error) {
	bound, err := query.Bind(s, node, params)
	if err != nil {
		return nil, err
	}
	p := planOfQuery(bound, queryCommand(node))
	p.open = func(s *Session, run execution) (rowSource, error) { return bound.Open(s.runtime(run)) }
	return p, nil
}

func planOfQuery(bound *query.Plan, command string) *plan {
	return &plan{
		shape:  Shape{ReturnsRows: bound.ReturnsRows, Columns: bound.Columns},
		params: bound.Params, command: command, isQuery: true,
		locks: bound.Locks, noWait: bound.NoWait, readsTables: bound.ReadsTables(),
		writes: bound.Writes || len(bound.Locks) > 0, paid: bound.Paid,
		reusable: bound.Reusable(),
	}
}

func (s *Session) runtime(run execution) query.Runtime {
	return query.Runtime{Session: s, Tx: s.xact.tx, Snapshot: run.snapshot, Params: run.params, Drain: run.drain}
}

func (s *Session) bindDefinition(node *pg_query.Node, params query.Params) (*plan, error) {
	info, err := ddl.Describe(s, node, params)
	if err != nil {
		return nil, err
	}
	p := &plan{params: info.Params, command: info.Command, writes: info.Writes, paid: info.Paid}
	p.open = func(s *Session, run execution) (rowSource, error) {
		if info.NeedsBlock {
			if err := s.requireBlock(info.Command); err != nil {
				return nil, err
			}
		}
		if info.Concurrent {
			if err := s.forbidBlock(info.Command + " CONCURRENTLY"); err != nil {
				return nil, err
			}
		}
		tag, err := ddl.Run(ddl.Request{Session: s, Tx: s.tx(), Stmt: node, ParamTypes: info.Params, Params: run.params})
		return &finished{tag: tag}, err
	}
	return p, nil
}

// statementNames has the statements whose node's name does not say how they are written.
var statementNames = map[string]string{
	"AlterEnum": "ALTER TYPE", "AlterSeq": "ALTER SEQUENCE", "CompositeType": "CREATE TYPE", "CreateEnum": "CREATE TYPE",
	"CreateRange": "CREATE TYPE", "CreateTrig": "CREATE TRIGGER", "CreateEventTrig": "CREATE EVENT TRIGGER",
	"Createdb": "CREATE DATABASE", "Dropdb": "DROP DATABASE", "Rule": "CREATE RULE", "SecLabel": "SECURITY LABEL",
	"Define": "CREATE AGGREGATE, COLLATION, OPERATOR or TYPE", "Grant": "GRANT or REVOKE", "GrantRole": "GRANT or REVOKE",
	"RefreshMatView": "REFRESH MATERIALIZED VIEW", "CreateStats": "CREATE STATISTICS", "CreateTableSpace": "CREATE TABLESPACE",
	"CreateFdw": "CREATE FOREIGN DATA WRAPPER", "CreateForeignServer": "CREATE SERVER", "AlterRoleSet": "ALTER ROLE ... SET",
}

var wordStart = regexp.MustCompile(`([a-z])([A-Z])`)

// unsupportedStatement returns the 0A000 error that names node.
func unsupportedStatement(node *pg_query.Node) error {
	message := node.ProtoReflect()
	kind := message.WhichOneof(message.Descriptor().Oneofs().Get(0)).Message().Name()
	name := strings.TrimSuffix(string(kind), "Stmt")
	written, ok := statementNames[name]
	if !ok {
		written = strings.ToUpper(wordStart.ReplaceAllString(name, "$1 $2"))
	}
	err := sqlerr.Unsupported("%s", written)
	if strings.Contains(name, "Role") || name == "Grant" {
		err.Hint = "Rights come from a user's role. See cdb_create_user, cdb_set_user_role and cdb_drop_user."
	}
	return err
}
