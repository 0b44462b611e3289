package bind

import (
	"slices"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
)

// shared marks a value that several targets read, and that is computed once.
type shared struct {
	placeholder
	// ref and depth are set once it has a stage.
	ref   *exec.Expr
	depth int
}

func staged(e *exec.Expr) *exec.Expr {
	if effects := exec.EffectsOf(e); !effects.Volatile() && !effects.Subquery && e.Find((*exec.Expr).ReturnsSet) == nil {
		return e
	}
	return located(like(e, &shared{}, e), e.Location)
}

// stager moves shared values and set-returning calls out of expressions.
type stager struct {
	*binder
	stages []plan.Stage
	// merge makes one call of equal set-returning calls.
	merge bool
}

func needsStage(e *exec.Expr) bool {
	_, isShared := e.Op.(*shared)
	return isShared || e.ReturnsSet()
}

func (b *binder) stageTargets(q *plan.Query) {
	// PostgreSQL repeats equal calls only while each is a whole target.
	s := stager{binder: b, merge: slices.ContainsFunc(q.Targets, func(t plan.Target) bool {
		return slices.ContainsFunc(t.Expr.Args, func(arg *exec.Expr) bool { return arg.Find((*exec.Expr).ReturnsSet) != nil })
	})}
	for i, target := range q.Targets {
		q.Targets[i].Expr = s.stage(target.Expr)
	}
	q.Stages = s.stages
}

func (s *stager) stage(e *exec.Expr) *exec.Expr {
	if e.Find(needsStage) != nil {
		e, _ = s.lower(e)
	}
	return e
}

// lower also returns how many stages' sets must run before the result can be evaluated.
func (s *stager) lower(e *exec.Expr) (_ *exec.Expr, depth int) {
	value, isShared := e.Op.(*shared)
	if isShared && value.ref != nil {
		return value.ref, value.depth
	}
	e = e.WithArgs(mapAll(e.Args, func(arg *exec.Expr) *exec.Expr {
		arg, argDepth := s.lower(arg)
		depth = max(depth, argDepth)
		return arg
	}))
	if !needsStage(e) {
		return e, depth
	}
	if depth == len(s.stages) {
		s.stages = append(s.stages, plan.Stage{})
	}
	stage := &s.stages[depth]
	if isShared {
		column := exec.Assignment{Slot: s.Layout.Slot(), Expr: e.Args[0]}
		stage.Shared, value.ref, value.depth = append(stage.Shared, column), column.Ref(), depth
		return value.ref, depth
	}
	s.stopIfCanceled()
	at := slices.IndexFunc(stage.Sets, func(call exec.SetCall) bool { return s.merge && exec.Equal(call.Expr, e) })
	if at < 0 {
		at, stage.Sets = len(stage.Sets), append(stage.Sets, setCall(s.Layout.Slot(), e))
	}
	return like(e, stage.Sets[at].Row.First), depth + 1
}

func setCall(slot exec.Slot, e *exec.Expr) exec.SetCall {
	return exec.SetCall{Expr: e, Row: exec.Block{First: slot, Len: 1}}
}

// sources returns the stages as lateral items of FROM.
func (s *stager) sources() (sources []plan.Source) {
	for _, stage := range s.stages {
		for _, value := range stage.Shared {
			sources = append(sources, &plan.Function{Calls: []exec.SetCall{setCall(value.Slot, value.Expr)}, Ordinality: exec.NoSlot})
		}
		if stage.Sets != nil {
			sources = append(sources, &plan.Function{Calls: stage.Sets, Ordinality: exec.NoSlot})
		}
	}
	return sources
}
