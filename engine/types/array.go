package types

import (
	"math"

	"cdbquota/engine/sqlerr"
)

// arrayOf returns the array type of elem.
func arrayOf(elem *Type, oid uint32) *Type {
	return &Type{
		OID: oid, Schema: elem.Schema, Name: "_" + elem.Name, SQLName: elem.SQLName + "[]",
		Category: CategoryArray, Len: -1, Elem: elem,
	}
}

// The limits of an array's shape, as in PostgreSQL.
const (
	MaxDims       = 6
	MaxArrayElems = 1<<27 - 1
)

// CountElems returns the number of elements of an array of that shape, or 54000
// if there can be none such.
func CountElems(dims []Dim) (int, error) {
	if len(dims) > MaxDims {
		return 0, errTooManyDims(len(dims))
	}
	count := int64(min(len(dims), 1))
	for _, dim := range dims {
		if count *= int64(dim.Len); dim.Len < 0 || count > MaxArrayElems {
			return 0, sqlerr.New(sqlerr.ProgramLimitExceeded, "array size exceeds the maximum allowed (%d)", MaxArrayElems)
		}
		if int64(dim.Lower)+int64(dim.Len) > math.MaxInt32 {
			return 0, sqlerr.New(sqlerr.ProgramLimitExceeded, "array lower bound is too large: %d", dim.Lower)
		}
	}
	return int(count), nil
}

func errTooManyDims(count int) error {
	return sqlerr.New(sqlerr.ProgramLimitExceeded, "number of array dimensions (%d) exceeds the maximum allowed (%d)", count, MaxDims)
}
