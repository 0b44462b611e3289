package jsonfn

import (
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/engine/types/jsondoc"
)

func registerSets(r *fn.Registry, t *types.Type) {
	pair := func(value *types.Type) *types.Type {
		return types.RecordOf(types.NewField("key", types.Text), types.NewField("value", value))
	}
	elements := func(name string, returns *types.Type) fn.Function {
		f := memberSet(name, t, jsondoc.KindArray, returns, elementRow)
		f.Column = "value"
		return f
	}
	r.AddFunctions(
		elements(t.Name+"_array_elements", t),
		elements(t.Name+"_array_elements_text", types.Text),
		memberSet(t.Name+"_each", t, jsondoc.KindObject, pair(t), pairRow),
		memberSet(t.Name+"_each_text", t, jsondoc.KindObject, pair(types.Text), pairRow),
		memberSet(t.Name+"_object_keys", t, jsondoc.KindObject, types.Text, keyRow),
	)
}

// rowMaker turns a member into a value of a function's result type.
type rowMaker func(returns *types.Type, m jsondoc.Member) (types.Value, error)

// memberSet returns a function that yields a row per member of a container.
func memberSet(name string, t *types.Type, kind jsondoc.Kind, returns *types.Type, row rowMaker) fn.Function {
	return fn.Function{
		Name: name, Args: fn.Args(t), Returns: returns,
		Rows: func(c *fn.Call, args []types.Value) (fn.Set, error) {
			return members(name, args[0].JSON(), kind, c.Result, row)
		},
	}
}

func members(function string, doc jsondoc.Doc, kind jsondoc.Kind, returns *types.Type, row rowMaker) (fn.Set, error) {
	if doc.Kind() != kind {
		return nil, errNotA(kind, function, doc)
	}
	cursor := doc.Cursor()
	return fn.SetFunc(func() (types.Value, bool, error) {
		m, ok := cursor.Next()
		if !ok {
			return types.Null, false, nil
		}
		v, err := row(returns, m)
		return v, err == nil, err
	}), nil
}

func errNotA(kind jsondoc.Kind, function string, doc jsondoc.Doc) error {
	if doc.IsScalar() {
		return invalid("cannot call %s on a scalar", function)
	}
	return invalid("cannot call %s on a non-%s", function, kind)
}

func elementRow(returns *types.Type, m jsondoc.Member) (types.Value, error) {
	return partAs(returns, m.Value)
}

func keyRow(_ *types.Type, m jsondoc.Member) (types.Value, error) { return partAs(types.Text, m.Key) }

func pairRow(returns *types.Type, m jsondoc.Member) (types.Value, error) {
	key, err := partAs(types.Text, m.Key)
	if err != nil {
		return types.Null, err
	}
	value, err := partAs(returns.Fields[1].Type, m.Value)
	return types.NewRow(returns, []types.Value{key, value}), err
}
