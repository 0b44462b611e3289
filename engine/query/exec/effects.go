package exec

import (
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// Effects is what evaluating an expression may do beyond computing a value.
type Effects struct {
	Volatility fn.Volatility
	Paid       bool
	Subquery   bool
}

// Own lets an Op that embeds Effects report them.
func (e Effects) Own() Effects { return e }

// Volatile reports whether each evaluation counts.
func (e Effects) Volatile() bool { return e.Volatility == fn.Volatile }

// Add returns the effects of both.
func (e Effects) Add(other Effects) Effects {
	return Effects{max(e.Volatility, other.Volatility), e.Paid || other.Paid, e.Subquery || other.Subquery}
}

// OwnEffects returns the effects of e's op, without its arguments.
func (e *Expr) OwnEffects() Effects {
	switch op := e.Op.(type) {
	case Call:
		// Joining text to a value is as constant as that value's cast to text.
		if op.Func.Name == "||" && !readsSettings(e.Args[0].Type) && !readsSettings(e.Args[1].Type) {
			return Effects{}
		}
		return Effects{Volatility: op.Func.Volatility, Paid: op.Func.Paid != nil}
	case Cast:
		return Effects{Volatility: op.Def.Volatility}
	case TextCast:
		if readsSettings(e.Type) || readsSettings(e.Args[0].Type) {
			return Effects{Volatility: fn.Stable}
		}
	case interface{ Own() Effects }:
		return op.Own()
	}
	return Effects{}
}

// EffectsOf returns the effects of whole expressions.
func EffectsOf(exprs ...*Expr) Effects {
	var all Effects
	for _, e := range exprs {
		e.Walk(func(part *Expr) { all = all.Add(part.OwnEffects()) })
	}
	return all
}

// readsSettings reports whether a type's text form may depend on the connection.
func readsSettings(t *types.Type) bool {
	return t.Category == types.CategoryDateTime || t == types.Interval || t.Elem != nil || t.IsRow() ||
		slices.Contains(types.RegTypes, t)
}
