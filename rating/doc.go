// Package rating holds the pure rules of the ledger: exact amounts, periods,
// the quotas that a service draws on, the price of usage, and whether a charge
// fits. It does no I/O, and time is always an argument.
package rating
