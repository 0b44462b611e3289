package engine

import (
	"slices"
	"time"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

const (
	// portalBytes is the least memory that a named portal counts for.
	portalBytes = 1024
	// courtesyBytes is how much of its result a cursor that was not declared
	// SCROLL keeps, so that short ones can go back as they do in PostgreSQL.
	courtesyBytes = 4 << 20
)

// portal is a statement with its arguments, on its way through its rows. A
// cursor is a portal too.
type portal struct {
	script    *script
	statement *statement
	params    []types.Value
	formats   Formats
	// announce sends the shape of the result before its rows.
	announce bool

	plan *plan
	rows rowSource // nil until it starts
	// broken is true after an error, and resumed from the second Execute on.
	broken, resumed bool
	bytes           int64

	// position is the number of the current row: 0 before the first, and
	// produced+1 after the last.
	position, produced int64
	exhausted          bool
	// history holds every row produced, while remembers is true.
	history      [][]types.Value
	historyBytes int64
	remembers    bool

	hold, binary, scroll bool
	createdAt            time.Time
	// serial is the session's savepoint serial when the portal was made, and
	// committed is true once it has outlived its transaction.
	serial    int64
	committed bool
}

func (p *portal) shape() Shape {
	shape := p.plan.shape
	if !p.announce {
		shape.Formats = p.formats
	}
	return shape
}

// next moves p one row on. It returns nil after the last row.
func (s *Session) next(p *portal) ([]types.Value, error) {
	if p.position < p.produced {
		p.position++
		return p.history[p.position-1], nil
	}
	if p.exhausted {
		p.position = p.produced + 1
		return nil, nil
	}
	if !p.plan.control {
		if err := s.canceled(); err != nil {
			return nil, err
		}
	}
	p.broken = true // it stays so after an error or a panic
	row, err := p.rows.Next()
	if err == nil && row != nil && p.remembers {
		err = s.remember(p, row)
	}
	if err != nil {
		return nil, err
	}
	p.broken, p.exhausted = false, row == nil
	p.position++
	if row != nil {
		p.produced++
	}
	return row, nil
}

func (s *Session) remember(p *portal, row []types.Value) error {
	size := rowBytes(row)
	if !p.scroll && p.historyBytes+size > courtesyBytes {
		p.history, p.remembers = nil, false
		s.refund(&p.historyBytes)
		return nil
	}
	p.history = append(p.history, slices.Clone(row))
	return s.charge(&p.historyBytes, size)
}

// addPortal enters p under a name. Only the unnamed portal may be replaced.
func (s *Session) addPortal(name string, p *portal) error {
	if name == "" {
		s.ClosePortal(name)
	} else {
		if s.portals[name] != nil {
			return sqlerr.New(sqlerr.DuplicateCursor, "cursor %q already exists", name)
		}
		if err := s.charge(&p.bytes, portalBytes+int64(len(name))+types.Bytes(p.params)); err != nil {
			return err
		}
		p.createdAt = time.Now()
	}
	p.serial = s.xact.serial
	s.portals[name] = p
	return nil
}

// findPortal returns a portal that can run. noun is what the client calls it.
func (s *Session) findPortal(noun, name string) (*portal, error) {
	p := s.portals[name]
	switch {
	case s.xact.failed && (p == nil || !endsFailure(p.statement.node)):
		return nil, errInFailedTransaction
	case p == nil:
		return nil, errNoPortal(noun, name)
	case p.broken:
		return nil, errCannotRun(name)
	}
	return p, nil
}

func errNoPortal(noun, name string) error {
	return sqlerr.New(sqlerr.InvalidCursorName, "%s %q does not exist", noun, name)
}

func errCannotRun(name string) error {
	return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "portal %q cannot be run", name)
}

// ClosePortal drops a portal, if it exists.
func (s *Session) ClosePortal(name string) {
	if p := s.portals[name]; p != nil {
		delete(s.portals, name)
		s.refund(&p.bytes)
		s.refund(&p.historyBytes)
	}
}

func (s *Session) closePortals(unwanted func(p *portal) bool) {
	if len(s.portals) == 0 {
		return
	}
	for name, p := range s.portals {
		if unwanted(p) {
			s.ClosePortal(name)
		}
	}
}

// Unfinished implements fn.Session.
func (s *Session) Unfinished() bool {
	for _, p := range s.portals {
		if p.rows != nil && p.plan.paid && !p.exhausted {
			return true
		}
	}
	return false
}

// closeOtherPortals drops every portal but the one that is running.
func (s *Session) closeOtherPortals() {
	s.closePortals(func(p *portal) bool { return p != s.running })
}
