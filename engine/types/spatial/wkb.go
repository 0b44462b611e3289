package spatial

import (
	"encoding/binary"
	"math"

	"cdbquota/engine/sqlerr"
)

// The flags of an EWKB type code, and the step between ISO's codes.
const (
	flagZ       = 1 << 31
	flagM       = 1 << 30
	flagSRID    = 1 << 29
	isoDimsStep = 1000
)

// emptyOrdinate is the NaN that stands for each ordinate of an empty point.
const emptyOrdinate = 0x7FF8 << 48

// WKBFormat selects a variant of WKB. The zero value is the stored form.
type WKBFormat struct {
	ISO       bool // no SRID, and ISO's type codes
	BigEndian bool
}

// AppendWKB appends s in the given variant of WKB.
func (s Shape) AppendWKB(buf []byte, format WKBFormat) []byte {
	order, marker := binary.AppendByteOrder(binary.LittleEndian), byte(1)
	if format.BigEndian {
		order, marker = binary.BigEndian, 0
	}
	code := s.typeCode(format.ISO)
	buf = order.AppendUint32(append(buf, marker), code)
	if code&flagSRID != 0 {
		buf = order.AppendUint32(buf, uint32(s.SRID))
	}
	if s.Kind == Point && len(s.Coords) == 0 {
		for range s.Dims.Stride() {
			buf = order.AppendUint64(buf, emptyOrdinate)
		}
	}
	if s.Kind <= LineString {
		return s.appendPath(buf, order)
	}
	buf = order.AppendUint32(buf, uint32(len(s.Parts)))
	for _, part := range s.Parts {
		if s.Kind == Polygon {
			buf = part.appendPath(buf, order)
		} else {
			part.SRID = NoSRID
			buf = part.AppendWKB(buf, format)
		}
	}
	return buf
}

func (h Header) typeCode(iso bool) uint32 {
	code := uint32(h.Kind)
	if iso {
		return code + isoDimsStep*uint32(h.Dims)
	}
	if h.Dims&Z != 0 {
		code |= flagZ
	}
	if h.Dims&M != 0 {
		code |= flagM
	}
	if h.SRID != NoSRID {
		code |= flagSRID
	}
	return code
}

func (s Shape) appendPath(buf []byte, order binary.AppendByteOrder) []byte {
	if s.Kind != Point {
		buf = order.AppendUint32(buf, uint32(s.Len()))
	}
	for _, ordinate := range s.Coords {
		buf = order.AppendUint64(buf, math.Float64bits(ordinate))
	}
	return buf
}

// Encode returns the stored form of s.
func (s Shape) Encode() string {
	var point [32]byte
	return string(s.AppendWKB(point[:0], WKBFormat{}))
}

// Decode reads the stored form, which Encode made.
func Decode(stored string) Shape {
	r := wkbReader{data: stored}
	return r.shape(1)
}

// DecodeHeader reads only the header of the stored form.
func DecodeHeader(stored string) Header {
	r := wkbReader{data: stored}
	return r.header()
}

// WithSRID returns the stored form with another SRID.
func WithSRID(stored string, srid int32) string {
	r := wkbReader{data: stored}
	h := r.header()
	h.SRID = srid
	buf := binary.LittleEndian.AppendUint32(append(make([]byte, 0, len(stored)+4), 1), h.typeCode(false))
	if srid != NoSRID {
		buf = binary.LittleEndian.AppendUint32(buf, uint32(srid))
	}
	return string(append(buf, r.data...))
}

// ParseWKB reads WKB, ISO WKB or EWKB of either byte order.
func ParseWKB(data string) (Shape, error) {
	r := wkbReader{data: data}
	s := r.shape(1)
	if len(r.data) > 0 {
		r.failf("WKB is followed by %d more bytes", len(r.data))
	}
	if r.err != nil {
		return Shape{}, r.err
	}
	return s, s.Check()
}

// wkbReader keeps its first error, and from then on reads zeros.
type wkbReader struct {
	data      string
	bigEndian bool
	err       error
}

func (r *wkbReader) fail(err error) {
	if r.err == nil {
		r.err, r.data = err, ""
	}
}

func (r *wkbReader) failf(format string, args ...any) {
	r.fail(sqlerr.New(sqlerr.InvalidParameterValue, format, args...))
}

func (r *wkbReader) has(bytes uint64) bool {
	if bytes > uint64(len(r.data)) {
		r.failf("WKB structure does not match expected size")
	}
	return r.err == nil
}

func (r *wkbReader) uint(bytes int) (n uint64) {
	if !r.has(uint64(bytes)) {
		return 0
	}
	for i := range bytes {
		if r.bigEndian {
			n = n<<8 | uint64(r.data[i])
		} else {
			n |= uint64(r.data[i]) << (8 * i)
		}
	}
	r.data = r.data[bytes:]
	return n
}

func (r *wkbReader) header() Header {
	marker := r.uint(1)
	if marker > 1 {
		r.failf("Invalid endian flag value encountered.")
	}
	r.bigEndian = marker == 0
	code := r.uint(4)
	iso := code &^ (flagZ | flagM | flagSRID)
	kind, dims := iso%isoDimsStep, iso/isoDimsStep
	switch {
	case kind == 0 || kind > 17 || dims > uint64(Z|M):
		r.failf("Unknown WKB type (%d)", code)
		return Header{}
	case kind > uint64(Collection):
		r.fail(sqlerr.Unsupported("WKB geometry type %d", kind))
		return Header{}
	}
	h := Header{Kind: Kind(kind), Dims: Dims(dims)}
	if code&flagZ != 0 {
		h.Dims |= Z
	}
	if code&flagM != 0 {
		h.Dims |= M
	}
	if code&flagSRID != 0 {
		h.SRID = ClampSRID(int64(int32(r.uint(4))))
	}
	return h
}

func (r *wkbReader) shape(depth int) Shape {
	if depth > MaxDepth {
		r.fail(errTooDeep())
	}
	s := Shape{Header: r.header()}
	switch s.Kind {
	case AnyKind:
	case Point:
		if s.Coords = r.coords(1, s.Dims); r.err == nil && math.IsNaN(s.Coords[0]) && math.IsNaN(s.Coords[1]) {
			s.Coords = nil
		}
	case LineString:
		s.Coords = r.coords(r.uint(4), s.Dims)
	default:
		for count := r.uint(4); count > 0 && r.err == nil; count-- {
			s.Parts = append(s.Parts, r.part(s.Header, depth))
		}
	}
	return s
}

func (r *wkbReader) part(parent Header, depth int) Shape {
	if parent.Kind == Polygon {
		ring := Shape{Header: Header{Kind: LineString, Dims: parent.Dims}, Coords: r.coords(r.uint(4), parent.Dims)}
		if ring.Len() == 0 { // at once, since a million empty rings take few bytes
			r.failf("geometry requires more points")
		}
		return ring
	}
	part := r.shape(depth + 1)
	part.SRID = NoSRID
	if member := parent.Kind.Member(); member != AnyKind && member != part.Kind {
		r.failf("%s cannot contain %s element", parent.Kind, part.Kind)
	}
	if part.Dims != parent.Dims {
		r.failf("can not mix dimensionality in a geometry")
	}
	return part
}

func (r *wkbReader) coords(vertices uint64, dims Dims) []float64 {
	count := vertices * uint64(dims.Stride())
	if count == 0 || !r.has(8*count) {
		return nil
	}
	coords := make([]float64, count)
	for i := range coords {
		coords[i] = math.Float64frombits(r.uint(8))
	}
	return coords
}
