package standin

import (
	"encoding/json"
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/twpayne/go-polyline"
)

// Every leg of a route is as long and as slow as any other.
const (
	LegMetres  = 1500
	LegSeconds = 120
)

// DegreesPerRange is half the side of an isoline, which is a square, for each second or metre of its range.
const DegreesPerRange = 1e-5

type position struct{ Lon, Lat float64 }

func (p position) invalid() bool { return math.Abs(p.Lon) > 180 || math.Abs(p.Lat) > 90 }

func (p position) atSea() bool { return p.Lat < SeaLatitude }

// squares returns the contours around a point, largest first, as lines unless polygons are asked for.
func squares(at position, contours []float64, unitSize float64, polygons bool) any {
	var features []object
	for _, contour := range slices.Backward(contours) {
		d := contour * unitSize * DegreesPerRange
		w, e, s, n := at.Lon-d, at.Lon+d, at.Lat-d, at.Lat+d
		ring, properties := [][2]float64{{w, s}, {e, s}, {e, n}, {w, n}, {w, s}}, object{"contour": math.Round(contour*1000) / 1000}
		if polygons {
			features = append(features, feature("Polygon", [][][2]float64{ring}, properties))
		} else {
			features = append(features, feature("LineString", ring, properties))
		}
	}
	return collection(features)
}

type valhallaRequest struct {
	Locations []position
	Costing   string
	Contours  []struct{ Time, Distance float64 }
	Polygons  bool
	Units     string
}

// readValhalla returns a request, or the code of the error that refuses it.
func readValhalla(r *http.Request, minLocations, maxLocations int) (request valhallaRequest, errorCode int) {
	switch {
	case json.NewDecoder(r.Body).Decode(&request) != nil:
		return request, 100
	case len(request.Locations) < minLocations:
		return request, 120
	case !slices.Contains([]string{"auto", "bicycle", "pedestrian"}, request.Costing):
		return request, 125
	case slices.ContainsFunc(request.Locations, position.invalid):
		return request, 130
	case len(request.Locations) > maxLocations:
		return request, 150
	case len(request.Contours) > 4:
		return request, 152
	case slices.ContainsFunc(request.Locations, position.atSea):
		return request, 171
	}
	return request, 0
}

func valhallaError(code int) (int, any) {
	return http.StatusBadRequest, object{"error_code": code, "error": "Error " + strconv.Itoa(code), "status_code": 400, "status": "Bad Request"}
}

func valhallaIsochrone(r *http.Request) (int, any) {
	request, code := readValhalla(r, 1, 1)
	if code != 0 {
		return valhallaError(code)
	}
	var contours []float64
	unitSize := 60.0
	for _, contour := range request.Contours {
		if contour.Time > 120 || contour.Distance > 200 {
			return valhallaError(151)
		}
		if contour.Distance > 0 {
			unitSize = 1000
		}
		contours = append(contours, contour.Time+contour.Distance)
	}
	if len(contours) == 0 {
		return valhallaError(113)
	}
	slices.Sort(contours)
	return http.StatusOK, squares(request.Locations[0], contours, unitSize, request.Polygons)
}

func valhallaRoute(r *http.Request) (int, any) {
	request, code := readValhalla(r, 2, 20)
	if code != 0 {
		return valhallaError(code)
	}
	var legs []object
	for i, to := range request.Locations[1:] {
		from := request.Locations[i]
		shape := polyline.Codec{Dim: 2, Scale: 1e6}.EncodeCoords(nil, [][]float64{{from.Lat, from.Lon}, {to.Lat, to.Lon}})
		legs = append(legs, object{"shape": string(shape)})
	}
	length := float64(len(legs)) * LegMetres / 1000
	if request.Units == "miles" {
		length /= 1.609344
	}
	return http.StatusOK, object{"trip": object{"status": 0, "legs": legs, "summary": object{"length": length, "time": len(legs) * LegSeconds}}}
}

// readMapbox returns the positions of a request's path, or false if it or the profile is not valid.
func readMapbox(r *http.Request) ([]position, bool) {
	var positions []position
	for pair := range strings.SplitSeq(r.PathValue("coordinates"), ";") {
		lonText, latText, _ := strings.Cut(pair, ",")
		lon, lonErr := strconv.ParseFloat(lonText, 64)
		lat, latErr := strconv.ParseFloat(latText, 64)
		if lonErr != nil || latErr != nil || (position{lon, lat}).invalid() {
			return nil, false
		}
		positions = append(positions, position{lon, lat})
	}
	return positions, slices.Contains([]string{"driving", "driving-traffic", "walking", "cycling"}, r.PathValue("profile"))
}

func mapboxInvalid(message string) (int, any) {
	return http.StatusUnprocessableEntity, object{"code": "InvalidInput", "message": message}
}

func mapboxIsochrone(r *http.Request) (int, any) {
	positions, ok := readMapbox(r)
	query := r.URL.Query()
	if !ok || len(positions) != 1 || query.Has("contours_minutes") == query.Has("contours_meters") {
		return mapboxInvalid("One coordinate and one kind of contour are required.")
	}
	list, unitSize, most := query.Get("contours_minutes"), 60.0, 60
	if query.Has("contours_meters") {
		list, unitSize, most = query.Get("contours_meters"), 1, 100_000
	}
	var contours []float64
	previous := 0
	for text := range strings.SplitSeq(list, ",") {
		contour, err := strconv.Atoi(text)
		if err != nil || contour <= previous || contour > most || len(contours) == 4 {
			return mapboxInvalid("Contours must be at most four increasing whole numbers within the limit.")
		}
		contours, previous = append(contours, float64(contour)), contour
	}
	if positions[0].atSea() {
		return http.StatusOK, object{"code": "NoSegment", "message": "No road is near."}
	}
	return http.StatusOK, squares(positions[0], contours, unitSize, query.Get("polygons") == "true")
}

func mapboxDirections(r *http.Request) (int, any) {
	positions, ok := readMapbox(r)
	if !ok || len(positions) < 2 || len(positions) > 25 {
		return mapboxInvalid("Between 2 and 25 valid coordinates are required.")
	}
	if slices.ContainsFunc(positions, position.atSea) {
		return http.StatusOK, object{"code": "NoRoute", "routes": []object{}}
	}
	var lonLats, latLons [][]float64
	for _, p := range positions {
		lonLats, latLons = append(lonLats, []float64{p.Lon, p.Lat}), append(latLons, []float64{p.Lat, p.Lon})
	}
	legs := len(positions) - 1
	route := object{"geometry": string(polyline.EncodeCoords(latLons)), "distance": legs * LegMetres, "duration": legs * LegSeconds}
	if r.URL.Query().Get("geometries") == "geojson" {
		route["geometry"] = object{"type": "LineString", "coordinates": lonLats}
	}
	return http.StatusOK, object{"code": "Ok", "routes": []object{route}}
}
