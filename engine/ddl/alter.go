package ddl

import (
	"regexp"
	"slices"
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/txn"
)

// The commands of one ALTER TABLE run in passes, whatever order they were
// written in, as PostgreSQL runs them.
const (
	dropPass = iota
	retypePass
	addColumnPass
	addKeyPass
	lastPass
)

func passOf(cmd *pg_query.AlterTableCmd) int {
	switch cmd.Subtype {
	case pg_query.AlterTableType_AT_DropColumn, pg_query.AlterTableType_AT_DropConstraint,
		pg_query.AlterTableType_AT_DropNotNull, pg_query.AlterTableType_AT_DropIdentity, pg_query.AlterTableType_AT_DropExpression:
		return dropPass
	case pg_query.AlterTableType_AT_ColumnDefault:
		if cmd.Def == nil {
			return dropPass
		}
	case pg_query.AlterTableType_AT_AlterColumnType:
		return retypePass
	case pg_query.AlterTableType_AT_AddColumn:
		return addColumnPass
	case pg_query.AlterTableType_AT_SetNotNull:
		return addKeyPass
	case pg_query.AlterTableType_AT_AddConstraint:
		if cmd.Def.GetConstraint().Pktable == nil {
			return addKeyPass
		}
	}
	return lastPass
}

// alteration is an ALTER TABLE as it runs.
type alteration struct {
	*editor
	// before is the subject as the statement found it.
	before  target
	retyped []int
}

func (r *runner) alterTable(stmt *pg_query.AlterTableStmt) error {
	var cmds []*pg_query.AlterTableCmd
	for _, node := range stmt.Cmds {
		cmds = append(cmds, node.GetAlterTableCmd())
	}
	slices.SortStableFunc(cmds, func(a, b *pg_query.AlterTableCmd) int { return passOf(a) - passOf(b) })
	return r.alter(stmt.Relation, stmt.Objtype, stmt.MissingOk, func(t target) error {
		if err := r.checkIdle(t.rel, "ALTER TABLE"); err != nil {
			return err
		}
		a := &alteration{editor: r.edit(t.rel), before: t}
		for _, cmd := range cmds {
			if err := a.run(cmd); err != nil {
				return err
			}
		}
		if err := a.recheckRetyped(); err != nil {
			return err
		}
		return a.finish()
	})
}

var wordStart = regexp.MustCompile(`\B[A-Z]`)

// actionName spells a command out: AT_DropColumn is DROP COLUMN.
func actionName(cmd *pg_query.AlterTableCmd) string {
	name := strings.NewReplacer("AT_", "", "Trig", "Trigger", "UnLogged", "Unlogged").Replace(cmd.Subtype.String())
	return strings.ToUpper(wordStart.ReplaceAllString(name, " $0"))
}

// lackedActions are those that PostgreSQL has for what is not a table.
var lackedActions = map[schema.Kind][]pg_query.AlterTableType{
	schema.View:     {pg_query.AlterTableType_AT_ColumnDefault},
	schema.Sequence: {pg_query.AlterTableType_AT_SetLogged, pg_query.AlterTableType_AT_SetUnLogged},
	indexKind:       {pg_query.AlterTableType_AT_SetStatistics},
}

// run runs the commands that apply to every kind of relation, and passes the rest on.
func (a *alteration) run(cmd *pg_query.AlterTableCmd) (err error) {
	options := &a.rel.Options
	if a.before.index != nil {
		options = &a.rel.IndexByOID(a.before.index.OID).Options
	}
	switch cmd.Subtype {
	case pg_query.AlterTableType_AT_SetRelOptions:
		*options, err = setOptions(*options, a.before.kind(), cmd.Def.GetList().GetItems())
		return err
	case pg_query.AlterTableType_AT_ResetRelOptions:
		*options = resetOptions(*options, cmd.Def.GetList().GetItems())
		return nil
	case pg_query.AlterTableType_AT_SetTableSpace:
		return checkPlacement(cmd.Name, "")
	case pg_query.AlterTableType_AT_ChangeOwner:
		return a.setOwner(cmd.Newowner)
	}
	switch kind := a.before.kind(); {
	case slices.Contains(lackedActions[kind], cmd.Subtype):
		return sqlerr.Unsupported("%s on %s", actionName(cmd), withArticle(kind))
	case kind != schema.Table:
		return sqlerr.New(sqlerr.WrongObjectType, `ALTER action %s cannot be performed on relation "%s"`, actionName(cmd), a.before.name()).
			WithDetail("This operation is not supported for %s.", withArticle(kind))
	}
	return a.runOnTable(cmd)
}

