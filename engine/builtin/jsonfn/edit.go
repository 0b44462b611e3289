package jsonfn

import (
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/jsondoc"
)

func registerEdits(r *fn.Registry) {
	jsonb, path := types.JSONB, types.Text.Array
	r.AddOperators(
		fn.Scalar("||", jsonb, concat, jsonb, jsonb),
		fn.Scalar("-", jsonb, deleteKeys, jsonb, types.Text),
		fn.Scalar("-", jsonb, deleteKeys, jsonb, path),
		fn.Scalar("-", jsonb, deleteIndex, jsonb, types.Int4),
		fn.Scalar("#-", jsonb, deletePath, jsonb, path),
	)
	change := func(name string, eval fn.EvalFunc, option, byDefault string) fn.Function {
		return fn.Function{Name: name, Returns: jsonb, Eval: eval, Args: []fn.Arg{
			{Name: "jsonb_in", Type: jsonb}, {Name: "path", Type: path}, {Name: "replacement", Type: jsonb},
			{Name: option, Type: types.Bool, Default: byDefault},
		}}
	}
	r.AddFunctions(
		change("jsonb_set", setPath, "create_if_missing", "true"),
		change("jsonb_insert", insertPath, "insert_after", "false"),
		fn.Scalar("jsonb_concat", jsonb, concat, jsonb, jsonb),
		fn.Scalar("jsonb_delete_path", jsonb, deletePath, jsonb, path),
		fn.Scalar("jsonb_pretty", types.Text, pretty, jsonb),
	)
}

func pretty(c *fn.Call, args []types.Value) (types.Value, error) {
	text, err := args[0].JSON().Pretty(c.Session.Fits)
	return types.NewString(text), err
}

func concat(c *fn.Call, args []types.Value) (types.Value, error) {
	a, b := args[0].JSON(), args[1].JSON()
	if err := c.Session.Fits(int64(len(a) + len(b))); err != nil {
		return types.Null, err
	}
	kind, opener, closer := jsondoc.KindArray, "[", "]"
	if a.Kind() == jsondoc.KindObject && b.Kind() == jsondoc.KindObject {
		kind, opener, closer = jsondoc.KindObject, "{", "}"
	}
	inside := func(doc jsondoc.Doc) string {
		if doc.Kind() == kind {
			doc = doc[1 : len(doc)-1]
		}
		return string(doc)
	}
	left, comma, right := inside(a), ",", inside(b)
	if left == "" || right == "" {
		comma = ""
	}
	return result(c, opener+left+comma+right+closer)
}

// split returns the members of a container, if the statement has room for them.
func split(c *fn.Call, doc jsondoc.Doc) ([]jsondoc.Member, error) {
	const memberBytes = 32
	count := doc.Len()
	if err := c.Session.Fits(int64(count) * memberBytes); err != nil {
		return nil, err
	}
	return slices.AppendSeq(make([]jsondoc.Member, 0, count), doc.Members()), nil
}

func deleteKeys(c *fn.Call, args []types.Value) (types.Value, error) {
	doc, keys := args[0].JSON(), args[1:]
	if doc.IsScalar() {
		return types.Null, invalid("cannot delete from scalar")
	}
	if c.ArgTypes[1].IsArray() {
		keys = args[1].Array().Elems
	}
	doomed := map[jsondoc.Doc]bool{}
	for _, key := range keys {
		if !key.IsNull() {
			doomed[jsondoc.String(key.Str())] = true
		}
	}
	list, err := split(c, doc)
	list = slices.DeleteFunc(list, func(m jsondoc.Member) bool { return doomed[nameOf(m)] })
	return types.NewJSON(jsondoc.Join(doc.Kind(), list)), err
}

func deleteIndex(c *fn.Call, args []types.Value) (types.Value, error) {
	switch doc := args[0].JSON(); {
	case doc.IsScalar():
		return types.Null, invalid("cannot delete from scalar")
	case doc.Kind() == jsondoc.KindObject:
		return types.Null, invalid("cannot delete from object using integer index")
	}
	index := types.NewString(types.Int4.Text(c.Session.Env(), args[1]))
	return deletePath(c, []types.Value{args[0], types.NewList([]types.Value{index})})
}

