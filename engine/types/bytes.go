package types

// The byte-string types.
var (
	Bytea = define(&Type{OID: 17, Name: "bytea", SQLName: "bytea", Category: CategoryUser, Len: -1}, 1001)
	UUID  = define(&Type{OID: 2950, Name: "uuid", SQLName: "uuid", Category: CategoryUser, Len: 16}, 2951)
)
