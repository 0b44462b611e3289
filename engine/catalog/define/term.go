package define

import (
	"math"
	"strconv"
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/catalog/object"
	"cdbquota/engine/parse"
	"cdbquota/engine/query"
	"cdbquota/engine/types"
)

// exprPrinter prints the expressions that defaults, checks and indexes usually
// have. Its methods report false for any other, which is then shown as stored.
type exprPrinter struct {
	Printer
	table *object.Class
}

// term is a printed expression.
type term struct {
	text string
	t    *types.Type
	// operator is the outermost one, or "" if the text needs no parentheses.
	operator string
	// literal holds a string or NULL while its type is unknown.
	literal types.Value
}

func texts(terms []term) []string {
	list := make([]string, len(terms))
	for i, t := range terms {
		list[i] = t.text
	}
	return list
}

func (p exprPrinter) term(node *pg_query.Node) (term, bool) {
	switch n := node.GetNode().(type) {
	case *pg_query.Node_AConst:
		return constant(n.AConst)
	case *pg_query.Node_ColumnRef:
		return p.column(n.ColumnRef)
	case *pg_query.Node_TypeCast:
		return p.cast(n.TypeCast)
	case *pg_query.Node_FuncCall:
		return p.call(n.FuncCall)
	case *pg_query.Node_AExpr:
		return p.operation(n.AExpr)
	case *pg_query.Node_BoolExpr:
		return p.logic(n.BoolExpr)
	case *pg_query.Node_NullTest:
		return p.test(n.NullTest.GetArg(), n.NullTest.GetNulltesttype().String())
	case *pg_query.Node_BooleanTest:
		return p.test(n.BooleanTest.GetArg(), n.BooleanTest.GetBooltesttype().String())
	case *pg_query.Node_CoalesceExpr:
		return p.choice("COALESCE", n.CoalesceExpr.GetArgs())
	case *pg_query.Node_MinMaxExpr:
		return p.choice(strings.TrimPrefix(n.MinMaxExpr.GetOp().String(), "IS_"), n.MinMaxExpr.GetArgs())
	case *pg_query.Node_AArrayExpr:
		elems, t, ok := p.unified(n.AArrayExpr.GetElements())
		if !ok || t.Array == nil {
			return term{}, false
		}
		return arrayOf(elems, t), true
	case *pg_query.Node_SqlvalueFunction:
		return keyword(n.SqlvalueFunction)
	}
	return term{}, false
}

var keywordTypes = map[string]*types.Type{
	"CURRENT_DATE": types.Date, "CURRENT_TIMESTAMP": types.Timestamptz, "LOCALTIME": types.Time, "LOCALTIMESTAMP": types.Timestamp,
	"CURRENT_USER": types.Name, "SESSION_USER": types.Name,
}

func keyword(f *pg_query.SQLValueFunction) (term, bool) {
	text, hasPrecision := strings.CutSuffix(strings.TrimPrefix(f.GetOp().String(), "SVFOP_"), "_N")
	t, ok := keywordTypes[text]
	if hasPrecision {
		text += "(" + strconv.Itoa(int(f.GetTypmod())) + ")"
	}
	return term{text: text, t: t}, ok
}

// choice prints a construct that gives one of its arguments.
func (p exprPrinter) choice(name string, nodes []*pg_query.Node) (term, bool) {
	args, t, ok := p.unified(nodes)
	return term{text: name + "(" + List(texts(args)) + ")", t: t}, ok
}

func (p exprPrinter) terms(nodes []*pg_query.Node) ([]term, bool) {
	terms := make([]term, len(nodes))
	for i, node := range nodes {
		var ok bool
		if terms[i], ok = p.term(node); !ok {
			return nil, false
		}
	}
	return terms, true
}

func constant(c *pg_query.A_Const) (term, bool) {
	switch value := c.GetVal().(type) {
	case nil:
		return term{text: "NULL", t: types.Unknown}, true
	case *pg_query.A_Const_Sval:
		return term{text: quote(value.Sval.GetSval()), t: types.Unknown, literal: types.NewString(value.Sval.GetSval())}, true
	case *pg_query.A_Const_Boolval:
		return typedConstant(strconv.FormatBool(value.Boolval.GetBoolval()), types.Bool, types.NoTypmod), true
	case *pg_query.A_Const_Ival:
		return typedConstant(strconv.Itoa(int(value.Ival.GetIval())), types.Int4, types.NoTypmod), true
	case *pg_query.A_Const_Fval:
		t := types.Numeric
		if n, err := strconv.ParseInt(value.Fval.GetFval(), 10, 64); n == math.MinInt32 {
			t = types.Int4
		} else if err == nil {
			t = types.Int8
		}
		return typedConstant(value.Fval.GetFval(), t, types.NoTypmod), true
	}
	return term{}, false
}

