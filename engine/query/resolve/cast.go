// Package resolve holds PostgreSQL's rules about types: which casts exist, which
// type several values share, and which overload a call means.
package resolve

import (
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// Method is how a value of one type becomes one of another.
type Method uint8

// The methods of a cast.
const (
	Impossible Method = iota
	Unchanged
	Registered
	ThroughText
	ByElement
	ByField
)

// Cast returns how to convert between two types in a context.
func Cast(r *fn.Registry, from, to *types.Type, context fn.CastContext) Method {
	if from == to {
		return Unchanged
	}
	if def := r.Cast(from, to); def != nil {
		return onlyIf(def.Context <= context, Registered)
	}
	switch {
	case from == types.Unknown:
		return ThroughText
	case from.IsRow() && to.IsRow():
		if to.OID == types.Record.OID {
			return Unchanged
		}
		return onlyIf(from.OID == types.Record.OID && len(from.Fields) == len(to.Fields), ByField)
	case from.Elem != nil && to.IsArray():
		switch Cast(r, from.Elem, to.Elem, context) {
		case Impossible:
			return Impossible
		case Unchanged:
			return Unchanged
		default:
			return ByElement
		}
	case to.Category == types.CategoryString:
		return onlyIf(context >= fn.Assignment, ThroughText)
	}
	return onlyIf(from.Category == types.CategoryString && context == fn.Explicit, ThroughText)
}

func onlyIf(allowed bool, method Method) Method {
	if allowed {
		return method
	}
	return Impossible
}

func isImplicit(r *fn.Registry, from, to *types.Type) bool {
	return Cast(r, from, to, fn.Implicit) != Impossible
}

// Common returns the type that CASE, UNION and their like give to values of
// these types. If there is none, it also returns the place of the first type
// that cannot join those before it; otherwise that is -1.
func Common(r *fn.Registry, ts []*types.Type) (common *types.Type, misfit int) {
	common = types.Unknown
	for i, t := range ts {
		switch {
		case t == types.Unknown || t.OID == common.OID:
		case common == types.Unknown:
			common = t
		case t.Category != common.Category && (!t.IsRow() || !common.IsRow()):
			return common, i
		case !common.Preferred && isImplicit(r, common, t) && !isImplicit(r, t, common):
			common = t
		}
	}
	if common == types.Unknown {
		return types.Text, -1
	}
	return common, -1
}

// Shared returns the common type if every one of ts casts to it implicitly, or nil.
func Shared(r *fn.Registry, ts []*types.Type) *types.Type {
	common, misfit := Common(r, ts)
	if misfit >= 0 {
		return nil
	}
	for _, t := range ts {
		if !isImplicit(r, t, common) {
			return nil
		}
	}
	return common
}
