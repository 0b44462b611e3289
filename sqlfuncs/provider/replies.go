package provider

import (
	"context"
	"encoding/json"
	"math"
	"net/url"
	"slices"

	"github.com/paulmach/orb"
)

// The match types, in CARTO's words.
const (
	matchPointOfInterest = "point_of_interest"
	matchStreetNumber    = "street_number"
	matchStreet          = "street"
	matchPostalCode      = "postal_code"
	matchDistrict        = "district"
	matchLocality        = "locality"
	matchCounty          = "county"
	matchState           = "state"
	matchCountry         = "country"
)

// featureCollection is GeoJSON whose features have properties P. Features is
// nil if the reply has no such member.
type featureCollection[P any] struct {
	Features []struct {
		Geometry   geoJSON
		Properties P
	}
}

type geoJSON struct {
	Type        string
	Coordinates json.RawMessage
}

func (g geoJSON) point() (orb.Point, bool) {
	var position []float64
	if g.Type != "Point" || json.Unmarshal(g.Coordinates, &position) != nil || len(position) < 2 {
		return orb.Point{}, false
	}
	point := orb.Point{position[0], position[1]}
	return point, OnEarth(point)
}

func (g geoJSON) line() (orb.LineString, bool) {
	var line orb.LineString
	ok := g.Type == "LineString" && json.Unmarshal(g.Coordinates, &line) == nil
	return line, ok && isShape(line)
}

func isShape(line orb.LineString) bool {
	return len(line) > 0 && !slices.ContainsFunc(line, func(p orb.Point) bool { return !OnEarth(p) })
}

// area returns the polygons that enclose something.
func (g geoJSON) area() (orb.MultiPolygon, bool) {
	var area orb.MultiPolygon
	var err error
	switch g.Type {
	case "Polygon":
		area = make(orb.MultiPolygon, 1)
		err = json.Unmarshal(g.Coordinates, &area[0])
	case "MultiPolygon":
		err = json.Unmarshal(g.Coordinates, &area)
	case "LineString": // a contour that does not form a ring
	default:
		return nil, false
	}
	isOpen := func(ring orb.Ring) bool { return len(ring) < 4 || !ring.Closed() }
	area = slices.DeleteFunc(area, func(polygon orb.Polygon) bool { return len(polygon) == 0 || isOpen(polygon[0]) })
	for i := range area {
		area[i] = slices.DeleteFunc(area[i], isOpen)
	}
	// A contour may run over the antimeridian, but no farther than once around.
	return area, err == nil && (len(area) == 0 || area.Bound().Union(world.Pad(180)) == world.Pad(180))
}

// contours is the isoline reply of Valhalla and of Mapbox.
type contours featureCollection[struct{ Contour float64 }]

// areas returns an area for each range. A feature names its range, rounded and
// in a unit worth unitSize of ours; features come largest first.
func (c contours) areas(ranges []int, unitSize float64) ([]orb.MultiPolygon, bool) {
	areas := make([]orb.MultiPolygon, len(ranges))
	for _, feature := range c.Features {
		area, ok := feature.Geometry.area()
		if !ok || feature.Properties.Contour <= 0 {
			return nil, false
		}
		gap := func(i int) float64 { return math.Abs(float64(ranges[i]) - feature.Properties.Contour*unitSize) }
		nearest := 0
		for i := range ranges {
			if gap(i) < gap(nearest) {
				nearest = i
			}
		}
		areas[nearest] = append(areas[nearest], area...)
	}
	return areas, c.Features != nil
}

// isolinesInParts asks for at most maxRanges at a time.
func isolinesInParts(ranges []int, maxRanges int, ask func(ranges []int) ([]orb.MultiPolygon, error)) ([]orb.MultiPolygon, error) {
	var areas []orb.MultiPolygon
	for part := range slices.Chunk(ranges, maxRanges) {
		some, err := ask(part)
		if err != nil {
			return nil, err
		}
		areas = append(areas, some...)
	}
	return areas, nil
}

// routeInParts asks for at most maxWaypoints at a time, each part starting
// where the last one ended. If one part has no way, neither has the whole.
func routeInParts(waypoints []orb.Point, maxWaypoints int, ask func(waypoints []orb.Point) (Route, error)) (Route, error) {
	var whole Route
	for start := 0; start < len(waypoints)-1; start += maxWaypoints - 1 {
		part, err := ask(waypoints[start:min(start+maxWaypoints, len(waypoints))])
		if err != nil || part.Shape == nil {
			return Route{}, err
		}
		whole.Shape = append(whole.Shape, part.Shape...)
		whole.Metres += part.Metres
		whole.Seconds += part.Seconds
	}
	if whole.Shape = slices.Compact(whole.Shape); len(whole.Shape) == 1 {
		whole.Shape = append(whole.Shape, whole.Shape[0]) // a line needs two points
	}
	return whole, nil
}

// firstPlace asks a geocoder that answers in GeoJSON, best match first.
func firstPlace[P any](ctx context.Context, c *client, path string, query url.Values, describe func(P) Place) (Place, error) {
	var found featureCollection[P]
	if err := c.get(ctx, path, query, &found); err != nil {
		return Place{}, err
	}
	if found.Features == nil {
		return Place{}, c.malformed()
	}
	if len(found.Features) == 0 {
		return Place{}, nil
	}
	place := describe(found.Features[0].Properties)
	if place.Point, place.Found = found.Features[0].Geometry.point(); !place.Found {
		return Place{}, c.malformed()
	}
	return place, nil
}
