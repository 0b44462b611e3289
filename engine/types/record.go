package types

// RecordOf returns an anonymous record type whose fields are known. It has
// Record's OID, and an array type of its own.
func RecordOf(fields ...Field) *Type {
	t := *Record
	t.Fields = fields
	t.Array = arrayOf(&t, Record.Array.OID)
	return &t
}
