package provider

import (
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/clip"
	"github.com/paulmach/orb/encoding/wkb"
	"github.com/paulmach/orb/geo"
	"github.com/peterstace/simplefeatures/geom"
)

const (
	circlePoints = 64
	degree       = math.Pi / 180
)

var world = orb.Bound{Min: orb.Point{-180, -90}, Max: orb.Point{180, 90}}

// OnEarth reports whether p is a longitude and a latitude. NaN is neither.
func OnEarth(p orb.Point) bool { return math.Abs(p.Lon()) <= 180 && math.Abs(p.Lat()) <= 90 }

// metresBetween is the great-circle distance.
func metresBetween(a, b orb.Point) float64 {
	metres := geo.DistanceHaversine(a, b)
	if math.IsNaN(metres) { // rounding, between antipodes
		return math.Pi * orb.EarthRadius
	}
	return metres
}

// travel returns where a great circle leads. Unlike orb's own, it holds when
// the way starts at a pole or passes over one.
func travel(from orb.Point, bearingDegrees, metres float64) orb.Point {
	sinLat, cosLat := math.Sincos(from.Lat() * degree)
	sinBearing, cosBearing := math.Sincos(bearingDegrees * degree)
	sinArc, cosArc := math.Sincos(metres / orb.EarthRadius)
	x := cosLat*cosArc - sinLat*sinArc*cosBearing
	y := sinArc * sinBearing
	z := sinLat*cosArc + cosLat*sinArc*cosBearing
	return orb.Point{math.Remainder(from.Lon()+math.Atan2(y, x)/degree, 360), math.Atan2(z, math.Hypot(x, y)) / degree}
}

// circle returns the points within an angle of the centre, as a valid
// multipolygon in the plane of longitude and latitude.
func circle(centre orb.Point, radians float64) (orb.MultiPolygon, error) {
	toPole := math.Pi/2 - math.Abs(centre.Lat())*degree
	switch {
	case radians >= math.Pi:
		return orb.MultiPolygon{world.ToPolygon()}, nil
	case radians > math.Pi/2:
		antipode := orb.Point{math.Remainder(centre.Lon()+180, 360), -centre.Lat()}
		unreached, err := circle(antipode, math.Pi-radians)
		if err != nil {
			return nil, err
		}
		return complement(unreached)
	case radians >= toPole:
		return orb.MultiPolygon{{polarRing(centre, radians)}}, nil
	}
	return cutAtAntimeridian(plainRing(centre, radians)), nil
}

// plainRing outlines a circle that holds no pole; its longitudes may pass 180.
// The northern and southern halves use the same meridians, so they cannot cross.
func plainRing(centre orb.Point, radians float64) orb.Ring {
	sinLat, cosLat := math.Sincos(centre.Lat() * degree)
	sinRadius, cosRadius := math.Sincos(radians)
	ring := make(orb.Ring, circlePoints+1)
	for i := range circlePoints {
		north, east := math.Sincos(2 * math.Pi * float64(i) / circlePoints)
		lon := math.Asin(max(-1, min(1, east*sinRadius/cosLat)))
		lat := math.Atan2(sinLat, cosLat*math.Cos(lon)) + math.Atan2(north*sinRadius, cosRadius)
		ring[i] = orb.Point{centre.Lon() + lon/degree, max(-90, min(90, lat/degree))}
	}
	ring[circlePoints] = ring[0]
	return ring
}

// polarRing outlines a circle that holds a pole: one point on each meridian,
// closed along the edge of the map.
func polarRing(centre orb.Point, radians float64) orb.Ring {
	const nearlyPole = 90 - 1e-9 // keeps the outline off the edge that closes it
	side := math.Copysign(1, centre.Lat())
	sinLat, cosLat := math.Sincos(math.Abs(centre.Lat()) * degree)
	sinRadius, cosRadius := math.Sincos(radians)
	var ring orb.Ring
	for i := range circlePoints + 1 {
		lon := -180 + 360*float64(i)/circlePoints
		sinLon, cosLon := math.Sincos((lon - centre.Lon()) * degree)
		across := math.Sqrt(max(0, sinRadius*sinRadius-cosLat*cosLat*sinLon*sinLon))
		lat := math.Atan2(sinLat, cosLat*cosLon) - math.Atan2(across, cosRadius)
		ring = append(ring, orb.Point{lon, side * max(-nearlyPole, min(nearlyPole, lat/degree))})
	}
	ring = append(ring, orb.Point{180, side * 90}, orb.Point{-180, side * 90}, ring[0])
	if side < 0 {
		slices.Reverse(ring)
	}
	return ring
}

func cutAtAntimeridian(ring orb.Ring) orb.MultiPolygon {
	const sliverDegrees = 1e-10
	if bound := ring.Bound(); bound.Left() >= -180 && bound.Right() <= 180 {
		return orb.MultiPolygon{{ring}}
	}
	var parts orb.MultiPolygon
	for _, shift := range []float64{0, -360, 360} {
		shifted := ring.Clone()
		for i := range shifted {
			shifted[i][0] += shift
		}
		if part := clip.Ring(world, shifted); len(part) > 3 && part.Bound().Right()-part.Bound().Left() > sliverDegrees {
			parts = append(parts, orb.Polygon{part})
		}
	}
	return parts
}

// complement returns the rest of the map.
func complement(area orb.MultiPolygon) (orb.MultiPolygon, error) {
	var operands [2]geom.Geometry
	for i, g := range []orb.Geometry{world.ToPolygon(), area} {
		var err error
		if operands[i], err = geom.UnmarshalWKB(wkb.MustMarshal(g)); err != nil {
			return nil, fmt.Errorf("drawing a circle: %w", err)
		}
	}
	rest, err := geom.Difference(operands[0], operands[1])
	if err != nil {
		return nil, fmt.Errorf("drawing a circle: %w", err)
	}
	g, err := wkb.Unmarshal(rest.AsBinary())
	if err != nil {
		return nil, fmt.Errorf("drawing a circle: %w", err)
	}
	if polygon, ok := g.(orb.Polygon); ok {
		return orb.MultiPolygon{polygon}, nil
	}
	parts, _ := g.(orb.MultiPolygon)
	return parts, nil
}
