package plan

import (
	"fmt"
	"slices"

	"cdbquota/engine/query/exec"
)

// source plans one item of FROM, keeping only the rows that meet conjuncts.
func (p *planner) source(source Source, conjuncts []*exec.Expr) stream {
	s := stream{slots: source.Slots()}
	switch source := source.(type) {
	case *Table, *View:
		return p.stored(source, conjuncts, false)
	case *Join:
		if source.Kind == exec.InnerJoin {
			return p.from([]Source{source}, conjuncts)
		}
		return p.outerJoin(source, conjuncts)
	case *Subquery:
		s.node = p.query(source.Query, conjuncts).node
		return s
	case *SetOp:
		s.node, conjuncts = p.setOp(source, conjuncts)
	case *Function:
		s = p.functionOnce(source)
	case *Values:
		s.node = p.values(source)
	case *CTEScan:
		if source.CTE.inlined() {
			s.node = p.query(p.inline(source), conjuncts).node
			return s
		}
		s.node = &exec.CTEScan{CTE: p.ctes[source.CTE], Row: source.Row}
		p.dry.readCTE(p.ctes[source.CTE], source.Row)
	case *WorkScan:
		s.node = &exec.WorkScan{Of: p.recursions[source.Of], Row: source.Row}
	case *CopyInput:
		s.node = &exec.CopyScan{Row: source.Row}
	case *Modify:
		s = p.modify(source)
	default:
		panic(fmt.Sprintf("no plan for a %T", source))
	}
	return p.filter(s, conjuncts)
}

// inline returns a query that computes a WITH query into its reader's row, so
// that the reader's conditions reach into it.
func (p *planner) inline(scan *CTEScan) *Query {
	q := &Query{From: []Source{&Subquery{Query: scan.CTE.Query}}}
	for i, output := range scan.CTE.Query.Outputs() {
		q.Targets = append(q.Targets, Target{Assignment: exec.Assignment{Slot: scan.Row.At(i), Expr: output.Ref()}})
		if p.layout.IsRead(scan.Row.At(i)) {
			p.layout.MarkRead(output.Slot)
		}
	}
	return q
}

func (p *planner) values(v *Values) exec.Node {
	return &exec.Values{Row: v.Row, Rows: mapAll(v.Rows, func(row []*exec.Expr) []*exec.Expr {
		row = mapAll(row, p.expr)
		for i, e := range row {
			p.dry.carry([]exec.Slot{v.Row.At(i)}, e)
		}
		return row
	})}
}

func (p *planner) function(f *Function) stream {
	calls := mapAll(f.Calls, func(call exec.SetCall) exec.SetCall {
		call.Expr = p.expr(call.Expr)
		p.dry.carry(call.Row.Slots(), call.Expr)
		return call
	})
	return stream{&exec.FunctionScan{Calls: calls, Ordinality: f.Ordinality}, f.Slots()}
}

// functionOnce plans a function in FROM. One that reads no column is called
// once, also inside a subquery that runs for every row.
func (p *planner) functionOnce(f *Function) stream {
	s := p.function(f)
	readsColumns := func(e *exec.Expr) bool { return !slotSet(nil).covers(e) }
	if inputs := f.Inputs(); exec.EffectsOf(inputs...).Paid && !slices.ContainsFunc(inputs, readsColumns) {
		s.node = p.cache(s, nil)
	}
	return s
}

// setOp plans a set operation, and returns the conjuncts that it has not tested.
func (p *planner) setOp(op *SetOp, conjuncts []*exec.Expr) (exec.Node, []*exec.Expr) {
	keys := mapAll(op.Left.Targets, func(t Target) *exec.Expr { return t.Ref() })
	if !op.All || op.Kind != Union || op.Recursive {
		p.layout.MarkRead(op.Row.Slots()...)
	}
	if op.Recursive {
		return p.recursion(op, keys), conjuncts
	}
	pushed, rest := split(conjuncts, func(c *exec.Expr) bool {
		return !exec.EffectsOf(c).Subquery && (op.Kind == Union && op.All || !isVolatile(c))
	})
	mark := p.dry.mark()
	left, lost := p.apart(op.Left, pushed)
	right := p.query(op.Right, pushed).node
	p.dry.rejoin(lost)
	var node exec.Node = &exec.Append{Inputs: []exec.Node{left, right}}
	if op.Kind == Union && op.All || p.dry.unsure(mark, keys) {
		return node, rest
	}
	if op.Kind != Union {
		node = &exec.Match{Left: left, Right: right, Keys: keys, Except: op.Kind == Except, All: op.All}
	}
	if !op.All {
		node = &exec.Distinct{Input: node, Keys: keys}
	}
	return node, rest
}

func (p *planner) recursion(op *SetOp, keys []*exec.Expr) exec.Node {
	node := &exec.Recursion{Row: op.Row}
	if !op.All {
		node.Keys = keys
	}
	if p.recursions == nil {
		p.recursions = map[*SetOp]*exec.Recursion{}
	}
	p.recursions[op] = node
	mark := p.dry.mark()
	node.Seed = p.query(op.Left, nil).node
	p.dry.steerWork(op)
	for again := true; again; again = p.dry.steerWork(op) {
		node.Step = p.query(op.Right, nil).node
	}
	if p.dry.unsure(mark, node.Keys) {
		p.fail(noBound("a recursive query"))
	}
	return node
}

func (p *planner) modify(m *Modify) stream {
	p.layout.MarkRead(m.Rows.OutputSlots()...)
	s := p.query(m.Rows, nil)
	node := m.Write
	node.Input = s.node
	node.Pretend = p.dry != nil && node.Conflict == nil
	p.dry.generate(&node)
	if node.Verb == exec.Insert {
		s.slots = append(slices.Clip(s.slots), node.RowID)
	}
	if c := node.Conflict; c != nil {
		p.dry.upsert(&node)
		node.Conflict = &exec.OnConflict{
			Arbiters: c.Arbiters, Excluded: c.Excluded, Updated: c.Updated,
			Where: p.conditions(p.conjuncts(c.Where)), Set: p.assignments(c.Set),
		}
		if p.dry.generate(&node); c.Set != nil {
			s.slots = append(s.slots, c.Updated)
		}
	}
	return stream{&node, s.slots}
}
