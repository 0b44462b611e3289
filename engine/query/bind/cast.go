package bind

import (
	"cmp"
	"regexp"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/fn"
	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/resolve"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

func (b *binder) typeName(name *pg_query.TypeName) (*types.Type, int32) {
	t, typmod, err := resolve.TypeName(name)
	if sqlerr.Is(err, sqlerr.UndefinedObject) && name.Typmods == nil && name.ArrayBounds == nil {
		if row := b.rowType(resolve.Strings(name.Names), name.Location); row != nil {
			return row, types.NoTypmod
		}
	}
	b.check(name.Location, err)
	return t, typmod
}

// rowType returns the type of a table's rows, as in json_populate_record(NULL::t, ...), or nil.
func (b *binder) rowType(parts []string, location int32) *types.Type {
	name := &pg_query.RangeVar{Location: location}
	name.Schemaname, name.Relname = b.qualified(parts, location)
	if rel, _ := fn.FindRelation(b.session, name.Schemaname, name.Relname); rel == nil {
		return nil
	}
	_, r := b.namedSource(name)
	return types.RecordOf(fieldsOf(r.columns)...)
}

func (b *binder) typeCast(c *pg_query.TypeCast) *exec.Expr {
	t, typmod := b.typeName(c.TypeName)
	var e *exec.Expr
	if array := c.Arg.GetAArrayExpr(); array != nil && t.IsArray() {
		e = b.array(array, t)
	} else {
		e = b.expr(c.Arg)
	}
	if e.Type.IsRow() && t.Fields != nil && e.Type != t {
		return b.castToRow(e, t, c.Location)
	}
	cast := b.tryCast(e, t, typmod, fn.Explicit)
	if cast == nil {
		panic(b.cannotCast(c.Location, e.Type, t))
	}
	return cast.As(cast.Type, typmod)
}

func (b *binder) castToRow(e *exec.Expr, row *types.Type, location int32) *exec.Expr {
	if len(e.Type.Fields) != len(row.Fields) {
		panic(b.cannotCast(location, e.Type, row))
	}
	return b.convertFields(e, row, fn.Explicit)
}

func (b *binder) cannotCast(location int32, from, to *types.Type) bailout {
	return b.errorf(location, sqlerr.CannotCoerce, "cannot cast type %s to %s", from.SQLName, to.SQLName)
}

func (b *binder) cast(e *exec.Expr, t *types.Type, typmod int32, context fn.CastContext) *exec.Expr {
	cast := b.tryCast(e, t, typmod, context)
	if cast == nil {
		panic(b.cannotCast(e.Location, e.Type, t))
	}
	return cast
}

func (b *binder) implicit(e *exec.Expr, t *types.Type) *exec.Expr {
	return b.cast(e, t, types.NoTypmod, fn.Implicit)
}

// known makes text of a value that nothing has given a type.
func (b *binder) known(e *exec.Expr) *exec.Expr {
	if e.Type != types.Unknown {
		return e
	}
	return b.implicit(e, types.Text)
}

// argument casts what a construct such as WHERE or LIMIT is given.
func (b *binder) argument(e *exec.Expr, t *types.Type, construct string) *exec.Expr {
	cast := b.tryCast(e, t, types.NoTypmod, fn.Assignment)
	if cast == nil {
		panic(b.errorf(e.Location, sqlerr.DatatypeMismatch,
			"argument of %s must be type %s, not type %s", construct, t.SQLName, e.Type.SQLName))
	}
	return cast
}

// assigned casts a value for storing in a column. what names it in an error.
func (b *binder) assigned(e *exec.Expr, to types.Field, what string) *exec.Expr {
	cast := b.tryCast(e, to.Type, to.Typmod, fn.Assignment)
	if cast == nil {
		panic(b.errorf(e.Location, sqlerr.DatatypeMismatch, `column "%s" is of type %s but %s is of type %s`,
			to.Name, to.Type.SQLName, what, e.Type.SQLName).withHint("You will need to rewrite or cast the expression."))
	}
	return cast
}

// tryCast returns nil if the context allows no such cast.
func (b *binder) tryCast(e *exec.Expr, t *types.Type, typmod int32, context fn.CastContext) *exec.Expr {
	if e.Type == types.Unknown && t != types.Unknown {
		e = b.settle(e, t, typmod)
	}
	if e = b.convert(e, t, context); e == nil || typmod == types.NoTypmod || typmod == e.Typmod || t.Modifier == nil {
		return e
	}
	return &exec.Expr{Op: exec.Fit{Explicit: context == fn.Explicit}, Args: []*exec.Expr{e}, Type: t, Typmod: typmod, Location: e.Location}
}

func (b *binder) convert(e *exec.Expr, t *types.Type, context fn.CastContext) *exec.Expr {
	var cast *exec.Expr
	switch resolve.Cast(b.registry, e.Type, t, context) {
	case resolve.Impossible:
		return nil
	case resolve.Unchanged:
		if e.Type == t || t == types.Record || t == types.Record.Array {
			return e
		}
		return e.As(t, types.NoTypmod)
	case resolve.Registered:
		def := b.registry.Cast(e.Type, t)
		if def.Eval == nil {
			return e.As(t, types.NoTypmod)
		}
		cast = exec.New(exec.Cast{Def: def}, t, e)
	case resolve.ThroughText:
		cast = exec.New(exec.TextCast{}, t, e)
	case resolve.ByElement:
		element := b.convert(exec.New(exec.Local(0), e.Type.Elem), t.Elem, context)
		if element == nil {
			return nil
		}
		if element.IsLeaf() {
			return e.As(t, types.NoTypmod)
		}
		cast = exec.New(exec.MapArray{}, t, e, element)
	case resolve.ByField:
		cast = b.convertFields(e, t, context)
	}
	return located(cast, e.Location)
}

func (b *binder) convertFields(e *exec.Expr, t *types.Type, context fn.CastContext) *exec.Expr {
	return once([]*exec.Expr{e}, func(row []*exec.Expr) *exec.Expr {
		fields := make([]*exec.Expr, len(t.Fields))
		for i, to := range t.Fields {
			fields[i] = b.cast(fieldAt(row[0], i), to.Type, to.Typmod, context)
		}
		return exec.New(exec.Case{}, t, isNull(row[0], false), null(t), exec.New(exec.MakeRow{}, t, fields...))
	})
}

var momentaryWords = regexp.MustCompile(`(?i)now|today|tomorrow|yesterday`)

// settle gives a type to a literal or a parameter that has none.
func (b *binder) settle(e *exec.Expr, t *types.Type, typmod int32) *exec.Expr {
	if p, ok := e.Op.(exec.Param); ok {
		if before := b.Params[p]; before != types.Unknown && before.OID != t.OID {
			panic(b.failure(e.Location, sqlerr.New(sqlerr.AmbiguousParameter, "inconsistent types deduced for parameter $%d", p+1).
				WithDetail("%s versus %s", before.SQLName, t.SQLName)))
		}
		b.Params[p] = t
		return e.As(t, types.NoTypmod)
	}
	v, isConst := e.Constant()
	if !isConst {
		return e
	}
	if text := v.Str(); !v.IsNull() {
		if t != types.Interval {
			typmod = types.NoTypmod // only there does it say how to read the text
		}
		var err error
		v, err = t.ParseWith(b.session.Env(), text, typmod)
		b.check(e.Location, err)
		mayHoldTime := t.Category == types.CategoryDateTime || t.Elem != nil || t.IsRow()
		b.Momentary = b.Momentary || t == types.RegRole || mayHoldTime && momentaryWords.MatchString(text)
		if cmp.Or(t.Elem, t).Category == types.CategoryDateTime && b.stored == nil {
			b.Times = append(b.Times, located(exec.NewConst(v, t), e.Location))
		}
	}
	return located(exec.NewConst(v, t), e.Location)
}

func typesOf(exprs []*exec.Expr) []*types.Type {
	return mapAll(exprs, func(e *exec.Expr) *types.Type { return e.Type })
}

// unify casts exprs, in place, to the type that they share, and returns a NULL of it.
func (b *binder) unify(exprs []*exec.Expr, construct string) *exec.Expr {
	t, misfit := resolve.Common(b.registry, typesOf(exprs))
	if misfit >= 0 {
		panic(b.errorf(exprs[misfit].Location, sqlerr.DatatypeMismatch,
			"%s types %s and %s cannot be matched", construct, t.SQLName, exprs[misfit].Type.SQLName))
	}
	common := null(t)
	common.Typmod = exprs[0].Typmod
	for i, e := range exprs {
		if exprs[i] = b.tryCast(e, t, types.NoTypmod, fn.Implicit); exprs[i] == nil {
			panic(b.errorf(e.Location, sqlerr.CannotCoerce, "%s could not convert type %s to %s", construct, e.Type.SQLName, t.SQLName))
		}
		if exprs[i].Typmod != common.Typmod {
			common.Typmod = types.NoTypmod
		}
	}
	return common
}

// like returns an expression with the type and modifier of another.
func like(model *exec.Expr, op exec.Op, args ...*exec.Expr) *exec.Expr {
	return &exec.Expr{Op: op, Args: args, Type: model.Type, Typmod: model.Typmod, Location: -1}
}

func (b *binder) castsImplicitly(e *exec.Expr, t *types.Type) bool {
	return resolve.Cast(b.registry, e.Type, t, fn.Implicit) != resolve.Impossible
}
