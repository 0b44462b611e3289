package types

import (
	"fmt"
	"strconv"
	"strings"
)

// The catalog-only types.
var (
	XID        = define(&Type{OID: 28, Name: "xid", SQLName: "xid", Category: CategoryUser, Len: 4}, 1011)
	TID        = define(&Type{OID: 27, Name: "tid", SQLName: "tid", Category: CategoryUser, Len: 6}, 1010)
	Int2Vector = define(&Type{OID: 22, Name: "int2vector", SQLName: "int2vector", Category: CategoryArray, Len: -1, Elem: Int2}, 1006)
	OIDVector  = define(&Type{OID: 30, Name: "oidvector", SQLName: "oidvector", Category: CategoryArray, Len: -1, Elem: OID}, 1013)
	NodeTree   = define(&Type{OID: 194, Name: "pg_node_tree", SQLName: "pg_node_tree", Category: CategoryInternal, Len: -1}, 0)
	ACLItem    = define(&Type{OID: 1033, Name: "aclitem", SQLName: "aclitem", Category: CategoryUser, Len: 12}, 1034)
)

func init() {
	setUint32Codec(XID)
	setStringCodec(NodeTree)
	setStringCodec(ACLItem)
	ACLItem.ParseText = func(_ *Env, text string) (Value, error) {
		if !strings.Contains(text, "=") {
			return Null, InvalidText(ACLItem, text)
		}
		return NewString(text), nil
	}
	// A tid is an integer: the block above 16 bits of offset.
	setIntegerWire(TID, unsigned(48))
	TID.ParseText = parseTID
	TID.AppendText = func(_ *Env, buf []byte, v Value) []byte { return fmt.Appendf(buf, "(%d,%d)", v.num>>16, uint16(v.num)) }
	setVectorCodec(Int2Vector)
	setVectorCodec(OIDVector)
	complete(XID, NodeTree, ACLItem, TID, Int2Vector, OIDVector)
}

func parseTID(_ *Env, text string) (Value, error) {
	inner, opened := strings.CutPrefix(trimSpace(text), "(")
	inner, closed := strings.CutSuffix(inner, ")")
	blockText, offsetText, _ := strings.Cut(inner, ",")
	block, blockErr := strconv.ParseUint(trimSpace(blockText), 10, 32)
	offset, offsetErr := strconv.ParseUint(trimSpace(offsetText), 10, 16)
	if !opened || !closed || blockErr != nil || offsetErr != nil {
		return Null, InvalidText(TID, text)
	}
	return NewInt(int64(block<<16 | offset)), nil
}

// NewVector returns an int2vector or oidvector that keeps elems. Its subscripts start at 0.
func NewVector(elems []Value) Value {
	v := NewList(elems)
	if len(elems) > 0 {
		v.Array().Dims[0].Lower = 0
	}
	return v
}

// setVectorCodec makes t an array whose text is its elements between spaces.
func setVectorCodec(t *Type) {
	setArrayCodec(t)
	t.ParseText = func(env *Env, text string) (Value, error) {
		var elems []Value
		for field := range strings.FieldsSeq(text) {
			elem, err := t.Elem.ParseText(env, field)
			if err != nil {
				return Null, err
			}
			elems = append(elems, elem)
		}
		return NewVector(elems), nil
	}
	t.AppendText = func(_ *Env, buf []byte, v Value) []byte {
		for i, elem := range v.Array().Elems {
			if i > 0 {
				buf = append(buf, ' ')
			}
			buf = appendInteger(nil, buf, elem)
		}
		return buf
	}
}
