package exec

import (
	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// Relabel gives its argument another type with the same representation.
type Relabel struct{}

// Eval implements Op.
func (Relabel) Eval(r *Run, e *Expr) (types.Value, error) { return e.Args[0].Eval(r) }

// Cast applies a registered cast.
type Cast struct{ Def *fn.Cast }

// Eval implements Op.
func (c Cast) Eval(r *Run, e *Expr) (types.Value, error) {
	v, err := e.Args[0].Eval(r)
	if err != nil || v.IsNull() {
		return types.Null, err
	}
	site := r.site(e)
	site.args = append(site.args[:0], v)
	v, err = c.Def.Eval(&site.Call, site.args)
	return r.hold(e, v, err)
}

// TextCast converts through the text form.
type TextCast struct{}

// Eval implements Op.
func (TextCast) Eval(r *Run, e *Expr) (types.Value, error) {
	v, err := e.Args[0].Eval(r)
	if err != nil || v.IsNull() {
		return types.Null, err
	}
	if err := r.Session.Fits(v.Bytes()); err != nil {
		return types.Null, err
	}
	env := r.Session.Env()
	text := e.Args[0].Type.AppendText(env, nil, v)
	if err := r.Session.Fits(int64(len(text))); err != nil {
		return types.Null, err
	}
	v, err = e.Type.ParseText(env, string(text))
	return r.hold(e, v, err)
}

// Fit applies the expression's type modifier.
type Fit struct{ Explicit bool }

// Eval implements Op.
func (f Fit) Eval(r *Run, e *Expr) (types.Value, error) {
	v, err := e.Args[0].Eval(r)
	if err != nil || v.IsNull() {
		return types.Null, err
	}
	if e.Type.Elem == types.Bpchar { // every element is padded to the length
		if err := r.Session.Fits(int64(len(v.Array().Elems)) * int64(e.Typmod)); err != nil {
			return types.Null, err
		}
	}
	v, err = e.Type.Modifier.Apply(v, e.Typmod, f.Explicit)
	return r.hold(e, v, err)
}

// MapArray evaluates its second argument with each element of the first as a local.
type MapArray struct{}

// Eval implements Op.
func (MapArray) Eval(r *Run, e *Expr) (types.Value, error) {
	v, err := e.Args[0].Eval(r)
	if err != nil || v.IsNull() {
		return types.Null, err
	}
	depth := len(r.locals)
	defer r.popTo(depth)
	source := v.Array()
	elems := make([]types.Value, len(source.Elems))
	for i, elem := range source.Elems {
		r.locals = append(r.locals[:depth], elem)
		if elems[i], err = e.Args[1].Eval(r); err != nil {
			return types.Null, err
		}
	}
	return r.hold(e, types.NewArray(&types.Array{Dims: source.Dims, Elems: elems}), nil)
}

// MakeRow builds a composite.
type MakeRow struct {
	// OuterJoined makes a row of NULLs a NULL: it is the missing side of a join.
	OuterJoined bool
}

// Eval implements Op.
func (m MakeRow) Eval(r *Run, e *Expr) (types.Value, error) {
	fields, err := evalAll(r, make([]types.Value, 0, len(e.Args)), e.Args)
	if err != nil || m.OuterJoined && countNulls(fields) == len(fields) {
		return types.Null, err
	}
	return types.NewRow(e.Type, fields), r.Session.Fits(types.Bytes(fields))
}

func countNulls(values []types.Value) int {
	nulls := 0
	for _, v := range values {
		if v.IsNull() {
			nulls++
		}
	}
	return nulls
}

// Field selects a field of a composite, from 0.
type Field int

// Eval implements Op.
func (f Field) Eval(r *Run, e *Expr) (types.Value, error) {
	v, err := e.Args[0].Eval(r)
	if err != nil || v.IsNull() {
		return types.Null, err
	}
	return fieldOf(v.Row(), int(f), e.Type)
}

// fieldOf checks the field's type, since two records of different shapes can
// meet in one column.
func fieldOf(row *types.Row, i int, want *types.Type) (types.Value, error) {
	if i >= len(row.Fields) || row.Type.Fields[i].Type.OID != want.OID {
		return types.Null, sqlerr.New(sqlerr.DatatypeMismatch, "field %d of the record is not of type %s", i+1, want.SQLName)
	}
	return row.Fields[i], nil
}
