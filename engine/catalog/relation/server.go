package relation

import (
	"strings"

	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/engine/types/zone"
)

func pgDatabase(b *builder) {
	for _, name := range b.Databases() {
		b.add(row{
			"oid": datum.Int(object.DatabaseOID(name)), "datname": datum.Text(name), "datdba": operatorOID,
			"encoding": datum.Int(object.UTF8Encoding), "datlocprovider": datum.Letter("c"), "datallowconn": datum.True,
			"datconnlimit": datum.Int(-1), "dattablespace": datum.Int(object.DefaultTablespaceOID),
			"datcollate": datum.Text("C"), "datctype": datum.Text("C.UTF-8"),
		})
	}
}

func pgTablespace(b *builder) {
	b.add(row{"oid": datum.Int(object.DefaultTablespaceOID), "spcname": datum.Text("pg_default"), "spcowner": operatorOID})
	b.add(row{"oid": datum.Int(object.GlobalTablespaceOID), "spcname": datum.Text("pg_global"), "spcowner": operatorOID})
}

// hiddenPassword is shown for every user, as in PostgreSQL.
var hiddenPassword = datum.Text("********")

func roleRow(role fn.Role) row {
	superuser := types.NewBool(role.Superuser)
	return row{
		"oid": datum.Int(role.OID), "rolname": datum.Text(role.Name), "rolsuper": superuser, "rolinherit": datum.True,
		"rolcreaterole": types.NewBool(role.ManagesUsers || role.Superuser), "rolcreatedb": superuser, "rolcanlogin": datum.True,
		"rolreplication": datum.False, "rolbypassrls": superuser, "rolconnlimit": datum.Int(-1),
	}
}

func pgAuthid(b *builder) {
	for _, role := range b.Roles() {
		b.add(roleRow(role))
	}
}

func pgRoles(b *builder) {
	for _, role := range b.Roles() {
		b.add(roleRow(role), row{"rolpassword": hiddenPassword})
	}
}

func pgUser(b *builder) {
	for _, role := range b.Roles() {
		superuser := types.NewBool(role.Superuser)
		b.add(row{
			"usename": datum.Text(role.Name), "usesysid": datum.Int(role.OID), "usecreatedb": superuser, "usesuper": superuser,
			"userepl": datum.False, "usebypassrls": superuser, "passwd": hiddenPassword,
		})
	}
}

func pgTimezoneNames(b *builder) {
	const microsPerSecond = 1_000_000
	for name := range strings.FieldsSeq(dataFile("timezones.txt")) {
		location, ok := zone.Lookup(name)
		if !ok {
			continue
		}
		now := b.Session.Env().Now.In(location)
		abbreviation, offsetSeconds := now.Zone()
		b.add(row{
			"name": datum.Text(name), "abbrev": datum.Text(abbreviation), "is_dst": types.NewBool(now.IsDST()),
			"utc_offset": types.NewSpan(types.Span{Micros: int64(offsetSeconds) * microsPerSecond}),
		})
	}
}
