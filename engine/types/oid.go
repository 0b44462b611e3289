package types

// The object identifier types.
var (
	OID          = define(&Type{OID: 26, Name: "oid", SQLName: "oid", Category: CategoryNumeric, Len: 4, Preferred: true}, 1028)
	RegProc      = define(&Type{OID: 24, Name: "regproc", SQLName: "regproc", Category: CategoryNumeric, Len: 4}, 1008)
	RegProcedure = define(&Type{OID: 2202, Name: "regprocedure", SQLName: "regprocedure", Category: CategoryNumeric, Len: 4}, 2207)
	RegOper      = define(&Type{OID: 2203, Name: "regoper", SQLName: "regoper", Category: CategoryNumeric, Len: 4}, 2208)
	RegOperator  = define(&Type{OID: 2204, Name: "regoperator", SQLName: "regoperator", Category: CategoryNumeric, Len: 4}, 2209)
	RegClass     = define(&Type{OID: 2205, Name: "regclass", SQLName: "regclass", Category: CategoryNumeric, Len: 4}, 2210)
	RegType      = define(&Type{OID: 2206, Name: "regtype", SQLName: "regtype", Category: CategoryNumeric, Len: 4}, 2211)
	RegNamespace = define(&Type{OID: 4089, Name: "regnamespace", SQLName: "regnamespace", Category: CategoryNumeric, Len: 4}, 4090)
	RegRole      = define(&Type{OID: 4096, Name: "regrole", SQLName: "regrole", Category: CategoryNumeric, Len: 4}, 4097)
)
