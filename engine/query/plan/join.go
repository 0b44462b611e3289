package plan

import (
	"maps"
	"slices"

	"cdbquota/engine/query/exec"
)

// item is a source in a list of inner joins.
type item struct {
	Source
	slots  slotSet
	inputs []*exec.Expr
}

func newItem(source Source) *item {
	return &item{Source: source, slots: setOf(source.Slots()), inputs: source.Inputs()}
}

// flatten lists the sources of nested inner joins, and adds their conditions to conjuncts.
func (p *planner) flatten(sources []Source, items []*item, conjuncts []*exec.Expr) ([]*item, []*exec.Expr) {
	for _, source := range sources {
		j, isJoin := source.(*Join)
		if isJoin {
			j = j.reduced(conjuncts)
			source = j
		}
		if isJoin && j.Kind == exec.InnerJoin {
			items, conjuncts = p.flatten([]Source{j.Left, j.Right}, items, slices.Concat(p.conjuncts(j.On), conjuncts))
		} else {
			items = append(items, newItem(source))
		}
	}
	return items, conjuncts
}

// from joins sources, and tests each conjunct as soon as its columns are there.
func (p *planner) from(sources []Source, conjuncts []*exec.Expr) stream {
	if len(sources) == 0 {
		return p.filter(stream{node: oneRow}, conjuncts)
	}
	items, conjuncts := p.flatten(sources, nil, conjuncts)
	if len(items) > 1 {
		conjuncts = slices.Concat(conjuncts, implied(conjuncts))
		for _, it := range items {
			conjuncts = append(conjuncts, restrictions(conjuncts, it.slots)...)
		}
	}
	pending := slotSet{}
	for _, it := range items {
		maps.Copy(pending, it.slots)
	}
	rowless, conjuncts := split(conjuncts, func(c *exec.Expr) bool { return !pending.readBy(c) })
	perRow, gates := split(rowless, isVolatile)
	gate := &exec.Gate{Conditions: p.conditions(gates)}

	var s stream
	for len(items) > 0 {
		if p.failed() {
			return stream{node: oneRow}
		}
		at := pickNext(items, pending, s.slots, conjuncts)
		next := items[at]
		items = slices.Delete(items, at, at+1)
		for slot := range next.slots {
			delete(pending, slot)
		}
		var ready []*exec.Expr
		conjuncts, ready = split(conjuncts, func(c *exec.Expr) bool { return pending.readBy(c) })
		if len(items) == 0 && s.node == nil {
			ready, perRow = append(ready, perRow...), nil
		}
		if s.node == nil {
			s = p.source(next.Source, ready)
		} else {
			s = p.join(exec.InnerJoin, s, next, ready)
		}
	}
	if s = p.filter(s, perRow); gates != nil {
		gate.Input, s.node = s.node, gate
	}
	return s
}

// oneRow is the input of a SELECT without FROM.
var oneRow = &exec.Values{Rows: make([][]*exec.Expr, 1)}

// pickNext chooses the item to join next: one that a condition ties to the rows
// so far, else a lateral one, which may bring such a tie. One that pays comes
// only after the others have thinned the rows.
func pickNext(items []*item, pending slotSet, joined []exec.Slot, conjuncts []*exec.Expr) int {
	if len(items) == 1 {
		return 0
	}
	best, bestScore := 0, -1
	sofar, readers := setOf(joined), readersOf(pending, conjuncts)
	for i, it := range items {
		waiting := func(s exec.Slot) bool { return pending[s] && !it.slots[s] }
		if slices.ContainsFunc(it.inputs, func(e *exec.Expr) bool { return e.Reads(waiting) }) {
			continue
		}
		score := 1
		if sofar.readBy(it.inputs...) {
			score = 2
		}
		ties := func(c *exec.Expr) bool {
			if c.Reads(waiting) || joined != nil && !sofar.readBy(c) {
				return false
			}
			_, isKey := equijoin(c, it.slots)
			return isKey
		}
		for s := range it.slots {
			if slices.ContainsFunc(readers[s], ties) {
				score = 3
			}
		}
		if _, isFunction := it.Source.(*Function); isFunction && exec.EffectsOf(it.inputs...).Paid && joined != nil {
			score = 0
		}
		if score > bestScore {
			best, bestScore = i, score
		}
	}
	return best
}

