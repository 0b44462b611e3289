// Package exec runs typed plans.
//
// Every column of a statement has one slot in a register file. An operator
// yields a row by writing its own slots, and an expression reads any slot, so a
// correlated subquery or a lateral join needs no parameter passing. An operator
// that reorders rows saves and restores the slots that are read above it.
package exec

import (
	"context"
	"math"

	"cdbquota/engine/fn"
	"cdbquota/engine/txn"
	"cdbquota/engine/types"
)

// Slot is a place in the register file.
type Slot int32

// NoSlot stands for a value that nobody reads.
const NoSlot Slot = -1

// Block is a run of adjacent slots, such as a table's row.
type Block struct {
	First Slot
	Len   int
}

// At returns the block's i-th slot.
func (b Block) At(i int) Slot { return b.First + Slot(i) }

// Index returns the place of s in the block.
func (b Block) Index(s Slot) (int, bool) {
	i := int(s - b.First)
	return i, i >= 0 && i < b.Len
}

// Slots lists the block.
func (b Block) Slots() []Slot {
	slots := make([]Slot, b.Len)
	for i := range slots {
		slots[i] = b.At(i)
	}
	return slots
}

// Demand is how many rows a consumer is certain to read, if there are that
// many. Paid calls run ahead only within it.
type Demand int64

// The extremes of demand.
const (
	DemandOne Demand = 1
	DemandAll Demand = math.MaxInt64
)

// allOrOne is the demand on the input of an operator that may multiply rows.
func (d Demand) allOrOne() Demand {
	if d == DemandAll {
		return DemandAll
	}
	return DemandOne
}

// Node is an operator. It is immutable, and open at most once at a time in a Run.
type Node interface {
	// Open starts the node again. It may evaluate, so a parent opens a child only
	// when it wants a row of it.
	Open(r *Run, demand Demand) (Iter, error)
	Describe() Description
}

// Iter writes the next row to the registers. It is not called again after it
// returns false or an error, which may come with true, and needs no closing.
type Iter func() (bool, error)

// Description is a node as EXPLAIN shows it.
type Description struct {
	Label  string
	Exprs  []*Expr
	Inputs []Node
}

// Env is what a statement runs in.
type Env struct {
	Session fn.Session
	// Tx and Snapshot may be nil for a plan that reads no table.
	Tx       *txn.Tx
	Snapshot *txn.Snapshot
	Params   []types.Value
	// Input holds the rows of COPY FROM.
	Input fn.Rows
	// Drain promises that the caller reads every row.
	Drain bool
}

// Size is the storage that a plan needs in each Run.
type Size struct{ Slots, Calls int }

// Run is the state of one execution.
type Run struct {
	Env
	// Compiler serves the constraints of the tables that are written.
	Compiler txn.Compiler

	regs    []types.Value
	locals  []types.Value
	calls   []callSite
	states  map[any]any // a node's or an op's own, by its address
	writes  []*tableWrites
	probing *aheadRow
	ticks   uint32
	// holds is true once a call has had a large result.
	holds bool
}

// NewRun returns the state for one execution of a plan of that size.
func NewRun(env Env, size Size) *Run {
	return &Run{Env: env, regs: make([]types.Value, size.Slots), calls: make([]callSite, size.Calls)}
}

// Registers returns the live values of a block.
func (r *Run) Registers(b Block) []types.Value { return r.regs[b.First:b.At(b.Len):b.At(b.Len)] }

// Save appends the values of slots to dst.
func (r *Run) Save(dst []types.Value, slots []Slot) []types.Value {
	for _, s := range slots {
		dst = append(dst, r.regs[s])
	}
	return dst
}

func (r *Run) restore(slots []Slot, values []types.Value) {
	for i, s := range slots {
		r.regs[s] = values[i]
	}
}

func (r *Run) setNull(slots []Slot) {
	for _, s := range slots {
		r.regs[s] = types.Null
	}
}

// tick belongs in every loop that makes rows: it notices a cancel.
func (r *Run) tick() error {
	const ticksPerCheck = 64
	if r.ticks++; r.ticks%ticksPerCheck != 0 {
		return nil
	}
	return r.canceled()
}

func (r *Run) canceled() error {
	if ctx := r.Session.Context(); ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return nil
}

// stateOf returns what owner keeps for the whole run.
func stateOf[T any](r *Run, owner any) *T {
	if state, ok := r.states[owner]; ok {
		return state.(*T)
	}
	if r.states == nil {
		r.states = map[any]any{}
	}
	state := new(T)
	r.states[owner] = state
	return state
}

// Each reads a node to its end, and calls visit on every row.
func Each(r *Run, n Node, visit func() error) error {
	next, err := n.Open(r, DemandAll)
	for err == nil {
		var ok bool
		if ok, err = next(); !ok || err != nil {
			break
		}
		err = visit()
	}
	return err
}

func noRows() (bool, error) { return false, nil }
