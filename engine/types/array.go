package types

// arrayOf returns the array type of elem.
func arrayOf(elem *Type, oid uint32) *Type {
	return &Type{
		OID: oid, Schema: elem.Schema, Name: "_" + elem.Name, SQLName: elem.SQLName + "[]",
		Category: CategoryArray, Len: -1, Elem: elem,
	}
}
