// Package bridge tests the cdb_* functions in a real PostgreSQL with PostGIS.
package bridge
