package plan

import (
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/query/exec"
	"cdbquota/engine/types"
)

// simplify folds constants as PostgreSQL does. That decides what is paid for:
// "paid(x) AND false" makes no call, and 1/0 fails before the first one.
func (p *planner) simplify(e *exec.Expr) *exec.Expr {
	if len(e.Args) == 0 && !foldable(e) {
		return e
	}
	switch op := e.Op.(type) {
	case exec.Junction:
		return foldJunction(e, op, p.simplify)
	case exec.Case:
		return p.simplifyCase(e)
	case exec.Coalesce:
		return p.simplifyCoalesce(e)
	}
	args := make([]*exec.Expr, len(e.Args))
	constants, hasNull, foldedBytes := 0, false, int64(0)
	for i, arg := range e.Args {
		args[i] = p.simplify(arg)
		if v, ok := args[i].Constant(); ok {
			constants, hasNull = constants+1, hasNull || v.IsNull()
			if arg.Builds() {
				foldedBytes += exec.HeldBytes(v)
			}
		}
	}
	if e = e.WithArgs(args); e.Op == (exec.Not{}) && constants == 0 {
		return negate(args[0])
	}
	if e.Op == (exec.Let{}) && len(args) == 2 && args[1].Op == exec.Local(0) {
		return args[0].As(e.Type, e.Typmod) // as NULLIF(x, NULL) is x
	}
	if f := e.Function(); hasNull && f != nil && f.Eval != nil && !f.CalledOnNull {
		return constantLike(e, types.Null)
	}
	if _, quantifies := e.Op.(exec.Quantified); quantifies && !p.failed() {
		return p.foldQuantified(e)
	}
	if constants < len(args) || !foldable(e) || p.failed() {
		return e
	}
	v, err := e.Eval(exec.NewRun(exec.Env{Session: p.session}, exec.Size{Calls: 1}))
	if err == nil && foldedBytes > 0 && e.Builds() {
		err = p.session.Grow(-foldedBytes) // the result has taken their place
	}
	if err != nil {
		p.fail(err)
	}
	return constantLike(e, v)
}

// foldQuantified decides an IN list, ANY or ALL of constants.
func (p *planner) foldQuantified(e *exec.Expr) *exec.Expr {
	_, hasOperand := e.Args[0].Constant()
	_, hasArray := e.Args[1].Constant()
	if !hasOperand || !hasArray || exec.EffectsOf(e).Volatility != fn.Immutable {
		return e
	}
	alone := &planner{session: p.session}
	finished := alone.finish(e)
	v, err := finished.Eval(exec.NewRun(exec.Env{Session: p.session}, exec.Size{Calls: alone.calls}))
	if err != nil {
		p.fail(err)
	}
	return constantLike(e, v)
}

func foldable(e *exec.Expr) bool {
	switch op := e.Op.(type) {
	case exec.Call:
		return op.Func.Eval != nil && op.Func.Volatility == fn.Immutable
	case exec.Cast:
		return op.Def.Volatility == fn.Immutable
	case exec.Relabel, exec.Fit, exec.Not, exec.IsNull, exec.Is, exec.Extreme,
		exec.MakeArray, exec.MakeRow, exec.Field, exec.Element, exec.Slice:
		return true
	}
	return false
}

func constantLike(e *exec.Expr, v types.Value) *exec.Expr {
	return &exec.Expr{Op: &exec.Const{Value: v}, Type: e.Type, Typmod: e.Typmod, Location: e.Location}
}

// foldJunction rewrites the arguments of AND or OR until a constant decides it.
func foldJunction(e *exec.Expr, op exec.Junction, rewrite func(*exec.Expr) *exec.Expr) *exec.Expr {
	var args []*exec.Expr
	for _, arg := range e.Args {
		arg = rewrite(arg)
		switch v, isConst := arg.Constant(); {
		case arg.Op == op:
			args = append(args, arg.Args...)
		case !isConst || v.IsNull():
			args = append(args, arg)
		case v.Bool() == op.Or:
			return arg
		}
	}
	switch len(args) {
	case 0:
		return constantLike(e, types.NewBool(!op.Or))
	case 1:
		return args[0]
	}
	// PostgreSQL folds parameters too, so a test of one comes before any call.
	fixed, rest := split(args, isFixed)
	return e.WithArgs(append(fixed, rest...))
}

