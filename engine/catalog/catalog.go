// Package catalog provides pg_catalog, information_schema and PostGIS's
// metadata. All of it is generated from the type table, the registry and the
// connection's own schema, so it cannot disagree with what the binder accepts.
package catalog

import (
	"cdbquota/engine/catalog/inquiry"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/catalog/relation"
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// Register adds the catalog's relations and functions.
func Register(r *fn.Registry) {
	relation.Register(r)
	inquiry.Register(r)
}

// Names returns the translator of reg* values for a connection. It follows
// the connection's schema and search path as they change.
func Names(s fn.Session) types.Names { return object.Names{Session: s} }

// DatabaseOID returns the OID under which pg_database lists a database.
func DatabaseOID(name string) uint32 { return object.DatabaseOID(name) }
