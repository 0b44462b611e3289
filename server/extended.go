package server

import "cdbquota/engine"

// The objects that Describe and Close name.
const (
	objectStatement = 'S'
	objectPortal    = 'P'
)

func (c *conn) handleExtended(kind byte, body []byte) error {
	switch kind {
	case kindParse:
		return c.handleParse(body)
	case kindBind:
		return c.handleBind(body)
	case kindDescribe:
		return c.handleDescribe(body)
	case kindExecute:
		return c.handleExecute(body)
	case kindClose:
		return c.handleClose(body)
	}
	return c.flush()
}

func (c *conn) handleParse(body []byte) error {
	var m parseMessage
	if err := decode(&m, body); err != nil {
		return err
	}
	if err := c.decodeText(&m.Name, &m.Query); err != nil {
		return err
	}
	if err := c.session.Prepare(m.Name, m.Query, m.ParameterOIDs); err != nil {
		return err
	}
	c.out.parseComplete()
	return nil
}

func (c *conn) handleBind(body []byte) error {
	m := &c.bind
	defer func() { m.Parameters = nil }() // they may pin a large buffer
	if err := decode(m, body); err != nil {
		return err
	}
	if err := c.decodeText(&m.DestinationPortal, &m.PreparedStatement); err != nil {
		return err
	}
	err := c.session.Bind(engine.Binding{
		Portal: m.DestinationPortal, Statement: m.PreparedStatement,
		Params: m.Parameters, ParamFormats: m.ParameterFormatCodes, ResultFormats: m.ResultFormatCodes,
	})
	if err == nil {
		c.out.bindComplete()
	}
	return err
}

func (c *conn) handleDescribe(body []byte) error {
	m := &c.describe
	err := decode(m, body)
	if err == nil {
		err = c.decodeText(&m.Name)
	}
	if err != nil {
		return err
	}
	var shape engine.Shape
	switch m.ObjectType {
	case objectStatement:
		var paramOIDs []uint32
		if paramOIDs, shape, err = c.session.DescribeStatement(m.Name); err == nil {
			c.out.parameterDescription(paramOIDs)
		}
	case objectPortal:
		shape, err = c.session.DescribePortal(m.Name)
	default:
		err = violation("invalid DESCRIBE message subtype %d", m.ObjectType)
	}
	switch {
	case err != nil:
		return err
	case shape.ReturnsRows:
		c.Describe(shape)
	default:
		c.out.noData()
	}
	return nil
}

func (c *conn) handleExecute(body []byte) error {
	m := &c.execute
	if err := decode(m, body); err != nil {
		return err
	}
	if err := c.decodeText(&m.Portal); err != nil {
		return err
	}
	suspended, err := c.session.Execute(m.Portal, int64(int32(m.MaxRows)))
	if suspended {
		c.markResult()
		c.out.portalSuspended()
	}
	return err
}

func (c *conn) handleClose(body []byte) error {
	var m closeMessage
	if err := decode(&m, body); err != nil {
		return err
	}
	if err := c.decodeText(&m.Name); err != nil {
		return err
	}
	switch m.ObjectType {
	case objectStatement:
		c.session.CloseStatement(m.Name)
	case objectPortal:
		c.session.ClosePortal(m.Name)
	default:
		return violation("invalid CLOSE message subtype %d", m.ObjectType)
	}
	c.out.closeComplete()
	return nil
}
