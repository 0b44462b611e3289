package exec

import "cdbquota/engine/types"

// verdict folds the tests of ANY or ALL.
type verdict struct{ all, decided, sawNull bool }

// test evaluates one comparison and reports whether it decides the result.
func (v *verdict) test(r *Run, comparison *Expr) (bool, error) {
	result, err := comparison.Eval(r)
	if err != nil {
		return true, err
	}
	v.sawNull = v.sawNull || result.IsNull()
	v.decided = !result.IsNull() && result.Bool() != v.all
	return v.decided, r.tick()
}

func (v *verdict) value() types.Value {
	if !v.decided && v.sawNull {
		return types.Null
	}
	return types.NewBool(v.decided != v.all)
}

// members is the hashed right side of "= ANY" or "<> ALL". The comparison's
// arguments read the left value as Local(1) and the right one as Local(0).
type members struct {
	keySet
	built, hasNull bool
}

// key evaluates one side of the comparison; the locals are already pushed.
func (m *members) key(r *Run, side []*Expr) (isNull bool, err error) {
	m.buf, isNull, err = evalKey(r, m.buf[:0], side)
	return isNull, err
}

func (m *members) add(r *Run, comparison *Expr, v types.Value) error {
	defer r.popTo(len(r.locals))
	r.locals = append(r.locals, v)
	isNull, err := m.key(r, comparison.Args[1:])
	if m.hasNull = m.hasNull || isNull; err == nil {
		_, err = m.addKey(r, m.buf)
	}
	return err
}

func (m *members) lookup(r *Run, comparison *Expr, left types.Value, all bool) (types.Value, error) {
	defer r.popTo(len(r.locals))
	r.locals = append(r.locals, left, types.Null)
	isNull, err := m.key(r, comparison.Args[:1])
	v := verdict{all: all, decided: !isNull && m.has(m.buf), sawNull: m.hasNull || isNull && len(m.seen) > 0}
	return v.value(), err
}

// Quantified is "left op ANY (array)" or ALL. The arguments are the left side,
// the array, and the comparison, which reads those two as locals.
type Quantified struct {
	All bool
	// Hashed is for "= ANY" and "<> ALL" over an array that is the same in every row.
	Hashed bool
}

// Eval implements Op.
func (q Quantified) Eval(r *Run, e *Expr) (types.Value, error) {
	const minHashedElems = 9
	left, err := e.Args[0].Eval(r)
	if err != nil {
		return types.Null, err
	}
	array, err := e.Args[1].Eval(r)
	if err != nil || array.IsNull() {
		return types.Null, err
	}
	elems, comparison := array.Array().Elems, e.Args[2]
	if q.Hashed && len(elems) >= minHashedElems {
		return q.lookup(r, e, left, elems)
	}
	depth := len(r.locals)
	defer r.popTo(depth)
	v := verdict{all: q.All}
	for _, elem := range elems {
		r.locals = append(r.locals[:depth], left, elem)
		if done, err := v.test(r, comparison); done || err != nil {
			return v.value(), err
		}
	}
	return v.value(), nil
}

func (q Quantified) lookup(r *Run, e *Expr, left types.Value, elems []types.Value) (types.Value, error) {
	m := stateOf[members](r, e)
	if !m.built {
		m.budget, m.built = &budget{}, true
		for _, elem := range elems {
			if err := m.add(r, e.Args[2], elem); err != nil {
				return types.Null, err
			}
		}
	}
	return m.lookup(r, e.Args[2], left, q.All)
}
