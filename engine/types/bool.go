package types

// The boolean types.
var (
	Bool = define(&Type{OID: 16, Name: "bool", SQLName: "boolean", Category: CategoryBoolean, Len: 1, Preferred: true}, 1000)
)
