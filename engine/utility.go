package engine

import (
	"slices"
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
)

// bindUtility binds the statements that need nothing bound before they run.
func bindUtility(node *pg_query.Node) (*plan, error) {
	switch n := node.Node.(type) {
	case *pg_query.Node_VariableSetStmt:
		return bindSet(n.VariableSetStmt), nil
	case *pg_query.Node_PrepareStmt:
		return utility("PREPARE", func(s *Session) error { return s.prepareSQL(n.PrepareStmt) }), nil
	case *pg_query.Node_DeallocateStmt:
		return bindDeallocate(n.DeallocateStmt.Name), nil
	case *pg_query.Node_ClosePortalStmt:
		return bindClose(n.ClosePortalStmt.Portalname), nil
	case *pg_query.Node_DiscardStmt:
		return bindDiscard(n.DiscardStmt.Target), nil
	case *pg_query.Node_AlterRoleStmt:
		return utility("ALTER ROLE", func(s *Session) error { return s.alterRole(n.AlterRoleStmt) }), nil
	case *pg_query.Node_VacuumStmt:
		return bindVacuum(n.VacuumStmt), nil
	case *pg_query.Node_UnlistenStmt:
		return utility("UNLISTEN", nothing), nil // no connection listens to anything
	case *pg_query.Node_CheckPointStmt:
		return utility("CHECKPOINT", nothing), nil // every commit is already in its place on disk
	}
	return nil, unsupportedStatement(node)
}

func nothing(*Session) error { return nil }

func bindDiscard(target pg_query.DiscardMode) *plan {
	return utility(strings.ReplaceAll(target.String(), "_", " "), func(s *Session) error {
		all := target == pg_query.DiscardMode_DISCARD_ALL
		if all {
			if err := s.forbidBlock("DISCARD ALL"); err != nil {
				return err
			}
			s.closeOtherPortals()
			s.closeNamedStatements()
			s.adopt(s.values.Reset())
			s.tables.UnlockAllAdvisory()
		}
		if all || target == pg_query.DiscardMode_DISCARD_PLANS {
			s.cache = statementCache{}
		}
		if all || target == pg_query.DiscardMode_DISCARD_SEQUENCES {
			s.tables.ForgetSequences()
		}
		if all || target == pg_query.DiscardMode_DISCARD_TEMP {
			s.tx().DropTemporary()
		}
		return nil
	})
}

func (s *Session) alterRole(stmt *pg_query.AlterRoleStmt) error {
	if len(stmt.Options) != 1 || stmt.Options[0].GetDefElem().Defname != "password" {
		return sqlerr.Unsupported("ALTER ROLE with anything but one PASSWORD").
			WithHint("Change a user's rights with cdb_set_user_role.")
	}
	password := stmt.Options[0].GetDefElem().Arg.GetString_()
	if password == nil {
		return sqlerr.Unsupported("PASSWORD NULL").WithHint("Remove a user with cdb_drop_user.")
	}
	if s.ReadOnly() {
		return errReadOnly("ALTER ROLE")
	}
	user := stmt.Role.Rolename
	switch stmt.Role.Roletype {
	case pg_query.RoleSpecType_ROLESPEC_CSTRING:
	case pg_query.RoleSpecType_ROLESPEC_PUBLIC:
		return sqlerr.New(sqlerr.UndefinedObject, `role "public" does not exist`)
	default:
		user = s.identity.User
	}
	return s.hooks.SetPassword(user, password.Sval)
}

var vacuumOptions = strings.Fields(`analyze buffer_usage_limit disable_page_skipping freeze full index_cleanup
	parallel process_main process_toast skip_locked truncate verbose`)

// bindVacuum binds VACUUM and ANALYZE. There are no dead rows and no
// statistics, so they only check their arguments.
func bindVacuum(stmt *pg_query.VacuumStmt) *plan {
	command := "ANALYZE"
	if stmt.IsVacuumcmd {
		command = "VACUUM"
	}
	return utility(command, func(s *Session) error {
		for _, option := range stmt.Options {
			if o := option.GetDefElem(); !slices.Contains(vacuumOptions, o.Defname) {
				return sqlerr.New(sqlerr.SyntaxError, "unrecognized %s option %q", command, o.Defname).At(o.Location)
			}
		}
		if err := s.forbidBlock(command); err != nil && stmt.IsVacuumcmd {
			return err
		}
		for _, target := range stmt.Rels {
			if err := s.checkVacuumTarget(target.GetVacuumRelation()); err != nil {
				return err
			}
		}
		return nil
	})
}

func (s *Session) checkVacuumTarget(target *pg_query.VacuumRelation) error {
	name := target.Relation
	rel, view := fn.FindRelation(s, name.Schemaname, name.Relname)
	if rel == nil && view == nil {
		return sqlerr.New(sqlerr.UndefinedTable, "relation %q does not exist", name.Relname)
	}
	for _, column := range target.VaCols {
		if column := column.GetString_().Sval; rel != nil && rel.ColumnNamed(column) < 0 {
			return errNoColumn(column, rel.Name)
		}
	}
	return nil
}

func errNoColumn(column, relation string) error {
	return sqlerr.New(sqlerr.UndefinedColumn, "column %q of relation %q does not exist", column, relation)
}
