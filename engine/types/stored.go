package types

import (
	"encoding/binary"

	"github.com/cockroachdb/apd/v3"

	"cdbquota/engine/sqlerr"
)

// A stored row is its values one after another, each led by a tag. The tags are
// part of the data format.
const (
	tagNull        = iota
	tagInt                // varint
	tagFloat              // 8 bytes, little-endian
	tagString             // length, bytes
	tagDecimal            // form and sign, exponent, coefficient as a big-endian string
	tagSpan               // months, days, microseconds
	tagArray              // number of dimensions, length and lower bound of each, elements
	tagRow                // type OID, for an anonymous record its fields, values
	tagShortString = 0x80 // the length is in the low bits
)

// maxStoredDepth keeps damaged data from exhausting the stack. It is above the
// nesting that any statement can write.
const maxStoredDepth = 2048

// AppendRow appends the stored form of a row, which needs no types to be read.
func AppendRow(buf []byte, row []Value) []byte {
	for _, v := range row {
		switch ref := v.ref.(type) {
		case nil:
			buf = append(buf, tagNull)
		case intMarker:
			buf = binary.AppendVarint(append(buf, tagInt), v.num)
		case floatMarker:
			buf = binary.LittleEndian.AppendUint64(append(buf, tagFloat), uint64(v.num))
		case stringData:
			if v.num < tagShortString {
				buf = append(append(buf, tagShortString|byte(v.num)), v.Str()...)
			} else {
				buf = appendCounted(append(buf, tagString), v.Str())
			}
		case *apd.Decimal:
			buf = appendStoredDecimal(buf, ref)
		case *Span:
			buf = appendVarints(append(buf, tagSpan), int64(ref.Months), int64(ref.Days), ref.Micros)
		case *Array:
			buf = append(buf, tagArray, byte(len(ref.Dims)))
			for _, dim := range ref.Dims {
				buf = appendVarints(buf, int64(dim.Len), int64(dim.Lower))
			}
			buf = AppendRow(buf, ref.Elems)
		case *Row:
			buf = AppendRow(appendStoredRowType(buf, ref.Type), ref.Fields)
		}
	}
	return buf
}

func appendVarints(buf []byte, numbers ...int64) []byte {
	for _, n := range numbers {
		buf = binary.AppendVarint(buf, n)
	}
	return buf
}

func appendCounted(buf []byte, s string) []byte {
	return append(binary.AppendVarint(buf, int64(len(s))), s...)
}

func appendStoredDecimal(buf []byte, d *apd.Decimal) []byte {
	head := byte(d.Form) << 1
	if d.Negative {
		head |= 1
	}
	buf = binary.AppendVarint(append(buf, tagDecimal, head), int64(d.Exponent))
	return appendCounted(buf, string(d.Coeff.Bytes()))
}

func appendStoredRowType(buf []byte, t *Type) []byte {
	buf = binary.AppendVarint(append(buf, tagRow), int64(t.OID))
	if t.OID != Record.OID {
		return buf
	}
	buf = binary.AppendVarint(buf, int64(len(t.Fields)))
	for _, field := range t.Fields {
		buf = appendVarints(appendCounted(buf, field.Name), int64(field.Type.OID), int64(field.Typmod))
	}
	return buf
}

// DecodeRow reads what AppendRow wrote into dst. Strings share data's memory.
// Columns that data lacks become NULL, and those past dst are not read. Data
// that cannot be read is XX001.
func DecodeRow(data string, dst []Value) error {
	r := storedReader{rest: data}
	for i := range dst {
		if r.rest == "" {
			clear(dst[i:])
			break
		}
		dst[i] = r.value(0)
	}
	if r.damaged {
		return sqlerr.New(sqlerr.DataCorrupted, "a stored row is damaged")
	}
	return nil
}

// storedReader yields zeros once it has met damage, so callers check only at the end.
type storedReader struct {
	rest    string
	damaged bool
}

