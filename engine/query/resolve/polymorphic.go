package resolve

import (
	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// generics is what the polymorphic types stand for in one call.
type generics struct {
	// element and array are nil if no argument tells them. The array may be a vector.
	element, array *types.Type
	compatible     *types.Type
}

func isPolymorphic(t *types.Type) bool {
	switch t {
	case types.AnyElement, types.AnyNonArray, types.AnyArray, types.AnyCompatible, types.AnyCompatibleArray:
		return true
	}
	return false
}

// accept reports whether arguments of the given types can be passed as declared.
func accept(r *fn.Registry, given, declared []*types.Type) (g generics, ok bool) {
	var compatible []*types.Type
	nonArray := false
	for i, t := range given {
		want := declared[i]
		nonArray = nonArray || want == types.AnyNonArray
		switch {
		case t == types.Unknown, want == types.Any:
		case !isPolymorphic(want):
			if !isImplicit(r, t, want) {
				return g, false
			}
		case want == types.AnyCompatible:
			compatible = append(compatible, t)
		case want == types.AnyElement, want == types.AnyNonArray:
			if !g.agree(t) {
				return g, false
			}
		case t.Elem == nil:
			return g, false
		case want == types.AnyCompatibleArray:
			compatible = append(compatible, t.Elem)
		default:
			if g.array = t; !g.agree(t.Elem) {
				return g, false
			}
		}
	}
	g.compatible = Shared(r, compatible)
	return g, g.compatible != nil && (!nonArray || g.element == nil || g.element.Elem == nil)
}

func (g *generics) agree(element *types.Type) bool {
	if g.element == nil {
		g.element = element
	}
	return g.element.OID == element.OID
}

// concrete replaces the polymorphic types in t.
func (g *generics) concrete(t *types.Type) (*types.Type, error) {
	switch {
	case t == types.AnyCompatible:
		return g.compatible, nil
	case t == types.AnyCompatibleArray:
		return ArrayOf(g.compatible)
	case !isPolymorphic(t):
		return g.concreteFields(t)
	case g.element == nil:
		return nil, sqlerr.New(sqlerr.DatatypeMismatch, "could not determine polymorphic type because input has type unknown")
	case t != types.AnyArray:
		return g.element, nil
	case g.array != nil:
		return g.array, nil
	}
	return ArrayOf(g.element)
}

func (g *generics) concreteFields(t *types.Type) (*types.Type, error) {
	var fields []types.Field
	for i, field := range t.Fields {
		if !isPolymorphic(field.Type) {
			continue
		}
		if fields == nil {
			fields = append(fields, t.Fields...)
		}
		var err error
		if fields[i].Type, err = g.concrete(field.Type); err != nil {
			return nil, err
		}
	}
	if fields == nil {
		return t, nil
	}
	return types.RecordOf(fields...), nil
}

// ArrayOf returns the array type of an element type, or 42704.
func ArrayOf(element *types.Type) (*types.Type, error) {
	if element.Array == nil {
		return nil, sqlerr.New(sqlerr.UndefinedObject, "could not find array type for data type %s", element.SQLName)
	}
	return element.Array, nil
}
