package define

import (
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/catalog/object"
	"cdbquota/engine/parse"
	"cdbquota/engine/schema"
)

// View returns a query that would make the view again now: the stored one, with
// the names that its tables and columns have today. A built-in view that has no
// query gets a comment.
func (p Printer) View(class *object.Class) string {
	if class.Query == nil {
		return " -- computed by the server"
	}
	sql := class.Query.SQL
	if stmts, err := parse.SQL(sql, parse.Limits{}); err == nil && !class.BuiltIn() {
		root := stmts[0].GetStmt()
		p.updateSources(root, class.Query.Sources)
		nameResults(root.GetSelectStmt(), class.Columns)
		if updated, err := parse.Deparse(root); err == nil {
			sql = updated
		}
	}
	return " " + sql + ";"
}

func (p Printer) updateSources(root *pg_query.Node, sources []schema.ViewSource) {
	var references []*pg_query.Node
	var withQueries []string
	readsAll := false
	for node := range parse.Nodes(root) {
		switch {
		case node.GetRangeVar() != nil:
			references = append(references, node)
		case node.GetCommonTableExpr() != nil:
			withQueries = append(withQueries, node.GetCommonTableExpr().GetCtename())
		case node.GetAStar() != nil || node.GetJoinExpr().GetIsNatural():
			readsAll = true
		}
	}
	for _, node := range references {
		name := node.GetRangeVar()
		i := slices.IndexFunc(sources, func(s schema.ViewSource) bool { return s.Namespace == name.Schemaname && s.Name == name.Relname })
		if i >= 0 && (name.Schemaname != "" || !slices.Contains(withQueries, name.Relname)) {
			p.updateSource(node, sources[i], readsAll)
		}
	}
}

// updateSource makes a reference find its relation again, under the name and
// with the columns that the rest of the query expects.
func (p Printer) updateSource(node *pg_query.Node, source schema.ViewSource, readsAll bool) {
	name, class := node.GetRangeVar(), p.Catalog.Class(source.OID)
	if class == nil {
		return
	}
	renamed := slices.ContainsFunc(source.Used, func(i int) bool { return class.Columns[i].Name != source.Columns[i] })
	reshaped := renamed || readsAll && len(class.Columns) != len(source.Columns)
	if name.Alias == nil && (reshaped || class.Name != name.Relname) {
		name.Alias = &pg_query.Alias{Aliasname: name.Relname}
	}
	if name.Relname = class.Name; name.Schemaname != "" || !p.Catalog.Visible(class) {
		name.Schemaname = class.Namespace
	}
	if !reshaped {
		return
	}
	asItWas := &pg_query.SelectStmt{FromClause: []*pg_query.Node{{Node: node.Node}}, Op: pg_query.SetOperation_SETOP_NONE}
	for i, column := range class.LiveColumns {
		if i < len(source.Columns) {
			ref := pg_query.MakeColumnRefNode([]*pg_query.Node{pg_query.MakeStrNode(column.Name)}, -1)
			target := pg_query.MakeResTargetNodeWithVal(ref, -1)
			nameResult(target.GetResTarget(), source.Columns[i])
			asItWas.TargetList = append(asItWas.TargetList, target)
		}
	}
	node.Node = &pg_query.Node_RangeSubselect{RangeSubselect: &pg_query.RangeSubselect{
		Subquery: &pg_query.Node{Node: &pg_query.Node_SelectStmt{SelectStmt: asItWas}}, Alias: name.Alias,
	}}
	name.Alias = nil
}

// nameResults labels a query's results with the names of the view's columns,
// unless a star hides which is which, or a clause may refer to the old labels.
func nameResults(query *pg_query.SelectStmt, columns []schema.Column) {
	for query.GetLarg() != nil && query.SortClause == nil {
		query = query.GetLarg()
	}
	if len(query.GetTargetList()) != len(columns) || slices.ContainsFunc(query.TargetList, isStar) {
		return
	}
	labelsUsed := query.SortClause != nil || query.GroupClause != nil || query.DistinctClause != nil
	for i, node := range query.TargetList {
		if target := node.GetResTarget(); target.Name == "" || !labelsUsed {
			nameResult(target, columns[i].Name)
		}
	}
}

func isStar(target *pg_query.Node) bool {
	value := target.GetResTarget().GetVal()
	path := slices.Concat(value.GetColumnRef().GetFields(), value.GetAIndirection().GetIndirection())
	return len(path) > 0 && path[len(path)-1].GetAStar() != nil
}

func nameResult(target *pg_query.ResTarget, name string) {
	target.Name = name
	if ref := target.GetVal().GetColumnRef(); ref != nil && lastName(ref.GetFields()) == name {
		target.Name = ""
	}
}
