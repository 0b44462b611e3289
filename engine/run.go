package engine

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"cdbquota/engine/fn"
	"cdbquota/engine/query"
	"cdbquota/engine/schema"
	"cdbquota/engine/settings"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// maxRebinds bounds how often a statement starts over because definitions change under it.
const maxRebinds = 100

// Run serves a simple query: any number of statements, in one transaction
// unless they say otherwise.
func (s *Session) Run(text string) (err error) {
	defer s.guard(&err, text)
	s.CloseStatement("")
	s.ClosePortal("")
	key := cacheKey{text: text}
	sc, cached, err := s.load(key, query.Params{})
	if err != nil {
		return err
	}
	s.enter(sc.shown)
	defer func() { s.leave(time.Now()) }()
	for i := range sc.statements {
		if err := s.runSimple(sc, i); err != nil {
			return err
		}
	}
	if !cached {
		s.cache.offer(key, sc)
	}
	return nil
}

func (s *Session) runSimple(sc *script, index int) error {
	s.begin(s.env.StatementTime)
	s.xact.implicit = len(sc.statements) > 1
	s.startTimer()

	p := &s.simple
	*p = portal{script: sc, statement: &sc.statements[index], announce: true}
	defer func() {
		s.refund(&p.bytes)
		*p = portal{}
	}()
	tag, _, err := s.execute(p, 0)
	// The commit comes first, so that the client never sees a tag and then an error.
	if err == nil && index == len(sc.statements)-1 && !s.xact.explicit {
		err = s.commit()
	}
	if err != nil {
		return err
	}
	return s.complete(p, tag)
}

func (s *Session) complete(p *portal, tag string) error {
	if err := s.client.Complete(tag); err != nil || !p.plan.control {
		return err
	}
	// A later statement's failure to settle must not take a COMMIT's tag with it.
	return s.client.Settle()
}

// execute starts or resumes a portal as a top-level statement, and sends up to
// maxRows rows, or all if that is not positive.
func (s *Session) execute(p *portal, maxRows int64) (tag string, suspended bool, err error) {
	s.running, s.mayWrite = p, false
	defer func() { s.running = &s.simple }()
	if err := s.canceled(); err != nil {
		return "", false, err
	}
	var run execution
	starting := p.rows == nil
	if starting {
		if run, err = s.acquire(p); err != nil {
			return "", false, err
		}
		run.drain = maxRows <= 0
	}
	if !p.plan.control {
		defer func() { err = s.endStatement(err) }()
		if err := s.beginStatement(p, starting); err != nil {
			return "", false, err
		}
	}
	if starting {
		if err := s.open(p, run); err != nil {
			return "", false, err
		}
	}
	return s.send(p, maxRows)
}

func (s *Session) beginStatement(p *portal, starting bool) error {
	statement := fn.Statement{Writes: p.plan.writes, Paid: p.plan.paid}
	if statement.Paid && starting && !p.plan.fetches {
		statement.Rehearse = func() error { return s.rehearse(p.statement, p.params) }
	}
	err := s.hooks.Begin(statement)
	s.mayWrite = err == nil && statement.Writes
	return err
}

// endStatement returns the statement's outcome. The first error wins.
func (s *Session) endStatement(outcome error) error {
	ended := s.hooks.End()
	if outcome == nil && ended == nil {
		return s.canceled()
	}
	return cmp.Or(outcome, ended)
}

// acquire gives p a plan that is valid under its locks, and returns what to run it on.
func (s *Session) acquire(p *portal) (execution, error) {
	for range maxRebinds {
		bound, err := s.planOf(p.statement)
		if err != nil {
			return execution{}, err
		}
		if p.plan != nil && p.plan != bound && !sameColumns(p.plan.shape, bound.shape) {
			return execution{}, errResultChanged()
		}
		p.plan = bound
		if bound.writes && s.ReadOnly() && !onlyTemporary(bound.locks) {
			return execution{}, errReadOnly(bound.command)
		}
		run := execution{params: p.params}
		if !bound.isQuery {
			return run, nil
		}
		s.xact.queried = true
		// At REPEATABLE READ the first query fixes the snapshot, whatever it reads.
		if !bound.readsTables && len(bound.locks) == 0 && s.xact.isolation != settings.RepeatableRead {
			return run, nil
		}
		if err := s.tx().Lock(s.Context(), bound.locks, bound.noWait); err != nil {
			return execution{}, err
		}
		if run.snapshot = s.tx().Snapshot(); run.snapshot.Schema() == bound.schema {
			return run, nil
		}
	}
	return execution{}, sqlerr.New(sqlerr.SerializationFailure, "table definitions keep changing while the statement starts")
}

func onlyTemporary(relations []*schema.Relation) bool {
	return len(relations) > 0 && !slices.ContainsFunc(relations, func(r *schema.Relation) bool { return r.Namespace != schema.Temp })
}

func errReadOnly(command string) error {
	return sqlerr.New(sqlerr.ReadOnlySQLTransaction, "cannot execute %s in a read-only transaction", command)
}

func (s *Session) open(p *portal, run execution) error {
	p.broken = true // until it is known to have started
	if err := s.Grow(p.plan.constantBytes); err != nil {
		return err
	}
	rows, err := p.plan.open(s, run)
	if err == nil {
		p.rows, p.broken = rows, false
	}
	return err
}

func (s *Session) send(p *portal, maxRows int64) (tag string, suspended bool, err error) {
	shape := p.shape()
	var sent int64
	for ; maxRows <= 0 || sent < maxRows; sent++ {
		row, err := s.next(p)
		if err != nil {
			return "", false, err
		}
		if sent == 0 && p.announce && shape.ReturnsRows {
			s.client.Describe(shape)
		}
		if row == nil {
			return p.tag(sent), false, nil
		}
		if err = s.fitsOutput(row); err == nil {
			err = s.client.Row(shape, row)
		}
		if err != nil {
			return "", false, err
		}
	}
	return "", true, nil
}

// fitsOutput refuses a row that is too large to encode. Its columns may all
// share one value, so nothing has counted them yet.
func (s *Session) fitsOutput(row []types.Value) error {
	const smallBytes, copies = 64 << 10, 2
	if bytes := types.Bytes(row); bytes > smallBytes {
		return s.Fits(copies * bytes)
	}
	return nil
}

// tag returns the command tag. That of a resumed SELECT counts the last batch only.
func (p *portal) tag(sent int64) string {
	tag := p.rows.Tag()
	if p.resumed && p.plan.shape.ReturnsRows && strings.HasPrefix(tag, "SELECT") {
		return "SELECT " + strconv.FormatInt(sent, 10)
	}
	return tag
}

// drain reads a source to its end. visit may be nil.
func (s *Session) drain(rows rowSource, visit func(row []types.Value) error) error {
	for {
		row, err := rows.Next()
		if err != nil || row == nil {
			return err
		}
		if err := s.canceled(); err != nil {
			return err
		}
		if visit != nil {
			if err := visit(row); err != nil {
				return err
			}
		}
	}
}
