package types

// The catalog-only types.
var (
	XID        = define(&Type{OID: 28, Name: "xid", SQLName: "xid", Category: CategoryUser, Len: 4}, 1011)
	TID        = define(&Type{OID: 27, Name: "tid", SQLName: "tid", Category: CategoryUser, Len: 6}, 1010)
	Int2Vector = define(&Type{OID: 22, Name: "int2vector", SQLName: "int2vector", Category: CategoryArray, Len: -1, Elem: Int2}, 1006)
	OIDVector  = define(&Type{OID: 30, Name: "oidvector", SQLName: "oidvector", Category: CategoryArray, Len: -1, Elem: OID}, 1013)
	NodeTree   = define(&Type{OID: 194, Name: "pg_node_tree", SQLName: "pg_node_tree", Category: CategoryInternal, Len: -1}, 0)
	ACLItem    = define(&Type{OID: 1033, Name: "aclitem", SQLName: "aclitem", Category: CategoryUser, Len: 12}, 1034)
	Inet       = define(&Type{OID: 869, Name: "inet", SQLName: "inet", Category: CategoryNetwork, Len: -1}, 1041)
)
