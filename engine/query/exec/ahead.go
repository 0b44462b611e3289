package exec

import (
	"context"
	"errors"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// Ahead keeps paid calls in flight for rows that its consumer has yet to see.
//
// It reads rows early and evaluates the consumer's own expressions on them as
// probes. A probe that meets a paid call starts it and gives up until the answer
// is there. The consumer later takes the same path, since the probes hold no
// other volatile part, and finds the answers waiting. So a call is started only
// if it would have been made, whatever CASE or COALESCE it sits in.
type Ahead struct {
	Input  Node
	Slots  []Slot
	Probes []*Expr
	// Conditional stops a row's probes at the first that is not true, as a filter does.
	Conditional bool
}

// errInFlight ends a probe that needs an answer which has not come.
var errInFlight = errors.New("a paid call is in flight")

// fetch is one call that was started ahead.
type fetch struct {
	site    int32
	pending fn.Pending // nil once collected
	values  []types.Value
	err     error
}

func (f *fetch) inFlight() bool {
	if f.pending == nil {
		return false
	}
	select {
	case <-f.pending.Done():
		return false
	default:
		return true
	}
}

func (f *fetch) result() ([]types.Value, error) {
	if f.pending != nil {
		f.values, f.err = f.pending.Result()
		f.pending = nil
	}
	return f.values, f.err
}

type aheadRow struct {
	window  *aheadWindow
	values  []types.Value
	fetches []*fetch
	// complete means that the probes need no further call.
	complete bool
}

type aheadWindow struct {
	*Ahead
	r    *Run
	next Iter
	rows []*aheadRow
	// last is the row from which the input resumes.
	last           []types.Value
	calls, maxCall int
	demand         Demand
	ended          bool
	// failing means that a row in the window will fail, so none behind it is paid for.
	failing  bool
	inputErr error
}

// Open implements Node.
func (n *Ahead) Open(r *Run, demand Demand) (Iter, error) {
	next, err := n.Input.Open(r, demand)
	if err != nil || demand <= DemandOne || r.Session.DryRun() {
		return next, err
	}
	concurrency := n.concurrency(r)
	if concurrency <= 1 {
		return next, nil
	}
	w := &aheadWindow{Ahead: n, r: r, next: next, maxCall: concurrency, demand: demand}
	return w.yield, nil
}

func (n *Ahead) concurrency(r *Run) int {
	most := 1
	for _, probe := range n.Probes {
		probe.Walk(func(e *Expr) {
			if f := e.Function(); f != nil && f.Paid != nil {
				most = max(most, f.Paid.Concurrency(&r.site(e).Call))
			}
		})
	}
	return most
}

func (w *aheadWindow) yield() (bool, error) {
	for {
		w.advance()
		if len(w.rows) == 0 {
			return false, w.inputErr
		}
		if w.rows[0].complete {
			break
		}
		if err := w.await(w.rows[0]); err != nil {
			return false, err
		}
	}
	head := w.rows[0]
	w.rows, w.calls = w.rows[1:], w.calls-len(head.fetches)
	if w.demand != DemandAll {
		w.demand--
	}
	w.r.restore(w.Slots, head.values)
	for _, f := range head.fetches {
		w.r.calls[f.site].fetched = f
	}
	return true, nil
}

// advance probes the waiting rows again, oldest first, and then reads more.
func (w *aheadWindow) advance() {
	const maxRows = 4096 // a run of rows that need no call
	for i, row := range w.rows {
		if !row.complete && (i == 0 || !w.failing) {
			w.probe(row)
		}
	}
	for !w.ended && (len(w.rows) == 0 ||
		!w.failing && w.calls < w.maxCall && Demand(len(w.rows)) < min(w.demand, maxRows)) {
		if w.last != nil {
			w.r.restore(w.Slots, w.last)
		}
		ok, err := w.next()
		if !ok || err != nil {
			w.ended, w.inputErr = true, err
			return
		}
		w.last = w.r.Save(nil, w.Slots)
		w.rows = append(w.rows, &aheadRow{window: w, values: w.last})
		w.probe(w.rows[len(w.rows)-1])
	}
}

func (w *aheadWindow) probe(row *aheadRow) {
	w.r.restore(w.Slots, row.values)
	w.r.probing = row
	defer func() { w.r.probing = nil }()
	row.complete = true
	for _, probe := range w.Probes {
		var v types.Value
		var err error
		if probe.ReturnsSet() {
			_, err = openSet(w.r, probe)
		} else {
			v, err = probe.Eval(w.r)
		}
		switch {
		case errors.Is(err, errInFlight):
			row.complete = false
		case err != nil:
			w.failing = true // the consumer meets the same error
			return
		}
		if w.Conditional && !v.Bool() {
			return
		}
	}
}

func (w *aheadWindow) await(row *aheadRow) error {
	ctx := w.r.Session.Context()
	for _, f := range row.fetches {
		if f.inFlight() {
			select {
			case <-f.pending.Done():
				return nil
			case <-ctx.Done():
				return context.Cause(ctx)
			}
		}
	}
	return nil
}

// collect returns the answer of a call that was started ahead. In a probe it
// starts the call, if there is room.
func (r *Run) collect(e *Expr, site *callSite) ([]types.Value, error) {
	row := r.probing
	if row == nil {
		f := site.fetched
		site.fetched = nil
		return f.result()
	}
	f := row.fetchOf(e.Site)
	if w := row.window; f == nil && (w.calls < w.maxCall || row == w.rows[0]) {
		f = &fetch{site: e.Site}
		f.pending, f.err = e.Function().Paid.Begin(&site.Call, site.args)
		if f.err != nil {
			f.pending = nil
		}
		row.fetches = append(row.fetches, f)
		w.calls++
	}
	if f == nil || f.inFlight() {
		return nil, errInFlight
	}
	return f.result()
}

func (row *aheadRow) fetchOf(site int32) *fetch {
	for _, f := range row.fetches {
		if f.site == site {
			return f
		}
	}
	return nil
}

// Describe implements Node.
func (n *Ahead) Describe() Description {
	return Description{Label: "Fetch Ahead", Inputs: []Node{n.Input}}
}
