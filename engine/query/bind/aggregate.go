package bind

import (
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// placeholder is embedded by the ops that stand in an expression until its
// query is complete, and then give way to a slot.
type placeholder struct{}

// Eval implements exec.Op.
func (placeholder) Eval(*exec.Run, *exec.Expr) (types.Value, error) {
	return types.Null, sqlerr.New(sqlerr.InternalError, "a placeholder was left in a plan")
}

// summary is a call of an aggregate or a window function. Its expression's
// arguments are those of Aggregate.Exprs, and then the window's keys.
type summary struct {
	placeholder
	aggregate exec.Aggregate
	// window is nil without OVER.
	window *window
	// slot is set once the query computes it.
	slot exec.Slot
}

// Equal implements exec.Equaler.
func (s *summary) Equal(other exec.Op) bool {
	o, ok := other.(*summary)
	if !ok {
		return false
	}
	a, b := s.aggregate, o.aggregate
	return a.Call.Op == b.Call.Op && a.Distinct == b.Distinct && (a.Filter == nil) == (b.Filter == nil) &&
		sameDirections(a.Order, b.Order) && s.window.sameShape(o.window)
}

func sameDirections(a, b []exec.SortKey) bool {
	return slices.EqualFunc(a, b, func(x, y exec.SortKey) bool { return x.Desc == y.Desc && x.NullsFirst == y.NullsFirst })
}

// over returns the aggregate with its expressions taken from args, and the args that are left.
func (s *summary) over(args []*exec.Expr) (a exec.Aggregate, rest []*exec.Expr) {
	if a = s.aggregate; a.Filter != nil {
		a.Filter, args = args[0], args[1:]
	}
	count := len(a.Call.Args)
	a.Call = a.Call.WithArgs(args[:count:count])
	a.Order = withExprs(a.Order, args[count:])
	return a, args[count+len(a.Order):]
}

func isAggregate(e *exec.Expr) bool {
	s, ok := e.Op.(*summary)
	return ok && s.window == nil || e.Op == groupingMask{}
}

func isWindowCall(e *exec.Expr) bool {
	s, ok := e.Op.(*summary)
	return ok && s.window != nil
}

func (b *binder) summary(call *pg_query.FuncCall, bound *exec.Expr, order []exec.SortKey) *exec.Expr {
	b.checkSummaryForm(call, bound)
	s := &summary{aggregate: exec.Aggregate{Call: bound, Distinct: call.AggDistinct}, slot: exec.NoSlot}
	if call.AggWithinGroup {
		order = withExprs(order, bound.Args[len(bound.Args)-len(order):])
	}
	s.aggregate.Order = b.aggregateOrder(order, bound.Args, call.AggDistinct)
	if call.AggFilter != nil {
		s.aggregate.Filter = b.argument(b.in(clause{name: "FILTER", aggregates: call.Over != nil}, call.AggFilter), types.Bool, "FILTER")
	}
	e := exec.New(s, bound.Type, s.aggregate.Exprs()...)
	b.withoutSets(e, "the arguments of an aggregate or a window function")
	if nested := e.Find(isWindowCall); nested != nil && call.Over != nil {
		panic(b.errorf(nested.Location, sqlerr.WindowingError, "window function calls cannot be nested"))
	}
	if call.Over == nil {
		b.checkAggregate(e, call.Location)
		return e
	}
	b.allow(b.level.clause.windows, call.Location, sqlerr.WindowingError, "window functions")
	s.window = b.window(call.Over)
	e.Args = slices.Concat(e.Args, exec.KeyExprs(s.window.partition), exec.KeyExprs(s.window.order))
	return e
}

func (b *binder) checkSummaryForm(call *pg_query.FuncCall, bound *exec.Expr) {
	f := bound.Function()
	code := sqlerr.WrongObjectType
	var message string
	switch {
	case f.Window && call.Over == nil:
		message = "window function %s requires an OVER clause"
	case f.OrderedSet && !call.AggWithinGroup:
		message = "WITHIN GROUP is required for ordered-set aggregate %s"
	case !f.OrderedSet && call.AggWithinGroup:
		message = "%s is not an ordered-set aggregate, so it cannot have WITHIN GROUP"
	case !f.Window && len(bound.Args) == 0 && !call.AggStar:
		message = "%s(*) must be used to call a parameterless aggregate function"
	case call.FuncVariadic:
		code, message = sqlerr.FeatureNotSupported, "VARIADIC is not supported for %s"
	case call.Over != nil && (call.AggDistinct || call.AggOrder != nil):
		code, message = sqlerr.FeatureNotSupported, "DISTINCT and ORDER BY are not implemented for %s as a window function"
	case f.Window && call.AggFilter != nil:
		code, message = sqlerr.FeatureNotSupported, "FILTER is not implemented for the non-aggregate window function %s"
	default:
		return
	}
	panic(b.errorf(call.Location, code, message, f.Name))
}

// aggregateOrder also sorts by the arguments of DISTINCT, since PostgreSQL
// does, and people rely on it in array_agg and string_agg.
func (b *binder) aggregateOrder(order []exec.SortKey, args []*exec.Expr, distinct bool) []exec.SortKey {
	if !distinct {
		return order
	}
	for _, key := range order {
		if indexOf(args, key.Expr) < 0 {
			panic(b.errorf(key.Expr.Location, sqlerr.InvalidColumnReference,
				"in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list"))
		}
	}
	for _, arg := range args {
		if b.comparable(arg, "an equality"); indexOf(exec.KeyExprs(order), arg) < 0 {
			order = append(order, exec.SortKey{Expr: arg})
		}
	}
	return order
}

func (b *binder) checkAggregate(e *exec.Expr, location int32) {
	for _, arg := range e.Args {
		if nested := arg.Find(isAggregate); nested != nil {
			panic(b.errorf(nested.Location, sqlerr.GroupingError, "aggregate function calls cannot be nested"))
		}
		if nested := arg.Find(isWindowCall); nested != nil {
			panic(b.errorf(nested.Location, sqlerr.GroupingError, "aggregate function calls cannot contain window function calls"))
		}
	}
	if b.ownColumn(e) == nil && e.Reads(func(exec.Slot) bool { return true }) {
		panic(b.refusal(location, "an aggregate over the columns of an outer query alone"))
	}
	b.allow(b.level.clause.aggregates, location, sqlerr.GroupingError, "aggregate functions")
}

func indexOf(exprs []*exec.Expr, e *exec.Expr) int {
	return slices.IndexFunc(exprs, func(other *exec.Expr) bool { return exec.Equal(other, e) })
}
