// Package shared tests several running servers on one ledger in a real PostgreSQL.
package shared