func (r *storedReader) fail() Value {
	r.rest, r.damaged = "", true
	return Null
}

func (r *storedReader) take(n int64) string {
	if n < 0 || n > int64(len(r.rest)) {
		r.fail()
		return ""
	}
	s := r.rest[:n]
	r.rest = r.rest[n:]
	return s
}

func (r *storedReader) byte() byte {
	if s := r.take(1); s != "" {
		return s[0]
	}
	return 0
}

func (r *storedReader) varint() int64 {
	var zigzag uint64
	for i := 0; i < len(r.rest) && i < binary.MaxVarintLen64; i++ {
		b := r.rest[i]
		zigzag |= uint64(b&0x7f) << (7 * i)
		if b < 0x80 {
			r.rest = r.rest[i+1:]
			return int64(zigzag>>1) ^ -int64(zigzag&1)
		}
	}
	r.fail()
	return 0
}

func (r *storedReader) value(depth int) Value {
	tag := r.byte()
	if tag >= tagShortString {
		return NewString(r.take(int64(tag - tagShortString)))
	}
	switch tag {
	case tagNull:
		return Null
	case tagInt:
		return NewInt(r.varint())
	case tagFloat:
		if s := r.take(8); s != "" {
			return Value{num: int64(binary.LittleEndian.Uint64([]byte(s))), ref: floatMarker{}}
		}
	case tagString:
		return NewString(r.take(r.varint()))
	case tagDecimal:
		return r.decimal()
	case tagSpan:
		return NewSpan(Span{Months: int32(r.varint()), Days: int32(r.varint()), Micros: r.varint()})
	case tagArray:
		return r.array(depth)
	case tagRow:
		if t := r.rowType(); t != nil {
			return NewRow(t, r.values(int64(len(t.Fields)), depth))
		}
	}
	return r.fail()
}

func (r *storedReader) values(count int64, depth int) []Value {
	if count > int64(len(r.rest)) || depth >= maxStoredDepth {
		r.fail()
		return nil
	}
	// Nested values may each claim the rest of the data, so claims are not trusted.
	values := make([]Value, 0, min(count, 256))
	for int64(len(values)) < count && !r.damaged {
		values = append(values, r.value(depth+1))
	}
	return values
}

func (r *storedReader) decimal() Value {
	const maxExponent = 1 << 18
	head, exponent := r.byte(), r.varint()
	d := &apd.Decimal{Form: apd.Form(head >> 1), Negative: head&1 != 0, Exponent: int32(exponent)}
	if d.Form > apd.NaN || exponent < -maxExponent || exponent > maxExponent {
		return r.fail()
	}
	coefficient := r.take(r.varint())
	if len(coefficient) > 8 {
		d.Coeff.SetBytes([]byte(coefficient))
		return NewDecimal(d)
	}
	var word [8]byte
	copy(word[8-len(coefficient):], coefficient)
	d.Coeff.SetUint64(binary.BigEndian.Uint64(word[:]))
	return NewDecimal(d)
}

func (r *storedReader) array(depth int) Value {
	var dims []Dim
	for range r.byte() {
		dims = append(dims, Dim{Len: int32(r.varint()), Lower: int32(r.varint())})
	}
	count, err := CountElems(dims)
	if err != nil {
		return r.fail()
	}
	return NewArray(&Array{Dims: dims, Elems: r.values(int64(count), depth)})
}

func (r *storedReader) rowType() *Type {
	t := ByOID(uint32(r.varint()))
	if t == nil || !t.IsRow() {
		return nil
	}
	if t != Record {
		return t
	}
	var fields []Field
	for count := r.varint(); count > 0; count-- {
		field := Field{Name: r.take(r.varint()), Type: ByOID(uint32(r.varint())), Typmod: int32(r.varint())}
		if field.Type == nil {
			return nil
		}
		fields = append(fields, field)
	}
	return RecordOf(fields...)
}
