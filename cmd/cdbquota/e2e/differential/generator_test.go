//go:build external

package differential

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// kind is a family of types whose equal values print alike, so that it does
// not matter which of them a server keeps for a group.
type kind int

const (
	integer kind = iota // integer, bigint, or numeric without a fraction
	text
	boolean
	decimal // numeric with one digit after the point
	kindCount
)

type column struct {
	sql  string
	kind kind
	// private is for an expression of a grouped query, which a subquery cannot name.
	private bool
}

// scope is what an expression may refer to, and how often it is evaluated.
type scope struct {
	own, outer []column
	// grouped holds the columns that aggregates may read. It is nil where none is allowed.
	grouped []column
	ctes    []relation
	depth   int
	// determined is true where the number of evaluations does not depend on
	// PostgreSQL's choice of plan. It is false in the conditions and inputs of a
	// join, which may be scanned again or not at all; under a LIMIT, which a plan
	// may or may not stop early for; beside a subquery in a condition, which may
	// become a join or be tested in either order; and for an operand that
	// PostgreSQL copies, as BETWEEN does, where cdbquota pays once.
	determined bool
	// flat forbids subqueries.
	flat bool
}

func (s scope) undetermined() scope {
	s.determined = false
	return s
}

func (s scope) deeper() scope {
	s.depth--
	return s
}

// inner returns the scope that a subquery starts from.
func (s scope) inner() scope {
	in := scope{ctes: s.ctes, depth: s.depth - 1, determined: s.determined}
	for _, columns := range [][]column{s.outer, s.own} {
		for _, c := range columns {
			if !c.private {
				in.outer = append(in.outer, c)
			}
		}
	}
	return in
}

// generator writes one statement.
type generator struct {
	random *rand.Rand
	names  int
	calls  int
	// joins counts those so far, a WITH query's each time it is read.
	joins int
	// anywhere allows paid calls whose number is not determined, and loose says that there is one.
	anywhere, loose bool
}

func (g *generator) chance(percent int) bool { return g.random.IntN(100) < percent }

func pick[T any](g *generator, choices ...T) T { return choices[g.random.IntN(len(choices))] }

func (g *generator) name(prefix string) string {
	g.names++
	return fmt.Sprint(prefix, g.names)
}

func (g *generator) kind() kind { return pick(g, integer, integer, integer, text, boolean, decimal) }

func (g *generator) kinds(most int) []kind {
	kinds := make([]kind, 1+g.random.IntN(most))
	for i := range kinds {
		kinds[i] = g.kind()
	}
	return kinds
}

var (
	typeNames = [kindCount]string{"int", "text", "boolean", "numeric(9,1)"}
	literals  = [kindCount][]string{
		{"0", "1", "2", "3", "4", "(-1)"}, {"'a'::text", "'b'::text", "'ab'::text", "'B'::text", "''::text"}, {"true", "false"}, {"0.5", "1.0", "2.0", "(-1.5)"},
	}
)

func (g *generator) literal(k kind, nullPercent int) string {
	if g.chance(nullPercent) {
		return "NULL::" + typeNames[k]
	}
	return pick(g, literals[k]...)
}

// fill replaces each {x} of a template by what part makes of x.
func fill(template string, part func(name string) string) string {
	var out strings.Builder
	for {
		before, rest, found := strings.Cut(template, "{")
		if out.WriteString(before); !found {
			return out.String()
		}
		var name string
		name, template, _ = strings.Cut(rest, "}")
		out.WriteString(part(name))
	}
}

func sqlOf(columns []column) []string {
	texts := make([]string, len(columns))
	for i, c := range columns {
		texts[i] = c.sql
	}
	return texts
}

func list(items []string) string { return strings.Join(items, ", ") }
