package provider

import (
	"context"
	"math"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"
)

// StubName names the built-in provider of synthetic geometry.
const StubName = "stub"

// stub answers at once, and always the same.
type stub struct{}

var stubMetresPerSecond = map[Mode]float64{Car: 50 / 3.6, Bicycle: 15 / 3.6, Walk: 5 / 3.6}

func (stub) geocode(_ context.Context, address Address) (Place, error) {
	const (
		perDegree = 1_000_000
		// Web maps cannot show the polar caps, and few addresses are there.
		south, north = -60, 70
	)
	hash := hashTexts(address.Street, address.City, address.State, address.Country)
	lon := int64(hash>>32)%(360*perDegree) - 180*perDegree
	lat := int64(hash&math.MaxUint32)%((north-south)*perDegree) + south*perDegree
	point := orb.Point{float64(lon) / perDegree, float64(lat) / perDegree}
	return Place{Found: true, Point: point, Relevance: 1, Precise: true, MatchType: matchStreetNumber}, nil
}

// hashTexts is FNV-1a with a final mix, so that neighbouring house numbers land
// far apart. It is written out because hash/fnv would allocate on every row.
func hashTexts(texts ...string) uint64 {
	const offset, prime, golden = 14695981039346656037, 1099511628211, 0x9e3779b97f4a7c15
	hash := uint64(offset)
	for _, text := range texts {
		for i := range len(text) {
			hash = (hash ^ uint64(text[i])) * prime
		}
		hash *= prime
	}
	hash = (hash ^ hash>>32) * golden
	return hash ^ hash>>29
}

func (stub) isolines(_ context.Context, request IsolineRequest) ([]orb.MultiPolygon, error) {
	areas := make([]orb.MultiPolygon, len(request.Ranges))
	for i, r := range request.Ranges {
		metres := float64(r)
		if !request.ByDistance {
			metres *= stubMetresPerSecond[request.Mode]
		}
		var err error
		if areas[i], err = circle(request.Source, metres/orb.EarthRadius); err != nil {
			return nil, err
		}
	}
	return areas, nil
}

func (stub) route(_ context.Context, request RouteRequest) (Route, error) {
	const stepMetres = 100_000
	route := Route{Shape: orb.LineString{request.Waypoints[0]}}
	for i, to := range request.Waypoints[1:] {
		from := request.Waypoints[i]
		metres, bearing := metresBetween(from, to), geo.Bearing(from, to)
		steps := math.Ceil(metres / stepMetres)
		for step := 1.0; step < steps; step++ {
			route.Shape = append(route.Shape, travel(from, bearing, metres*step/steps))
		}
		route.Shape = append(route.Shape, to)
		route.Metres += metres
	}
	route.Seconds = route.Metres / stubMetresPerSecond[request.Mode]
	return route, nil
}
