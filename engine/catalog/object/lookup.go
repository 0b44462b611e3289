package object

import (
	"slices"
	"strings"

	"cdbquota/engine/fn"
	"cdbquota/engine/parse"
	"cdbquota/engine/query"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// Names implements types.Names for a connection.
type Names struct{ Session fn.Session }

// OIDOf resolves the text form of a reg* value.
func (n Names) OIDOf(reg *types.Type, name string) (uint32, error) {
	return Open(n.Session).OIDOf(reg, name)
}

// NameOf returns the text form of a reg* value.
func (n Names) NameOf(reg *types.Type, oid uint32) (string, bool) {
	name := Open(n.Session).NameOf(reg, oid)
	return name, name != ""
}

// OIDOf resolves a name as it is written in SQL to an object of reg's kind.
func (c *Catalog) OIDOf(reg *types.Type, text string) (uint32, error) {
	switch reg {
	case types.RegClass:
		return c.classOID(text)
	case types.RegType:
		return c.typeOID(text)
	case types.RegNamespace:
		return c.namespaceOIDOf(text)
	case types.RegRole:
		return c.roleOID(text)
	}
	return c.routineOID(reg, text)
}

func (c *Catalog) classOID(text string) (uint32, error) {
	namespace, name, err := c.qualifiedName(text)
	if err != nil {
		return 0, err
	}
	if class := c.FindClass(namespace, name); class != nil {
		return class.OID, nil
	}
	if namespace == "" {
		return 0, sqlerr.New(sqlerr.UndefinedTable, `relation "%s" does not exist`, name)
	}
	if c.NamespaceOID(namespace) == 0 {
		return 0, NoSuchNamespace(namespace)
	}
	return 0, sqlerr.New(sqlerr.UndefinedTable, `relation "%s.%s" does not exist`, namespace, name)
}

func (c *Catalog) typeOID(text string) (uint32, error) {
	name, err := parse.TypeName(text)
	if err != nil {
		return 0, withoutPosition(err)
	}
	t, _, err := query.ResolveType(name)
	if err == nil {
		return t.OID, nil
	}
	if oid, classErr := c.classOID(text); classErr == nil && c.Class(oid).RowType != 0 {
		return c.Class(oid).RowType, nil
	}
	return 0, withoutPosition(err)
}

// withoutPosition drops a position that counts from the start of a value
// rather than of the statement.
func withoutPosition(err error) error {
	e := sqlerr.From(err)
	e.Position = 0
	return e
}

func (c *Catalog) namespaceOIDOf(text string) (uint32, error) {
	name, err := bareName(text)
	if err != nil {
		return 0, err
	}
	if oid := c.NamespaceOID(name); oid != 0 {
		return oid, nil
	}
	return 0, NoSuchNamespace(name)
}

func (c *Catalog) roleOID(text string) (uint32, error) {
	name, err := bareName(text)
	if err != nil {
		return 0, err
	}
	if role := c.FindRole(name); role != nil {
		return role.OID, nil
	}
	return 0, NoSuchRole(name)
}

// NoSuchNamespace returns the error for a schema that does not exist.
func NoSuchNamespace(name string) error {
	return sqlerr.New(sqlerr.InvalidSchemaName, `schema "%s" does not exist`, name)
}

// NoSuchRole returns the error for a user that does not exist, or that belongs
// to another organization.
func NoSuchRole(name string) error {
	return sqlerr.New(sqlerr.UndefinedObject, `role "%s" does not exist`, name)
}

func (c *Catalog) routineOID(reg *types.Type, text string) (uint32, error) {
	name, wanted := text, func(*fn.Function) bool { return true }
	if reg == types.RegProcedure || reg == types.RegOperator {
		var argOIDs []uint32
		var err error
		if name, argOIDs, err = c.signature(text); err != nil {
			return 0, err
		}
		wanted = func(f *fn.Function) bool { return slices.Equal(ArgOIDs(f), argOIDs) }
	}
	namespace, name, err := c.qualifiedName(name)
	if err != nil {
		return 0, err
	}
	matches := slices.DeleteFunc(c.overloads(reg, namespace, name), func(f *fn.Function) bool { return !wanted(f) })
	noun := "function"
	if isOperator(reg) {
		noun = "operator"
	}
	switch len(matches) {
	case 0:
		return 0, sqlerr.New(sqlerr.UndefinedFunction, `%s "%s" does not exist`, noun, text)
	case 1:
		return matches[0].OID, nil
	}
	return 0, sqlerr.New(sqlerr.AmbiguousFunction, `more than one %s named "%s"`, noun, text)
}

func (c *Catalog) signature(text string) (name string, argOIDs []uint32, err error) {
	name, argTypes, err := splitSignature(text)
	if err != nil {
		return "", nil, err
	}
	for _, argType := range argTypes {
		if strings.EqualFold(strings.TrimSpace(argType), "none") {
			continue // the missing left side of a prefix operator
		}
		oid, err := c.typeOID(argType)
		if err != nil {
			return "", nil, err
		}
		argOIDs = append(argOIDs, oid)
	}
	return name, argOIDs, nil
}

func isOperator(reg *types.Type) bool { return reg == types.RegOper || reg == types.RegOperator }

// overloads returns a new list of the functions or operators that a name finds.
func (c *Catalog) overloads(reg *types.Type, namespace, name string) []*fn.Function {
	found := slices.Clone(c.Session.Registry().Overloads(name))
	if isOperator(reg) {
		found = slices.Clone(c.Session.Registry().OperatorOverloads(name))
	} else if f := c.System.supportByName[name]; f != nil && len(found) == 0 {
		found = append(found, f)
	}
	return slices.DeleteFunc(found, func(f *fn.Function) bool {
		if namespace == "" {
			return !c.Searched(f.Schema)
		}
		return f.Schema != c.unalias(namespace)
	})
}

// ArgType returns the type of an argument as PostgreSQL declares it, which for
// a variadic one is an array.
func ArgType(f *fn.Function, i int) *types.Type {
	t := f.Args[i].Type
	switch {
	case !f.Variadic || i < len(f.Args)-1:
		return t
	case t == types.AnyElement:
		return types.AnyArray
	case t == types.AnyCompatible:
		return types.AnyCompatibleArray
	case t.Array != nil:
		return t.Array
	}
	return t
}

// ArgOIDs returns the declared types of a function's arguments.
func ArgOIDs(f *fn.Function) []uint32 {
	oids := make([]uint32, len(f.Args))
	for i := range f.Args {
		oids[i] = ArgType(f, i).OID
	}
	return oids
}
