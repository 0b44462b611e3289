package object

import (
	"slices"
	"strings"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// Support names one of the routines that pg_type lists for a type. They cannot
// be called here, but drivers tell arrays and records apart by their names.
type Support string

// The routines of a type.
const (
	Input       Support = "in"
	Output      Support = "out"
	Receive     Support = "recv"
	Send        Support = "send"
	ModifierIn  Support = "typmodin"
	ModifierOut Support = "typmodout"
	Subscript   Support = "subscript_handler"
)

// runOnTypes have routines named like int4in rather than like date_in.
var runOnTypes = []*types.Type{
	types.Bool, types.Bytea, types.Char, types.Name, types.Int2, types.Int4, types.Int8, types.Text,
	types.OID, types.TID, types.XID, types.Int2Vector, types.OIDVector, types.Float4, types.Float8,
	types.Unknown, types.ACLItem, types.Bpchar, types.Varchar,
}

// supportName returns "" if t has no such routine.
func supportName(t *types.Type, kind Support) string {
	switch {
	case kind == Subscript && t == types.JSONB:
		return "jsonb_" + string(kind)
	case kind == Subscript && t.Elem == nil:
		return ""
	case kind == ModifierIn || kind == ModifierOut:
		if t.IsArray() {
			t = t.Elem
		}
		if t.Modifier == nil {
			return ""
		}
		return t.Name + string(kind)
	case kind == Subscript || t.IsArray():
		return "array_" + string(kind)
	case t.IsRow():
		return "record_" + string(kind)
	case slices.Contains(runOnTypes, t) || strings.HasPrefix(t.Name, "reg"):
		return t.Name + string(kind)
	}
	return t.Name + "_" + string(kind)
}

func (s *Set) addSupport(t *types.Type) {
	for _, kind := range []Support{Input, Output, Receive, Send, ModifierIn, ModifierOut, Subscript} {
		name := supportName(t, kind)
		if name == "" || s.supportByName[name] != nil {
			continue
		}
		f := &fn.Function{OID: uint32(firstSupportOID + len(s.supportByName)), Schema: PgCatalog, Name: name, Returns: types.Void}
		s.Functions, s.supportByName[name] = append(s.Functions, f), f
	}
}

// SupportOID returns the OID of one of a type's routines, or 0 if it has none.
func (c *Catalog) SupportOID(t *types.Type, kind Support) uint32 {
	if f := c.System.supportByName[supportName(t, kind)]; f != nil {
		return f.OID
	}
	return 0
}
