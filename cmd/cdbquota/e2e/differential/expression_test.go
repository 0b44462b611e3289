//go:build external

package differential

import (
	"fmt"
	"slices"
	"strings"
)

// In a template {i}, {t}, {b} and {d} are expressions of each kind, {k} is one of
// the wanted kind, {x} one of a kind drawn once for the template, and {c} an
// integer column. A capital
// marks an operand that PostgreSQL may copy or drop. No template can fail when it runs,
// since which rows an expression meets depends on the plan.
var (
	templates = [kindCount][]string{
		integer: {"({i} + {i})", "({i} - {i})", "({i} * 2)", "({i} % 3)", "abs({i})", "(- {i})", "length({t})", "{b}::int", "{i}::bigint", "{d}::int"},
		text:    {"({t} || {t})", "upper({t})", "{i}::text", "left({t}, 1)", "concat({x}, {t})", "{t}::varchar"},
		decimal: {"({d} + {d})", "({d} - {i})", "abs({d})"},
		boolean: {
			"({x} = {x})", "({x} = {x})", "({x} <> {x})", "({x} < {x})", "({x} >= {x})", "({i} <= {d})", "({b} AND {b})", "({b} OR {b})", "(NOT {b})",
			"({x} IS NULL)", "({x} IS NOT NULL)", "({x} IS DISTINCT FROM {x})", "({b} IS NOT TRUE)", "({I} BETWEEN {i} AND {i})", "({i} IN (1, 3))",
			"({X} NOT IN ({X}, {X}))", "({i} = ANY (ARRAY[{i}, {i}]))", "({t} LIKE 'a%')", "(({c}, {T}) < ({c}, {T}))", "(({i}, {x}) = ({i}, {x}))",
		},
	}
	choices = []string{
		"CASE WHEN {b} THEN {k} ELSE {k} END", "CASE WHEN {b} THEN {k} WHEN {b} THEN {k} END", "CASE {c} WHEN 1 THEN {k} WHEN {i} THEN {k} END",
		"coalesce({k}, {k})", "nullif({k}, {K})", "greatest({k}, {k})",
	}
	aggregates = [kindCount][]string{
		integer: {"count(*)", "count({x})", "count(DISTINCT {x})", "sum({i})", "min({i})", "max({i})", "sum(DISTINCT {i})"},
		text:    {"min({t})", "max({t})"},
		boolean: {"bool_and({b})", "bool_or({b})"},
		decimal: {"sum({d})", "max({d})"},
	}
)

func (g *generator) expand(template string, k kind, s scope) string {
	kinds := map[string]kind{"i": integer, "t": text, "b": boolean, "d": decimal, "k": k, "x": g.kind()}
	return fill(template, func(name string) string {
		if name == "c" {
			return g.integerColumn(s)
		}
		if lower := strings.ToLower(name); lower != name {
			return g.expr(kinds[lower], s.deeper().undetermined())
		}
		return g.expr(kinds[name], s.deeper())
	})
}

func (g *generator) expr(k kind, s scope) string {
	switch {
	case (s.determined || g.anywhere) && g.chance(9):
		return g.paid(k, s)
	case s.grouped != nil && g.chance(35):
		return g.aggregate(k, s)
	case s.depth <= 0 || g.chance(40) && k != boolean:
		return g.leaf(k, s)
	case !s.flat && s.depth > 1 && g.chance(20):
		return g.subquery(k, s)
	case g.chance(20):
		return g.expand(pick(g, choices...), k, s)
	}
	return g.expand(pick(g, templates[k]...), k, s)
}

func ofKind(k kind, columns []column) []column {
	return slices.DeleteFunc(slices.Clone(columns), func(c column) bool { return c.kind != k })
}

// integerColumn is for where the two servers fold constants differently.
func (g *generator) integerColumn(s scope) string {
	if own := ofKind(integer, s.own); len(own) > 0 {
		return pick(g, own...).sql
	}
	return "length(current_user::text) * 0"
}

func (g *generator) leaf(k kind, s scope) string {
	if outer := ofKind(k, s.outer); len(outer) > 0 && g.chance(25) {
		return pick(g, outer...).sql
	}
	if own := ofKind(k, s.own); len(own) > 0 && g.chance(80) {
		return pick(g, own...).sql
	}
	if g.anywhere {
		// The two planners do not fold quite the same expressions around a NULL constant.
		return g.literal(k, 15)
	}
	return g.literal(k, 0)
}

// paid returns an expression that makes a paid call, which is free if its
// argument is NULL. Each has a text of its own, so that no two are merged.
func (g *generator) paid(k kind, s scope) string {
	g.calls++
	g.loose = g.loose || !s.determined
	s.depth = 0
	zero := fmt.Sprintf("(ST_SRID(cdb_geocode_street_point('%d ' || %s)) - 4326)", g.calls, g.leaf(pick(g, integer, text), s))
	template := [kindCount]string{integer: "(%s + %s)", text: "(left('x', %s) || %s)", boolean: "((%s = 0) = %s)", decimal: "(%s + %s)"}[k]
	return fmt.Sprintf(template, zero, g.leaf(k, s))
}

