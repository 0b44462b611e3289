package spatial

import (
	"fmt"
	"strconv"
	"strings"

	"cdbquota/engine/sqlerr"
)

// A type modifier packs, from its lowest bit: M, Z, six bits of kind, the SRID.
const (
	typmodM         = 1 << 0
	typmodZ         = 1 << 1
	typmodKindShift = 2
	typmodSRIDShift = 8
)

// Typmod packs h as PostGIS packs a column's modifier.
func (h Header) Typmod() int32 {
	typmod := h.SRID<<typmodSRIDShift | int32(h.Kind)<<typmodKindShift
	if h.Dims&Z != 0 {
		typmod |= typmodZ
	}
	if h.Dims&M != 0 {
		typmod |= typmodM
	}
	return typmod
}

// FromTypmod unpacks a modifier. A negative one constrains nothing.
func FromTypmod(typmod int32) Header {
	if typmod < 0 {
		return Header{}
	}
	h := Header{SRID: typmod >> typmodSRIDShift}
	if kind := Kind(typmod) >> typmodKindShift; kind <= Collection {
		h.Kind = kind
	}
	if typmod&typmodZ != 0 {
		h.Dims |= Z
	}
	if typmod&typmodM != 0 {
		h.Dims |= M
	}
	return h
}

// ParseModifier reads the arguments of geometry(Point, 4326).
func ParseModifier(args []string) (Header, error) {
	if len(args) == 0 || len(args) > 2 {
		return Header{}, sqlerr.New(sqlerr.InvalidParameterValue, "invalid type modifier")
	}
	kind, dims, ok := parseKind(strings.Trim(args[0], spaces))
	if !ok {
		if err := refuseCurved(args[0]); err != nil {
			return Header{}, err
		}
		return Header{}, sqlerr.New(sqlerr.InvalidParameterValue, "Invalid geometry type modifier: %s", args[0])
	}
	h := Header{Kind: kind, Dims: dims}
	if len(args) == 2 {
		srid, err := strconv.ParseInt(args[1], 10, 32)
		if err != nil {
			return Header{}, sqlerr.New(sqlerr.InvalidTextRepresentation, `invalid input syntax for type integer: "%s"`, args[1])
		}
		h.SRID = ClampSRID(srid)
	}
	return h, nil
}

// Modifier returns what follows a type's name: (Point,4326).
func (h Header) Modifier() string {
	switch {
	case h == Header{}:
		return ""
	case h.SRID == NoSRID:
		return fmt.Sprintf("(%s%s)", h.Kind, h.Dims)
	}
	return fmt.Sprintf("(%s%s,%d)", h.Kind, h.Dims, h.SRID)
}

// Fit checks a stored geometry against a column's modifier, reading only its
// header. One with no SRID takes the column's.
func Fit(stored string, column Header) (string, error) {
	h := DecodeHeader(stored)
	switch {
	case column.SRID != NoSRID && h.SRID != NoSRID && h.SRID != column.SRID:
		return "", sqlerr.New(sqlerr.InvalidParameterValue, "Geometry SRID (%d) does not match column SRID (%d)", h.SRID, column.SRID)
	case column.Kind != AnyKind && h.Kind != column.Kind:
		return "", sqlerr.New(sqlerr.InvalidParameterValue, "Geometry type (%s) does not match column type (%s)", h.Kind, column.Kind)
	}
	for _, dim := range [...]Dims{Z, M} {
		switch {
		case column.Dims&dim > h.Dims&dim:
			return "", sqlerr.New(sqlerr.InvalidParameterValue, "Column has %s dimension but geometry does not", dim)
		case column.Dims&dim < h.Dims&dim:
			return "", sqlerr.New(sqlerr.InvalidParameterValue, "Geometry has %s dimension but column does not", dim)
		}
	}
	if h.SRID == NoSRID && column.SRID != NoSRID {
		return WithSRID(stored, column.SRID), nil
	}
	return stored, nil
}