func quote(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// typedConstant labels a constant with its type, unless it reads back as that
// type without.
func typedConstant(text string, t *types.Type, typmod int32) term {
	unsigned := !strings.HasPrefix(text, "-")
	switch {
	case t == types.Bool:
		text = strconv.FormatBool(strings.HasPrefix(text, "t"))
	case t == types.Int4 && unsigned:
	case t == types.Numeric && unsigned && strings.Contains(text, ".") && typmod == types.NoTypmod:
	default:
		text = quote(text) + "::" + TypeName(t, typmod)
	}
	return term{text: text, t: t}
}

// TypeName names a type for a cast, where "character" would mean character(1).
func TypeName(t *types.Type, typmod int32) string {
	if typmod == types.NoTypmod && (t == types.Bpchar || t == types.Bpchar.Array) {
		return strings.Replace(t.SQLName, types.Bpchar.SQLName, types.Bpchar.Name, 1)
	}
	return t.Format(typmod)
}

func (p exprPrinter) column(ref *pg_query.ColumnRef) (term, bool) {
	if p.table == nil {
		return term{}, false
	}
	name := lastName(ref.GetFields())
	place := p.table.ColumnNamed(name)
	if place < 0 {
		return term{}, false
	}
	return term{text: parse.QuoteIdent(name), t: p.table.Columns[place].Type()}, true
}

func lastName(names []*pg_query.Node) string { return names[len(names)-1].GetString_().GetSval() }

func (p exprPrinter) cast(cast *pg_query.TypeCast) (term, bool) {
	t, typmod, err := query.ResolveType(cast.GetTypeName())
	if err != nil {
		return term{}, false
	}
	if array := cast.GetArg().GetAArrayExpr(); array != nil && t.IsArray() {
		return p.typedArray(array, t)
	}
	arg, ok := p.term(cast.GetArg())
	if !ok {
		return term{}, false
	}
	return p.convert(arg, t, typmod), true
}

// typedArray prints ARRAY[...]::t, whose cast goes to the elements.
func (p exprPrinter) typedArray(array *pg_query.A_ArrayExpr, t *types.Type) (term, bool) {
	elems, ok := p.terms(array.GetElements())
	if ok && len(elems) == 0 {
		return term{text: "ARRAY[]::" + t.SQLName, t: t}, true
	}
	return arrayOf(p.coerceAll(elems, t.Elem), t.Elem), ok
}

func arrayOf(elems []term, elem *types.Type) term {
	return term{text: "ARRAY[" + List(texts(elems)) + "]", t: elem.Array}
}

func (p exprPrinter) coerce(arg term, t *types.Type) term { return p.convert(arg, t, types.NoTypmod) }

func (p exprPrinter) coerceAll(args []term, t *types.Type) []term {
	coerced := make([]term, len(args))
	for i, arg := range args {
		coerced[i] = p.coerce(arg, t)
	}
	return coerced
}

func (p exprPrinter) convert(arg term, t *types.Type, typmod int32) term {
	switch {
	case t.Category == types.CategoryPseudo || arg.t == t && typmod == types.NoTypmod:
		return arg
	case arg.t == types.Unknown && arg.literal.IsNull():
		return term{text: "NULL::" + TypeName(t, typmod), t: t}
	case arg.t == types.Unknown:
		return typedConstant(p.canonical(arg.literal.Str(), t), t, typmod)
	case p.Pretty && arg.operator == "":
		return term{text: arg.text + "::" + TypeName(t, typmod), t: t}
	}
	return term{text: "(" + arg.text + ")::" + TypeName(t, typmod), t: t}
}

// canonical returns a literal as its type prints it.
func (p exprPrinter) canonical(literal string, t *types.Type) string {
	env := p.Catalog.Session.Env()
	value, err := t.ParseText(env, literal)
	if err != nil {
		return literal
	}
	return t.Text(env, value)
}

// unified prints expressions that must have one type, and returns that type.
func (p exprPrinter) unified(nodes []*pg_query.Node) ([]term, *types.Type, bool) {
	terms, ok := p.terms(nodes)
	t := p.commonType(terms)
	return p.coerceAll(terms, t), t, ok
}
