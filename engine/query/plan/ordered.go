package plan

import (
	"slices"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/schema"
	"cdbquota/engine/types"
)

// postpone sets apart the volatile conjuncts of a limited query that an index
// could serve in order. PostgreSQL would walk the index and stop at the limit;
// testing them after the sort makes the same calls.
func (p *planner) postpone(q *Query, where []*exec.Expr) (beforeSort, afterSort []*exec.Expr) {
	if q.Limit == nil || len(q.Order) == 0 || len(q.From) != 1 || q.Grouped || len(q.Windows)+len(q.Distinct) > 0 {
		return where, nil
	}
	keys, _ := p.splitTargets(q)
	table, isTable := q.From[0].(*Table)
	if !isTable || exec.EffectsOf(exec.ExprsOf(keys)...).Volatile() || len(q.Stages) > 0 {
		return where, nil
	}
	first := slices.IndexFunc(keys, func(key exec.Assignment) bool { return q.Order[0].Expr.Op == key.Slot })
	if !table.leadsIndex(keys[first].Expr) {
		return where, nil
	}
	afterSort, beforeSort = split(where, isVolatile)
	return beforeSort, afterSort
}

func (t *Table) leadsIndex(e *exec.Expr) bool {
	return slices.ContainsFunc(t.indexes(), func(index *schema.Index) bool { return e.Op == t.Row.At(index.Keys[0].Column) })
}

// extremeRow returns a query for the one row that a lone min or max of an
// indexed column needs, if a volatile conjunct makes that count, or else nil.
func (p *planner) extremeRow(q *Query, where []*exec.Expr) *Query {
	if len(q.Aggregates) != 1 || len(q.GroupKeys) > 0 || len(q.From) != 1 || !slices.ContainsFunc(where, isVolatile) {
		return nil
	}
	a := q.Aggregates[0]
	name := a.Call.Function().Name
	table, isTable := q.From[0].(*Table)
	if !isTable || name != "min" && name != "max" || a.Filter != nil || !table.leadsIndex(a.Call.Args[0]) {
		return nil
	}
	key := exec.Assignment{Slot: p.layout.Slot(), Expr: a.Call.Args[0]}
	return &Query{
		From: q.From, Where: append(slices.Clone(where), exec.New(exec.IsNull{Negated: true}, types.Bool, key.Expr)),
		Targets: []Target{{Assignment: key}}, Order: []exec.SortKey{{Expr: key.Ref(), Desc: name == "max"}},
		Limit: exec.NewConst(types.NewInt(1), types.Int8),
	}
}
