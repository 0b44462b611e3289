package define

import (
	"slices"
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/fn"
	"cdbquota/engine/parse"
	"cdbquota/engine/query"
	"cdbquota/engine/types"
)

// commonType follows the first known type through its one-way implicit casts.
func (p exprPrinter) commonType(terms []term) *types.Type {
	implicit := func(from, to *types.Type) bool {
		cast := p.Catalog.Session.Registry().Cast(from, to)
		return cast != nil && cast.Context == fn.Implicit
	}
	common := types.Unknown
	for _, arg := range terms {
		if common == types.Unknown || !common.Preferred && implicit(common, arg.t) && !implicit(arg.t, common) {
			common = arg.t
		}
	}
	if common == types.Unknown {
		return types.Text
	}
	return common
}

// resolve picks an overload, and casts the arguments to what it takes.
func (p exprPrinter) resolve(overloads []*fn.Function, args []term) ([]term, *types.Type, bool) {
	given := make([]*types.Type, len(args))
	for i, arg := range args {
		given[i] = arg.t
	}
	taken, result, err := query.ResolveCall(p.Catalog.Session.Registry(), overloads, given)
	if err != nil {
		return nil, nil, false
	}
	coerced := make([]term, len(args))
	for i, arg := range args {
		coerced[i] = p.coerce(arg, taken[i])
	}
	return coerced, result, true
}

func (p exprPrinter) call(call *pg_query.FuncCall) (term, bool) {
	args, ok := p.terms(call.GetArgs())
	if !ok || call.GetFuncVariadic() {
		return term{}, false
	}
	name := lastName(call.GetFuncname())
	overloads := p.Catalog.Session.Registry().Overloads(name)
	args, result, ok := p.resolve(overloads, args)
	switch {
	case !ok:
	case call.GetFuncformat() != pg_query.CoercionForm_COERCE_SQL_SYNTAX:
		return term{text: p.Catalog.Prefix(overloads[0].Schema) + parse.QuoteIdent(name) + "(" + List(texts(args)) + ")", t: result}, true
	case name == "timezone":
		return term{text: "(" + p.operand(args[1], false) + " AT TIME ZONE " + p.operand(args[0], false) + ")", t: result}, true
	case name == "btrim" && len(args) == 1:
		return term{text: "TRIM(BOTH FROM " + args[0].text + ")", t: result}, true
	}
	return term{}, false
}

// compound returns an expression that has an operator.
func (p exprPrinter) compound(operator, text string, t *types.Type) term {
	if !p.Pretty {
		text = "(" + text + ")"
	}
	return term{text: text, t: t, operator: operator}
}

// operand returns arg's text, in parentheses unless it needs none or has them.
func (p exprPrinter) operand(arg term, bindsTighter bool) string {
	if !p.Pretty || arg.operator == "" || bindsTighter {
		return arg.text
	}
	return "(" + arg.text + ")"
}

// arithmeticRanks holds the only operators whose precedence PostgreSQL trusts
// when it leaves parentheses out.
var arithmeticRanks = map[string]int{"+": 1, "-": 1, "*": 2, "/": 2, "%": 2}

func (p exprPrinter) operation(e *pg_query.A_Expr) (term, bool) {
	name := lastName(e.GetName())
	nodes := []*pg_query.Node{e.GetLexpr(), e.GetRexpr()}
	if list := e.GetRexpr().GetList(); list != nil {
		nodes = append(nodes[:1], list.GetItems()...)
	}
	args, ok := p.terms(slices.DeleteFunc(nodes, func(n *pg_query.Node) bool { return n == nil }))
	if !ok {
		return term{}, false
	}
	switch e.GetKind() {
	case pg_query.A_Expr_Kind_AEXPR_OP, pg_query.A_Expr_Kind_AEXPR_LIKE, pg_query.A_Expr_Kind_AEXPR_ILIKE:
		return p.apply(name, args...)
	case pg_query.A_Expr_Kind_AEXPR_OP_ANY:
		return p.quantified(name, "ANY", args[0], args[1])
	case pg_query.A_Expr_Kind_AEXPR_OP_ALL:
		return p.quantified(name, "ALL", args[0], args[1])
	case pg_query.A_Expr_Kind_AEXPR_DISTINCT, pg_query.A_Expr_Kind_AEXPR_NULLIF:
		return p.equality(e.GetKind(), args)
	case pg_query.A_Expr_Kind_AEXPR_IN:
		return p.membership(name, args)
	case pg_query.A_Expr_Kind_AEXPR_BETWEEN:
		return p.between(args, ">=", "AND", "<=")
	case pg_query.A_Expr_Kind_AEXPR_NOT_BETWEEN:
		return p.between(args, "<", "OR", ">")
	default:
		return term{}, false
	}
}

