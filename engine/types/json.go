package types

// The JSON types.
var (
	JSON  = define(&Type{OID: 114, Name: "json", SQLName: "json", Category: CategoryUser, Len: -1}, 199)
	JSONB = define(&Type{OID: 3802, Name: "jsonb", SQLName: "jsonb", Category: CategoryUser, Len: -1}, 3807)
)
