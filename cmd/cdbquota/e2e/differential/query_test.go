//go:build external

package differential

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// shape is what a SELECT must yield.
type shape struct {
	kinds  []kind
	oneRow bool
	// tie is an outer column, to be the subject of the only condition.
	tie string
	// sorted asks for an order that leaves only equal rows tied.
	sorted bool
}

// statement returns a query or a write, and whether its rows come in a determined order.
func (g *generator) statement() (sql string, sorted bool) {
	s := scope{depth: pick(g, 2, 3, 3, 4), determined: true}
	switch n := g.random.IntN(100); {
	case n < 8:
		return g.write(s), false
	case n < 35:
		return g.selection(s, shape{kinds: g.kinds(4), sorted: true}), true
	}
	return g.query(s, g.kinds(4)), false
}

func (g *generator) query(s scope, kinds []kind) (sql string) {
	if s.depth > 1 && g.chance(15) {
		sql, s = g.with(s)
	}
	if s.depth <= 0 || g.chance(85) {
		return sql + g.selection(s, shape{kinds: kinds})
	}
	limited := g.chance(15)
	if s = s.deeper(); limited {
		s = s.undetermined()
	}
	operator := pick(g, "UNION", "UNION", "INTERSECT", "EXCEPT") + pick(g, "", " ALL")
	sql += fmt.Sprintf("(%s) %s (%s)", g.query(s, kinds), operator, g.query(s, kinds))
	if limited {
		sql += " ORDER BY " + list(g.positions(len(kinds))) + g.limit()
	}
	return sql
}

func (g *generator) positions(count int) (keys []string) {
	for _, i := range g.random.Perm(count) {
		keys = append(keys, strconv.Itoa(i+1)+g.direction())
	}
	return keys
}

func (g *generator) limit() string {
	return pick(g, " LIMIT 1", " LIMIT 2", " LIMIT 3", " LIMIT 4", " LIMIT 2 OFFSET 1", " OFFSET 2", " LIMIT 0", " FETCH FIRST 2 ROWS WITH TIES")
}

func (g *generator) selection(s scope, want shape) string {
	aggregated := want.oneRow && g.chance(60)
	limited := want.oneRow && !aggregated || !want.oneRow && g.chance(20)
	rows := s
	if limited {
		rows = s.undetermined()
	}
	body, rows := g.rows(rows, want.tie)
	if aggregated || !want.oneRow && g.chance(25) {
		var clauses string
		clauses, rows = g.group(rows, !aggregated && g.chance(80))
		body += clauses
	}
	distinct := !want.oneRow && g.chance(12)
	// Targets that are not sort keys are computed after the sort, only for the rows that the limit reads.
	byInputs := !distinct && len(rows.own) > 0 && g.chance(70)
	before := g.calls
	targets, windowed := g.targets(rows, want.kinds, byInputs && s.determined)
	keys := g.positions(len(want.kinds))
	if byInputs && !windowed {
		keys = nil
		for _, i := range g.random.Perm(len(rows.own)) {
			keys = append(keys, rows.own[i].sql+g.direction())
		}
	}
	head, tail := "SELECT ", " ORDER BY "+list(keys)
	switch {
	case distinct:
		head += "DISTINCT "
	case byInputs && !windowed && !limited && g.chance(10):
		// A subquery among the targets runs before or after the sort, by its estimated cost.
		g.loose = g.loose || g.calls > before && strings.Contains(list(targets), "SELECT")
		first, _, _ := strings.Cut(keys[0], " DESC")
		head += "DISTINCT ON (" + strings.TrimSuffix(first, " NULLS FIRST") + ") "
	case !limited && !want.sorted && g.chance(85):
		tail = ""
	}
	if limited && want.oneRow {
		tail += " LIMIT 1"
	} else if limited {
		tail += g.limit()
	}
	return head + list(targets) + body + tail
}

