package plan

import (
	"slices"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// rehearsal shapes the plan of a dry run, in which paid calls return stand-ins.
//
// A value is steered if the real run may compute another: it comes from a
// volatile call. The plan never acts on such a value. A steered condition
// passes every row, a steered choice takes every branch, and a limit over rows
// that may be too many is dropped, so the real run makes no more calls than the
// dry one. Where more rows cannot stand for the real ones, any later paid call
// has no bound. The planner works in the order in which data flows, which gives
// "later" its meaning.
//
// A nil rehearsal belongs to a real run, and changes nothing.
type rehearsal struct {
	slots    slotSet
	sublinks map[*exec.Sublink]bool
	ctes     map[*exec.CTE]cteDoubt
	// assumptions counts the places that may yield more rows than the real run.
	assumptions int
	// lost names the construct after which rows have no bound.
	lost string
}

func newRehearsal() *rehearsal {
	return &rehearsal{slots: slotSet{}, sublinks: map[*exec.Sublink]bool{}, ctes: map[*exec.CTE]cteDoubt{}}
}

// cteDoubt is what a CTE passes on to the queries that read it.
type cteDoubt struct {
	unsure bool
	lost   string
}

func noBound(construct string) error {
	return sqlerr.New(sqlerr.FeatureNotSupported, "the cost of this statement has no upper bound").
		WithDetail("The number of paid calls depends on a paid or random result, through %s.", construct).
		WithHint("Store the first result in a table, and run the rest as a second statement.")
}

func (d *rehearsal) mark() int {
	if d == nil {
		return 0
	}
	return d.assumptions
}

func (d *rehearsal) steered(exprs ...*exec.Expr) bool {
	return d != nil && slices.ContainsFunc(exprs, func(e *exec.Expr) bool {
		return e.Find(func(part *exec.Expr) bool {
			switch op := part.Op.(type) {
			case exec.Slot:
				return d.slots[op]
			case *exec.Sublink:
				return d.sublinks[op]
			}
			return part.OwnEffects().Volatile()
		}) != nil
	})
}

// unsure reports whether the rows planned since mark may be too many, or exprs
// are steered. The caller then leaves out a step that removes rows.
func (d *rehearsal) unsure(mark int, exprs []*exec.Expr) bool {
	if d == nil || d.assumptions == mark && !d.steered(exprs...) {
		return false
	}
	d.assumptions++
	return true
}

func (d *rehearsal) steer(slots ...exec.Slot) {
	for _, s := range slots {
		d.slots[s] = true
	}
}

// carry notes that slots are computed from exprs.
func (d *rehearsal) carry(slots []exec.Slot, exprs ...*exec.Expr) {
	if d.steered(exprs...) {
		d.steer(slots...)
	}
}

// summarizes notes that slot is computed from the rows planned since mark.
func (d *rehearsal) summarizes(slot exec.Slot, mark int, exprs []*exec.Expr) {
	if d != nil && (d.assumptions != mark || d.steered(exprs...)) {
		d.steer(slot)
	}
}

// assume makes a steered condition pass every row, after evaluating it.
func (d *rehearsal) assume(condition *exec.Expr) *exec.Expr {
	if !d.unsure(d.mark(), []*exec.Expr{condition}) {
		return condition
	}
	return exec.New(exec.EveryBranch{Results: 1}, types.Bool, condition, exec.NewConst(types.NewBool(true), types.Bool))
}

func (d *rehearsal) lose(construct string) {
	d.assumptions++
	d.lost = construct
}

// apart plans a query whose rows do not flow into what is planned next, and
// returns the construct after which they have no bound, if any.
func (p *planner) apart(q *Query, conjuncts []*exec.Expr) (node exec.Node, lost string) {
	if p.dry == nil {
		return p.query(q, conjuncts).node, ""
	}
	before := p.dry.lost
	node = p.query(q, conjuncts).node
	lost, p.dry.lost = p.dry.lost, before
	return node, lost
}

// rejoin notes that the rows of a query that was planned apart flow on from here.
func (d *rehearsal) rejoin(lost string) {
	if lost != "" {
		d.lose(lost)
	}
}

// merges notes that rows with equal keys become one.
func (d *rehearsal) merges(construct string, keys []*exec.Expr) {
	if d.steered(keys...) {
		d.lose(construct)
	}
}

// outerJoin notes a join whose right side was planned since mark: a partner too
// many can hide a row without one.
func (d *rehearsal) outerJoin(kind exec.JoinKind, mark int) {
	if kind != exec.InnerJoin && d.unsure(mark, nil) {
		d.lose("an outer join")
	}
}

// generate notes that a generated column may come from any other.
func (d *rehearsal) generate(m *exec.Modify) {
	if d == nil || !slices.ContainsFunc(m.New.Slots(), func(s exec.Slot) bool { return d.slots[s] }) {
		return
	}
	for i, c := range m.Table.Columns {
		if c.Generated != "" {
			d.steer(m.New.At(i))
		}
	}
}

func (d *rehearsal) upsert(m *exec.Modify) {
	if d == nil {
		return
	}
	for i := range m.New.Len {
		if d.slots[m.New.At(i)] {
			d.steer(m.Conflict.Excluded.At(i))
		}
	}
}

func (d *rehearsal) sublink(s *exec.Sublink, mark int) {
	if d == nil {
		return
	}
	unsure := d.assumptions != mark
	d.sublinks[s] = unsure || slices.ContainsFunc(s.Outputs, func(slot exec.Slot) bool { return d.slots[slot] })
	d.assumptions = mark // the doubt is now in the value
	if d.sublinks[s] && (unsure || s.Kind.Quantifies()) {
		// The real run may have to read every row, and finds at most one for a scalar.
		s.Input = &exec.Sort{Input: s.Input, Slots: s.Outputs, Needed: exec.NoSlot}
		if s.Kind == exec.SublinkScalar {
			s.Input = &exec.Limit{Input: s.Input, Count: exec.NewConst(types.NewInt(1), types.Int8), Needed: exec.NoSlot}
		}
	}
}

func (d *rehearsal) defineCTE(c *exec.CTE, mark int, lost string) {
	if d != nil {
		d.ctes[c], d.assumptions = cteDoubt{d.assumptions != mark, lost}, mark
	}
}

func (d *rehearsal) readCTE(c *exec.CTE, row exec.Block) {
	if d == nil {
		return
	}
	if d.ctes[c].unsure {
		d.assumptions++
	}
	d.rejoin(d.ctes[c].lost)
	for i, output := range c.Outputs {
		if d.slots[output] {
			d.steer(row.At(i))
		}
	}
}

// steerWork marks the columns of a recursion's work table that its result has
// steered, and reports whether that was news.
func (d *rehearsal) steerWork(op *SetOp) bool {
	changed := false
	for i := 0; d != nil && i < op.Row.Len; i++ {
		if d.slots[op.Row.At(i)] && !d.slots[op.Work.At(i)] {
			d.steer(op.Work.At(i))
			changed = true
		}
	}
	return changed
}

// rehearse adapts one finished expression, whose arguments are adapted already.
func (p *planner) rehearse(e *exec.Expr) *exec.Expr {
	d, last := p.dry, len(e.Args)-1
	switch e.Op.(type) {
	case exec.Call:
		p.rehearseCall(e)
	case exec.Junction, exec.Coalesce:
		if d.steered(e.Args[:last]...) {
			e.Op = exec.EveryBranch{}
		}
	case exec.Let:
		if d.steered(e.Args[:last]...) {
			e.Args[last] = takeEveryBranch(e.Args[last])
		}
	case exec.Case:
		if conditions, _ := caseParts(e); d.steered(conditions...) {
			return takeEveryBranch(e)
		}
	}
	return e
}

func caseParts(e *exec.Expr) (conditions, results []*exec.Expr) {
	args := e.Args
	for ; len(args) > 1; args = args[2:] {
		conditions, results = append(conditions, args[0]), append(results, args[1])
	}
	return conditions, append(results, args[0])
}

func takeEveryBranch(e *exec.Expr) *exec.Expr {
	switch e.Op.(type) {
	case exec.Junction:
		return exec.New(exec.EveryBranch{}, e.Type, e.Args...)
	case exec.Case:
		conditions, results := caseParts(e)
		return exec.New(exec.EveryBranch{Results: len(conditions)}, e.Type, append(conditions, results...)...)
	}
	return e
}

func (p *planner) rehearseCall(e *exec.Expr) {
	d, f := p.dry, e.Function()
	if f.Paid == nil {
		if f.Rows != nil && d.steered(e.Args...) {
			d.lose("the rows of " + f.Name)
		}
		return
	}
	if d.lost != "" {
		p.fail(noBound(d.lost))
	}
	for _, i := range f.Paid.CostArgs {
		if d.steered(e.Args[i]) {
			p.fail(noBound("the argument " + f.Args[i].Name + " of " + f.Name))
		}
	}
	if first := e.Args[0]; first.Type == types.Text && d.steered(first) {
		// A blank address is free, but the real run may have a fuller one.
		e.Args[0] = exec.New(exec.EveryBranch{Results: 1}, types.Text, first, exec.NewConst(types.NewString("an address"), types.Text))
	}
	if f.Paid.VariableRows {
		d.lose("the rows of " + f.Name)
	} else if f.Rows != nil {
		d.unsure(d.mark(), e.Args) // a real argument may be NULL, and give no rows
	}
}
