// Package tables tests locks, isolation, durability and limits of working tables
// through a running server.
package tables
