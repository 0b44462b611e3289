package exec

import "cdbquota/engine/types"

// Junction is AND or OR. It stops at the first argument that decides it.
type Junction struct{ Or bool }

// Eval implements Op.
func (j Junction) Eval(r *Run, e *Expr) (types.Value, error) {
	result := types.NewBool(!j.Or)
	for _, arg := range e.Args {
		v, err := arg.Eval(r)
		switch {
		case err != nil:
			return types.Null, err
		case v.IsNull():
			result = types.Null
		case v.Bool() == j.Or:
			return v, nil
		}
	}
	return result, nil
}

// Not is NOT.
type Not struct{}

// Eval implements Op.
func (Not) Eval(r *Run, e *Expr) (types.Value, error) {
	v, err := e.Args[0].Eval(r)
	if err != nil || v.IsNull() {
		return types.Null, err
	}
	return types.NewBool(!v.Bool()), nil
}

// IsNull is IS [NOT] NULL.
type IsNull struct {
	Negated bool
	// Fields tests every field of a composite, as SQL asks.
	Fields bool
}

// Eval implements Op.
func (n IsNull) Eval(r *Run, e *Expr) (types.Value, error) {
	v, err := e.Args[0].Eval(r)
	if !n.Fields || v.IsNull() {
		return types.NewBool(v.IsNull() != n.Negated), err
	}
	fields := v.Row().Fields
	if n.Negated {
		return types.NewBool(countNulls(fields) == 0), err
	}
	return types.NewBool(countNulls(fields) == len(fields)), err
}

// Is is IS TRUE or IS FALSE.
type Is bool

// Eval implements Op.
func (want Is) Eval(r *Run, e *Expr) (types.Value, error) {
	v, err := e.Args[0].Eval(r)
	return types.NewBool(!v.IsNull() && v.Bool() == bool(want)), err
}

// Case has pairs of a condition and a result as arguments, then the ELSE.
type Case struct{}

// Eval implements Op.
func (Case) Eval(r *Run, e *Expr) (types.Value, error) {
	args := e.Args
	for ; len(args) > 1; args = args[2:] {
		v, err := args[0].Eval(r)
		if err != nil {
			return types.Null, err
		}
		if v.Bool() {
			return args[1].Eval(r)
		}
	}
	return args[0].Eval(r)
}

// Coalesce is COALESCE.
type Coalesce struct{}

// Eval implements Op.
func (Coalesce) Eval(r *Run, e *Expr) (types.Value, error) {
	for _, arg := range e.Args {
		if v, err := arg.Eval(r); err != nil || !v.IsNull() {
			return v, err
		}
	}
	return types.Null, nil
}

// Extreme is GREATEST (1) or LEAST (-1).
type Extreme int

// Eval implements Op.
func (sign Extreme) Eval(r *Run, e *Expr) (types.Value, error) {
	var best types.Value
	for _, arg := range e.Args {
		v, err := arg.Eval(r)
		if err != nil {
			return types.Null, err
		}
		if !v.IsNull() && (best.IsNull() || e.Type.Compare(v, best)*int(sign) > 0) {
			best = v
		}
	}
	return best, nil
}

// EveryBranch stands for a choice in a dry run. It evaluates all its arguments,
// and returns the first that is not NULL among those from Results on.
type EveryBranch struct{ Results int }

// Eval implements Op.
func (b EveryBranch) Eval(r *Run, e *Expr) (types.Value, error) {
	values, err := evalAll(r, nil, e.Args)
	if err != nil {
		return types.Null, err
	}
	for _, v := range values[b.Results:] {
		if !v.IsNull() {
			return v, nil
		}
	}
	return types.Null, nil
}
