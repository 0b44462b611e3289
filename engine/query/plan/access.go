package plan

import (
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/query/exec"
	"cdbquota/engine/schema"
	"cdbquota/engine/txn"
	"cdbquota/engine/types"
)

// isStored reports whether a source gives the same rows whenever it is read.
func isStored(source Source) bool {
	switch source.(type) {
	case *Table, *View:
		return true
	}
	return false
}

// stored plans a table or a virtual relation. Where a conjunct equates its
// columns with those of another, it will be opened for many rows, and so it
// turns to a hash table.
func (p *planner) stored(source Source, conjuncts []*exec.Expr, inJoin bool) stream {
	const indexOpenings, viewOpenings = 2000, 4
	own := setOf(source.Slots())
	plain, others := split(conjuncts, isPlain)
	keys, rest := hashKeys(plain, own)
	if keys == nil || p.dry.steered(plain...) {
		return p.filter(p.scan(source, conjuncts), conjuncts)
	}
	direct := p.scan(source, plain)
	local, correlated := split(rest, own.covers)
	hashed := p.filter(p.scan(source, local), local)
	hashed = p.filter(stream{p.cache(hashed, keys), hashed.slots}, correlated)

	few := viewOpenings
	if scan, isTable := direct.node.(*exec.TableScan); isTable {
		if few = 1; scan.Index != nil {
			few = indexOpenings
		} else if inJoin {
			return p.filter(hashed, others)
		}
	}
	hashed.node = &exec.Adaptive{Few: p.filter(direct, plain).node, Many: hashed.node, FewOpenings: few}
	return p.filter(hashed, others)
}

// scan reads at least the rows that meet conjuncts, and tests none of them.
func (p *planner) scan(source Source, conjuncts []*exec.Expr) stream {
	usable, _ := split(conjuncts, func(c *exec.Expr) bool { return !isVolatile(c) && !p.dry.steered(c) })
	if view, ok := source.(*View); ok {
		return stream{&exec.ViewScan{View: view.View, Row: view.Row, Bounds: p.bounds(view, usable)}, view.Slots()}
	}
	table := source.(*Table)
	node := &exec.TableScan{Table: table.Relation, Row: table.Row, RowID: table.RowID}
	if usable != nil {
		chooseIndex(node, table, usable)
		node.Keys = p.finishAll(node.Keys)
	}
	return stream{node, table.Slots()}
}

func (t *Table) indexes() []*schema.Index {
	var usable []*schema.Index
	for i := range t.Relation.Indexes {
		if index := &t.Relation.Indexes[i]; txn.CanLookup(index) {
			usable = append(usable, index)
		}
	}
	return usable
}

// chooseIndex prefers a whole unique key, then the longest prefix, then a list of values.
func chooseIndex(node *exec.TableScan, table *Table, conjuncts []*exec.Expr) {
	equal, among := table.lookups(conjuncts)
	for _, index := range table.indexes() {
		var prefix []*exec.Expr
		for i := 0; i < len(index.Keys) && equal[index.Keys[i].Column] != nil; i++ {
			prefix = append(prefix, equal[index.Keys[i].Column])
		}
		unique := index.Unique && len(prefix) == len(index.Keys)
		if list := among[index.Keys[0].Column]; node.Index == nil && prefix == nil && list != nil {
			node.Index, node.Keys, node.AnyKey = index, []*exec.Expr{list}, true
		} else if unique || len(prefix) > len(node.Keys) || node.AnyKey && prefix != nil {
			node.Index, node.Keys, node.AnyKey = index, prefix, false
		}
		if unique {
			return
		}
	}
}

// lookups returns, by column, a value that it must equal and an array that it must be in.
func (t *Table) lookups(conjuncts []*exec.Expr) (equal, among map[int]*exec.Expr) {
	equal, among = map[int]*exec.Expr{}, map[int]*exec.Expr{}
	own := setOf(t.Slots())
	note := func(into map[int]*exec.Expr, column, value *exec.Expr, valueType *types.Type) {
		if i, ok := columnIn(t.Row, column); ok && !own.readBy(value) && sameKeys(t.Relation.Columns[i].Type(), valueType) {
			into[i] = value
		}
	}
	for _, c := range conjuncts {
		if k, ok := equijoin(c, own); ok {
			note(equal, k.own, k.probe, k.probe.Type)
		}
		if c.Op == (exec.Quantified{}) && compares(c.Args[2], "=") && c.Args[2].Args[0].IsLeaf() && c.Args[2].Args[1].IsLeaf() {
			note(among, c.Args[0], c.Args[1], c.Args[1].Type.Elem)
		}
	}
	return equal, among
}

func columnIn(row exec.Block, e *exec.Expr) (int, bool) {
	if s, ok := e.Slot(); ok {
		return row.Index(s)
	}
	return 0, false
}

var mirrored = map[string]string{"=": "=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}

func (p *planner) bounds(view *View, conjuncts []*exec.Expr) []exec.ViewBound {
	own := setOf(view.Slots())
	var bounds []exec.ViewBound
	for _, c := range conjuncts {
		f := c.Function()
		if f == nil || mirrored[f.Name] == "" || len(c.Args) != 2 {
			continue
		}
		for side, op := range []string{f.Name, mirrored[f.Name]} {
			column, ok := columnIn(view.Row, c.Args[side])
			if value := c.Args[1-side]; ok && !own.readBy(value) {
				bound := exec.ViewBound{Column: column, Op: op, Value: value}
				if p.asColumnType(&bound, view.View.Columns[column].Type) {
					bound.Value = p.finish(bound.Value)
					bounds = append(bounds, bound)
				}
			}
		}
	}
	return bounds
}

// asColumnType gives a bound's value the column's type, if a bound remains.
func (p *planner) asColumnType(bound *exec.ViewBound, column *types.Type) bool {
	from := bound.Value.Type
	if sameKeys(from, column) {
		return true
	}
	cast := p.session.Registry().Cast(from, column)
	instants := []*types.Type{types.Date, types.Timestamp, types.Timestamptz}
	if cast == nil || !slices.Contains(instants, from) || !slices.Contains(instants, column) {
		return cast != nil && cast.Eval == nil
	}
	if cast.Context != fn.Implicit && bound.Op != "=" {
		bound.Op = bound.Op[:1] + "=" // the cast may round down
	}
	if cast.Eval != nil {
		bound.Value = exec.New(exec.Cast{Def: cast}, column, bound.Value)
	}
	return true
}
