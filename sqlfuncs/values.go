package sqlfuncs

import (
	"time"

	"github.com/paulmach/orb"

	"cdbquota/engine/types"
	"cdbquota/engine/types/spatial"
	"cdbquota/rating"
	"cdbquota/sqlfuncs/provider"
)

// void is the result of a function that has none.
var void = types.NewString("")

func row(t *types.Type, fields ...types.Value) types.Value { return types.NewRow(t, fields) }

func amountValue(a rating.Amount) types.Value { return types.NewDecimal(a.Decimal()) }

func amountArg(v types.Value) (rating.Amount, error) { return rating.FromDecimal(v.Decimal()) }

func dayValue(d rating.Day) types.Value { return types.NewDate(d.Time()) }

func dayArg(name string, v types.Value) (rating.Day, error) {
	if v.IsInfiniteDate() {
		return 0, invalid("%s must be finite", name)
	}
	return rating.DayOf(v.Date()), nil
}

func textOrNull(text string) types.Value {
	if text == "" {
		return types.Null
	}
	return types.NewString(text)
}

// momentArg reads a time whose default is now(). That and NULL give the zero
// time, which the ledger takes as its own clock and leaves out of an idempotency
// key's arguments: a repeated call is the same call, though now() has moved on.
func (c *conn) momentArg(name string, v types.Value) (time.Time, error) {
	switch {
	case v.IsNull() || v.Int() == types.NewTime(c.session.Env().Now).Int():
		return time.Time{}, nil
	case v.IsInfiniteTime():
		return time.Time{}, invalid("%s must be finite", name)
	case v.Time().Before(rating.Epoch):
		return time.Time{}, invalid("%s must not be before %s", name, rating.DayOf(rating.Epoch))
	}
	return v.Time(), nil
}

// keyArg reads an idempotency key, and gives "" for none.
func keyArg(v types.Value) (string, error) {
	if !v.IsNull() && v.Str() == "" {
		return "", invalid("idempotency_key must not be empty").WithHint("Pass NULL for no key.")
	}
	return v.Str(), nil
}

func geometryField(name string, kind spatial.Kind) types.Field {
	return types.Field{Name: name, Type: types.Geometry, Typmod: spatial.Header{Kind: kind, SRID: spatial.WGS84}.Typmod()}
}

// pointArg reads a longitude and a latitude; a height is dropped.
func pointArg(name string, v types.Value) (orb.Point, error) {
	switch header := spatial.DecodeHeader(v.Str()); {
	case header.Kind != spatial.Point:
		return orb.Point{}, invalid("%s must be a point, not a %s", name, header.Kind).WithHint("ST_Centroid gives a point for any geometry.")
	case header.SRID != spatial.NoSRID && header.SRID != spatial.WGS84:
		return orb.Point{}, invalid("%s must have SRID %d, not %d", name, spatial.WGS84, header.SRID)
	}
	coords := v.Shape().Coords
	if len(coords) == 0 {
		return orb.Point{}, invalid("%s must not be an empty point", name)
	}
	point := orb.Point{coords[0], coords[1]}
	if !provider.OnEarth(point) {
		return orb.Point{}, invalid("%s is not on Earth", name).WithHint("X is a longitude from -180 to 180, and Y a latitude from -90 to 90.")
	}
	return point, nil
}

func pointValue(p orb.Point) types.Value { return types.NewPoint(p.Lon(), p.Lat(), spatial.WGS84) }

func lineShape(points []orb.Point) spatial.Shape {
	line := spatial.Shape{Header: spatial.Header{Kind: spatial.LineString}, Coords: make([]float64, 0, 2*len(points))}
	for _, p := range points {
		line.Coords = append(line.Coords, p.Lon(), p.Lat())
	}
	return line
}

func lineValue(points orb.LineString) types.Value {
	line := lineShape(points)
	line.SRID = spatial.WGS84
	return types.NewShape(line)
}

// areaValue returns a multipolygon, or NULL for an area with no parts.
func areaValue(area orb.MultiPolygon) types.Value {
	if len(area) == 0 {
		return types.Null
	}
	multi := spatial.Shape{Header: spatial.Header{Kind: spatial.MultiPolygon, SRID: spatial.WGS84}}
	for _, rings := range area {
		polygon := spatial.Shape{Header: spatial.Header{Kind: spatial.Polygon}}
		for _, ring := range rings {
			polygon.Parts = append(polygon.Parts, lineShape(ring))
		}
		multi.Parts = append(multi.Parts, polygon)
	}
	return types.NewShape(multi)
}
