package object

import (
	"slices"

	"cdbquota/engine/fn"
)

// Roles lists the users that the connection may know of.
func (c *Catalog) Roles() []fn.Role {
	if c.roles == nil {
		c.roles = c.Session.Hooks().Roles()
	}
	return c.roles
}

// Role returns the user with that OID, or nil.
func (c *Catalog) Role(oid uint32) *fn.Role {
	return c.roleWhere(func(r fn.Role) bool { return r.OID == oid })
}

// FindRole returns the user of that name, or nil.
func (c *Catalog) FindRole(name string) *fn.Role {
	return c.roleWhere(func(r fn.Role) bool { return r.Name == name })
}

func (c *Catalog) roleWhere(match func(fn.Role) bool) *fn.Role {
	if i := slices.IndexFunc(c.Roles(), match); i >= 0 {
		return &c.roles[i]
	}
	return nil
}

// CurrentRole returns the connection's user.
func (c *Catalog) CurrentRole() fn.Role {
	identity := c.Session.Identity()
	if role := c.FindRole(identity.User); role != nil {
		return *role
	}
	return fn.Role{Name: identity.User, Superuser: identity.Superuser}
}

// Owner returns the user of that name. The operator owns the built-in objects,
// which name no owner, and inherits those of a dropped user.
func (c *Catalog) Owner(name string) fn.Role {
	if role := c.FindRole(name); role != nil {
		return *role
	}
	if role := c.Role(OperatorOID); role != nil {
		return *role
	}
	return fn.Role{OID: OperatorOID, Superuser: true}
}

// The privileges that exist on tables, and on their columns.
var (
	TablePrivileges  = []string{"INSERT", "SELECT", "UPDATE", "DELETE", "TRUNCATE", "REFERENCES", "TRIGGER"}
	ColumnPrivileges = []string{"INSERT", "SELECT", "UPDATE", "REFERENCES"}
)

// Writes reports whether a user may change tables and their definitions.
func Writes(role fn.Role) bool { return role.Writes || role.Superuser }

// Allows reports whether a user has a privilege on c. There are no grants:
// every user reads every table, and every writer has all the rest on those
// that users made.
func (c *Class) Allows(role fn.Role, privilege string) bool {
	return privilege == "SELECT" || Writes(role) && !c.BuiltIn()
}
