package spatial

import (
	"cmp"
	"math"

	"cdbquota/engine/sqlerr"
)

// GeographySRID returns the SRID that a geography takes when given srid. It
// fails for one that is not in degrees of longitude and latitude.
func GeographySRID(srid int32) (int32, error) {
	const firstGeographic, lastGeographic = 4000, 4999 // EPSG's block for them
	srid = cmp.Or(srid, WGS84)
	if srid < firstGeographic || srid > lastGeographic {
		return 0, sqlerr.New(sqlerr.InvalidParameterValue, "Only lon/lat coordinate systems are supported in geography.")
	}
	return srid, nil
}

// MakeGeography gives s a geography's SRID, and folds its coordinates into
// the range of longitudes and latitudes.
func (s *Shape) MakeGeography() (err error) {
	if s.SRID, err = GeographySRID(s.SRID); err != nil {
		return err
	}
	for vertex := range s.Vertices() {
		if math.Abs(vertex[0]) > 180 {
			vertex[0] = math.Remainder(vertex[0], 360)
		}
		if math.Abs(vertex[1]) > 90 {
			vertex[1] = math.Remainder(vertex[1], 360)
		}
		if math.Abs(vertex[1]) > 90 {
			vertex[1] = math.Copysign(180, vertex[1]) - vertex[1]
		}
	}
	return nil
}