func (a *alteration) runOnTable(cmd *pg_query.AlterTableCmd) error {
	switch cmd.Subtype {
	case pg_query.AlterTableType_AT_AddColumn:
		return a.addColumnToRows(cmd.Def.GetColumnDef(), cmd.MissingOk)
	case pg_query.AlterTableType_AT_AddConstraint:
		return a.addConstraint(cmd.Def.GetConstraint())
	case pg_query.AlterTableType_AT_DropConstraint, pg_query.AlterTableType_AT_ValidateConstraint, pg_query.AlterTableType_AT_AlterConstraint:
		return a.runOnConstraint(cmd)
	case pg_query.AlterTableType_AT_SetAccessMethod:
		return checkPlacement("", cmd.Name)
	case pg_query.AlterTableType_AT_DropOids:
		return nil // No table has any.
	case pg_query.AlterTableType_AT_SetLogged, pg_query.AlterTableType_AT_SetUnLogged:
		if a.rel.IsTemp() {
			return sqlerr.New(sqlerr.InvalidTableDefinition, `cannot change logged status of table "%s" because it is temporary`, a.rel.Name)
		}
		a.rel.Unlogged = cmd.Subtype == pg_query.AlterTableType_AT_SetUnLogged
		return nil
	}
	action := columnActions[cmd.Subtype]
	if action == nil {
		return sqlerr.Unsupported("ALTER TABLE ... %s", actionName(cmd))
	}
	column, err := columnOf(a.rel, cmd.Name)
	if err != nil {
		return a.skip(cmd.MissingOk && cmd.Subtype == pg_query.AlterTableType_AT_DropColumn, err)
	}
	return action(a, column, cmd)
}

func (a *alteration) runOnConstraint(cmd *pg_query.AlterTableCmd) error {
	timing := cmd.Def.GetConstraint()
	c, err := constraintOf(a.rel, cmd.Name+timing.GetConname())
	switch {
	case err != nil:
		return a.skip(cmd.MissingOk, err)
	case cmd.Subtype == pg_query.AlterTableType_AT_DropConstraint:
		return a.dropPart(object{kind: constraintObject, rel: a.rel.OID, oid: c.OID}, cmd.Behavior)
	case timing != nil && c.Kind == schema.ForeignKey:
		c.Deferrable, c.Deferred = timing.Deferrable, timing.Initdeferred
	case timing != nil:
		return sqlerr.New(sqlerr.WrongObjectType, `constraint "%s" of relation "%s" is not a foreign key constraint`, c.Name, a.rel.Name)
	case c.Kind != schema.ForeignKey && c.Kind != schema.Check:
		return sqlerr.New(sqlerr.WrongObjectType, `constraint "%s" of relation "%s" is not a foreign key or check constraint`, c.Name, a.rel.Name)
	case c.NotValid:
		c.NotValid = false
		a.validateLater(c.OID)
	}
	return nil
}

// dropPart drops something of the table, or that it owns, with its dependents.
func (a *alteration) dropPart(o object, behavior pg_query.DropBehavior) error {
	a.save()
	if err := a.dropObjects([]object{o}, behavior); err != nil {
		return err
	}
	a.rel = a.schema().ByOID(a.rel.OID).Clone()
	return nil
}

func (a *alteration) setOwner(spec *pg_query.RoleSpec) (err error) {
	if a.before.index != nil {
		return sqlerr.New(sqlerr.WrongObjectType, `cannot change owner of index "%s"`, a.before.name()).
			WithHint("Change the ownership of the index's table instead.")
	}
	if a.rel.Owner, err = a.roleOf(spec); err != nil {
		return err
	}
	seqs, err := a.lockWhere(ownedBy(a.rel.OID))
	if err != nil {
		return err
	}
	for _, seq := range seqs {
		a.change(seq, func(seq *schema.Relation) { seq.Owner = a.rel.Owner })
	}
	return nil
}

func duplicateColumn(rel *schema.Relation, name string) *sqlerr.Error {
	return sqlerr.New(sqlerr.DuplicateColumn, `column "%s" of relation "%s" already exists`, name, rel.Name)
}

// addColumnToRows adds a column to a table that may have rows. Without a default
// they need no change, because a stored row may end early.
func (a *alteration) addColumnToRows(def *pg_query.ColumnDef, ifNotExists bool) error {
	if a.rel.ColumnNamed(def.Colname) >= 0 {
		return a.skip(ifNotExists, duplicateColumn(a.rel, def.Colname))
	}
	constraints, err := a.addColumn(def)
	if err != nil {
		return err
	}
	place := len(a.rel.Columns) - 1
	column := &a.rel.Columns[place]
	if column.NotNull {
		a.notNull = append(a.notNull, place)
	}
	if column.Default != "" {
		bound, err := a.bindStoredDefault(column)
		if err != nil {
			return err
		}
		a.computed = append(a.computed, txn.ComputedColumn{Column: place, Value: bound.Func(a.Session)})
	}
	return a.addConstraints(constraints)
}
