package provider

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/paulmach/orb"
)

// mapbox is Mapbox's Geocoding v6, Isochrone v1 and Directions v5.
type mapbox struct {
	*client
	// permanent asks for geocodes that may be stored, which Mapbox prices higher.
	permanent bool
}

const (
	mapboxMaxContours  = 4
	mapboxMaxMinutes   = 60
	mapboxMaxMetres    = 100_000
	mapboxMaxWaypoints = 25
)

var (
	mapboxProfiles = map[Mode]string{Car: "driving", Walk: "walking", Bicycle: "cycling"}
	mapboxMatches  = map[string]string{
		"address": matchStreetNumber, "secondary_address": matchStreetNumber, "street": matchStreet, "block": matchStreet,
		"postcode": matchPostalCode, "neighborhood": matchDistrict, "locality": matchDistrict, "place": matchLocality,
		"district": matchCounty, "region": matchState, "country": matchCountry,
	}
	// mapboxRelevance grades Mapbox's confidence, which only addresses have.
	mapboxRelevance = map[string]float64{"exact": 1, "high": 0.9, "medium": 0.7, "low": 0.4, "": 0.5}
	mapboxPrecise   = map[string]bool{"rooftop": true, "parcel": true, "point": true}
)

type mapboxProperties struct {
	FeatureType string `json:"feature_type"`
	Coordinates struct{ Accuracy string }
	MatchCode   struct{ Confidence string } `json:"match_code"`
}

func (m mapbox) geocode(ctx context.Context, address Address) (Place, error) {
	// Mapbox refuses a semicolon in the search text.
	text := strings.ReplaceAll(address.line(), ";", ",")
	query := url.Values{"q": {text}, "limit": {"1"}, "autocomplete": {"false"}}
	if m.permanent {
		query.Set("permanent", "true")
	}
	return firstPlace(ctx, m.client, "search/geocode/v6/forward", query, func(found mapboxProperties) Place {
		return Place{
			Relevance: mapboxRelevance[found.MatchCode.Confidence],
			Precise:   mapboxPrecise[found.Coordinates.Accuracy],
			MatchType: mapboxMatches[found.FeatureType],
		}
	})
}

// navigate decodes the reply of a navigation API, unless it says that there is no way.
func (m mapbox) navigate(ctx context.Context, path string, query url.Values, into any) (found bool, err error) {
	r, err := m.send(ctx, path, query, nil)
	if err != nil {
		return false, err
	}
	var outcome struct{ Code string }
	if r.status < http.StatusInternalServerError && json.Unmarshal(r.body, &outcome) == nil &&
		(outcome.Code == "NoRoute" || outcome.Code == "NoSegment") {
		return false, nil
	}
	err = m.decode(r, into)
	return err == nil, err
}

// path returns an API's path for a way of travelling through points.
func (m mapbox) path(api string, mode Mode, options Options, points ...orb.Point) (string, error) {
	if options.Shortest {
		return "", m.cannot("mode_type=shortest")
	}
	profile := mapboxProfiles[mode]
	if options.Traffic && mode == Car {
		profile = "driving-traffic"
	}
	positions := make([]string, len(points))
	for i, point := range points {
		positions[i] = strconv.FormatFloat(point.Lon(), 'f', -1, 64) + "," + strconv.FormatFloat(point.Lat(), 'f', -1, 64)
	}
	return api + "/mapbox/" + profile + "/" + strings.Join(positions, ";"), nil
}

func (m mapbox) isolines(ctx context.Context, request IsolineRequest) ([]orb.MultiPolygon, error) {
	if request.Options.Reverse {
		return nil, m.cannot("is_destination=true")
	}
	path, err := m.path("isochrone/v1", request.Mode, request.Options, request.Source)
	if err != nil {
		return nil, err
	}
	parameter, unitSize, maxRange := "contours_minutes", 60, mapboxMaxMinutes*60
	if request.ByDistance {
		parameter, unitSize, maxRange = "contours_meters", 1, mapboxMaxMetres
	}
	for _, r := range request.Ranges {
		if r%unitSize != 0 || r > maxRange {
			return nil, m.cannot(fmt.Sprintf("a range of %d", r)).
				WithHint("Mapbox takes whole minutes up to %d seconds, and up to %d metres.", mapboxMaxMinutes*60, mapboxMaxMetres)
		}
	}
	return isolinesInParts(request.Ranges, mapboxMaxContours, func(ranges []int) ([]orb.MultiPolygon, error) {
		values := make([]string, len(ranges))
		for i, r := range ranges {
			values[i] = strconv.Itoa(r / unitSize)
		}
		query := url.Values{parameter: {strings.Join(values, ",")}, "polygons": {"true"}}
		if metres := request.Options.ToleranceMetres; metres > 0 {
			query.Set("generalize", strconv.FormatFloat(metres, 'f', -1, 64))
		}
		var answer contours
		if found, err := m.navigate(ctx, path, query, &answer); !found {
			return make([]orb.MultiPolygon, len(ranges)), err
		}
		areas, ok := answer.areas(ranges, float64(unitSize))
		if !ok {
			return nil, m.malformed()
		}
		return areas, nil
	})
}

func (m mapbox) route(ctx context.Context, request RouteRequest) (Route, error) {
	return routeInParts(request.Waypoints, mapboxMaxWaypoints, func(waypoints []orb.Point) (Route, error) {
		path, err := m.path("directions/v5", request.Mode, request.Options, waypoints...)
		if err != nil {
			return Route{}, err
		}
		var answer struct {
			Routes []struct {
				Geometry           geoJSON
				Distance, Duration float64
			}
		}
		if found, err := m.navigate(ctx, path, url.Values{"geometries": {"geojson"}, "overview": {"full"}}, &answer); !found {
			return Route{}, err
		}
		if len(answer.Routes) == 0 {
			return Route{}, m.malformed()
		}
		best := answer.Routes[0]
		shape, ok := best.Geometry.line()
		if !ok {
			return Route{}, m.malformed()
		}
		return Route{Shape: shape, Metres: best.Distance, Seconds: best.Duration}, nil
	})
}
