package object

import (
	"hash/crc32"

	"cdbquota/engine/schema"
)

// The namespaces of the server's own objects.
const (
	PgCatalog         = "pg_catalog"
	InformationSchema = "information_schema"
)

// OIDs that are the same in every PostgreSQL 15.
const (
	PgCatalogOID         = 11
	PublicOID            = 2200
	InformationSchemaOID = 13207
	// OperatorOID is the role that owns the server's own objects.
	OperatorOID = 10

	DefaultTablespaceOID = 1663
	GlobalTablespaceOID  = 1664
	UTF8Encoding         = 6
)

// The OIDs of the catalogs, which say what kind of object another OID names.
const (
	PgTypeOID       = 1247
	PgProcOID       = 1255
	PgClassOID      = 1259
	PgAttrdefOID    = 2604
	PgConstraintOID = 2606
	PgNamespaceOID  = 2615
	PgOperatorOID   = 2617
	PgRewriteOID    = 2618
	PgExtensionOID  = 3079
)

// OIDs of this server's choosing.
const (
	TempNamespaceOID = 15200
	PostGISOID       = 15201
	ServiceOID       = 15202
	firstAliasOID    = 15210
	firstSupportOID  = 15300
	// FirstCastOID numbers the rows of pg_cast.
	FirstCastOID = 15700

	// derivedOIDBase is added to a relation's OID to name its row type and its
	// rule. The sum stays below 2^31, as drivers with signed OIDs need.
	derivedOIDBase = 1 << 30
)

// DatabaseOID derives a database's OID from its name, so that it is the same
// on every server and after every restart.
func DatabaseOID(name string) uint32 {
	return schema.FirstOID + crc32.ChecksumIEEE([]byte(name))%derivedOIDBase
}
