package relation

import (
	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/schema"
)

func enabledRoles(b *builder) { b.add(row{"role_name": datum.Text(b.CurrentRole().Name)}) }

// grants returns a row for each of the privileges that the caller has on a
// class. As in PostgreSQL, those of other users do not show.
func (b *builder) grants(class *object.Class, privileges []string) []row {
	var grants []row
	role := b.CurrentRole()
	for _, privilege := range privileges {
		if class.Allows(role, privilege) {
			grants = append(grants, row{
				"grantor": b.ownerName(class.Owner), "grantee": datum.Text(role.Name),
				"privilege_type": datum.Text(privilege), "is_grantable": no,
			})
		}
	}
	return grants
}

func tablePrivileges(b *builder) {
	for class := range b.classes(schema.Table, schema.View) {
		for _, grant := range b.grants(class, object.TablePrivileges) {
			b.add(b.tableNamed(class), grant, row{"with_hierarchy": datum.YesNo(grant["privilege_type"].Str() == "SELECT")})
		}
	}
}

func columnPrivileges(b *builder) {
	for class := range b.classes(schema.Table, schema.View) {
		for _, grant := range b.grants(class, object.ColumnPrivileges) {
			for i := range class.LiveColumns {
				b.add(b.tableNamed(class), columnNamed(class, i), grant)
			}
		}
	}
}
