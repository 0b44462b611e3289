package provider

import (
	"context"
	"encoding/json"
	"net/url"

	"github.com/paulmach/orb"
)

// nominatim is OpenStreetMap's geocoder.
type nominatim struct{ *client }

func (n nominatim) geocode(ctx context.Context, address Address) (Place, error) {
	var places []struct {
		// The coordinates are numbers inside strings.
		Lat, Lon   json.Number
		Importance float64
		Category   string
		Rank       json.Number `json:"place_rank"`
	}
	query := url.Values{"q": {address.line()}, "format": {"jsonv2"}, "limit": {"1"}}
	if err := n.get(ctx, "search", query, &places); err != nil {
		return Place{}, err
	}
	if places == nil {
		return Place{}, n.malformed()
	}
	if len(places) == 0 {
		return Place{}, nil
	}
	best := places[0]
	lon, lonErr := best.Lon.Float64()
	lat, latErr := best.Lat.Float64()
	point := orb.Point{lon, lat}
	if lonErr != nil || latErr != nil || !OnEarth(point) {
		return Place{}, n.malformed()
	}
	rank, _ := best.Rank.Int64() // 0, and no match type, if absent
	match := nominatimMatch(rank, best.Category)
	return Place{
		Found: true, Point: point, Relevance: max(0, min(1, best.Importance)),
		Precise: match == matchStreetNumber || match == matchPointOfInterest, MatchType: match,
	}, nil
}

// nominatimMatch reads a search rank, which grows as the place gets smaller.
func nominatimMatch(rank int64, category string) string {
	switch {
	case rank >= 28 && (category == "place" || category == "building"):
		return matchStreetNumber
	case rank >= 28:
		return matchPointOfInterest
	case rank >= 26:
		return matchStreet
	case rank >= 20:
		return matchDistrict
	case rank >= 13:
		return matchLocality
	case rank >= 10:
		return matchCounty
	case rank >= 5:
		return matchState
	case rank == 4:
		return matchCountry
	}
	return ""
}
