package ddl

import (
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/fn"
	"cdbquota/engine/query"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
)

// generation is the expression of a new generated column. It waits to be bound,
// because it may read columns that come later.
type generation struct {
	place int
	expr  *pg_query.Node
}

func (e *editor) bindGenerated() error {
	isGenerated := func(place int) bool {
		return e.rel.Columns[place].Generated != "" || slices.ContainsFunc(e.generations, func(g generation) bool { return g.place == place })
	}
	for _, g := range e.generations {
		sql, bound, err := e.rowExpr(e.rel, g.expr, "column generation expression")
		if err != nil {
			return err
		}
		if i := slices.IndexFunc(bound.Columns, isGenerated); i >= 0 {
			return sqlerr.New(sqlerr.InvalidObjectDefinition,
				`cannot use generated column "%s" in column generation expression`, e.rel.Columns[bound.Columns[i]].Name)
		}
		if bound.Volatility != fn.Immutable {
			return sqlerr.New(sqlerr.InvalidObjectDefinition, "generation expression is not immutable")
		}
		e.rel.Columns[g.place].Generated, e.rewrite = sql, true
		if err := e.checkGenerated(&e.rel.Columns[g.place]); err != nil {
			return err
		}
	}
	e.generations = nil
	return nil
}

// checkGenerated fails unless a column can hold the value of its expression.
func (e *editor) checkGenerated(column *schema.Column) error {
	_, _, err := query.Compiler(e.Session).RowExpr(e.rel, column.Generated, column)
	return err
}

// generatedFrom returns the columns that are computed from one.
func generatedFrom(rel *schema.Relation, place int) (places []int) {
	for i := range rel.Columns {
		if mentionsColumn(rel.Columns[i].Generated, rel.Columns[place].Name) {
			places = append(places, i)
		}
	}
	return places
}

func (a *alteration) dropExpression(place int, cmd *pg_query.AlterTableCmd) error {
	column := &a.rel.Columns[place]
	if column.Generated == "" {
		return a.skip(cmd.MissingOk, a.columnError(sqlerr.ObjectNotInPrerequisiteState, place, "is not a stored generated column"))
	}
	column.Generated = ""
	return nil
}

// checkActions fails if a foreign key's actions would assign to a generated column.
func checkActions(rel *schema.Relation, key *schema.Constraint) error {
	assigns := func(action string) bool { return action == schema.SetNull || action == schema.SetDefault }
	if (assigns(key.OnDelete) || assigns(key.OnUpdate) || key.OnUpdate == schema.Cascade) &&
		slices.ContainsFunc(key.Columns, func(place int) bool { return rel.Columns[place].Generated != "" }) {
		return sqlerr.New(sqlerr.SyntaxError, "invalid action for foreign key constraint containing generated column")
	}
	return nil
}