// place is where a path ends: at a member, or where one would go.
type place struct {
	members []jsondoc.Member
	index   int
	found   bool
	key     jsondoc.Doc // empty in an array
}

func (p place) inserted(offset int, value types.Value) []jsondoc.Member {
	return slices.Insert(p.members, p.index+offset, jsondoc.Member{Key: p.key, Value: value.JSON()})
}

func deletePath(c *fn.Call, args []types.Value) (types.Value, error) {
	return editPath(c, "delete", args, func(p place) ([]jsondoc.Member, error) {
		if !p.found {
			return p.members, nil
		}
		return slices.Delete(p.members, p.index, p.index+1), nil
	})
}

func setPath(c *fn.Call, args []types.Value) (types.Value, error) {
	return editPath(c, "set", args, func(p place) ([]jsondoc.Member, error) {
		if p.found {
			p.members[p.index].Value = args[2].JSON()
		} else if args[3].Bool() {
			return p.inserted(0, args[2]), nil
		}
		return p.members, nil
	})
}

func insertPath(c *fn.Call, args []types.Value) (types.Value, error) {
	return editPath(c, "set", args, func(p place) ([]jsondoc.Member, error) {
		switch {
		case p.found && p.key != "":
			return nil, invalid("cannot replace existing key").WithHint("Try using the function jsonb_set to replace key value.")
		case p.found && args[3].Bool():
			return p.inserted(1, args[2]), nil
		}
		return p.inserted(0, args[2]), nil
	})
}

// editPath rebuilds the document of args[0] with the container at the end of
// the path of args[1] changed. A path that breaks off earlier changes nothing.
func editPath(c *fn.Call, verb string, args []types.Value, edit func(place) ([]jsondoc.Member, error)) (types.Value, error) {
	path := args[1].Array()
	if len(path.Dims) > 1 {
		return types.Null, errSubscripts()
	}
	if args[0].JSON().IsScalar() {
		return types.Null, invalid("cannot %s path in scalar", verb)
	}
	var descend func(doc jsondoc.Doc, level int) (jsondoc.Doc, error)
	descend = func(doc jsondoc.Doc, level int) (jsondoc.Doc, error) {
		if doc.IsScalar() || level == len(path.Elems) {
			return doc, nil
		}
		p, err := locate(c, doc, path.Elems[level], level+1)
		switch {
		case err != nil:
		case level == len(path.Elems)-1:
			p.members, err = edit(p)
		case p.found:
			p.members[p.index].Value, err = descend(p.members[p.index].Value, level+1)
		}
		return jsondoc.Join(doc.Kind(), p.members), err
	}
	doc, err := descend(args[0].JSON(), 0)
	if err != nil {
		return types.Null, err
	}
	return result(c, string(doc))
}

func locate(c *fn.Call, doc jsondoc.Doc, step types.Value, position int) (place, error) {
	if step.IsNull() {
		return place{}, sqlerr.New(sqlerr.NullValueNotAllowed, "path element at position %d is null", position)
	}
	list, err := split(c, doc)
	if err != nil {
		return place{}, err
	}
	if doc.Kind() == jsondoc.KindObject {
		key := jsondoc.String(step.Str())
		index := slices.IndexFunc(list, func(m jsondoc.Member) bool { return m.Key == key })
		return place{members: list, index: max(index, 0), found: index >= 0, key: key}, nil
	}
	index, ok := parseIndex(step.Str())
	if !ok {
		return place{}, sqlerr.New(sqlerr.InvalidTextRepresentation, `path element at position %d is not an integer: "%s"`, position, step.Str())
	}
	if index < 0 {
		index += len(list)
	}
	return place{members: list, index: min(max(index, 0), len(list)), found: index >= 0 && index < len(list)}, nil
}
