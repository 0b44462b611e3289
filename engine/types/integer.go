package types

// The integer types.
var (
	Int2 = define(&Type{OID: 21, Name: "int2", SQLName: "smallint", Category: CategoryNumeric, Len: 2}, 1005)
	Int4 = define(&Type{OID: 23, Name: "int4", SQLName: "integer", Category: CategoryNumeric, Len: 4}, 1007)
	Int8 = define(&Type{OID: 20, Name: "int8", SQLName: "bigint", Category: CategoryNumeric, Len: 8}, 1016)
)
