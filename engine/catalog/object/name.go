package object

import (
	"slices"
	"strings"

	"cdbquota/engine/fn"
	"cdbquota/engine/parse"
	"cdbquota/engine/types"
)

// NameOf returns the shortest SQL name that finds an object of reg's kind, or
// "" if there is no such object.
func (c *Catalog) NameOf(reg *types.Type, oid uint32) string {
	switch reg {
	case types.RegClass:
		if class := c.Class(oid); class != nil {
			return c.ClassName(class)
		}
	case types.RegType:
		return c.TypeName(oid, types.NoTypmod)
	case types.RegNamespace:
		if namespace := c.Namespace(oid); namespace != nil {
			return parse.QuoteIdent(namespace.Name)
		}
	case types.RegRole:
		if role := c.Role(oid); role != nil {
			return parse.QuoteIdent(role.Name)
		}
	case types.RegOper, types.RegOperator:
		return c.routineName(reg, c.Operator(oid))
	default:
		return c.routineName(reg, c.Function(oid))
	}
	return ""
}

// Qualify returns a quoted name with its namespace.
func Qualify(namespace, name string) string {
	return parse.QuoteIdent(namespace) + "." + parse.QuoteIdent(name)
}

// ClassName returns a class's quoted name, with its namespace only if the bare
// name would not find it.
func (c *Catalog) ClassName(class *Class) string {
	if c.Visible(class) {
		return parse.QuoteIdent(class.Name)
	}
	return Qualify(class.Namespace, class.Name)
}

// Prefix returns what a built-in function or type needs before its name. This
// server finds those of public on any search path, but PostgreSQL, which may
// read a dump, does not.
func (c *Catalog) Prefix(namespace string) string {
	if namespace == PgCatalog || slices.Contains(c.Session.SearchPath(), namespace) {
		return ""
	}
	return parse.QuoteIdent(namespace) + "."
}

// TypeName returns a type's name with its modifier, or "" if there is no such type.
func (c *Catalog) TypeName(oid uint32, typmod int32) string {
	if t := types.ByOID(oid); t != nil {
		return c.Prefix(t.Schema) + t.Format(typmod)
	}
	if class := c.RowTypeClass(oid); class != nil {
		return c.ClassName(class)
	}
	return ""
}

func (c *Catalog) routineName(reg *types.Type, f *fn.Function) string {
	if f == nil {
		return ""
	}
	name := f.Name
	if !isOperator(reg) {
		name = parse.QuoteIdent(name)
	}
	withArgs := reg == types.RegProcedure || reg == types.RegOperator
	if !c.Searched(f.Schema) || !withArgs && len(c.overloads(reg, "", f.Name)) > 1 {
		name = parse.QuoteIdent(f.Schema) + "." + name
	}
	if !withArgs {
		return name
	}
	var args []string
	if reg == types.RegOperator && len(f.Args) == 1 {
		args = append(args, "NONE")
	}
	for i := range f.Args {
		args = append(args, ArgType(f, i).SQLName)
	}
	return name + "(" + strings.Join(args, ",") + ")"
}