// isFixed reports whether e has one value for a whole run.
func isFixed(e *exec.Expr) bool {
	return isPlain(e) && e.Find(func(part *exec.Expr) bool {
		switch part.Op.(type) {
		case exec.Slot, exec.Local:
			return true
		}
		return false
	}) == nil
}

func (p *planner) simplifyCase(e *exec.Expr) *exec.Expr {
	var args []*exec.Expr
	rest := e.Args
	for ; len(rest) > 1; rest = rest[2:] {
		condition := p.simplify(rest[0])
		v, isConst := condition.Constant()
		if isConst && v.Bool() {
			rest = rest[1:2]
			break
		}
		if !isConst {
			args = append(args, condition, p.simplify(rest[1]))
		}
	}
	otherwise := p.simplify(rest[0])
	if args == nil {
		return otherwise
	}
	return e.WithArgs(append(args, otherwise))
}

func (p *planner) simplifyCoalesce(e *exec.Expr) *exec.Expr {
	var args []*exec.Expr
	for _, arg := range e.Args {
		arg = p.simplify(arg)
		v, isConst := arg.Constant()
		if !isConst || !v.IsNull() {
			args = append(args, arg)
		}
		if isConst && !v.IsNull() {
			break
		}
	}
	switch len(args) {
	case 0:
		return constantLike(e, types.Null)
	case 1:
		return args[0]
	}
	return e.WithArgs(args)
}

// conjuncts simplifies conditions and splits them at AND. One that can never
// hold is all that is returned.
func (p *planner) conjuncts(conditions []*exec.Expr) []*exec.Expr {
	if len(conditions) == 0 {
		return nil
	}
	all := asCondition(p.simplify(exec.New(exec.Junction{}, types.Bool, conditions...)), false)
	if v, isConst := all.Constant(); isConst && v.Bool() {
		return nil
	}
	return terms(false, factor(all))
}

// asCondition rewrites a simplified expression, or its negation, of which only
// truth counts. NOT moves inside AND and OR, and NULL becomes false.
func asCondition(e *exec.Expr, negate bool) *exec.Expr {
	switch op := e.Op.(type) {
	case exec.Not:
		return asCondition(e.Args[0], !negate)
	case exec.Junction:
		op.Or = op.Or != negate
		junction := exec.New(op, types.Bool, e.Args...)
		return foldJunction(junction, op, func(arg *exec.Expr) *exec.Expr { return asCondition(arg, negate) })
	}
	switch v, isConst := e.Constant(); {
	case isConst:
		return constantLike(e, types.NewBool(!v.IsNull() && v.Bool() != negate))
	case negate:
		return exec.New(exec.Not{}, types.Bool, e)
	}
	return e
}

// cheapestFirst orders conditions so that a paid one sees the fewest rows.
func cheapestFirst(conditions []*exec.Expr) []*exec.Expr {
	var plain, costly, paid []*exec.Expr
	for _, c := range conditions {
		switch effects := exec.EffectsOf(c); {
		case effects.Paid:
			paid = append(paid, c)
		case effects.Subquery:
			costly = append(costly, c)
		default:
			plain = append(plain, c)
		}
	}
	slices.SortStableFunc(paid, func(a, b *exec.Expr) int { return paidParts(a) - paidParts(b) })
	return slices.Concat(plain, costly, paid)
}

func paidParts(e *exec.Expr) (count int) {
	e.Walk(func(part *exec.Expr) {
		if part.OwnEffects().Paid {
			count++
		}
	})
	return count
}
