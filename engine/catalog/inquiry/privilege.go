package inquiry

import (
	"slices"
	"strings"

	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// guarded is a kind of object that privileges are held on.
type guarded struct {
	function   string
	privileges []string
	// find resolves a name, and fails if there is no such object.
	find func(c *object.Catalog, name string) (uint32, error)
	// allows gives NULL if the OID names no object.
	allows func(c *object.Catalog, role fn.Role, oid uint32, privilege string) types.Value
}

func privilegeFunctions() []fn.Function {
	class, usage := findReg(types.RegClass), []string{"USAGE"}
	column := guarded{"has_column_privilege", object.ColumnPrivileges, class, classAllows}
	functions := slices.Concat(column.overloads(types.Text), column.overloads(types.Int2))
	for _, kind := range []guarded{
		{"has_table_privilege", object.TablePrivileges, class, classAllows},
		{"has_any_column_privilege", object.ColumnPrivileges, class, classAllows},
		{"has_sequence_privilege", []string{"USAGE", "SELECT", "UPDATE"}, class, classAllows},
		{"has_schema_privilege", []string{"USAGE", "CREATE"}, findNamespace, namespaceAllows},
		{"has_database_privilege", []string{"CONNECT", "CREATE", "TEMP", "TEMPORARY"}, findDatabase, databaseAllows},
		{"has_function_privilege", []string{"EXECUTE"}, findReg(types.RegProcedure), openToAll(types.RegProcedure)},
		{"has_type_privilege", usage, findReg(types.RegType), openToAll(types.RegType)},
		{"has_language_privilege", usage, findListed("language", "internal"), closedToAll},
		{"has_tablespace_privilege", []string{"CREATE"}, findListed("tablespace", "pg_default", "pg_global"), closedToAll},
		{"has_server_privilege", usage, findListed("server"), closedToAll},
		{"has_foreign_data_wrapper_privilege", usage, findListed("foreign-data wrapper"), closedToAll},
		{"pg_has_role", []string{"USAGE", "MEMBER"}, findRole, actsAs},
	} {
		functions = append(functions, kind.overloads()...)
	}
	return functions
}

// overloads declares ([user,] object, [column,] privilege), with the user and
// the object each by name or by OID.
func (g guarded) overloads(column ...*types.Type) []fn.Function {
	byName := types.Text
	if g.function == "pg_has_role" {
		byName = types.Name
	}
	var functions []fn.Function
	for _, user := range [][]*types.Type{nil, {types.Name}, {types.OID}} {
		for _, target := range []*types.Type{byName, types.OID} {
			argTypes := slices.Concat(user, []*types.Type{target}, column, []*types.Type{types.Text})
			functions = append(functions, ask(g.function, types.Bool, func(c *object.Catalog, args []types.Value) (types.Value, error) {
				role, err := subjectRole(c, user, args[0])
				if err != nil {
					return types.Null, err
				}
				return g.check(c, role, argTypes[len(user):], args[len(user):])
			}, argTypes...))
		}
	}
	return functions
}

// subjectRole returns whom a question is about. An unknown OID, like "public",
// has what everybody has.
func subjectRole(c *object.Catalog, user []*types.Type, arg types.Value) (fn.Role, error) {
	var role *fn.Role
	switch {
	case user == nil:
		return c.CurrentRole(), nil
	case user[0] == types.OID:
		role = c.Role(datum.OID(arg))
	default:
		if role = c.FindRole(arg.Str()); role == nil && arg.Str() != "public" {
			return fn.Role{}, object.NoSuchRole(arg.Str())
		}
	}
	if role == nil {
		return fn.Role{}, nil
	}
	return *role, nil
}

func (g guarded) check(c *object.Catalog, role fn.Role, argTypes []*types.Type, args []types.Value) (types.Value, error) {
	oid := datum.OID(args[0])
	if argTypes[0] != types.OID {
		var err error
		if oid, err = g.find(c, args[0].Str()); err != nil {
			return types.Null, err
		}
	}
	if len(args) == 3 {
		if exists, err := columnExists(c.Class(oid), argTypes[1], args[1]); !exists {
			return types.Null, err
		}
	}
	return g.anyHeld(c, role, oid, args[len(args)-1].Str())
}

func (g guarded) anyHeld(c *object.Catalog, role fn.Role, oid uint32, list string) (types.Value, error) {
	held := false
	for written := range strings.SplitSeq(list, ",") {
		written = strings.TrimSpace(written)
		privilege, grant := strings.CutSuffix(strings.ToUpper(written), " WITH GRANT OPTION")
		privilege, admin := strings.CutSuffix(privilege, " WITH ADMIN OPTION")
		if !slices.Contains(g.privileges, privilege) {
			return types.Null, sqlerr.New(sqlerr.InvalidParameterValue, `unrecognized privilege type: "%s"`, written)
		}
		allowed := g.allows(c, role, oid, privilege)
		if allowed.IsNull() {
			return types.Null, nil
		}
		held = held || allowed.Bool() && (role.Superuser || !grant && !admin)
	}
	return types.NewBool(held), nil
}

// columnExists fails for an unknown name, but not for an unknown number.
func columnExists(table *object.Class, t *types.Type, column types.Value) (bool, error) {
	switch {
	case table == nil:
		return false, nil
	case t == types.Int2:
		number := int(column.Int())
		return number >= 1 && number <= len(table.Columns) && !table.Columns[number-1].Dropped, nil
	case table.ColumnNamed(column.Str()) < 0:
		return false, noSuchColumn(table, column.Str())
	}
	return true, nil
}

func findReg(reg *types.Type) func(*object.Catalog, string) (uint32, error) {
	return func(c *object.Catalog, name string) (uint32, error) { return c.OIDOf(reg, name) }
}

func findListed(noun string, names ...string) func(*object.Catalog, string) (uint32, error) {
	return func(_ *object.Catalog, name string) (uint32, error) {
		if !slices.Contains(names, name) {
			return 0, sqlerr.New(sqlerr.UndefinedObject, `%s "%s" does not exist`, noun, name)
		}
		return 0, nil
	}
}

func findNamespace(c *object.Catalog, name string) (uint32, error) {
	if oid := c.NamespaceOID(name); oid != 0 {
		return oid, nil
	}
	return 0, object.NoSuchNamespace(name)
}

func findDatabase(c *object.Catalog, name string) (uint32, error) {
	if !slices.Contains(c.Databases(), name) {
		return 0, sqlerr.New(sqlerr.InvalidCatalogName, `database "%s" does not exist`, name)
	}
	return object.DatabaseOID(name), nil
}

// predefinedRoles are PostgreSQL's, which tools ask about. Only the operator acts as them.
var predefinedRoles = map[string]uint32{
	"pg_monitor": 3373, "pg_read_all_settings": 3374, "pg_read_all_stats": 3375, "pg_stat_scan_tables": 3377,
	"pg_signal_backend": 4200, "pg_read_all_data": 6181, "pg_write_all_data": 6182,
}

func findRole(c *object.Catalog, name string) (uint32, error) {
	if oid, ok := predefinedRoles[name]; ok {
		return oid, nil
	}
	if role := c.FindRole(name); role != nil {
		return role.OID, nil
	}
	return 0, object.NoSuchRole(name)
}

func classAllows(c *object.Catalog, role fn.Role, oid uint32, privilege string) types.Value {
	class := c.Class(oid)
	if class == nil {
		return types.Null
	}
	return types.NewBool(class.Allows(role, privilege))
}

func namespaceAllows(c *object.Catalog, role fn.Role, oid uint32, privilege string) types.Value {
	if c.Namespace(oid) == nil {
		return types.Null
	}
	reserved := oid == object.PgCatalogOID || oid == object.InformationSchemaOID
	return types.NewBool(privilege == "USAGE" || object.Writes(role) && !reserved)
}

func databaseAllows(c *object.Catalog, role fn.Role, oid uint32, privilege string) types.Value {
	if !slices.ContainsFunc(c.Databases(), func(name string) bool { return object.DatabaseOID(name) == oid }) {
		return types.Null
	}
	return types.NewBool(privilege == "CONNECT" || object.Writes(role))
}

func openToAll(reg *types.Type) func(*object.Catalog, fn.Role, uint32, string) types.Value {
	return func(c *object.Catalog, _ fn.Role, oid uint32, _ string) types.Value {
		if c.NameOf(reg, oid) == "" {
			return types.Null
		}
		return datum.True
	}
}

func closedToAll(*object.Catalog, fn.Role, uint32, string) types.Value { return datum.False }

// actsAs is membership. Tools ask it of a table's owner, and here a writer may
// do to any table what its owner may.
func actsAs(c *object.Catalog, role fn.Role, oid uint32, _ string) types.Value {
	other := c.Role(oid)
	return types.NewBool(role.Superuser || role.OID == oid || other != nil && !other.Superuser && role.Writes)
}
