package copyfmt

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

const (
	binarySignature = "PGCOPY\n\xff\r\n\x00"
	binaryTrailer   = "\xff\xff"
	nullLength      = "\xff\xff\xff\xff"
	// A reader must refuse flags that it does not know in the high half.
	criticalFlags = 0xffff0000
)

func appendBinaryHeader(buf []byte) []byte {
	const noFlagsOrExtension = "\x00\x00\x00\x00\x00\x00\x00\x00"
	return append(buf, binarySignature+noFlagsOrExtension...)
}

func (w *Writer) appendBinaryRow(buf []byte, row []types.Value) (_ []byte, err error) {
	buf = binary.BigEndian.AppendUint16(buf, uint16(len(w.fields)))
	for i, field := range w.fields {
		start := len(buf)
		if buf = append(buf, nullLength...); row[i].IsNull() {
			continue
		}
		switch {
		case field.Type.AppendBinary == nil:
			return nil, noBinaryForm(field.Type)
		case field.Type.Category == types.CategoryString:
			w.value = field.Type.AppendBinary(w.env, w.value[:0], row[i])
			if buf, err = w.opts.charset.AppendEncoded(buf, w.value); err != nil {
				return nil, err
			}
		default:
			buf = field.Type.AppendBinary(w.env, buf, row[i])
		}
		binary.BigEndian.PutUint32(buf[start:], uint32(len(buf)-start-len(nullLength)))
	}
	return buf, nil
}

func noBinaryForm(t *types.Type) error {
	return sqlerr.New(sqlerr.UndefinedFunction, "type %s has no binary form", t.SQLName)
}

// binaryReader reads the binary format, in which a row counts as a line.
type binaryReader struct {
	*input
	started bool
	data    bytes.Buffer
}

func (r *binaryReader) next() ([]types.Value, error) {
	if !r.started {
		r.started = true
		if err := r.readHeader(); err != nil {
			return nil, err
		}
	}
	r.line++
	if ended, err := r.atEnd(); ended || err != nil {
		return nil, err
	}
	count, err := r.read(2)
	if err != nil {
		return nil, err
	}
	if string(count) == binaryTrailer {
		if ended, err := r.atEnd(); ended || err != nil {
			return nil, err
		}
		return nil, badFormat("received copy data after EOF marker")
	}
	if got := int(binary.BigEndian.Uint16(count)); got != len(r.Fields) {
		return nil, badFormat("row field count is %d, expected %d", got, len(r.Fields))
	}
	row := make([]types.Value, len(r.Fields))
	for i, field := range r.Fields {
		if row[i], err = r.readValue(field); err != nil {
			return nil, r.inColumn(err, field)
		}
	}
	return row, nil
}

func (r *binaryReader) atEnd() (bool, error) {
	_, err := r.src.Peek(1)
	if errors.Is(err, io.EOF) {
		return true, nil
	}
	return false, err
}

func (r *binaryReader) readHeader() error {
	signature, err := r.src.Peek(len(binarySignature))
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if string(signature) != binarySignature {
		return badFormat("COPY file signature not recognized").
			WithHint("FORMAT binary is only for files that COPY wrote that way. Try FORMAT csv.")
	}
	header, err := r.read(int64(len(binarySignature)) + 8)
	if err != nil {
		return err
	}
	header = header[len(binarySignature):]
	if binary.BigEndian.Uint32(header)&criticalFlags != 0 {
		return badFormat("unrecognized critical flags in COPY file header")
	}
	_, err = r.read(int64(int32(binary.BigEndian.Uint32(header[4:]))))
	return err
}

func (r *binaryReader) readValue(field types.Field) (types.Value, error) {
	length, err := r.read(4)
	if err != nil || string(length) == nullLength {
		return types.Null, err
	}
	data, err := r.read(int64(int32(binary.BigEndian.Uint32(length))))
	if err != nil {
		return types.Null, err
	}
	var v types.Value
	switch {
	case field.Type.ParseBinary == nil:
		err = noBinaryForm(field.Type)
	case field.Type.Category == types.CategoryString:
		var text string
		if text, err = r.opts.charset.Decode(string(data)); err == nil {
			v, err = field.Type.ParseText(r.Env, text)
		}
	default:
		v, err = field.Type.ParseBinary(r.Env, data)
	}
	if err != nil || field.Typmod == types.NoTypmod || field.Type.Modifier == nil {
		return v, err
	}
	return field.Type.Modifier.Apply(v, field.Typmod, false)
}

// read returns the next bytes, valid until the next call. Its buffer grows only
// as data arrives, whatever length the file claims.
func (r *binaryReader) read(size int64) ([]byte, error) {
	if size < 0 {
		return nil, badFormat("invalid field size")
	}
	if data, err := r.src.Peek(int(min(size, bufferBytes))); int64(len(data)) == size {
		_, err = r.src.Discard(len(data))
		return data, err
	} else if err != nil {
		return nil, unexpectedEOF(err)
	}
	if err := r.Fits(size); err != nil {
		return nil, err
	}
	r.data.Reset()
	_, err := io.CopyN(&r.data, r.src, size)
	return r.data.Bytes(), unexpectedEOF(err)
}

func unexpectedEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return badFormat("unexpected EOF in COPY data")
	}
	return err
}
