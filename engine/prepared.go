package engine

import (
	"slices"
	"time"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/query"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// prepared is a statement with a name. Its parameter types are settled.
type prepared struct {
	*script
	statement
	fromSQL    bool
	preparedAt time.Time
	runs       int64
	bytes      int64
}

// addPrepared binds the one statement of sc and enters it under a name.
func (s *Session) addPrepared(name string, sc *script, fromSQL bool) error {
	source := &sc.statements[0]
	bound, err := s.planAhead(sc, source)
	if err != nil {
		return err
	}
	if s.prepared[name] != nil {
		return sqlerr.New(sqlerr.DuplicatePreparedStatement, "prepared statement %q already exists", name)
	}
	paramTypes := bound.params
	if len(paramTypes) < len(source.params.Types) {
		paramTypes = source.params.Types // a statement that binds no expression
	}
	if i := slices.Index(paramTypes, nil); i >= 0 {
		return sqlerr.New(sqlerr.IndeterminateDatatype, "could not determine data type of parameter $%d", i+1)
	}
	p := &prepared{script: sc, fromSQL: fromSQL, preparedAt: s.env.Now, statement: statement{
		node: source.node, params: query.Params{Types: paramTypes}, plan: bound, fixed: queryCommand(source.node) != "",
	}}
	if name != "" {
		if err := s.charge(&p.bytes, planBytes(sc.text)+bound.constantBytes+int64(len(name))); err != nil {
			return err
		}
	}
	s.prepared[name] = p
	return nil
}

func (s *Session) findPrepared(name string) (*prepared, error) {
	if p := s.prepared[name]; p != nil {
		return p, nil
	}
	e := sqlerr.New(sqlerr.InvalidSQLStatementName, "prepared statement %q does not exist", name)
	if name == "" {
		e.Message = "unnamed prepared statement does not exist"
	}
	e.Routine = "FetchPreparedStatement"
	return nil, e
}

// CloseStatement drops a prepared statement, if it exists.
func (s *Session) CloseStatement(name string) {
	if p := s.prepared[name]; p != nil {
		delete(s.prepared, name)
		s.refund(&p.bytes)
	}
}

func (s *Session) closeNamedStatements() {
	for name := range s.prepared {
		if name != "" {
			s.CloseStatement(name)
		}
	}
}

// prepareSQL serves the PREPARE statement.
func (s *Session) prepareSQL(stmt *pg_query.PrepareStmt) error {
	params := query.Params{Infer: true}
	for _, arg := range stmt.Argtypes {
		t, _, err := query.ResolveType(arg.GetTypeName())
		if err != nil {
			return err
		}
		if t == types.Unknown {
			t = nil
		}
		params.Types = append(params.Types, t)
	}
	source := s.running.script
	return s.addPrepared(stmt.Name, &script{
		text: source.text, shown: source.shown, statements: []statement{{node: stmt.Query, params: params}},
	}, true)
}

func bindDeallocate(name string) *plan {
	if name == "" {
		return utility("DEALLOCATE ALL", func(s *Session) error {
			s.closeNamedStatements()
			return nil
		})
	}
	return utility("DEALLOCATE", func(s *Session) error {
		_, err := s.findPrepared(name)
		s.CloseStatement(name)
		return err
	})
}

// substitution returns a statement with a query in the place of its EXECUTE.
type substitution func(query *pg_query.Node) *pg_query.Node

// findExecute returns the EXECUTE that node is or holds, or nil. The
// substitution is nil for a bare one.
func findExecute(node *pg_query.Node) (*pg_query.ExecuteStmt, substitution) {
	if explain := node.GetExplainStmt(); explain.GetQuery().GetExecuteStmt() != nil {
		return explain.Query.GetExecuteStmt(), func(q *pg_query.Node) *pg_query.Node {
			return &pg_query.Node{Node: &pg_query.Node_ExplainStmt{ExplainStmt: &pg_query.ExplainStmt{Query: q, Options: explain.Options}}}
		}
	}
	if create := node.GetCreateTableAsStmt(); create.GetQuery().GetExecuteStmt() != nil {
		return create.Query.GetExecuteStmt(), func(q *pg_query.Node) *pg_query.Node {
			return &pg_query.Node{Node: &pg_query.Node_CreateTableAsStmt{CreateTableAsStmt: &pg_query.CreateTableAsStmt{
				Query: q, Into: create.Into, Objtype: create.Objtype, IsSelectInto: create.IsSelectInto, IfNotExists: create.IfNotExists,
			}}}
		}
	}
	return node.GetExecuteStmt(), nil
}

// bindExecute returns the plan of the prepared statement, made to compute its
// own arguments.
func (s *Session) bindExecute(stmt *pg_query.ExecuteStmt, substitute substitution) (*plan, error) {
	source, err := s.findPrepared(stmt.Name)
	if err != nil {
		return nil, err
	}
	// The protocol can prepare an EXECUTE, so without this one could run itself.
	if inner, _ := findExecute(source.node); inner != nil || queryCommand(source.node) == "" {
		return nil, sqlerr.Unsupported("EXECUTE of a statement other than SELECT, INSERT, UPDATE or DELETE")
	}
	args, err := s.bindArguments(stmt, source.params.Types)
	if err != nil {
		return nil, err
	}
	target := &source.statement
	if substitute != nil {
		target = &statement{node: substitute(source.node), params: source.params}
	}
	inner, err := s.planOf(target)
	if err != nil {
		return nil, withoutPosition(err)
	}
	p := *inner
	p.params, p.reusable = nil, false
	p.paid = p.paid || slices.ContainsFunc(args, func(arg *query.RowExpr) bool { return arg.Paid })
	p.open = func(s *Session, run execution) (_ rowSource, err error) {
		run.params = make([]types.Value, len(args))
		for i, arg := range args {
			if run.params[i], err = arg.Func(s)(nil); err != nil {
				return nil, err
			}
		}
		source.runs++
		return inner.open(s, run)
	}
	return &p, nil
}

func (s *Session) bindArguments(stmt *pg_query.ExecuteStmt, paramTypes []*types.Type) ([]*query.RowExpr, error) {
	if len(stmt.Params) != len(paramTypes) {
		return nil, sqlerr.New(sqlerr.SyntaxError, "wrong number of parameters for prepared statement %q", stmt.Name).
			WithDetail("Expected %d parameters but got %d.", len(paramTypes), len(stmt.Params))
	}
	args := make([]*query.RowExpr, len(paramTypes))
	for i, expr := range stmt.Params {
		var err error
		args[i], err = query.BindExpr(s, expr, query.ExprSpec{Kind: "EXECUTE parameter", Type: paramTypes[i], Typmod: types.NoTypmod})
		if err != nil {
			return nil, err
		}
	}
	return args, nil
}
