// Package calls checks, for each statement shape in testdata/calls, that
// cdbquota charges the calls that real PostgreSQL makes for a volatile
// function, and that cdb_estimate_cost says so beforehand.
package calls
