package engine

import (
	"math"
	"strconv"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/query"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// The bits of DeclareCursorStmt.Options.
const (
	cursorBinary      = 0x01
	cursorScroll      = 0x02
	cursorNoScroll    = 0x04
	cursorInsensitive = 0x08
	cursorAsensitive  = 0x10
	cursorHold        = 0x20
)

// bindDeclare binds DECLARE. The cursor computes a row only when it is fetched,
// WITH HOLD too, because its snapshot outlives the transaction.
func (s *Session) bindDeclare(stmt *pg_query.DeclareCursorStmt, params query.Params) (*plan, error) {
	has := func(bits int32) bool { return stmt.Options&bits == bits }
	if has(cursorScroll|cursorNoScroll) || has(cursorInsensitive|cursorAsensitive) {
		return nil, sqlerr.New(sqlerr.InvalidCursorDefinition, "the cursor's options contradict each other")
	}
	inner, err := s.bindQuery(stmt.Query, params)
	switch {
	case err != nil:
		return nil, err
	case modifiesInWith(stmt.Query.GetSelectStmt()):
		return nil, sqlerr.New(sqlerr.FeatureNotSupported, "DECLARE CURSOR must not contain data-modifying statements in WITH")
	case len(inner.locks) > 0 && (has(cursorHold) || has(cursorScroll)):
		return nil, sqlerr.Unsupported("FOR UPDATE in a cursor declared SCROLL or WITH HOLD")
	}

	p := *inner
	p.shape = Shape{}
	p.open = func(s *Session, run execution) (rowSource, error) {
		if s.dryRun {
			return inner.open(s, run)
		}
		if !has(cursorHold) {
			if err := s.requireBlock("DECLARE CURSOR"); err != nil {
				return nil, err
			}
		}
		cursor := &portal{
			script: s.running.script, statement: &statement{node: stmt.Query},
			params: run.params, plan: inner,
			hold: has(cursorHold), binary: has(cursorBinary), scroll: has(cursorScroll), remembers: !has(cursorNoScroll),
		}
		if err := s.addPortal(stmt.Portalname, cursor); err != nil {
			return nil, err
		}
		if err := s.charge(&cursor.bytes, p.constantBytes); err != nil {
			return nil, err
		}
		run.drain = false
		return &finished{tag: "DECLARE CURSOR"}, s.onAccountOf(cursor, func() error { return s.open(cursor, run) })
	}
	return &p, nil
}

func modifiesInWith(stmt *pg_query.SelectStmt) bool {
	for _, cte := range stmt.GetWithClause().GetCtes() {
		if cte.GetCommonTableExpr().Ctequery.GetSelectStmt() == nil {
			return true
		}
	}
	return false
}

// onAccountOf charges the memory that work takes to p, which outlives the statement.
func (s *Session) onAccountOf(p *portal, work func() error) error {
	outer := s.running
	s.running = p
	defer func() { s.running = outer }()
	return work()
}

// bindFetch binds FETCH and MOVE. A missing cursor is an error only when it
// runs, since a client may prepare the statement first.
func (s *Session) bindFetch(stmt *pg_query.FetchStmt) *plan {
	p := &plan{command: "FETCH", once: true, fetches: true}
	if stmt.Ismove {
		p.command = "MOVE"
	}
	if cursor := s.portals[stmt.Portalname]; cursor != nil {
		p.paid, p.writes = cursor.plan.paid, cursor.plan.writes && cursor.rows == nil
		if !stmt.Ismove {
			p.shape = Shape{ReturnsRows: true, Columns: cursor.plan.shape.Columns}
		}
		if cursor.binary {
			p.shape.Formats = Formats{binaryFormat}
		}
	}
	p.open = func(s *Session, _ execution) (rowSource, error) {
		cursor, err := s.resumable(stmt.Portalname)
		if err != nil {
			return nil, err
		}
		f := &fetch{session: s, name: stmt.Portalname, cursor: cursor, command: p.command}
		if err := f.aim(stmt.Direction, stmt.HowMany); err != nil || !stmt.Ismove {
			return f, err
		}
		err = s.drain(f, nil)
		return &finished{tag: f.Tag()}, err
	}
	return p
}

// resumable returns a cursor, started if it came from the protocol's Bind.
func (s *Session) resumable(name string) (*portal, error) {
	cursor, err := s.findPortal("cursor", name)
	switch {
	case err != nil:
		return nil, err
	case !cursor.plan.shape.ReturnsRows || cursor.plan.fetches || cursor == s.running:
		return nil, errCannotRun(name)
	case cursor.rows != nil:
		return cursor, nil
	}
	return cursor, s.onAccountOf(cursor, func() error {
		run, err := s.acquire(cursor)
		if err != nil {
			return err
		}
		return s.open(cursor, run)
	})
}

// fetch is a running FETCH: some steps from the cursor's position, in one direction.
type fetch struct {
	session  *Session
	name     string
	cursor   *portal
	command  string
	backward bool
	// left is the most rows still to return, and count those returned.
	left, count int64
}

// aim moves the cursor to just beside the first row wanted.
func (f *fetch) aim(direction pg_query.FetchDirection, howMany int64) error {
	position := f.cursor.position
	switch {
	case direction == pg_query.FetchDirection_FETCH_ABSOLUTE && howMany < 0:
		if err := f.seek(math.MaxInt64); err != nil {
			return err
		}
		return f.aimAt(f.cursor.position + howMany)
	case direction == pg_query.FetchDirection_FETCH_ABSOLUTE:
		return f.aimAt(howMany)
	case direction == pg_query.FetchDirection_FETCH_RELATIVE || howMany == 0:
		return f.aimAt(position + min(howMany, math.MaxInt64-position))
	}
	f.backward = (direction == pg_query.FetchDirection_FETCH_BACKWARD) != (howMany < 0)
	f.left = max(howMany, -howMany)
	return nil
}

// aimAt makes the fetch return the one row of that number, if there is one.
func (f *fetch) aimAt(number int64) error {
	if number > 0 {
		f.left = 1
	}
	return f.seek(max(number-1, 0))
}

func (f *fetch) seek(position int64) error {
	cursor := f.cursor
	if position < cursor.position {
		if !cursor.remembers {
			return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "cursor can only scan forward").
				WithHint("Declare it with the SCROLL option to enable backward scan.")
		}
		cursor.position = position
	}
	for cursor.position < position {
		if row, err := f.forward(); row == nil {
			return err
		}
	}
	return nil
}

