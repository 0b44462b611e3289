package bind

import (
	"cmp"
	"slices"
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
	"cdbquota/engine/sqlerr"
)

// targets binds a select list or a RETURNING list.
func (b *binder) targets(nodes []*pg_query.Node, c clause) {
	b.level.clause = c
	for _, node := range nodes {
		target := node.GetResTarget()
		columns, isStar := b.expand(target.Val, true)
		if !isStar {
			e := b.expr(target.Val)
			name, _ := columnName(target.Val, e)
			columns = []column{{cmp.Or(target.Name, name, "?column?"), e}}
		}
		for _, c := range columns {
			b.addTarget(c)
		}
	}
}

func (b *binder) addTarget(c column) *plan.Target {
	q := b.level.query
	if len(q.Targets) == maxColumns {
		panic(b.errorf(-1, sqlerr.TooManyColumns, "target lists can have at most %d entries", maxColumns))
	}
	target := plan.Target{Assignment: exec.Assignment{Slot: b.Layout.Block(1).First, Expr: c.expr}, Name: c.name}
	if slot, ok := c.expr.Slot(); ok {
		target.Origin = b.origins[slot]
		b.setOrigin(target.Slot, target.Origin)
	}
	q.Targets = append(q.Targets, target)
	return &q.Targets[len(q.Targets)-1]
}

func (b *binder) setOrigin(slot exec.Slot, origin plan.Origin) {
	if b.origins == nil {
		b.origins = map[exec.Slot]plan.Origin{}
	}
	b.origins[slot] = origin
}

func lastName(nodes []*pg_query.Node) string {
	for _, node := range slices.Backward(nodes) {
		if name := node.GetString_(); name != nil {
			return name.Sval
		}
	}
	return ""
}

// columnName returns the name that PostgreSQL gives a target without an alias.
// A weak name yields to that of a cast or a CASE around it.
func columnName(node *pg_query.Node, bound *exec.Expr) (name string, strong bool) {
	switch n := node.GetNode().(type) {
	case *pg_query.Node_ColumnRef:
		name = lastName(n.ColumnRef.Fields)
	case *pg_query.Node_FuncCall:
		name = lastName(n.FuncCall.Funcname)
	case *pg_query.Node_AIndirection:
		if name = lastName(n.AIndirection.Indirection); name == "" {
			return columnName(n.AIndirection.Arg, bound)
		}
	case *pg_query.Node_CollateClause:
		return columnName(n.CollateClause.Arg, bound)
	case *pg_query.Node_TypeCast:
		if name, strong = columnName(n.TypeCast.Arg, bound); !strong {
			return lastName(n.TypeCast.TypeName.Names), false
		}
	case *pg_query.Node_CaseExpr:
		if name, strong = columnName(n.CaseExpr.Defresult, bound); !strong {
			return "case", false
		}
	case *pg_query.Node_SubLink:
		name = sublinkName(n.SubLink, bound)
	case *pg_query.Node_AExpr:
		if n.AExpr.Kind == pg_query.A_Expr_Kind_AEXPR_NULLIF {
			name = "nullif"
		}
	case *pg_query.Node_AArrayExpr:
		name = "array"
	case *pg_query.Node_GroupingFunc:
		name = "grouping"
	case *pg_query.Node_RowExpr:
		name = "row"
	case *pg_query.Node_CoalesceExpr:
		name = "coalesce"
	case *pg_query.Node_MinMaxExpr:
		name = strings.ToLower(strings.TrimPrefix(n.MinMaxExpr.Op.String(), "IS_"))
	case *pg_query.Node_SqlvalueFunction:
		name = keywordName(n.SqlvalueFunction)
	}
	return name, name != ""
}

func sublinkName(link *pg_query.SubLink, within *exec.Expr) string {
	switch link.SubLinkType {
	case pg_query.SubLinkType_EXISTS_SUBLINK:
		return "exists"
	case pg_query.SubLinkType_ARRAY_SUBLINK:
		return "array"
	case pg_query.SubLinkType_EXPR_SUBLINK:
		bound := within.Find(func(e *exec.Expr) bool {
			_, isSublink := e.Op.(*plan.Sublink)
			return isSublink && e.Location == link.Location
		})
		if bound != nil {
			return bound.Op.(*plan.Sublink).Query.Targets[0].Name
		}
	default:
	}
	return ""
}
