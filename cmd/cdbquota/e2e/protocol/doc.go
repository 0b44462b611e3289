// Package protocol tests how the binary's connections meet the real ledger.
// The protocol by itself is tested in package server.
package protocol
