package sqlfuncs

import (
	"context"
	"strings"
	"unicode"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/rating"
	"cdbquota/sqlfuncs/provider"
)

var geocoding = &locationService{name: rating.Geocoder, operation: provider.Geocoding}

func geocodeFunctions() []function {
	return []function{{
		name:        "cdb_geocode_street_point",
		description: "Finds the point of a street address, or NULL if there is no match. Costs 1 hires_geocoder; a NULL or blank searchtext is free.",
		args: []fn.Arg{
			arg("searchtext", types.Text), optional("city", types.Text, nullDefault),
			optional("state_province", types.Text, nullDefault), optional("country", types.Text, nullDefault),
		},
		returns: types.Geometry, nullable: []string{"searchtext"},
		needs: rating.Editor, effect: spends, bridged: true, service: geocoding, order: orderGeocode,
	}}
}

func orderGeocode(_ *conn, args []types.Value) (order, error) {
	address := addressArg(args)
	if address.Street == "" {
		return order{}, nil
	}
	return order{credits: 1, detail: "cdb_geocode_street_point", fetch: func(ctx context.Context, p *provider.Provider) ([]types.Value, error) {
		place, err := p.Geocode(ctx, address)
		return []types.Value{placeValue(place)}, err
	}}, nil
}

// addressArg reads a street, a city, a state and a country, any of them NULL.
func addressArg(parts []types.Value) provider.Address {
	return provider.Address{Street: trim(parts[0]), City: trim(parts[1]), State: trim(parts[2]), Country: trim(parts[3])}
}

// trim also drops the invisible characters that spreadsheets leave in a cell,
// so that nobody pays for an address that looks blank.
func trim(text types.Value) string {
	return strings.TrimFunc(text.Str(), func(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' })
}

func placeValue(place provider.Place) types.Value {
	if !place.Found {
		return types.Null
	}
	return pointValue(place.Point)
}
