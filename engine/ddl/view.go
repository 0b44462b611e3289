package ddl

import (
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"
	"google.golang.org/protobuf/proto"

	"cdbquota/engine/parse"
	"cdbquota/engine/query"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
)

func (r *runner) createView(stmt *pg_query.ViewStmt) error {
	plan, err := r.bindView(stmt)
	if err != nil {
		return err
	}
	name := proto.CloneOf(stmt.View)
	if name.Relpersistence != temporary && slices.ContainsFunc(r.sourcesOf(plan.Sources), (*schema.Relation).IsTemp) {
		name.Relpersistence = temporary
		r.notice(sqlerr.New(sqlerr.SuccessfulCompletion, `view "%s" will be a temporary view`, name.Relname))
	}
	e, err := r.viewToDefine(name, stmt.Replace)
	if err != nil {
		return err
	}
	before := e.rel.Columns
	e.rel.Columns, e.rel.Query = nil, &schema.ViewQuery{Sources: plan.Sources}
	if err := e.addResultColumns(plan, stringsOf(stmt.Aliases)); err != nil {
		return err
	}
	if err := keepColumns(before, e.rel.Columns); err != nil {
		return err
	}
	if slices.ContainsFunc(r.sourcesOf(plan.Sources), func(rel *schema.Relation) bool { return rel.OID == e.rel.OID }) {
		return sqlerr.New(sqlerr.InvalidObjectDefinition, `infinite recursion detected in rules for relation "%s"`, e.rel.Name)
	}
	if e.rel.Options, err = setOptions(nil, schema.View, stmt.Options); err != nil {
		return err
	}
	if e.rel.Query.SQL, err = parse.Deparse(plan.Times.Pin(stmt.Query)); err != nil {
		return err
	}
	if e.save(); plan.Paid {
		r.Session.Notify(sqlerr.Warning, sqlerr.New(sqlerr.GeneralWarning, `view "%s" spends credits each time it is read`, e.rel.Name).
			WithHint("Use CREATE TABLE AS to pay once and keep the results."))
	}
	return nil
}

// bindView binds a view's query, and keeps others from changing what it reads.
func (r *runner) bindView(stmt *pg_query.ViewStmt) (*query.Plan, error) {
	switch {
	case stmt.WithCheckOption > pg_query.ViewCheckOption_NO_CHECK_OPTION:
		return nil, sqlerr.Unsupported("WITH CHECK OPTION")
	case stmt.View.Relpersistence == unlogged:
		return nil, sqlerr.New(sqlerr.SyntaxError, "views cannot be unlogged because they do not have storage")
	case tableFromQuery(stmt.Query) != nil:
		return nil, sqlerr.New(sqlerr.FeatureNotSupported, "views must not contain SELECT INTO")
	}
	for {
		seen := r.schema()
		plan, err := query.Bind(r.Session, stmt.Query, query.Params{})
		switch {
		case err != nil:
			return nil, err
		case plan.Writes:
			return nil, sqlerr.New(sqlerr.FeatureNotSupported, "views must not contain data-modifying statements in WITH, or row locks")
		case len(stmt.Aliases) > len(plan.Columns):
			return nil, sqlerr.New(sqlerr.SyntaxError, "CREATE VIEW specifies more column names than columns")
		}
		for _, rel := range r.sourcesOf(plan.Sources) {
			if err := r.Tx.ShareDefinition(r.ctx, rel, false); err != nil {
				return nil, err
			}
		}
		if r.schema() == seen {
			return plan, nil
		}
	}
}

// sourcesOf returns the users' relations that a query reads, also through views.
func (r *runner) sourcesOf(sources []schema.ViewSource) (rels []*schema.Relation) {
	s := r.schema()
	for pending := slices.Clone(sources); len(pending) > 0; pending = pending[1:] {
		rel := s.ByOID(pending[0].OID)
		if rel == nil || slices.Contains(rels, rel) {
			continue
		}
		if rels = append(rels, rel); rel.Query != nil {
			pending = append(pending, rel.Query.Sources...)
		}
	}
	return rels
}

// viewToDefine returns a new view, or the one that OR REPLACE finds.
func (r *runner) viewToDefine(name *pg_query.RangeVar, replace bool) (*editor, error) {
	rel, err := r.newRelation(schema.View, name, false)
	if err == nil {
		return r.edit(rel), nil
	}
	if !replace || !sqlerr.Is(err, sqlerr.DuplicateTable) {
		return nil, err
	}
	if name.Schemaname, err = r.creationNamespace(name); err != nil {
		return nil, err
	}
	t, err := r.openKind(name, schema.View)
	if err != nil {
		return nil, err
	}
	return r.edit(t.rel), nil
}

// keepColumns fails unless a replaced view begins with the columns that it had,
// whose comments it carries over.
func keepColumns(before, after []schema.Column) error {
	if len(after) < len(before) {
		return sqlerr.New(sqlerr.InvalidTableDefinition, "cannot drop columns from view")
	}
	for i, old := range before {
		column := &after[i]
		if column.Name != old.Name {
			return sqlerr.New(sqlerr.InvalidTableDefinition, `cannot change name of view column "%s" to "%s"`, old.Name, column.Name).
				WithHint("Use ALTER VIEW ... RENAME COLUMN ... to change name of view column instead.")
		}
		if column.TypeOID != old.TypeOID || column.Typmod != old.Typmod {
			return sqlerr.New(sqlerr.InvalidTableDefinition, `cannot change data type of view column "%s" from %s to %s`,
				old.Name, old.Type().Format(old.Typmod), column.Type().Format(column.Typmod))
		}
		column.Comment = old.Comment
	}
	return nil
}

// readsColumn reports whether a relation is a view that needs a column of another.
func readsColumn(view *schema.Relation, table uint32, column int) bool {
	return view.Query != nil && slices.ContainsFunc(view.Query.Sources, func(s schema.ViewSource) bool {
		return s.OID == table && slices.Contains(s.Used, column)
	})
}
