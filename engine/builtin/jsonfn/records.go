package jsonfn

import (
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/jsondoc"
)

func registerRecords(r *fn.Registry, t *types.Type) {
	r.AddFunctions(recordFunctions(t.Name+"_to_record", types.Record, t)...)
	r.AddFunctions(recordFunctions(t.Name+"_populate_record", types.AnyElement, types.AnyElement, t)...)
}

// recordFunctions returns the function that makes a row of an object, and its
// twin that makes a set of an array. Their last argument is the document; one
// before it is the row that supplies missing fields.
func recordFunctions(name string, returns *types.Type, args ...*types.Type) []fn.Function {
	last := len(args) - 1
	start := func(c *fn.Call, name string, args []types.Value) (populator, error) {
		p := populator{session: c.Session, function: name}
		if last > 0 {
			p.base = args[0]
		}
		if c.Result.Fields == nil {
			return p, sqlerr.New(sqlerr.FeatureNotSupported, "could not determine row type for result of %s", name).
				WithHint("Provide a column definition list, or a row of a table's type.")
		}
		return p, nil
	}
	one := func(c *fn.Call, args []types.Value) (types.Value, error) {
		p, err := start(c, name, args)
		if err != nil || args[last].IsNull() {
			return p.base, err
		}
		return p.row(c.Result, args[last].JSON())
	}
	many := func(c *fn.Call, args []types.Value) (fn.Set, error) {
		p, err := start(c, name+"set", args)
		if err != nil || args[last].IsNull() {
			return fn.SetOf(nil), err
		}
		return members(p.function, args[last].JSON(), jsondoc.KindArray, c.Result,
			func(t *types.Type, m jsondoc.Member) (types.Value, error) { return p.row(t, m.Value) })
	}
	return []fn.Function{
		fn.Scalar(name, returns, one, args...).Stable().OnNull(),
		fn.Function{Name: name + "set", Args: fn.Args(args...), Returns: returns, Rows: many}.Stable().OnNull(),
	}
}

// populator turns JSON into values of SQL types.
type populator struct {
	session  fn.Session
	function string
	base     types.Value
}

func (p populator) row(t *types.Type, doc jsondoc.Doc) (types.Value, error) {
	if doc.Kind() != jsondoc.KindObject {
		return types.Null, errNotA(jsondoc.KindObject, p.function, doc)
	}
	fields := make([]types.Value, len(t.Fields))
	if !p.base.IsNull() {
		copy(fields, p.base.Row().Fields)
		p.base = types.Null
	}
	for i, f := range t.Fields {
		part, ok := doc.Field(f.Name)
		if !ok {
			continue
		}
		v, err := p.value(f.Type, part)
		if err == nil && !v.IsNull() && f.Typmod >= 0 && f.Type.Modifier != nil {
			v, err = f.Type.Modifier.Apply(v, f.Typmod, false)
		}
		if err != nil {
			return types.Null, err
		}
		fields[i] = v
	}
	return types.NewRow(t, fields), nil
}

func (p populator) value(t *types.Type, doc jsondoc.Doc) (types.Value, error) {
	switch {
	case doc == jsondoc.Null:
		return types.Null, nil
	case t == types.JSON || t == types.JSONB:
		return t.ParseText(p.session.Env(), string(doc))
	case t.IsRow() && doc.Kind() != jsondoc.KindString:
		return p.row(t, doc)
	case t.IsArray() && doc.Kind() == jsondoc.KindArray:
		array, err := p.array(t.Elem, doc, 1)
		return types.NewArray(array), err
	}
	text, err := doc.Text()
	if err != nil {
		return types.Null, err
	}
	return t.ParseText(p.session.Env(), text)
}

func (p populator) array(elem *types.Type, doc jsondoc.Doc, depth int) (*types.Array, error) {
	if err := p.session.Fits(int64(doc.Len()) * types.ValueBytes); err != nil {
		return nil, err
	}
	var elems []types.Value
	var innerDims []types.Dim
	var count int32
	for m := range doc.Members() {
		inner, err := p.slice(elem, m.Value, depth)
		if err != nil {
			return nil, err
		}
		if count > 0 && !slices.Equal(inner.Dims, innerDims) {
			return nil, sqlerr.New(sqlerr.InvalidTextRepresentation, "malformed JSON array").
				WithDetail("Multidimensional arrays must have sub-arrays with matching dimensions.")
		}
		elems, innerDims, count = append(elems, inner.Elems...), inner.Dims, count+1
	}
	if len(elems) == 0 {
		return &types.Array{}, nil
	}
	return &types.Array{Dims: append([]types.Dim{{Len: count, Lower: 1}}, innerDims...), Elems: elems}, nil
}

// slice returns a sub-array, or one element as an array of no dimensions.
func (p populator) slice(elem *types.Type, doc jsondoc.Doc, depth int) (*types.Array, error) {
	if doc.Kind() == jsondoc.KindArray && depth < types.MaxDims {
		return p.array(elem, doc, depth+1)
	}
	v, err := p.value(elem, doc)
	return &types.Array{Elems: []types.Value{v}}, err
}
