package sqlfuncs

import (
	"context"
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/rating"
	"cdbquota/sqlfuncs/provider"
)

var (
	isolines   = &locationService{name: rating.Isolines, operation: provider.Isolines}
	h3Isolines = &locationService{name: rating.H3Isolines, operation: provider.Isolines}
)

func isolineFunctions() []function {
	contour := function{
		args:    []fn.Arg{arg("source", types.Geometry), arg("mode", types.Text), arg("range", types.Int4.Array), optionsArg},
		returns: isolineType, set: true, nullable: []string{"source", "mode", "range", "options"}, costArgs: []string{"range"},
		needs: rating.Editor, effect: spends, bridged: true, service: isolines,
	}
	distance, chrone, cells := contour, contour, contour

	distance.name = "cdb_isodistance"
	distance.description = "Draws the area within each range, in metres, of a point, by car or walk. Costs 1 isolines per range."
	distance.order = orderIsolines(distance.name, true)

	chrone.name = "cdb_isochrone"
	chrone.description = "Draws the area within each range, in seconds, of a point, by car or walk. Costs 1 isolines per range."
	chrone.order = orderIsolines(chrone.name, false)

	cells.name = "cdb_h3_isochrone"
	cells.description = "Lists the H3 cells within the ranges, in seconds, of a point, each under the smallest range that reaches it. Costs 1 isolines and 5 lds per range."
	cells.args = slices.Concat(contour.args[:3], []fn.Arg{optional("resolution", types.Int4, "8")})
	cells.returns, cells.service, cells.order, cells.variableRows = h3IsolineType, h3Isolines, orderCells, true

	return []function{distance, chrone, cells}
}

// isolineRequest reads the source, the mode and the ranges. The request has no
// ranges if the call is to be free.
func (c *conn) isolineRequest(args []types.Value) (request provider.IsolineRequest, err error) {
	source, mode, ranges := args[0], args[1], args[2]
	if source.IsNull() || ranges.IsNull() {
		return request, nil
	}
	if request.Mode, err = modeArg(mode, provider.Car, provider.Walk); err != nil {
		return request, err
	}
	if request.Source, err = pointArg("source", source); err != nil {
		return request, err
	}
	elems := ranges.Array().Elems
	if limit := c.service.limits.IsolineRanges; len(elems) > limit {
		return request, sqlerr.New(sqlerr.ProgramLimitExceeded, "an isoline call may have at most %d ranges, not %d", limit, len(elems))
	}
	for _, elem := range elems {
		if elem.Int() <= 0 {
			return request, invalid("every range must be a positive number")
		}
		request.Ranges = append(request.Ranges, int(elem.Int()))
	}
	return request, nil
}

func orderIsolines(name string, byDistance bool) func(*conn, []types.Value) (order, error) {
	return func(c *conn, args []types.Value) (order, error) {
		request, err := c.isolineRequest(args)
		if err != nil || len(request.Ranges) == 0 {
			return order{}, err
		}
		request.ByDistance = byDistance
		if request.Options, err = readOptions(args[3]); err != nil {
			return order{}, err
		}
		return order{credits: len(request.Ranges), detail: name, fetch: func(ctx context.Context, p *provider.Provider) ([]types.Value, error) {
			areas, err := p.Isolines(ctx, request)
			centre, rows := pointValue(request.Source), make([]types.Value, len(areas))
			for i, area := range areas {
				rows[i] = row(isolineType, centre, types.NewInt(int64(request.Ranges[i])), areaValue(area))
			}
			return rows, err
		}}, nil
	}
}

func orderCells(c *conn, args []types.Value) (order, error) {
	request, err := c.isolineRequest(args)
	if err != nil || len(request.Ranges) == 0 {
		return order{}, err
	}
	resolution, maxCells := int(args[3].Int()), c.service.limits.H3Cells
	if resolution < 0 || resolution > provider.MaxResolution {
		return order{}, invalid("resolution must be between 0 and %d", provider.MaxResolution)
	}
	find := func(ctx context.Context, p *provider.Provider) ([]provider.Cell, error) {
		return p.Cells(ctx, request, resolution, maxCells)
	}
	if c.dryRun() {
		find = func(context.Context, *provider.Provider) ([]provider.Cell, error) {
			return []provider.Cell{provider.HomeCell(request, resolution)}, nil
		}
	}
	return order{credits: len(request.Ranges), detail: "cdb_h3_isochrone", fetch: func(ctx context.Context, p *provider.Provider) ([]types.Value, error) {
		cells, err := find(ctx, p)
		rows := make([]types.Value, len(cells))
		for i, cell := range cells {
			rows[i] = row(h3IsolineType, types.NewInt(int64(cell.Range)), types.NewString(cell.Index.String()), types.NewInt(int64(cell.Seconds)))
		}
		return rows, err
	}}, nil
}
