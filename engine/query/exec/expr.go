package exec

import (
	"bytes"
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// Expr is a typed expression. It is immutable: a rewrite makes a copy.
type Expr struct {
	Op     Op
	Args   []*Expr
	Type   *types.Type
	Typmod int32
	// Location is the byte offset in the statement's text, or -1.
	Location int32
	// Site numbers the calls of a plan; the planner sets it.
	Site int32
}

// Op is what an expression does with its arguments. Ops are compared with ==.
type Op interface {
	Eval(r *Run, e *Expr) (types.Value, error)
}

// New returns an expression with no modifier and no location.
func New(op Op, t *types.Type, args ...*Expr) *Expr {
	return &Expr{Op: op, Args: args, Type: t, Typmod: types.NoTypmod, Location: -1}
}

// NewConst returns a constant.
func NewConst(v types.Value, t *types.Type) *Expr { return New(&Const{Value: v}, t) }

// Eval computes the expression on the present registers.
func (e *Expr) Eval(r *Run) (types.Value, error) { return e.Op.Eval(r, e) }

// Const is a value known while binding.
type Const struct{ Value types.Value }

// Eval implements Op.
func (c *Const) Eval(*Run, *Expr) (types.Value, error) { return c.Value, nil }

// Eval implements Op: a slot is a reference to a column.
func (s Slot) Eval(r *Run, _ *Expr) (types.Value, error) { return r.regs[s], nil }

// Param is a parameter, from 0.
type Param int

// Eval implements Op.
func (p Param) Eval(r *Run, _ *Expr) (types.Value, error) { return r.Params[p], nil }

// Local reads a value that the nearest enclosing op has pushed; 0 is the last one.
type Local int

// Eval implements Op.
func (l Local) Eval(r *Run, _ *Expr) (types.Value, error) {
	return r.locals[len(r.locals)-1-int(l)], nil
}

// Let evaluates all its arguments but the last, once each, and then the last
// with those as locals. It is how one operand serves twice and is paid for once.
type Let struct{}

// Eval implements Op.
func (Let) Eval(r *Run, e *Expr) (types.Value, error) {
	defer r.popTo(len(r.locals))
	last := len(e.Args) - 1
	if err := r.push(e.Args[:last]); err != nil {
		return types.Null, err
	}
	return e.Args[last].Eval(r)
}

// push evaluates operands and only then makes them locals, since they may read
// the locals of an enclosing op.
func (r *Run) push(operands []*Expr) error {
	var few [4]types.Value
	values, err := evalAll(r, few[:0], operands)
	r.locals = append(r.locals, values...)
	return err
}

func (r *Run) popTo(depth int) { r.locals = r.locals[:depth] }

func evalAll(r *Run, dst []types.Value, exprs []*Expr) ([]types.Value, error) {
	for _, e := range exprs {
		v, err := e.Eval(r)
		if err != nil {
			return dst, err
		}
		dst = append(dst, v)
	}
	return dst, nil
}

// holds evaluates conditions in order, up to the first that is not true.
func holds(r *Run, conditions []*Expr) (bool, error) {
	for _, c := range conditions {
		if v, err := c.Eval(r); err != nil || !v.Bool() {
			return false, err
		}
	}
	return true, nil
}

// Constant returns the value of a constant.
func (e *Expr) Constant() (types.Value, bool) {
	if c, ok := e.Op.(*Const); ok {
		return c.Value, true
	}
	return types.Null, false
}

// Slot returns the slot of a column reference.
func (e *Expr) Slot() (Slot, bool) {
	s, ok := e.Op.(Slot)
	return s, ok
}

// Function returns the function that e calls, or nil.
func (e *Expr) Function() *fn.Function {
	call, _ := e.Op.(Call)
	return call.Func
}

// WithArgs returns a copy of e with other arguments.
func (e *Expr) WithArgs(args []*Expr) *Expr {
	clone := *e
	clone.Args = args
	return &clone
}

// As returns e as another type with the same representation.
func (e *Expr) As(t *types.Type, typmod int32) *Expr {
	if e.Type == t && e.Typmod == typmod {
		return e
	}
	clone := *e
	if !e.IsLeaf() {
		clone = Expr{Op: Relabel{}, Args: []*Expr{e}, Location: e.Location}
	}
	clone.Type, clone.Typmod = t, typmod
	return &clone
}

// IsLeaf reports whether e only reads a value, so that it may be repeated freely.
func (e *Expr) IsLeaf() bool {
	switch e.Op.(type) {
	case *Const, Slot, Param, Local:
		return true
	}
	return false
}

// Find returns the first part of e, itself included, that matches, or nil.
func (e *Expr) Find(match func(*Expr) bool) *Expr {
	if match(e) {
		return e
	}
	for _, arg := range e.Args {
		if found := arg.Find(match); found != nil {
			return found
		}
	}
	return nil
}

// Walk visits every part of e.
func (e *Expr) Walk(visit func(*Expr)) {
	e.Find(func(part *Expr) bool { visit(part); return false })
}

// Reads reports whether e reads a slot that matches.
func (e *Expr) Reads(match func(Slot) bool) bool {
	return e.Find(func(part *Expr) bool {
		s, ok := part.Slot()
		return ok && match(s)
	}) != nil
}

// Replace returns e with the parts for which swap returns an expression
// replaced, outermost first.
func (e *Expr) Replace(swap func(*Expr) *Expr) *Expr {
	if other := swap(e); other != nil {
		return other
	}
	if len(e.Args) == 0 {
		return e
	}
	args := make([]*Expr, len(e.Args))
	for i, arg := range e.Args {
		args[i] = arg.Replace(swap)
	}
	return e.WithArgs(args)
}

// Equaler is an Op that == does not compare well.
type Equaler interface{ Equal(other Op) bool }

// Equal reports whether two expressions say the same thing.
func Equal(a, b *Expr) bool {
	if a == nil || b == nil {
		return a == b
	}
	switch op := a.Op.(type) {
	case Slot:
		return a.Op == b.Op
	case *Const:
		other, ok := b.Constant()
		return ok && a.Type == b.Type &&
			bytes.Equal(types.AppendRow(nil, []types.Value{op.Value}), types.AppendRow(nil, []types.Value{other}))
	case Equaler:
		if !op.Equal(b.Op) {
			return false
		}
	default:
		if a.Op != b.Op {
			return false
		}
	}
	return a.Type.OID == b.Type.OID && a.Typmod == b.Typmod && slices.EqualFunc(a.Args, b.Args, Equal)
}