// readersOf files each conjunct under one of the slots that it reads, so that
// choosing among many items does not try every conjunct on each.
func readersOf(slots slotSet, conjuncts []*exec.Expr) map[exec.Slot][]*exec.Expr {
	readers := map[exec.Slot][]*exec.Expr{}
	for _, c := range conjuncts {
		c.Reads(func(s exec.Slot) bool {
			if slots[s] {
				readers[s] = append(readers[s], c)
			}
			return slots[s]
		})
	}
	return readers
}

// key is an equality between a source's own columns and a value from elsewhere.
type key struct{ own, probe *exec.Expr }

func equijoin(c *exec.Expr, own slotSet) (key, bool) {
	if compares(c, "=") && !isVolatile(c) {
		for i, side := range c.Args {
			if other := c.Args[1-i]; own.readBy(side) && own.covers(side) && !own.readBy(other) {
				return key{side, other}, true
			}
		}
	}
	return key{}, false
}

// hashKeys sets apart the equalities between own columns and other columns.
func hashKeys(conjuncts []*exec.Expr, own slotSet) (keys []key, rest []*exec.Expr) {
	for _, c := range conjuncts {
		if k, ok := equijoin(c, own); ok && !own.covers(k.probe) {
			keys = append(keys, k)
		} else {
			rest = append(rest, c)
		}
	}
	return keys, rest
}

func (p *planner) cache(s stream, keys []key) *exec.Cache {
	return &exec.Cache{
		Input: s.node, Slots: p.live(s.slots),
		Keys:   mapAll(keys, func(k key) *exec.Expr { return p.finish(k.own) }),
		Probes: mapAll(keys, func(k key) *exec.Expr { return p.finish(k.probe) }),
	}
}

// join adds one item to the rows so far.
func (p *planner) join(kind exec.JoinKind, left stream, right *item, conjuncts []*exec.Expr) stream {
	mark := p.dry.mark()
	defer func() { p.dry.outerJoin(kind, mark) }()
	sofar := setOf(left.slots)
	local, joining := split(conjuncts, func(c *exec.Expr) bool {
		return kind != exec.FullJoin && !sofar.readBy(c) && (right.slots.readBy(c) || !isVolatile(c))
	})
	if sofar.readBy(right.inputs...) {
		return p.nest(kind, left, p.source(right.Source, local), joining, nil)
	}
	keys, rest := hashKeys(joining, right.slots)
	if isStored(right.Source) && keys != nil && kind != exec.FullJoin && p.dry == nil && !slices.ContainsFunc(local, isVolatile) {
		plain, others := split(joining, isPlain)
		if keys, _ := hashKeys(plain, right.slots); keys != nil {
			return p.nest(kind, left, p.stored(right.Source, append(local, plain...), true), others, nil)
		}
	}
	s := p.source(right.Source, local)
	if p.dry.unsure(p.dry.mark(), joining) {
		keys, rest = nil, joining
	}
	rows := p.cache(s, keys)
	return p.nest(kind, left, stream{rows, s.slots}, rest, rows)
}

// nest opens right for each row of left.
func (p *planner) nest(kind exec.JoinKind, left, right stream, conjuncts []*exec.Expr, rows *exec.Cache) stream {
	node := &exec.Join{
		Kind: kind, Left: p.ahead(left, firstCalls(right.node), false), Right: right.node,
		Conditions: p.conditions(conjuncts), Rows: rows,
	}
	if kind != exec.InnerJoin {
		node.LeftSlots, node.RightSlots = p.live(left.slots), p.live(right.slots)
	}
	return stream{node, slices.Concat(left.slots, right.slots)}
}

// outerJoin plans a left or full join whose result must meet conjuncts.
func (p *planner) outerJoin(j *Join, conjuncts []*exec.Expr) stream {
	right := newItem(j.Right)
	early, late := split(conjuncts, func(c *exec.Expr) bool {
		return j.Kind == exec.LeftJoin && !right.slots.readBy(c) && setOf(j.Left.Slots()).readBy(c)
	})
	on := p.conjuncts(j.On)
	if j.Kind == exec.LeftJoin {
		derived, _ := split(implied(slices.Concat(early, on)), right.slots.covers)
		on = slices.Concat(on, derived)
	}
	return p.filter(p.join(j.Kind, p.from([]Source{j.Left}, early), right, on), late)
}
