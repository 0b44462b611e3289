// Package quota tests the cdb_* functions and views through a running server.
package quota
