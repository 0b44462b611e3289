package types

// The exact decimal types.
var (
	Numeric = define(&Type{OID: 1700, Name: "numeric", SQLName: "numeric", Category: CategoryNumeric, Len: -1}, 1231)
)
