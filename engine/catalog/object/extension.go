package object

// Extension groups objects that are built in here and not in PostgreSQL.
// Clients look for PostGIS before they use geometry, and pg_dump and migration
// tools leave an extension's members alone.
type Extension struct {
	OID                    uint32
	Name, Version, Comment string
}

var extensions = []Extension{
	{PostGISOID, "postgis", "3.3.2", "the geometry types and functions built into this server"},
	{ServiceOID, "cdbquota", "1.0", "the functions and views for quotas, usage and location services"},
}
