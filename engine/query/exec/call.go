package exec

import (
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// Call calls a function or an operator.
type Call struct {
	Func *fn.Function
	// Spread passes the elements of the last argument, as VARIADIC asks.
	Spread bool
}

// callSite is the state, in one Run, of one expression that Builds.
type callSite struct {
	fn.Call
	args []types.Value
	// fetched is the call that was started ahead for the present row.
	fetched *fetch
	// heldBytes is what its latest result counts for, until another call consumes it.
	heldBytes int64
}

func (r *Run) site(e *Expr) *callSite {
	site := &r.calls[e.Site]
	if site.Session == nil {
		site.Call = newCall(r, e)
		site.args = make([]types.Value, 0, len(e.Args))
	}
	return site
}

func newCall(r *Run, e *Expr) fn.Call {
	argTypes := make([]*types.Type, len(e.Args))
	for i, arg := range e.Args {
		argTypes[i] = arg.Type
	}
	return fn.Call{Session: r.Session, ArgTypes: argTypes, Result: e.Type}
}

// prepare evaluates the arguments. The site is nil if they make the call NULL.
func (c Call) prepare(r *Run, e *Expr) (*callSite, error) {
	site := r.site(e)
	args, hasNull := site.args[:0], false
	for _, arg := range e.Args {
		v, err := arg.Eval(r)
		if err != nil {
			return nil, err
		}
		args, hasNull = append(args, v), hasNull || v.IsNull()
	}
	site.args = args
	if hasNull && !c.Func.CalledOnNull || c.Spread && !site.spread(e, c.Func.CalledOnNull) {
		return nil, nil
	}
	if c.Func.Paid != nil {
		return site, r.canceled()
	}
	return site, nil
}

// spread replaces the last argument by its elements, and reports whether the
// function is to be called with them.
func (s *callSite) spread(e *Expr, calledOnNull bool) bool {
	last := len(e.Args) - 1
	array := s.args[last]
	if array.IsNull() {
		return false
	}
	s.args, s.ArgTypes = s.args[:last], s.ArgTypes[:last]
	for _, v := range array.Array().Elems {
		if v.IsNull() && !calledOnNull {
			return false
		}
		s.args, s.ArgTypes = append(s.args, v), append(s.ArgTypes, e.Args[last].Type.Elem)
	}
	return true
}

// Eval implements Op.
func (c Call) Eval(r *Run, e *Expr) (types.Value, error) {
	site, err := c.prepare(r, e)
	if site == nil || err != nil {
		return types.Null, err
	}
	if c.Func.Paid != nil && (site.fetched != nil || r.probing != nil) {
		values, err := r.collect(e, site)
		if err != nil {
			return types.Null, err
		}
		return values[0], nil
	}
	v, err := c.Func.Eval(&site.Call, site.args)
	return r.hold(e, v, err)
}

// ReturnsSet reports whether e is a call of a set-returning function.
func (e *Expr) ReturnsSet() bool {
	f := e.Function()
	return f != nil && f.Rows != nil
}

// openSet evaluates e as a set. A scalar is a set of one.
func openSet(r *Run, e *Expr) (fn.Set, error) {
	if !e.ReturnsSet() {
		v, err := e.Eval(r)
		return fn.SetOf([]types.Value{v}), err
	}
	c := e.Op.(Call)
	site, err := c.prepare(r, e)
	if site == nil || err != nil {
		return fn.SetOf(nil), err
	}
	if c.Func.Paid != nil && (site.fetched != nil || r.probing != nil) {
		values, err := r.collect(e, site)
		return fn.SetOf(values), err
	}
	return c.Func.Rows(&site.Call, site.args)
}
