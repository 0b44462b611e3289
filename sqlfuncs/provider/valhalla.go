package provider

import (
	"context"
	"encoding/json"
	"net/http"
	"slices"

	"github.com/paulmach/orb"
	"github.com/twpayne/go-polyline"
)

// valhalla is the open successor of Mapzen's routing.
type valhalla struct{ *client }

// The limits of a server as it is configured by default.
const (
	valhallaMaxContours  = 4
	valhallaMaxLocations = 20
)

var (
	valhallaCostings = map[Mode]string{Car: "auto", Walk: "pedestrian", Bicycle: "bicycle"}
	// valhallaNoWay lists the error codes for places that are unconnected, off
	// the network, unreachable, or with no path between them.
	valhallaNoWay = []int{170, 171, 441, 442}
	// valhallaShapes has six decimals, one more than Google's polylines.
	valhallaShapes = polyline.Codec{Dim: 2, Scale: 1e6}
)

type valhallaRequest struct {
	Locations      []valhallaLocation         `json:"locations"`
	Costing        string                     `json:"costing"`
	CostingOptions map[string]map[string]bool `json:"costing_options,omitempty"`
	DateTime       map[string]int             `json:"date_time,omitempty"`

	Contours   []map[string]float64 `json:"contours,omitempty"`
	Polygons   bool                 `json:"polygons,omitempty"`
	Reverse    bool                 `json:"reverse,omitempty"`
	Generalize float64              `json:"generalize,omitempty"`

	Units          string `json:"units,omitempty"`
	DirectionsType string `json:"directions_type,omitempty"`
}

type valhallaLocation struct {
	Lat float64 `json:"lat"`
	Lon float64 `json:"lon"`
}

func newValhallaRequest(points []orb.Point, mode Mode, options Options) valhallaRequest {
	request := valhallaRequest{Costing: valhallaCostings[mode]}
	for _, point := range points {
		request.Locations = append(request.Locations, valhallaLocation{Lat: point.Lat(), Lon: point.Lon()})
	}
	if options.Shortest {
		request.CostingOptions = map[string]map[string]bool{request.Costing: {"shortest": true}}
	}
	if options.Traffic {
		request.DateTime = map[string]int{"type": 0} // leave now
	}
	return request
}

// post decodes the reply, unless it says that there is no way.
func (v valhalla) post(ctx context.Context, path string, request valhallaRequest, into any) (found bool, err error) {
	body, err := json.Marshal(request)
	if err != nil {
		return false, err
	}
	r, err := v.send(ctx, path, nil, body)
	if err != nil {
		return false, err
	}
	var refusal struct {
		Code int `json:"error_code"`
	}
	if r.status == http.StatusBadRequest && json.Unmarshal(r.body, &refusal) == nil && slices.Contains(valhallaNoWay, refusal.Code) {
		return false, nil
	}
	err = v.decode(r, into)
	return err == nil, err
}

func (v valhalla) isolines(ctx context.Context, request IsolineRequest) ([]orb.MultiPolygon, error) {
	metric, unitSize := "time", 60.0 // minutes
	if request.ByDistance {
		metric, unitSize = "distance", 1000 // kilometres
	}
	return isolinesInParts(request.Ranges, valhallaMaxContours, func(ranges []int) ([]orb.MultiPolygon, error) {
		ask := newValhallaRequest([]orb.Point{request.Source}, request.Mode, request.Options)
		ask.Polygons, ask.Reverse, ask.Generalize = true, request.Options.Reverse, request.Options.ToleranceMetres
		for _, r := range ranges {
			ask.Contours = append(ask.Contours, map[string]float64{metric: float64(r) / unitSize})
		}
		var answer contours
		if found, err := v.post(ctx, "isochrone", ask, &answer); !found {
			return make([]orb.MultiPolygon, len(ranges)), err
		}
		areas, ok := answer.areas(ranges, unitSize)
		if !ok {
			return nil, v.malformed()
		}
		return areas, nil
	})
}

func (v valhalla) route(ctx context.Context, request RouteRequest) (Route, error) {
	return routeInParts(request.Waypoints, valhallaMaxLocations, func(waypoints []orb.Point) (Route, error) {
		ask := newValhallaRequest(waypoints, request.Mode, request.Options)
		ask.Units, ask.DirectionsType = "kilometers", "none"
		var answer struct {
			Trip struct {
				Summary struct{ Length, Time float64 }
				Legs    []struct{ Shape string }
			}
		}
		if found, err := v.post(ctx, "route", ask, &answer); !found {
			return Route{}, err
		}
		route := Route{Metres: answer.Trip.Summary.Length * 1000, Seconds: answer.Trip.Summary.Time}
		for _, leg := range answer.Trip.Legs {
			positions, _, err := valhallaShapes.DecodeCoords([]byte(leg.Shape))
			if err != nil {
				return Route{}, v.malformed()
			}
			for _, latLon := range positions {
				route.Shape = append(route.Shape, orb.Point{latLon[1], latLon[0]})
			}
		}
		if !isShape(route.Shape) {
			return Route{}, v.malformed()
		}
		return route, nil
	})
}
