package plan

import (
	"slices"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/types"
)

// The rewrites here are PostgreSQL's. Each lets a free condition remove rows
// before a paid call sees them.

// negate moves NOT inside AND and OR.
func negate(e *exec.Expr) *exec.Expr {
	switch op := e.Op.(type) {
	case exec.Not:
		return e.Args[0]
	case exec.Junction:
		return junction(!op.Or, mapAll(e.Args, negate))
	case exec.IsNull:
		if !op.Fields {
			return exec.New(exec.IsNull{Negated: !op.Negated}, types.Bool, e.Args...)
		}
	}
	return exec.New(exec.Not{}, types.Bool, e)
}

// terms returns the operands of an OR or an AND, or else e alone.
func terms(or bool, e *exec.Expr) []*exec.Expr {
	if e.Op == (exec.Junction{Or: or}) {
		return e.Args
	}
	return []*exec.Expr{e}
}

func junction(or bool, operands []*exec.Expr) *exec.Expr {
	if len(operands) == 1 {
		return operands[0]
	}
	flat := slices.Concat(mapAll(operands, func(e *exec.Expr) []*exec.Expr { return terms(or, e) })...)
	return exec.New(exec.Junction{Or: or}, types.Bool, flat...)
}

func among(exprs []*exec.Expr) func(*exec.Expr) bool {
	return func(e *exec.Expr) bool {
		return slices.ContainsFunc(exprs, func(other *exec.Expr) bool { return exec.Equal(e, other) })
	}
}

// factor turns (a AND b) OR (a AND c) into a AND (b OR c).
func factor(e *exec.Expr) *exec.Expr {
	const maxCommon = 100 // comparing is quadratic in it
	op, ok := e.Op.(exec.Junction)
	if !ok {
		return e
	}
	if e = junction(op.Or, mapAll(e.Args, factor)); !op.Or {
		return e
	}
	arms := mapAll(terms(true, e), func(arm *exec.Expr) []*exec.Expr { return terms(false, arm) })
	common := slices.MinFunc(arms, func(a, b []*exec.Expr) int { return len(a) - len(b) })
	common = common[:min(len(common), maxCommon)]
	for _, arm := range arms {
		if common, _ = split(common, among(arm)); common == nil {
			return e
		}
	}
	var others []*exec.Expr
	for _, arm := range arms {
		_, rest := split(arm, among(common))
		if rest == nil {
			return junction(false, common)
		}
		others = append(others, junction(false, rest))
	}
	return junction(false, append(common, junction(true, others)))
}

// implied returns "b = 1" for each "a = 1 AND a = b" among conjuncts.
func implied(conjuncts []*exec.Expr) (derived []*exec.Expr) {
	equals := map[exec.Slot][]exec.Slot{}
	type pin struct {
		slot      exec.Slot
		condition *exec.Expr
		side      int
	}
	var pins []pin
	pinned := slotSet{}
	for _, c := range conjuncts {
		for side := 0; side < 2 && compares(c, "="); side++ {
			slot, isColumn := c.Args[side].Slot()
			if other, bothAre := c.Args[1-side].Slot(); isColumn && bothAre {
				equals[slot] = append(equals[slot], other)
			} else if isColumn && isFixed(c.Args[1-side]) {
				pins, pinned[slot] = append(pins, pin{slot, c, side}), true
			}
		}
	}
	for ; len(pins) > 0; pins = pins[1:] {
		from := pins[0]
		for _, slot := range equals[from.slot] {
			if !pinned[slot] {
				args := slices.Clone(from.condition.Args)
				args[from.side] = exec.New(slot, args[from.side].Type)
				derived = append(derived, from.condition.WithArgs(args))
				pins, pinned[slot] = append(pins, pin{slot, from.condition, from.side}), true
			}
		}
	}
	return derived
}

// rejectsNulls reports whether a condition fails when all the slots are NULL.
func (set slotSet) rejectsNulls(c *exec.Expr) bool {
	switch op := c.Op.(type) {
	case exec.Junction:
		if op.Or {
			return !slices.ContainsFunc(c.Args, func(arm *exec.Expr) bool { return !set.rejectsNulls(arm) })
		}
		return slices.ContainsFunc(c.Args, set.rejectsNulls)
	case exec.IsNull:
		return op.Negated && set.makesNull(c.Args[0])
	case exec.Quantified:
		return !op.All && set.makesNull(c.Args[0]) && compares(c.Args[2], "=")
	case exec.Is:
		return set.makesNull(c.Args[0])
	}
	return set.makesNull(c)
}

// makesNull reports whether e is NULL when all the slots are.
func (set slotSet) makesNull(e *exec.Expr) bool {
	switch op := e.Op.(type) {
	case exec.Slot:
		return set[op]
	case exec.Call:
		return !op.Func.CalledOnNull && slices.ContainsFunc(e.Args, set.makesNull)
	case exec.Cast, exec.TextCast, exec.Relabel, exec.Fit, exec.Not, exec.Field:
		return set.makesNull(e.Args[0])
	}
	return false
}

// reduced returns j without the padding that conjuncts would remove again.
func (j *Join) reduced(conjuncts []*exec.Expr) *Join {
	needs := func(side Source) bool { return slices.ContainsFunc(conjuncts, setOf(side.Slots()).rejectsNulls) }
	if j.Kind == exec.InnerJoin || len(conjuncts) == 0 {
		return j
	}
	padsLeft, padsRight := j.Kind == exec.FullJoin && !needs(j.Left), !needs(j.Right)
	switch {
	case padsLeft && padsRight:
		return j
	case padsLeft:
		return &Join{Kind: exec.LeftJoin, Left: j.Right, Right: j.Left, On: j.On}
	case padsRight:
		return &Join{Kind: exec.LeftJoin, Left: j.Left, Right: j.Right, On: j.On}
	}
	return &Join{Kind: exec.InnerJoin, Left: j.Left, Right: j.Right, On: j.On}
}

// restrictions returns what the ORs among conjuncts ask of one source alone:
// (a.x = 1 AND b.y = 2) OR (a.x = 3 AND b.y = 4) needs a.x = 1 OR a.x = 3.
func restrictions(conjuncts []*exec.Expr, own slotSet) (derived []*exec.Expr) {
	for _, c := range conjuncts {
		if c.Op != (exec.Junction{Or: true}) || own.covers(c) {
			continue
		}
		var arms []*exec.Expr
		for _, arm := range c.Args {
			local, _ := split(terms(false, arm), func(e *exec.Expr) bool { return own.readBy(e) && own.covers(e) && isPlain(e) })
			if local == nil {
				break
			}
			arms = append(arms, junction(false, local))
		}
		if len(arms) == len(c.Args) {
			derived = append(derived, junction(true, arms))
		}
	}
	return derived
}
