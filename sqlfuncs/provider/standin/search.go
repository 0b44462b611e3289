package standin

import (
	"net/http"
	"strconv"
	"strings"
	"unicode/utf8"
)

// search answers a geocoding request with the matches that describe builds, put in an envelope.
func (s *Server) search(text string, describe func(lon, lat float64) object, envelope func(matches []object) any) (int, any) {
	s.mu.Lock()
	s.stats.Searches = append(s.stats.Searches, text)
	s.mu.Unlock()
	switch text {
	case "", Broken:
		return http.StatusBadRequest, object{"message": "Nothing to search for."}
	case Nowhere:
		return http.StatusOK, envelope([]object{})
	}
	return http.StatusOK, envelope([]object{describe(PointOf(text))})
}

func feature(kind string, coordinates any, properties object) object {
	return object{"type": "Feature", "geometry": object{"type": kind, "coordinates": coordinates}, "properties": properties}
}

func collection(features []object) any {
	return object{"type": "FeatureCollection", "features": features}
}

func (s *Server) nominatimSearch(r *http.Request) (int, any) {
	query := r.URL.Query()
	switch {
	case strings.HasPrefix(r.UserAgent(), "Go-http-client"): // the usage policy asks for an application's name
		return http.StatusForbidden, object{"error": "Access blocked"}
	case query.Get("format") != "jsonv2":
		return http.StatusBadRequest, object{"error": object{"code": 400, "message": "Parameter 'format' is not served."}}
	case query.Has("q") && (query.Has("street") || query.Has("city") || query.Has("country")):
		return http.StatusBadRequest, object{"error": object{"code": 400, "message": "Structured parameters cannot be used with 'q'."}}
	}
	return s.search(query.Get("q"), func(lon, lat float64) object {
		return object{
			"lon": strconv.FormatFloat(lon, 'f', -1, 64), "lat": strconv.FormatFloat(lat, 'f', -1, 64),
			"category": "place", "type": "house", "place_rank": 30, "importance": 0.9,
		}
	}, func(matches []object) any { return matches })
}

func (s *Server) peliasSearch(r *http.Request) (int, any) {
	return s.search(r.URL.Query().Get("text"), func(lon, lat float64) object {
		return feature("Point", []float64{lon, lat}, object{"layer": "address", "confidence": 0.9, "match_type": "exact", "accuracy": "point"})
	}, collection)
}

func (s *Server) mapboxForward(r *http.Request) (int, any) {
	text := r.URL.Query().Get("q")
	if utf8.RuneCountInString(text) > 256 || len(strings.Fields(text)) > 20 || strings.Contains(text, ";") {
		return http.StatusUnprocessableEntity, object{"message": "The query is too long or holds a semicolon."}
	}
	return s.search(text, func(lon, lat float64) object {
		return feature("Point", []float64{lon, lat}, object{
			"feature_type": "address", "match_code": object{"confidence": "high"},
			"coordinates": object{"longitude": lon, "latitude": lat, "accuracy": "rooftop"},
		})
	}, collection)
}
