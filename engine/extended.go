package engine

import (
	"fmt"
	"time"

	"cdbquota/engine/query"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// Prepare serves the protocol's Parse. A parameter's OID of 0 is inferred.
func (s *Session) Prepare(name, text string, paramOIDs []uint32) (err error) {
	defer s.guard(&err, text)
	if name == "" {
		s.CloseStatement(name)
	}
	s.beginNow()
	params := query.Params{Infer: true}
	for _, oid := range paramOIDs {
		t := types.ByOID(oid)
		if t == nil && oid != 0 {
			return sqlerr.New(sqlerr.UndefinedObject, "type with OID %d does not exist", oid)
		}
		if t == types.Unknown {
			t = nil
		}
		params.Types = append(params.Types, t)
	}
	key := cacheKey{text: text, extended: true}
	sc, cached, err := s.load(key, params)
	if err != nil {
		return err
	}
	if len(sc.statements) > 1 {
		return sqlerr.New(sqlerr.SyntaxError, "cannot insert multiple commands into a prepared statement")
	}
	if err := s.addPrepared(name, sc, false); err != nil {
		return err
	}
	if !cached {
		s.cache.offer(key, sc)
	}
	return nil
}

// DescribeStatement returns a prepared statement's parameter types and result.
func (s *Session) DescribeStatement(name string) (paramOIDs []uint32, shape Shape, err error) {
	p, err := s.findPrepared(name)
	if err != nil {
		return nil, Shape{}, err
	}
	defer s.guard(&err, p.text)
	s.beginNow()
	bound, err := s.planAhead(p.script, &p.statement)
	if err != nil {
		return nil, Shape{}, err
	}
	for _, t := range p.params.Types {
		paramOIDs = append(paramOIDs, t.OID)
	}
	return paramOIDs, Shape{ReturnsRows: bound.shape.ReturnsRows, Columns: bound.shape.Columns}, nil
}

// Binding is the protocol's Bind message. A nil parameter is NULL.
type Binding struct {
	Portal, Statement           string
	Params                      [][]byte
	ParamFormats, ResultFormats Formats
}

// Bind makes a portal of a prepared statement. It keeps b.ResultFormats, and not b.Params.
func (s *Session) Bind(b Binding) (err error) {
	source, err := s.findPrepared(b.Statement)
	if err != nil {
		return err
	}
	defer s.guard(&err, source.text)
	s.beginNow()
	if want := len(source.params.Types); len(b.Params) != want {
		return sqlerr.New(sqlerr.ProtocolViolation,
			"bind message supplies %d parameters, but prepared statement %q requires %d", len(b.Params), b.Statement, want)
	}
	p := &portal{script: source.script, statement: &source.statement, formats: b.ResultFormats}
	if p.plan, err = s.planAhead(p.script, p.statement); err != nil {
		return err
	}
	if p.params, err = s.parseParams(source.params.Types, b); err != nil {
		return err
	}
	if p.plan.shape.ReturnsRows {
		if err := b.ResultFormats.check(len(p.plan.shape.Columns), "result columns"); err != nil {
			return err
		}
	}
	source.runs++
	return s.addPortal(b.Portal, p)
}

func (s *Session) parseParams(paramTypes []*types.Type, b Binding) ([]types.Value, error) {
	if err := b.ParamFormats.check(len(b.Params), "parameters"); err != nil {
		return nil, err
	}
	values := make([]types.Value, len(b.Params))
	for i, data := range b.Params {
		if data == nil {
			continue
		}
		var err error
		if values[i], err = s.parseValue(paramTypes[i], data, b.ParamFormats.Binary(i)); err != nil {
			e := sqlerr.From(err)
			e.Where, e.Position = fmt.Sprintf("parameter $%d", i+1), 0
			return nil, e
		}
	}
	return values, nil
}

// DescribePortal returns a portal's result.
func (s *Session) DescribePortal(name string) (Shape, error) {
	p, err := s.findPortal("portal", name)
	if err != nil {
		return Shape{}, err
	}
	return p.shape(), nil
}

// Execute runs a portal until it ends or has sent maxRows rows, if that is positive.
func (s *Session) Execute(name string, maxRows int64) (suspended bool, err error) {
	p, err := s.findPortal("portal", name)
	if err != nil {
		return false, err
	}
	if p.resumed = p.rows != nil; p.resumed && !p.plan.shape.ReturnsRows && p.statement.node != nil {
		return false, errCannotRun(name)
	}
	defer s.guard(&err, p.script.text)
	s.enter(p.script.shown)
	defer func() { s.leave(time.Now()) }()
	s.startTimer()
	tag, suspended, err := s.execute(p, maxRows)
	if s.portals[name] != p {
		s.refund(&p.bytes) // it closed itself, and may have grown since
	}
	if err != nil || suspended {
		return suspended && err == nil, err
	}
	s.xact.pipelined = s.xact.open && (s.xact.pipelined || p.plan.isQuery)
	return false, s.complete(p, tag)
}

// Sync commits what the extended protocol has done outside a transaction block.
func (s *Session) Sync() (err error) {
	if s.xact.explicit {
		return nil
	}
	defer s.guard(&err, "")
	defer s.leave(time.Time{})
	return s.commit()
}
