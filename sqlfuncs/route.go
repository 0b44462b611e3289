package sqlfuncs

import (
	"context"
	"math"
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/rating"
	"cdbquota/sqlfuncs/provider"
)

var (
	routing       = &locationService{name: rating.Routing, operation: provider.Routing}
	metresPerUnit = map[string]float64{"kilometers": 1000, "miles": 1609.344}
)

func routeFunctions() []function {
	const ending = ", by car, walk or bicycle: its shape, its length in kilometers or miles, and its duration in seconds. Costs 1 routing."
	settings := []fn.Arg{arg("mode", types.Text), optionsArg, optional("units", types.Text, "'kilometers'")}
	route := function{
		returns: routeType, nullable: []string{"origin", "destination", "waypoints", "mode", "options"},
		needs: rating.Editor, effect: spends, bridged: true, service: routing,
	}
	direct, through := route, route

	direct.name, direct.description = "cdb_route_point_to_point", "Finds the route between two points"+ending
	direct.args = append([]fn.Arg{arg("origin", types.Geometry), arg("destination", types.Geometry)}, settings...)
	direct.order = func(c *conn, args []types.Value) (order, error) { return c.orderRoute(direct.name, args[:2], args[2:]) }

	through.name, through.description = "cdb_route_with_waypoints", "Finds the route through two or more points in order"+ending
	through.args = append([]fn.Arg{arg("waypoints", types.Geometry.Array)}, settings...)
	through.order = func(c *conn, args []types.Value) (order, error) {
		if args[0].IsNull() {
			return order{}, nil
		}
		return c.orderRoute(through.name, args[0].Array().Elems, args[1:])
	}
	return []function{direct, through}
}

// orderRoute is given the mode, the options and the units as settings.
func (c *conn) orderRoute(name string, points, settings []types.Value) (order, error) {
	if slices.ContainsFunc(points, types.Value.IsNull) {
		return order{}, nil
	}
	request, err := c.routeRequest(points, settings[0], settings[1])
	if err != nil {
		return order{}, err
	}
	units := settings[2].Str()
	if err := oneOf("unit", units, "kilometers", "miles"); err != nil {
		return order{}, err
	}
	return order{credits: 1, detail: name, fetch: func(ctx context.Context, p *provider.Provider) ([]types.Value, error) {
		route, err := p.Route(ctx, request)
		if route.Shape == nil {
			return []types.Value{types.Null}, err
		}
		length := types.NewFloat(float64(float32(route.Metres / metresPerUnit[units])))
		duration := types.NewInt(int64(max(0, min(math.MaxInt32, math.Round(route.Seconds)))))
		return []types.Value{row(routeType, lineValue(route.Shape), length, duration)}, err
	}}, nil
}

func (c *conn) routeRequest(points []types.Value, mode, options types.Value) (request provider.RouteRequest, err error) {
	if len(points) < 2 {
		return request, invalid("a route needs at least two waypoints")
	}
	if limit := c.service.limits.Waypoints; len(points) > limit {
		return request, sqlerr.New(sqlerr.ProgramLimitExceeded, "a route may have at most %d waypoints, not %d", limit, len(points))
	}
	for _, value := range points {
		point, err := pointArg("each place on a route", value)
		if err != nil {
			return request, err
		}
		request.Waypoints = append(request.Waypoints, point)
	}
	if request.Mode, err = modeArg(mode, provider.Car, provider.Walk, provider.Bicycle); err != nil {
		return request, err
	}
	request.Options, err = readOptions(options)
	return request, err
}