func (p exprPrinter) apply(operator string, args ...term) (term, bool) {
	args, result, ok := p.resolve(p.Catalog.Session.Registry().OperatorOverloads(operator), args)
	if !ok {
		return term{}, false
	}
	if len(args) == 1 {
		return p.compound("prefix", operator+" "+p.operand(args[0], false), result), true
	}
	rank := arithmeticRanks[operator]
	left := p.operand(args[0], rank > 0 && arithmeticRanks[args[0].operator] >= rank)
	right := p.operand(args[1], rank > 0 && arithmeticRanks[args[1].operator] > rank)
	return p.compound(operator, left+" "+operator+" "+right, result), true
}

// equality prints the constructs that are built on the = operator.
func (p exprPrinter) equality(kind pg_query.A_Expr_Kind, args []term) (term, bool) {
	args, _, ok := p.resolve(p.Catalog.Session.Registry().OperatorOverloads("="), args)
	switch {
	case !ok:
		return term{}, false
	case kind == pg_query.A_Expr_Kind_AEXPR_NULLIF:
		return term{text: "NULLIF(" + List(texts(args)) + ")", t: args[0].t}, true
	}
	return p.compound("IS", p.operand(args[0], false)+" IS DISTINCT FROM "+p.operand(args[1], false), types.Bool), true
}

func (p exprPrinter) quantified(operator, quantifier string, left, array term) (term, bool) {
	elem := term{t: types.Unknown}
	if array.t.Elem != nil {
		elem.t = array.t.Elem
	}
	args, _, ok := p.resolve(p.Catalog.Session.Registry().OperatorOverloads(operator), []term{left, elem})
	if !ok || args[1].t.Array == nil {
		return term{}, false
	}
	text := p.operand(args[0], false) + " " + operator + " " + quantifier + " (" + p.coerce(array, args[1].t.Array).text + ")"
	return p.compound(quantifier, text, types.Bool), true
}

// membership prints IN and NOT IN, which PostgreSQL stores as array tests.
func (p exprPrinter) membership(operator string, args []term) (term, bool) {
	if len(args) == 2 {
		return p.apply(operator, args...)
	}
	quantifier, t := "ANY", p.commonType(args)
	if operator != "=" {
		quantifier = "ALL"
	}
	if t.Array == nil {
		return term{}, false
	}
	return p.quantified(operator, quantifier, args[0], arrayOf(p.coerceAll(args[1:], t), t))
}

func (p exprPrinter) between(args []term, lowOperator, connective, highOperator string) (term, bool) {
	low, lowOK := p.apply(lowOperator, args[0], args[1])
	high, highOK := p.apply(highOperator, args[0], args[2])
	return p.connect(connective, []term{low, high}), lowOK && highOK
}

func (p exprPrinter) logic(e *pg_query.BoolExpr) (term, bool) {
	args, ok := p.terms(e.GetArgs())
	if !ok {
		return term{}, false
	}
	return p.connect(strings.TrimSuffix(e.GetBoolop().String(), "_EXPR"), p.coerceAll(args, types.Bool)), true
}

func (p exprPrinter) connect(connective string, args []term) term {
	operands := make([]string, len(args))
	for i, arg := range args {
		operands[i] = p.operand(arg, bindsWithin(arg.operator, connective))
	}
	if connective == "NOT" {
		return p.compound(connective, "NOT "+operands[0], types.Bool)
	}
	return p.compound(connective, strings.Join(operands, " "+connective+" "), types.Bool)
}

// bindsWithin reports whether PostgreSQL prints an operand of AND, OR or NOT bare.
func bindsWithin(operator, connective string) bool {
	switch operator {
	case "ANY", "ALL":
		return false
	case "AND", "NOT":
		return connective != "NOT"
	case "OR":
		return connective == "OR"
	}
	return true
}

// test prints IS NULL and its kin, given the parser's name for one.
func (p exprPrinter) test(node *pg_query.Node, kind string) (term, bool) {
	arg, ok := p.term(node)
	return p.compound("IS", p.operand(arg, false)+" "+strings.ReplaceAll(kind, "_", " "), types.Bool), ok
}
