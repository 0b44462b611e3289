package server

// This is the only file that imports pgproto3, which is no longer maintained.

import (
	"encoding/binary"
	"slices"

	"github.com/jackc/pgproto3/v2"

	"cdbquota/engine"
	"cdbquota/engine/charset"
	"cdbquota/engine/sqlerr"
)

// The type bytes of the messages that clients send.
const (
	kindBind         = 'B'
	kindClose        = 'C'
	kindCopyData     = 'd'
	kindCopyDone     = 'c'
	kindCopyFail     = 'f'
	kindDescribe     = 'D'
	kindExecute      = 'E'
	kindFlush        = 'H'
	kindFunctionCall = 'F'
	kindParse        = 'P'
	kindQuery        = 'Q'
	kindSASL         = 'p'
	kindSync         = 'S'
	kindTerminate    = 'X'
)

// The messages from clients that have fields. Their byte slices alias the read buffer.
type (
	bindMessage        = pgproto3.Bind
	cancelMessage      = pgproto3.CancelRequest
	closeMessage       = pgproto3.Close
	copyFailMessage    = pgproto3.CopyFail
	describeMessage    = pgproto3.Describe
	executeMessage     = pgproto3.Execute
	parseMessage       = pgproto3.Parse
	queryMessage       = pgproto3.Query
	saslInitialMessage = pgproto3.SASLInitialResponse
)

// decode fills message. The library's decoders panic on some short bodies.
func decode(message pgproto3.FrontendMessage, body []byte) (err error) {
	defer func() {
		if recover() != nil || err != nil {
			err = violation("invalid message format")
		}
	}()
	return message.Decode(body)
}

// decodeStartup returns the parameters of a startup message of any 3.x version.
func decodeStartup(body []byte) (map[string]string, error) {
	body = slices.Clone(body)
	binary.BigEndian.PutUint32(body, pgproto3.ProtocolVersionNumber)
	var message pgproto3.StartupMessage
	err := decode(&message, body)
	return message.Parameters, err
}

// outbox collects the messages that wait to be written.
type outbox struct {
	buf []byte
	// err is set by a message too large to encode.
	err error
}

func (o *outbox) keep(buf []byte, err error) {
	if err != nil {
		o.err = err
		return
	}
	o.buf = buf
}

func (o *outbox) add(message pgproto3.BackendMessage) { o.keep(message.Encode(o.buf)) }

func (o *outbox) authSASL(mechanisms []string) {
	o.add(&pgproto3.AuthenticationSASL{AuthMechanisms: mechanisms})
}

func (o *outbox) authContinue(data string) {
	o.add(&pgproto3.AuthenticationSASLContinue{Data: []byte(data)})
}

func (o *outbox) authSucceeded(data string) {
	o.add(&pgproto3.AuthenticationSASLFinal{Data: []byte(data)})
	o.add(&pgproto3.AuthenticationOk{})
}

// negotiateVersion offers protocol 3.0 without the named options. The library
// lacks this message.
func (o *outbox) negotiateVersion(unknownOptions []string) {
	body := binary.BigEndian.AppendUint32(nil, pgproto3.ProtocolVersionNumber)
	body = binary.BigEndian.AppendUint32(body, uint32(len(unknownOptions)))
	for _, name := range unknownOptions {
		body = append(append(body, name...), 0)
	}
	o.buf = binary.BigEndian.AppendUint32(append(o.buf, 'v'), uint32(lengthBytes+len(body)))
	o.buf = append(o.buf, body...)
}

func (o *outbox) backendKey(pid int32, key uint32) {
	o.add(&pgproto3.BackendKeyData{ProcessID: uint32(pid), SecretKey: key})
}

func (o *outbox) parameterStatus(name, value string) {
	o.add(&pgproto3.ParameterStatus{Name: name, Value: value})
}

