package engine

import (
	"slices"

	"cdbquota/engine/query"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// maxNesting bounds the statements that run inside one another through functions.
const maxNesting = 8

// Query implements fn.Session.
func (s *Session) Query(sql string) (columns []types.Field, rows [][]types.Value, err error) {
	err = s.nested(sql, func(st *statement) error {
		bound, err := s.planOf(st)
		if err != nil {
			return err
		}
		if st.node.GetSelectStmt() == nil || bound.writes {
			return sqlerr.New(sqlerr.InvalidParameterValue, "the query must be a SELECT that changes and locks nothing")
		}
		p := &portal{statement: st}
		err = s.runInside(p, func(row []types.Value) error {
			rows = append(rows, slices.Clone(row))
			return s.Grow(rowBytes(row))
		})
		columns = p.plan.shape.fields()
		return err
	})
	return columns, rows, err
}

// Rehearse implements fn.Session.
func (s *Session) Rehearse(sql string) error {
	return s.nested(sql, func(st *statement) error {
		bound, err := s.planOf(st)
		if err != nil {
			return err
		}
		if bound.writes && !s.role().Writes {
			return sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied for %s", bound.command)
		}
		return s.rehearse(st, nil)
	})
}

// nested parses the one statement of a function's argument and hands it to run.
func (s *Session) nested(sql string, run func(st *statement) error) error {
	if s.nesting >= maxNesting {
		return sqlerr.New(sqlerr.StatementTooComplex, "statements are nested more than %d deep", maxNesting)
	}
	s.nesting++
	defer func() { s.nesting-- }()
	sc, err := s.parse(sql, query.Params{})
	if err != nil {
		return withoutPosition(err)
	}
	if len(sc.statements) > 1 || sc.statements[0].node == nil {
		return sqlerr.New(sqlerr.InvalidParameterValue, "exactly one statement is needed")
	}
	var treeBytes int64
	defer s.refund(&treeBytes)
	if err := s.charge(&treeBytes, planBytes(sql)); err != nil {
		return err
	}
	return withoutPosition(run(&sc.statements[0]))
}

// rehearse makes a dry run of st, and undoes what it did.
func (s *Session) rehearse(st *statement, params []types.Value) error {
	bound, err := s.planOf(st)
	if err != nil || !bound.paid {
		return err
	}
	if bound.once {
		return sqlerr.Unsupported("a dry run of %s", bound.command)
	}
	p := &portal{statement: st, params: params}
	values, modes, outer, dryRun := s.values, s.xact.modes, s.running, s.dryRun
	s.running, s.dryRun = p, true
	defer func() {
		s.refund(&p.bytes)
		s.adopt(values)
		s.xact.modes, s.running, s.dryRun = modes, outer, dryRun
	}()
	return s.tx().Rehearse(func() error { return s.runInside(p, nil) })
}

// runInside runs a new portal to its end, as part of the running statement.
func (s *Session) runInside(p *portal, visit func(row []types.Value) error) error {
	p.plan = p.statement.plan
	run, err := s.acquire(p)
	if err != nil {
		return err
	}
	run.drain = true
	if err := s.open(p, run); err != nil {
		return err
	}
	return s.drain(p.rows, visit)
}

// rowBytes estimates the memory of a kept row, its slice included.
func rowBytes(row []types.Value) int64 { return types.ValueBytes + types.Bytes(row) }

// planBytes estimates the memory of a text's tree and plan.
func planBytes(text string) int64 { return 1024 + 32*int64(len(text)) }
