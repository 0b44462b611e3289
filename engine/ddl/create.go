package ddl

import (
	"strconv"

	pg_query "github.com/pganalyze/pg_query_go/v5"
	"google.golang.org/protobuf/proto"

	"cdbquota/engine/fn"
	"cdbquota/engine/query"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/txn"
	"cdbquota/engine/types"
)

// newTable starts a table from the clauses that CREATE TABLE and CREATE TABLE AS
// share. It returns nil and no error if IF NOT EXISTS finds the name taken.
func (r *runner) newTable(into *pg_query.IntoClause, ifNotExists bool) (*editor, error) {
	rel, err := r.newRelation(schema.Table, into.Rel, ifNotExists)
	if rel == nil {
		return nil, err
	}
	if into.OnCommit > pg_query.OnCommitAction_ONCOMMIT_NOOP && !rel.IsTemp() {
		return nil, sqlerr.New(sqlerr.InvalidTableDefinition, "ON COMMIT can only be used on temporary tables")
	}
	switch into.OnCommit {
	case pg_query.OnCommitAction_ONCOMMIT_DELETE_ROWS:
		rel.OnCommit = schema.DeleteRows
	case pg_query.OnCommitAction_ONCOMMIT_DROP:
		rel.OnCommit = schema.DropOnCommit
	}
	if err := checkPlacement(into.TableSpaceName, into.AccessMethod); err != nil {
		return nil, err
	}
	if rel.Options, err = setOptions(nil, schema.Table, into.Options); err != nil {
		return nil, err
	}
	e := r.edit(rel)
	e.save()
	return e, nil
}

func (r *runner) createTable(stmt *pg_query.CreateStmt) error {
	switch {
	case stmt.Partbound != nil || stmt.Partspec != nil:
		return sqlerr.Unsupported("table partitioning")
	case len(stmt.InhRelations) > 0:
		return sqlerr.Unsupported("INHERITS")
	case stmt.OfTypename != nil:
		return sqlerr.Unsupported("CREATE TABLE OF a type")
	}
	e, err := r.newTable(&pg_query.IntoClause{
		Rel: stmt.Relation, OnCommit: stmt.Oncommit, Options: stmt.Options,
		TableSpaceName: stmt.Tablespacename, AccessMethod: stmt.AccessMethod,
	}, stmt.IfNotExists)
	if e == nil {
		return err
	}
	var constraints []*pg_query.Constraint
	for _, element := range stmt.TableElts {
		var more []*pg_query.Constraint
		switch n := element.Node.(type) {
		case *pg_query.Node_ColumnDef:
			more, err = e.addColumn(n.ColumnDef)
		case *pg_query.Node_Constraint:
			more = append(more, proto.CloneOf(n.Constraint))
		case *pg_query.Node_TableLikeClause:
			err = e.addLike(n.TableLikeClause)
		}
		if err != nil {
			return err
		}
		constraints = append(constraints, more...)
	}
	for _, c := range constraints {
		c.SkipValidation = false // There is no row to break it.
	}
	if err := e.addConstraints(constraints); err != nil {
		return err
	}
	return e.finish()
}

// tableFromQuery returns CREATE TABLE AS or SELECT INTO as the former, and nil
// for any other statement.
func tableFromQuery(stmt *pg_query.Node) *pg_query.CreateTableAsStmt {
	if firstSelect(stmt).GetIntoClause() == nil {
		return stmt.GetCreateTableAsStmt()
	}
	source := proto.CloneOf(stmt)
	first := firstSelect(source)
	create := &pg_query.CreateTableAsStmt{Query: source, Into: first.IntoClause, Objtype: pg_query.ObjectType_OBJECT_TABLE}
	first.IntoClause = nil
	return create
}

func firstSelect(stmt *pg_query.Node) *pg_query.SelectStmt {
	first := stmt.GetSelectStmt()
	for first.GetLarg() != nil {
		first = first.Larg
	}
	return first
}

func bindSource(s fn.Session, stmt *pg_query.CreateTableAsStmt, params query.Params) (*query.Plan, error) {
	switch {
	case stmt.Objtype != pg_query.ObjectType_OBJECT_TABLE:
		return nil, sqlerr.Unsupported("CREATE %s", objectKeyword(stmt.Objtype))
	case stmt.Query.GetSelectStmt() == nil:
		return nil, sqlerr.Unsupported("CREATE TABLE AS EXECUTE")
	}
	return query.Bind(s, stmt.Query, params)
}

// lockSource binds the query of CREATE TABLE AS to the snapshot that it will read.
func (r *runner) lockSource(stmt *pg_query.CreateTableAsStmt) (*query.Plan, *txn.Snapshot, error) {
	for {
		seen := r.schema()
		plan, err := bindSource(r.Session, stmt, query.Params{Types: r.ParamTypes})
		if err != nil {
			return nil, nil, err
		}
		if err := r.Tx.Lock(r.ctx, plan.Locks, plan.NoWait); err != nil {
			return nil, nil, err
		}
		if snapshot := r.Tx.Snapshot(); snapshot.Schema() == seen {
			return plan, snapshot, nil
		}
	}
}

func (r *runner) createTableAs(stmt *pg_query.CreateTableAsStmt) error {
	plan, snapshot, err := r.lockSource(stmt)
	if err != nil {
		return err
	}
	e, err := r.newTable(stmt.Into, stmt.IfNotExists)
	if e == nil {
		return err
	}
	if len(stmt.Into.ColNames) > len(plan.Columns) {
		return sqlerr.New(sqlerr.SyntaxError, "too many column names were specified")
	}
	if err := e.addResultColumns(plan, stringsOf(stmt.Into.ColNames)); err != nil {
		return err
	}
	if e.save(); stmt.Into.SkipData {
		return nil
	}
	result, err := plan.Open(query.Runtime{Session: r.Session, Tx: r.Tx, Snapshot: snapshot, Params: r.Params, Drain: true})
	if err != nil {
		return err
	}
	return r.fill(r.schema().ByOID(e.rel.OID), result)
}

func (r *runner) fill(rel *schema.Relation, result *query.Result) error {
	w, err := r.Tx.Writer(rel, query.Compiler(r.Session))
	if err != nil {
		return err
	}
	for count := 0; ; count++ {
		row, err := result.Next()
		if err != nil {
			return err
		}
		if row == nil {
			r.tag = "SELECT " + strconv.Itoa(count)
			return w.Finish()
		}
		if _, err := w.Insert(row); err != nil {
			return err
		}
	}
}

// addResultColumns adds a query's columns, the first of them under the given names.
func (e *editor) addResultColumns(plan *query.Plan, names []string) error {
	for i, c := range plan.Columns {
		if i < len(names) {
			c.Name = names[i]
		}
		if c.Type == types.Unknown {
			c.Type = types.Text
		}
		if err := e.appendColumn(c.Field); err != nil {
			return err
		}
	}
	return nil
}