func (o *outbox) parseComplete()   { o.add(&pgproto3.ParseComplete{}) }
func (o *outbox) bindComplete()    { o.add(&pgproto3.BindComplete{}) }
func (o *outbox) closeComplete()   { o.add(&pgproto3.CloseComplete{}) }
func (o *outbox) noData()          { o.add(&pgproto3.NoData{}) }
func (o *outbox) emptyQuery()      { o.add(&pgproto3.EmptyQueryResponse{}) }
func (o *outbox) portalSuspended() { o.add(&pgproto3.PortalSuspended{}) }
func (o *outbox) copyDone()        { o.add(&pgproto3.CopyDone{}) }

// The frequent messages call Encode directly, which keeps them off the heap.

func (o *outbox) readyForQuery(status byte) {
	o.keep((&pgproto3.ReadyForQuery{TxStatus: status}).Encode(o.buf))
}

func (o *outbox) commandComplete(tag string) {
	o.keep((&pgproto3.CommandComplete{CommandTag: []byte(tag)}).Encode(o.buf))
}

func (o *outbox) dataRow(values [][]byte) { o.keep((&pgproto3.DataRow{Values: values}).Encode(o.buf)) }

func (o *outbox) copyData(data []byte) { o.keep((&pgproto3.CopyData{Data: data}).Encode(o.buf)) }

func (o *outbox) parameterDescription(oids []uint32) {
	o.add(&pgproto3.ParameterDescription{ParameterOIDs: oids})
}

func (o *outbox) rowDescription(shape engine.Shape, cs *charset.Charset) {
	var (
		fewFields [8]pgproto3.FieldDescription
		fewNames  [128]byte
	)
	fields, names := fewFields[:0], fewNames[:0]
	for _, column := range shape.Columns {
		names = append(append(names, cs.EncodeLossy(column.Name)...), 0)
	}
	rest := names
	for i, column := range shape.Columns {
		end := slices.Index(rest, 0)
		fields = append(fields, pgproto3.FieldDescription{
			Name:                 rest[:end],
			TableOID:             column.TableOID,
			TableAttributeNumber: uint16(column.Attnum),
			DataTypeOID:          column.Type.OID,
			DataTypeSize:         column.Type.Len,
			TypeModifier:         column.Typmod,
			Format:               int16(formatCode(shape.Formats.Binary(i))),
		})
		rest = rest[end+1:]
	}
	o.keep((&pgproto3.RowDescription{Fields: fields}).Encode(o.buf))
}

func (o *outbox) copyInResponse(isBinary bool, columns int) {
	code := formatCode(isBinary)
	o.add(&pgproto3.CopyInResponse{OverallFormat: byte(code), ColumnFormatCodes: slices.Repeat([]uint16{code}, columns)})
}

func (o *outbox) copyOutResponse(isBinary bool, columns int) {
	code := formatCode(isBinary)
	o.add(&pgproto3.CopyOutResponse{OverallFormat: byte(code), ColumnFormatCodes: slices.Repeat([]uint16{code}, columns)})
}

func formatCode(isBinary bool) uint16 {
	if isBinary {
		return pgproto3.BinaryFormat
	}
	return pgproto3.TextFormat
}

// The severities that end a statement and a connection.
const (
	severityError sqlerr.Severity = "ERROR"
	severityFatal sqlerr.Severity = "FATAL"
)

// report adds an error or a notice, as its severity says.
func (o *outbox) report(severity sqlerr.Severity, e *sqlerr.Error, cs *charset.Charset) {
	message := &pgproto3.ErrorResponse{
		Severity:            string(severity),
		SeverityUnlocalized: string(severity),
		Code:                string(e.Code),
		Message:             cs.EncodeLossy(e.Message),
		Detail:              cs.EncodeLossy(e.Detail),
		Hint:                cs.EncodeLossy(e.Hint),
		Where:               cs.EncodeLossy(e.Where),
		Position:            int32(e.Position),
		SchemaName:          cs.EncodeLossy(e.Schema),
		TableName:           cs.EncodeLossy(e.Table),
		ColumnName:          cs.EncodeLossy(e.Column),
		ConstraintName:      cs.EncodeLossy(e.Constraint),
		Routine:             e.Routine,
	}
	if severity == severityError || severity == severityFatal {
		o.add(message)
	} else {
		o.add((*pgproto3.NoticeResponse)(message))
	}
}
