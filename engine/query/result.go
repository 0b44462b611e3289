package query

import (
	"strconv"

	"cdbquota/engine/fn"
	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
	"cdbquota/engine/types"
)

// Runtime is what a plan runs in.
type Runtime = exec.Env

// Result is one run of a plan. It needs no closing.
type Result struct {
	plan    *Plan
	program *plan.Program
	run     *exec.Run

	// One of next and kept is set by the first call of Next.
	next exec.Iter
	kept fn.Rows
	row  []types.Value

	count int64
	ended bool
}

// Open readies a run. Nothing is evaluated before the first call of Next.
func (p *Plan) Open(runtime Runtime) (*Result, error) {
	program := p.program
	if p.rehearsal != nil && runtime.Session.DryRun() {
		var err error
		if program, err = p.rehearsal(); err != nil {
			return nil, err
		}
	}
	r := &Result{plan: p, program: program, run: exec.NewRun(runtime, program.Size)}
	if p.Writes {
		r.run.Compiler = Compiler(runtime.Session)
	}
	return r, nil
}

// Next returns a row, which is valid until the next call, or nil after the last.
// A statement that writes runs whole in the first call.
func (r *Result) Next() ([]types.Value, error) {
	if r.ended {
		return nil, nil
	}
	if r.next == nil && r.kept == nil {
		if err := r.start(); err != nil {
			r.ended = true
			return nil, err
		}
	}
	if r.kept != nil {
		return r.kept.Next()
	}
	ok, err := r.next()
	if r.ended = !ok || err != nil; r.ended {
		return nil, err
	}
	r.count++
	r.row = r.run.Save(r.row[:0], r.program.Outputs)
	return r.row, nil
}

func (r *Result) start() (err error) {
	var rows [][]types.Value
	switch {
	case r.plan.explain != nil:
		rows, err = r.plan.explain.rows(r)
	case r.plan.eager:
		rows, err = r.runWhole(r.plan.ReturnsRows)
	default:
		demand := exec.DemandOne
		if r.run.Drain {
			demand = exec.DemandAll
		}
		r.row = make([]types.Value, 0, len(r.program.Outputs))
		r.next, err = r.program.Root.Open(r.run, demand)
		return err
	}
	r.kept = fn.RowsOf(rows)
	return err
}

func (r *Result) runWhole(keep bool) (rows [][]types.Value, err error) {
	if keep {
		rows, err = exec.Collect(r.run, r.program.Root, r.program.Outputs)
		r.count = int64(len(rows))
	} else {
		err = exec.Each(r.run, r.program.Root, func() error { r.count++; return nil })
	}
	for i := 0; i < len(r.program.Writers) && err == nil; i++ {
		err = r.program.Writers[i].Complete(r.run)
	}
	if err != nil {
		return nil, err
	}
	return rows, r.run.FinishWrites()
}

// Tag returns the command tag. It is valid after the last row.
func (r *Result) Tag() string {
	if r.plan.explain != nil {
		return "EXPLAIN"
	}
	return r.plan.tag + " " + strconv.FormatInt(r.count, 10)
}
