//go:build external

package differential

import (
	"fmt"
	"slices"
	"strings"
)

// relation is a table or a WITH query.
type relation struct {
	name  string
	kinds []kind
	// pays is for a WITH query with a paid call.
	pays  bool
	joins int
}

var tableKinds = []kind{integer, integer, integer, text, boolean, decimal}

var tables = []relation{{name: "keyed", kinds: tableKinds}, {name: "indexed", kinds: tableKinds}, {name: "heap", kinds: tableKinds}}

// schema returns the statements that make the tables, with a few rows each, or now and then none.
func (g *generator) schema() string {
	const columns = "c1 int, c2 bigint, c3 text, c4 boolean, c5 numeric(9,1)"
	statements := []string{
		"DROP TABLE IF EXISTS keyed, indexed, heap",
		"CREATE TABLE keyed (c0 int PRIMARY KEY, " + columns + ")",
		"CREATE TABLE indexed (c0 int, " + columns + ")", "CREATE INDEX ON indexed (c1, c3)", "CREATE INDEX ON indexed (c2 DESC)",
		"CREATE TABLE heap (c0 smallint, " + columns + ")",
	}
	for _, table := range tables {
		for _, id := range g.random.Perm(pick(g, 0, 3, 4, 5, 5, 6, 6, 7, 7, 8)) {
			statements = append(statements, fmt.Sprintf("INSERT INTO %s VALUES (%d, %s)", table.name, id, g.row(tableKinds[1:])))
		}
	}
	return strings.Join(statements, ";\n")
}

func (g *generator) row(kinds []kind) string {
	values := make([]string, len(kinds))
	for i, k := range kinds {
		values[i] = g.literal(k, 20)
	}
	return list(values)
}

func columnNames(kinds []kind) (names []string) {
	for i := range kinds {
		names = append(names, fmt.Sprint("c", i))
	}
	return names
}

// source is an item of FROM.
type source struct {
	sql     string
	columns []column
}

func (g *generator) aliased(sql string, kinds []kind) source {
	alias, names := g.name("r"), columnNames(kinds)
	s := source{sql: fmt.Sprintf("%s %s(%s)", sql, alias, list(names))}
	for i, k := range kinds {
		s.columns = append(s.columns, column{sql: alias + "." + names[i], kind: k})
	}
	return s
}

func (g *generator) from(s scope) source {
	const enoughJoins = 5 // more can make millions of rows
	if g.joins >= enoughJoins || g.chance(55) {
		return g.item(s, "")
	}
	return g.join(s.undetermined(), 1+g.random.IntN(2))
}

func (g *generator) item(s scope, lateral string) source {
	kinds := append([]kind{integer}, g.kinds(3)...)
	switch n := g.random.IntN(100); {
	case n < 25 && s.depth > 1 || lateral != "":
		return g.aliased(lateral+"("+g.query(s.inner(), kinds)+")", kinds)
	case n < 60 && len(s.ctes) > 0:
		cte := pick(g, s.ctes...)
		if g.joins += cte.joins; cte.pays {
			g.calls++
			g.loose = g.loose || !s.determined
		}
		return g.aliased(cte.name, cte.kinds)
	case n < 92:
		table := pick(g, tables...)
		return g.aliased(table.name, table.kinds)
	case n < 96:
		return g.aliased(fmt.Sprintf("(VALUES (%s), (%s), (%s))", g.row(kinds), g.row(kinds), g.row(kinds)), kinds)
	}
	return g.aliased(pick(g, "generate_series(0, 3)", "unnest(ARRAY[2, NULL, 2])")+" WITH ORDINALITY", []kind{integer, integer})
}

func (g *generator) join(s scope, joins int) source {
	if joins == 0 {
		return g.item(s, "")
	}
	g.joins++
	how := pick(g, "JOIN", "JOIN", "LEFT JOIN", "LEFT JOIN", "RIGHT JOIN", "FULL JOIN", "CROSS JOIN")
	onLeft := g.random.IntN(joins)
	left := g.join(s, onLeft)
	var right source
	if how != "RIGHT JOIN" && how != "FULL JOIN" && s.depth > 1 && g.chance(20) {
		beside := s
		beside.own = left.columns
		right = g.item(beside, "LATERAL ")
	} else {
		right = g.join(s, joins-1-onLeft)
	}
	joined := source{columns: slices.Concat(left.columns, right.columns)}
	var on []string
	// PostgreSQL has no FULL JOIN without an equality.
	if how == "FULL JOIN" || g.chance(75) {
		on = append(on, pick(g, ofKind(integer, left.columns)...).sql+" = "+pick(g, ofKind(integer, right.columns)...).sql)
	}
	if s.own = joined.columns; on == nil || g.chance(35) {
		on = append(on, g.expr(boolean, s.deeper()))
	}
	condition := " ON " + strings.Join(on, " AND ")
	if how == "CROSS JOIN" {
		condition = ""
	}
	joined.sql = fmt.Sprintf("(%s %s %s%s)", left.sql, how, right.sql, condition)
	return joined
}

// with returns a WITH clause, and the scope in which its query has a name.
func (g *generator) with(s scope) (string, scope) {
	cte, before := relation{name: g.name("w"), kinds: append([]kind{integer}, g.kinds(2)...)}, g.calls
	joinsBefore := g.joins
	var clause string
	if g.chance(25) {
		cte.kinds = []kind{integer, integer}
		step := scope{own: []column{{sql: "c0"}, {sql: "c1"}}, depth: 1, flat: true, determined: s.determined}
		clause = fmt.Sprintf("WITH RECURSIVE %s(c0, c1) AS (SELECT c0::int, c1 FROM %s %s SELECT c0 + 2, %s::int FROM %[1]s WHERE c0 < 4) ",
			cte.name, pick(g, tables...).name, pick(g, "UNION", "UNION ALL"), g.expr(integer, step))
	} else {
		how := pick(g, "", "", "MATERIALIZED ", "NOT MATERIALIZED ")
		clause = fmt.Sprintf("WITH %s AS %s(%s) ", cte.name, how, g.query(s.inner(), cte.kinds))
	}
	cte.pays, cte.joins = g.calls > before, g.joins-joinsBefore
	s.ctes = append(slices.Clip(s.ctes), cte)
	return clause, s
}
