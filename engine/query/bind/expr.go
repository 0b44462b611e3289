package bind

import (
	"math"
	"slices"
	"strconv"
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/fn"
	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/resolve"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// expr binds an expression. A string literal, a NULL and a parameter may come
// back with the unknown type, for their context to settle.
func (b *binder) expr(node *pg_query.Node) *exec.Expr {
	b.grow(1)
	switch n := node.GetNode().(type) {
	case *pg_query.Node_AConst:
		return located(b.constant(n.AConst), n.AConst.Location)
	case *pg_query.Node_ColumnRef:
		return b.columnRef(n.ColumnRef)
	case *pg_query.Node_ParamRef:
		return b.param(n.ParamRef)
	case *pg_query.Node_TypeCast:
		return b.typeCast(n.TypeCast)
	case *pg_query.Node_AExpr:
		return located(b.operation(n.AExpr), n.AExpr.Location)
	case *pg_query.Node_FuncCall:
		return located(b.funcCall(n.FuncCall), n.FuncCall.Location)
	case *pg_query.Node_BoolExpr:
		return located(b.boolExpr(n.BoolExpr), n.BoolExpr.Location)
	case *pg_query.Node_NullTest:
		return b.nullTest(n.NullTest)
	case *pg_query.Node_BooleanTest:
		return b.booleanTest(n.BooleanTest)
	case *pg_query.Node_CaseExpr:
		return located(b.caseExpr(n.CaseExpr), n.CaseExpr.Location)
	case *pg_query.Node_CoalesceExpr:
		return located(b.coalesce(n.CoalesceExpr), n.CoalesceExpr.Location)
	case *pg_query.Node_MinMaxExpr:
		return located(b.extreme(n.MinMaxExpr), n.MinMaxExpr.Location)
	case *pg_query.Node_SubLink:
		return located(b.sublink(n.SubLink), n.SubLink.Location)
	case *pg_query.Node_AArrayExpr:
		return b.array(n.AArrayExpr, nil)
	case *pg_query.Node_RowExpr:
		return located(b.makeRow(b.list(n.RowExpr.Args)), n.RowExpr.Location)
	case *pg_query.Node_AIndirection:
		return b.indirection(b.expr(n.AIndirection.Arg), n.AIndirection.Indirection)
	case *pg_query.Node_CollateClause:
		return b.collate(n.CollateClause)
	case *pg_query.Node_SqlvalueFunction:
		return b.keyword(n.SqlvalueFunction)
	case *pg_query.Node_GroupingFunc:
		return b.groupingFunc(n.GroupingFunc)
	case *pg_query.Node_SetToDefault:
		panic(b.errorf(n.SetToDefault.Location, sqlerr.SyntaxError, "DEFAULT is not allowed in this context"))
	}
	panic(b.unsupported(node))
}

// located sets the place of an expression that has just been made.
func located(e *exec.Expr, location int32) *exec.Expr {
	e.Location = location
	return e
}

// constructs has the nodes whose name does not say how they are written.
var constructs = map[string]string{
	"CurrentOfExpr": "WHERE CURRENT OF", "XmlExpr": "XML", "XmlSerialize": "XMLSERIALIZE",
	"RangeTableSample": "TABLESAMPLE", "RangeTableFunc": "XMLTABLE", "MergeStmt": "MERGE",
	"JsonObjectConstructor": "JSON_OBJECT", "JsonArrayConstructor": "JSON_ARRAY", "JsonArrayQueryConstructor": "JSON_ARRAY",
	"JsonObjectAgg": "JSON_OBJECTAGG", "JsonArrayAgg": "JSON_ARRAYAGG", "JsonIsPredicate": "IS JSON",
	"DeclareCursorStmt": "DECLARE here", "CreateTableAsStmt": "CREATE TABLE AS here",
}

func (b *binder) unsupported(node *pg_query.Node) bailout {
	m := node.ProtoReflect()
	inner := m.Get(m.WhichOneof(m.Descriptor().Oneofs().Get(0))).Message()
	name, location := string(inner.Descriptor().Name()), int32(-1)
	if placed, ok := inner.Interface().(interface{ GetLocation() int32 }); ok {
		location = placed.GetLocation()
	}
	if written, ok := constructs[name]; ok {
		name = written
	}
	return b.refusal(location, "%s", name)
}

func null(t *types.Type) *exec.Expr { return exec.NewConst(types.Null, t) }

func boolean(v bool) *exec.Expr { return exec.NewConst(types.NewBool(v), types.Bool) }

func integer(n int64) *exec.Expr {
	if n < math.MinInt32 || n > math.MaxInt32 {
		return exec.NewConst(types.NewInt(n), types.Int8)
	}
	return exec.NewConst(types.NewInt(n), types.Int4)
}

func (b *binder) constant(c *pg_query.A_Const) *exec.Expr {
	switch v := c.Val.(type) {
	case *pg_query.A_Const_Ival:
		return integer(int64(v.Ival.GetIval()))
	case *pg_query.A_Const_Boolval:
		return boolean(v.Boolval.GetBoolval())
	case *pg_query.A_Const_Sval:
		return exec.NewConst(types.NewString(v.Sval.GetSval()), types.Unknown)
	case *pg_query.A_Const_Fval:
		if n, err := strconv.ParseInt(v.Fval.Fval, 10, 64); err == nil {
			return integer(n)
		}
		number, err := types.Numeric.ParseText(nil, v.Fval.Fval)
		b.check(c.Location, err)
		return exec.NewConst(number, types.Numeric)
	}
	if !c.Isnull {
		panic(b.refusal(c.Location, "a bit string"))
	}
	return null(types.Unknown)
}

func (b *binder) param(ref *pg_query.ParamRef) *exec.Expr {
	n := int(ref.Number)
	if n < 1 || n > math.MaxUint16 || n > len(b.Params) && !b.infer || b.stored != nil {
		panic(b.errorf(ref.Location, sqlerr.UndefinedParameter, "there is no parameter $%d", n))
	}
	for len(b.Params) < n {
		b.Params = append(b.Params, nil)
	}
	if b.Params[n-1] == nil {
		b.Params[n-1] = types.Unknown
	}
	return located(exec.New(exec.Param(n-1), b.Params[n-1]), ref.Location)
}

func (b *binder) checkParams() {
	for i, t := range b.Params {
		if t == nil || t == types.Unknown {
			panic(b.errorf(-1, sqlerr.IndeterminateDatatype, "could not determine data type of parameter $%d", i+1))
		}
	}
}

func (b *binder) boolExpr(e *pg_query.BoolExpr) *exec.Expr {
	name := strings.TrimSuffix(e.Boolop.String(), "_EXPR")
	args := mapAll(e.Args, func(arg *pg_query.Node) *exec.Expr { return b.argument(b.expr(arg), types.Bool, name) })
	if e.Boolop == pg_query.BoolExprType_NOT_EXPR {
		return not(args[0])
	}
	return junction(e.Boolop == pg_query.BoolExprType_OR_EXPR, args...)
}

func not(e *exec.Expr) *exec.Expr { return exec.New(exec.Not{}, types.Bool, e) }

func junction(or bool, args ...*exec.Expr) *exec.Expr {
	return exec.New(exec.Junction{Or: or}, types.Bool, args...)
}

func isNull(e *exec.Expr, negated bool) *exec.Expr {
	return exec.New(exec.IsNull{Negated: negated}, types.Bool, e)
}

func (b *binder) nullTest(test *pg_query.NullTest) *exec.Expr {
	arg := b.expr(test.Arg)
	op := exec.IsNull{Negated: test.Nulltesttype == pg_query.NullTestType_IS_NOT_NULL, Fields: arg.Type.IsRow()}
	return located(exec.New(op, types.Bool, arg), test.Location)
}

func (b *binder) booleanTest(test *pg_query.BooleanTest) *exec.Expr {
	name := strings.ReplaceAll(test.Booltesttype.String(), "_", " ")
	e := b.argument(b.expr(test.Arg), types.Bool, name)
	if strings.HasSuffix(name, "UNKNOWN") {
		e = isNull(e, false)
	} else {
		e = exec.New(exec.Is(strings.HasSuffix(name, "TRUE")), types.Bool, e)
	}
	if strings.Contains(name, "NOT") {
		e = not(e)
	}
	return located(e, test.Location)
}

// byteOrderCollations all sort text as the server does.
var byteOrderCollations = []string{"default", "C", "POSIX", "ucs_basic"}

func (b *binder) collate(c *pg_query.CollateClause) *exec.Expr {
	e := b.expr(c.Arg)
	t := e.Type
	if t.IsArray() {
		t = t.Elem
	}
	if t.Category != types.CategoryString && t != types.Unknown {
		panic(b.errorf(c.Location, sqlerr.DatatypeMismatch, "collations are not supported by type %s", e.Type.SQLName))
	}
	b.checkCollation(c.Collname, c.Location)
	return e
}

func (b *binder) checkCollation(parts []*pg_query.Node, location int32) {
	if _, name := b.qualified(resolve.Strings(parts), location); !slices.Contains(byteOrderCollations, name) {
		panic(b.refusal(location, `collation "%s"`, name).withHint("Text sorts by its bytes, as in the C collation."))
	}
}

// keyword binds CURRENT_DATE, CURRENT_USER and their like.
func (b *binder) keyword(f *pg_query.SQLValueFunction) *exec.Expr {
	name := keywordName(f)
	clocks := map[string]*types.Type{
		"current_date": types.Date, "current_time": types.Timetz, "current_timestamp": types.Timestamptz,
		"localtime": types.Time, "localtimestamp": types.Timestamp,
	}
	if t, ok := clocks[name]; ok {
		now := b.call(signature{name: []string{"pg_catalog", "now"}, location: f.Location})
		return b.cast(now, t, min(f.Typmod, types.MaxTimePrecision), fn.Explicit)
	}
	switch name {
	case "current_role", "user":
		name = "current_user"
	case "current_catalog":
		name = "current_database"
	}
	return b.call(signature{name: []string{"pg_catalog", name}, location: f.Location})
}

func keywordName(f *pg_query.SQLValueFunction) string {
	return strings.ToLower(strings.TrimSuffix(strings.TrimPrefix(f.Op.String(), "SVFOP_"), "_N"))
}