// rows returns FROM and WHERE, and the scope of their columns.
func (g *generator) rows(s scope, tie string) (string, scope) {
	if tie != "" {
		// A plan may keep the source's rows from one outer row to the next.
		from := g.from(s.undetermined())
		s.own = from.columns
		key := from.columns[0].sql
		if strings.Contains(from.sql, "OVER") {
			// PostgreSQL 15 can keep the ranks that an earlier outer row let through, and answer wrongly.
			key += " + 0"
		}
		return fmt.Sprintf(" FROM %s WHERE %s %s %s", from.sql, key, pick(g, "=", "<="), tie), s
	}
	before := g.calls
	from := g.from(s)
	s.own = from.columns
	return " FROM " + from.sql + g.where(s, from, g.calls > before), s
}

// barrier finds what PostgreSQL moves only some conditions past. cdbquota moves more, and pays less.
var barrier = regexp.MustCompile(`UNION|INTERSECT|EXCEPT|OVER|GROUP BY|HAVING`)

func (g *generator) where(s scope, from source, sourcePays bool) string {
	if g.chance(40) {
		return ""
	}
	g.loose = g.loose || sourcePays && barrier.MatchString(from.sql)
	s.flat = s.determined && !g.anywhere && (sourcePays || g.chance(50))
	if strings.Contains(from.sql, "JOIN") || !s.flat {
		s = s.undetermined()
		g.loose = g.loose || sourcePays
	}
	before := g.calls
	condition := g.condition(s)
	// PostgreSQL may merge it with a paid condition of the source, in either order.
	g.loose = g.loose || sourcePays && g.calls > before
	if g.chance(30) {
		condition = fmt.Sprintf("%s %s %s AND %s", pick(g, ofKind(integer, s.own)...).sql, pick(g, "=", "<", "<=", ">="), g.leaf(integer, scope{outer: s.outer}), condition)
	}
	return " WHERE " + condition
}

// condition notes that several paid conjuncts are tested in the order of their estimated costs.
func (g *generator) condition(s scope) string {
	before := g.calls
	sql := g.expr(boolean, s)
	g.loose = g.loose || g.calls > before+1
	return sql
}

// group returns GROUP BY and HAVING, and the scope of the groups.
func (g *generator) group(rows scope, keyed bool) (clauses string, s scope) {
	s = rows
	s.own, s.grouped = nil, rows.own
	for keyed && (s.own == nil || g.chance(30)) {
		key := pick(g, rows.own...)
		if key.kind == integer && g.chance(25) {
			key = column{sql: "(" + key.sql + " % 2)", private: true}
		}
		s.own = append(s.own, key)
		clauses = " GROUP BY " + list(sqlOf(s.own))
	}
	// HAVING also keeps a query without keys grouped, whatever its targets turn out to be.
	having := s
	having.flat = true
	if !keyed {
		clauses += " HAVING count(*) >= 0"
	} else if g.chance(30) {
		clauses += " HAVING " + g.condition(having.deeper())
	}
	return clauses, s
}

// targets may have paid calls in a limited query too, if it sorts by its inputs and has no window.
func (g *generator) targets(s scope, kinds []kind, afterSort bool) (targets []string, windowed bool) {
	windowed = len(s.own) > 0 && g.chance(20)
	if afterSort && !windowed && s.grouped == nil {
		s.determined = true
	}
	positional := windowed && g.chance(50)
	for i, k := range kinds {
		if windowed && (i == 0 || g.chance(30)) {
			targets, positional = append(targets, g.window(k, s, positional)), false
		} else {
			targets = append(targets, g.expr(k, s))
		}
		targets[i] += " AS " + g.name("o")
	}
	return targets, windowed
}

// write returns a statement that changes a table with no constraint to break.
func (g *generator) write(s scope) string {
	table := pick(g, tables[1:]...)
	target := g.aliased(table.name, table.kinds)
	name, _, _ := strings.Cut(target.sql, "(")
	if g.chance(30) {
		return fmt.Sprintf("INSERT INTO %s (c2, c3) %s RETURNING *", table.name, g.query(s, []kind{integer, text}))
	}
	s.own = target.columns
	ending := g.where(s, target, false) + " RETURNING " + list(append(slices.Clip(sqlOf(s.own)), g.expr(g.kind(), s)))
	if g.chance(30) {
		return "DELETE FROM " + name + ending
	}
	return fmt.Sprintf("UPDATE %s SET c2 = %s, c3 = %s%s", name, g.expr(integer, s), g.expr(text, s), ending)
}
