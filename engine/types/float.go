package types

// The floating-point types.
var (
	Float4 = define(&Type{OID: 700, Name: "float4", SQLName: "real", Category: CategoryNumeric, Len: 4}, 1021)
	Float8 = define(&Type{OID: 701, Name: "float8", SQLName: "double precision", Category: CategoryNumeric, Len: 8, Preferred: true}, 1022)
)
