package spatial

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/peterstace/simplefeatures/geom"

	"cdbquota/engine/sqlerr"
)

// ParseGeoJSON reads a GeoJSON geometry. Its SRID is that of a crs member.
func ParseGeoJSON(text string) (Shape, error) {
	// This pass also bounds the nesting: encoding/json has a limit of its own.
	var members struct {
		CRS struct{ Properties struct{ Name string } }
	}
	if err := json.Unmarshal([]byte(text), &members); err != nil {
		if strings.Contains(err.Error(), "exceeded max depth") {
			return Shape{}, errTooDeep()
		}
		return Shape{}, errGeoJSON(err)
	}
	g, err := geom.UnmarshalGeoJSON([]byte(text), geom.NoValidate{})
	if err != nil {
		return Shape{}, errGeoJSON(err)
	}
	s := FromGeom(g, NoSRID)
	if name := members.CRS.Properties.Name; strings.Contains(name, "EPSG:") {
		srid, err := strconv.ParseInt(name[strings.LastIndexByte(name, ':')+1:], 10, 32)
		if err != nil {
			return Shape{}, errGeoJSON(fmt.Errorf("unknown crs %q", name))
		}
		s.SRID = ClampSRID(srid)
	}
	return s, s.Check()
}

func errGeoJSON(cause error) error {
	return sqlerr.New(sqlerr.InvalidTextRepresentation, "invalid GeoJSON representation").WithDetail("%s", cause)
}

// GeoJSONFormat selects the optional members of GeoJSON.
type GeoJSONFormat struct {
	Digits int
	BBox   bool
	// CRSPrefix, if set, precedes the SRID in the name of a crs member.
	CRSPrefix string
}

// AppendGeoJSON appends s as a GeoJSON geometry, which has no M.
func (s Shape) AppendGeoJSON(buf []byte, format GeoJSONFormat) []byte {
	buf = append(append(append(buf, `{"type":"`...), s.Kind.String()...), `",`...)
	if format.CRSPrefix != "" && s.SRID != NoSRID {
		buf = fmt.Appendf(buf, `"crs":{"type":"name","properties":{"name":"%s%d"}},`, format.CRSPrefix, s.SRID)
	}
	if box, ok := s.Bounds(); format.BBox && ok {
		buf = append(buf, `"bbox":[`...)
		for _, corner := range [][3]float64{box.Min, box.Max} {
			for _, ordinate := range corner[:(s.Dims & Z).Stride()] {
				buf = append(strconv.AppendFloat(buf, ordinate, 'f', min(max(format.Digits, 0), DefaultDigits), 64), ',')
			}
		}
		buf = append(closeList(buf), ',')
	}
	if s.Kind != Collection {
		return append(s.appendCoordinates(append(buf, `"coordinates":`...), format.Digits), '}')
	}
	buf = append(buf, `"geometries":[`...)
	if !s.IsEmpty() {
		for _, part := range s.Parts {
			buf = append(part.AppendGeoJSON(buf, GeoJSONFormat{Digits: format.Digits}), ',')
		}
	}
	return append(closeList(buf), '}')
}

func (s Shape) appendCoordinates(buf []byte, digits int) []byte {
	buf = append(buf, '[')
	stride := (s.Dims & Z).Stride()
	if s.Kind == Point && s.Len() > 0 {
		return append(appendVertex(buf, s.Coords[:stride], ',', digits), ']')
	}
	for i := range s.Len() {
		buf = append(appendVertex(append(buf, '['), s.Vertex(i)[:stride], ',', digits), ']', ',')
	}
	for _, part := range s.Parts {
		buf = append(part.appendCoordinates(buf, digits), ',')
	}
	return closeList(buf)
}

// closeList ends a list each of whose items was followed by a comma.
func closeList(buf []byte) []byte {
	if buf[len(buf)-1] == ',' {
		buf = buf[:len(buf)-1]
	}
	return append(buf, ']')
}
