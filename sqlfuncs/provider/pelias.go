package provider

import (
	"context"
	"net/url"
)

// pelias is the open successor of Mapzen Search.
type pelias struct{ *client }

var peliasMatches = map[string]string{
	"venue": matchPointOfInterest, "address": matchStreetNumber, "street": matchStreet, "postalcode": matchPostalCode,
	"neighbourhood": matchDistrict, "borough": matchDistrict, "locality": matchLocality, "localadmin": matchLocality,
	"county": matchCounty, "macrocounty": matchCounty, "region": matchState, "macroregion": matchState, "country": matchCountry,
}

type peliasProperties struct {
	Confidence float64
	Layer      string
	Accuracy   string
	MatchType  string `json:"match_type"`
}

func (p pelias) geocode(ctx context.Context, address Address) (Place, error) {
	return firstPlace(ctx, p.client, "v1/search", url.Values{"text": {address.line()}, "size": {"1"}},
		func(found peliasProperties) Place {
			return Place{
				Relevance: found.Confidence,
				Precise:   found.Accuracy == "point" && found.MatchType != "interpolated",
				MatchType: peliasMatches[found.Layer],
			}
		})
}