func (f *fetch) forward() (row []types.Value, err error) {
	err = f.session.onAccountOf(f.cursor, func() error {
		row, err = f.session.next(f.cursor)
		return err
	})
	return row, err
}

func (f *fetch) back() ([]types.Value, error) {
	if err := f.seek(max(f.cursor.position-1, 0)); err != nil || f.cursor.position == 0 {
		return nil, err
	}
	return f.cursor.history[f.cursor.position-1], nil
}

func (f *fetch) Next() (row []types.Value, err error) {
	switch {
	case f.left == 0:
		return nil, nil
	case f.session.portals[f.name] != f.cursor: // it was closed while this fetch was suspended
		return nil, errNoPortal("cursor", f.name)
	case f.backward:
		row, err = f.back()
	default:
		row, err = f.forward()
	}
	if row != nil {
		f.left--
		f.count++
	}
	return row, err
}

func (f *fetch) Tag() string { return f.command + " " + strconv.FormatInt(f.count, 10) }

func bindClose(name string) *plan {
	if name == "" {
		return utility("CLOSE CURSOR ALL", func(s *Session) error {
			s.closeOtherPortals()
			return nil
		})
	}
	return utility("CLOSE CURSOR", func(s *Session) error {
		if s.portals[name] == nil {
			return errNoPortal("cursor", name)
		}
		s.ClosePortal(name)
		return nil
	})
}
