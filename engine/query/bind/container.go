package bind

import (
	"math"
	"slices"
	"strconv"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/fn"
	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/resolve"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// array binds ARRAY[...]. want is the type that it is being cast to, or nil.
func (b *binder) array(a *pg_query.A_ArrayExpr, want *types.Type) *exec.Expr {
	elems := mapAll(a.Elements, func(node *pg_query.Node) *exec.Expr {
		if inner := node.GetAArrayExpr(); inner != nil {
			return b.array(inner, want)
		}
		return b.expr(node)
	})
	nested := slices.ContainsFunc(elems, func(e *exec.Expr) bool { return e.Type.IsArray() })
	e := located(exec.New(exec.MakeArray{Nested: nested}, want, elems...), a.Location)
	switch {
	case want != nil:
		if !nested {
			want = want.Elem
		}
		for i, elem := range elems {
			elems[i] = b.cast(elem, want, types.NoTypmod, fn.Explicit)
		}
	case elems == nil:
		panic(b.errorf(a.Location, sqlerr.IndeterminateDatatype, "cannot determine type of empty array").
			withHint("Explicitly cast to the desired type, for example ARRAY[]::integer[]."))
	default:
		common := b.unify(elems, "ARRAY")
		e.Type, e.Typmod = b.arrayOf(common), common.Typmod
	}
	return e
}

// arrayOf returns the type of an array of such values, which may be arrays.
func (b *binder) arrayOf(e *exec.Expr) *types.Type {
	if e.Type.IsArray() {
		return e.Type
	}
	t, err := resolve.ArrayOf(e.Type)
	b.check(e.Location, err)
	return t
}

func (b *binder) makeRow(values []*exec.Expr) *exec.Expr {
	columns := make([]column, len(values))
	for i, e := range values {
		columns[i] = column{"f" + strconv.Itoa(i+1), b.known(e)}
	}
	return exec.New(exec.MakeRow{}, types.RecordOf(fieldsOf(columns)...), exprsOf(columns)...)
}

// list binds the items of a ROW or of one of several VALUES rows.
func (b *binder) list(nodes []*pg_query.Node) (values []*exec.Expr) {
	for _, node := range nodes {
		columns, isStar := b.expand(node, false)
		if !isStar {
			values = append(values, b.expr(node))
		}
		values = append(values, exprsOf(columns)...)
	}
	if len(values) > maxColumns {
		panic(b.errorf(-1, sqlerr.TooManyColumns, "ROW expressions can have at most %d entries", maxColumns))
	}
	return values
}

// expand returns the columns of a node that ends in a star. Where the query can
// stage a value, a composite is computed once for all its fields.
func (b *binder) expand(node *pg_query.Node, canStage bool) (columns []column, ok bool) {
	if ref := node.GetColumnRef(); isStar(ref.GetFields()) {
		return b.star(ref), true
	}
	path := node.GetAIndirection().GetIndirection()
	if !isStar(path) {
		return nil, false
	}
	row := b.indirection(b.expr(node.GetAIndirection().Arg), path[:len(path)-1])
	switch {
	case !row.Type.IsRow():
		panic(b.errorf(row.Location, sqlerr.WrongObjectType, "type %s is not composite", row.Type.SQLName))
	case row.Type == types.Record:
		panic(b.errorf(row.Location, sqlerr.WrongObjectType, "record type has not been registered"))
	case canStage:
		row = staged(row)
	case exec.EffectsOf(row).Paid:
		panic(b.refusal(row.Location, "expanding a paid call outside a select list").withHint("Call it in FROM, and use its columns."))
	}
	row.Walk(func(*exec.Expr) { b.grow(len(row.Type.Fields)) })
	return fieldColumns(row), true
}

func fieldAt(row *exec.Expr, i int) *exec.Expr {
	field := row.Type.Fields[i]
	return &exec.Expr{Op: exec.Field(i), Args: []*exec.Expr{row}, Type: field.Type, Typmod: field.Typmod, Location: row.Location}
}

func fieldColumns(row *exec.Expr) []column {
	columns := make([]column, len(row.Type.Fields))
	for i, field := range row.Type.Fields {
		columns[i] = column{field.Name, fieldAt(row, i)}
	}
	return columns
}

// indirection applies a path of field names and subscripts.
func (b *binder) indirection(e *exec.Expr, path []*pg_query.Node) *exec.Expr {
	b.checkChain(len(path), "subscripts and field names")
	for len(path) > 0 {
		var subscripts []*pg_query.A_Indices
		for ; len(path) > 0 && path[0].GetAIndices() != nil; path = path[1:] {
			subscripts = append(subscripts, path[0].GetAIndices())
		}
		switch {
		case subscripts != nil:
			e = b.subscript(e, subscripts)
		case path[0].GetAStar() != nil:
			panic(b.errorf(e.Location, sqlerr.FeatureNotSupported, `row expansion via "*" is not supported here`))
		default:
			e, path = b.field(e, path[0].GetString_().GetSval()), path[1:]
		}
	}
	return e
}

func (b *binder) field(row *exec.Expr, name string) *exec.Expr {
	if !row.Type.IsRow() {
		panic(b.errorf(row.Location, sqlerr.WrongObjectType,
			"column notation .%s applied to type %s, which is not a composite type", name, row.Type.SQLName))
	}
	i := slices.IndexFunc(row.Type.Fields, func(field types.Field) bool { return field.Name == name })
	if i < 0 {
		panic(b.errorf(row.Location, sqlerr.UndefinedColumn, `column "%s" not found in data type %s`, name, row.Type.SQLName))
	}
	return fieldAt(row, i)
}

// jsonSubscript follows a path, whose steps are keys or indexes by what they meet.
func (b *binder) jsonSubscript(e *exec.Expr, subscripts []*pg_query.A_Indices) *exec.Expr {
	steps := mapAll(subscripts, func(s *pg_query.A_Indices) *exec.Expr {
		step := b.expr(s.Uidx)
		if b.tryCast(step, types.Text, types.NoTypmod, fn.Implicit) == nil && b.tryCast(step, types.Int4, types.NoTypmod, fn.Implicit) == nil {
			panic(b.errorf(step.Location, sqlerr.DatatypeMismatch, "subscript type %s is not supported", step.Type.SQLName))
		}
		return b.cast(step, types.Text, types.NoTypmod, fn.Explicit)
	})
	return b.operator(named("#>", e.Location), e, exec.New(exec.MakeArray{}, types.Text.Array, steps...))
}

func (b *binder) subscript(e *exec.Expr, subscripts []*pg_query.A_Indices) *exec.Expr {
	isSlice := slices.ContainsFunc(subscripts, (*pg_query.A_Indices).GetIsSlice)
	switch {
	case e.Type == types.JSONB && !isSlice:
		return b.jsonSubscript(e, subscripts)
	case e.Type == types.Name && !isSlice && len(subscripts) == 1:
		// A name's characters count from 0. pg_dump tells array types by typname[0].
		place := b.operator(named("+", e.Location), b.bound(subscripts[0].Uidx, 0), integer(1))
		letter := b.call(signature{name: []string{"substr"}, args: []*exec.Expr{e, place, integer(1)}, location: e.Location})
		return b.cast(letter, types.Char, types.NoTypmod, fn.Explicit)
	case e.Type.Elem == nil:
		panic(b.errorf(e.Location, sqlerr.DatatypeMismatch, "cannot subscript type %s because it does not support subscripting", e.Type.SQLName))
	case len(subscripts) > types.MaxDims:
		panic(b.failure(e.Location, types.ErrTooManyDims(len(subscripts))))
	}
	result := &exec.Expr{Op: exec.Element{}, Args: []*exec.Expr{e}, Type: e.Type.Elem, Typmod: e.Typmod, Location: e.Location}
	if isSlice {
		result.Op, result.Type = exec.Slice{}, e.Type.Elem.Array
	}
	for _, s := range subscripts {
		if s.IsSlice {
			result.Args = append(result.Args, b.bound(s.Lidx, math.MinInt32))
		} else if isSlice {
			result.Args = append(result.Args, integer(1))
		}
		result.Args = append(result.Args, b.bound(s.Uidx, math.MaxInt32))
	}
	return result
}

func (b *binder) bound(node *pg_query.Node, absent int64) *exec.Expr {
	if node == nil {
		return integer(absent)
	}
	e := b.expr(node)
	cast := b.tryCast(e, types.Int4, types.NoTypmod, fn.Assignment)
	if cast == nil {
		panic(b.errorf(e.Location, sqlerr.DatatypeMismatch, "array subscript must have type integer"))
	}
	return cast
}