// aggregate reads only its own query's columns, or it would belong to an outer query.
func (g *generator) aggregate(k kind, s scope) string {
	rows := scope{own: s.grouped, depth: min(s.depth, 2), determined: s.determined, flat: true}
	call := g.expand(pick(g, aggregates[k]...), k, rows)
	if k == text && g.chance(50) {
		value := g.leaf(text, rows)
		call = fmt.Sprintf("string_agg(%s, ',' ORDER BY %[1]s%s)", value, g.direction())
	}
	if g.chance(20) {
		call += " FILTER (WHERE " + g.expr(boolean, rows) + ")"
	}
	return call
}

func (g *generator) direction() string {
	return pick(g, "", "", " DESC", " NULLS FIRST", " DESC NULLS LAST")
}

func (g *generator) subquery(k kind, s scope) string {
	in := s.inner()
	if k != boolean || g.chance(15) {
		return g.scalarSubquery(k, s)
	}
	// These stop at the first row that decides them, and the plan says which comes first.
	in = in.undetermined()
	operand := func(k kind) string { return g.expr(k, s.deeper().undetermined()) }
	switch x, y := g.kind(), g.kind(); g.random.IntN(5) {
	case 0, 1:
		return pick(g, "(EXISTS (", "(NOT EXISTS (") + g.query(in, g.kinds(2)) + "))"
	case 2:
		return fmt.Sprintf("((%s, %s) %s (%s))", operand(x), operand(y), pick(g, "IN", "NOT IN"), g.query(in, []kind{x, y}))
	default:
		return fmt.Sprintf("(%s %s (%s))", operand(x), pick(g, "IN", "IN", "NOT IN", "> ANY", "<= ALL"), g.query(in, []kind{x}))
	}
}

// scalarSubquery runs a determined number of times if it reads no outer column,
// or is tied to the row by a condition that the planner cannot drop.
func (g *generator) scalarSubquery(k kind, s scope) string {
	in, want := s.inner(), shape{kinds: []kind{k}, oneRow: true}
	keys := slices.DeleteFunc(ofKind(integer, s.own), func(c column) bool { return c.private })
	switch n := g.random.IntN(3); {
	case n == 0 && len(keys) > 0:
		want.tie = pick(g, keys...).sql
	case n == 1:
		in.outer = nil
	default:
		in = in.undetermined()
	}
	return "(" + g.selection(in, want) + ")"
}

// window returns a call whose value does not depend on the order of peers or,
// if it is positional, one that sorts by every column. A query can have only
// one of those, or equal rows could pair their values in several ways.
func (g *generator) window(k kind, s scope, positional bool) string {
	s.flat, s.grouped, s.depth = true, nil, 2
	var clauses []string
	if g.chance(50) {
		clauses = append(clauses, "PARTITION BY "+pick(g, s.own...).sql)
	}
	key := pick(g, s.own...)
	order := "ORDER BY " + key.sql + g.direction()
	call := pick(g, slices.DeleteFunc(slices.Clone(aggregates[k]), func(a string) bool { return strings.Contains(a, "DISTINCT") })...)
	switch {
	case positional:
		order += ", " + list(sqlOf(s.own)) + pick(g, "", g.frame("ROWS"))
		// The argument of these is evaluated for the rows that a frame happens to reach.
		call, s = pick(g, call, "lag({k})", "lead({k}, 2, {k})", "first_value({k})", "last_value({k})", "nth_value({k}, 2)"), s.undetermined()
		if k == integer && g.chance(50) {
			call = pick(g, "row_number()", "row_number()", "ntile(3)")
		}
	case k == integer && g.chance(30):
		call = pick(g, "rank()", "dense_rank()")
	case g.chance(30):
		order = ""
	case g.chance(50):
		order, s = order+g.frame(pick(g, "GROUPS", map[bool]string{true: "RANGE", false: "GROUPS"}[key.kind == integer])), s.undetermined()
	}
	return g.expand(call, k, s) + " OVER (" + strings.Join(append(clauses, order), " ") + ")"
}

func (g *generator) frame(unit string) string {
	edges := []string{"UNBOUNDED PRECEDING", "2 PRECEDING", "1 PRECEDING", "CURRENT ROW", "1 FOLLOWING", "UNBOUNDED FOLLOWING"}
	start := g.random.IntN(len(edges) - 1)
	exclusion := pick(g, "", "", "", " EXCLUDE CURRENT ROW", " EXCLUDE GROUP", " EXCLUDE TIES")
	return fmt.Sprintf(" %s BETWEEN %s AND %s%s", unit, edges[start], pick(g, edges[max(start, 1):]...), exclusion)
}
