package types

// The string types.
var (
	Text    = define(&Type{OID: 25, Name: "text", SQLName: "text", Category: CategoryString, Len: -1, Preferred: true}, 1009)
	Varchar = define(&Type{OID: 1043, Name: "varchar", SQLName: "character varying", Category: CategoryString, Len: -1}, 1015)
	Bpchar  = define(&Type{OID: 1042, Name: "bpchar", SQLName: "character", Category: CategoryString, Len: -1}, 1014)
	Name    = define(&Type{OID: 19, Name: "name", SQLName: "name", Category: CategoryString, Len: 64}, 1003)
	Char    = define(&Type{OID: 18, Name: "char", SQLName: `"char"`, Category: CategoryInternal, Len: 1}, 1002)
)
