package provider

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"
	"github.com/paulmach/orb/planar"
	"github.com/uber/h3-go/v4"

	"cdbquota/engine/sqlerr"
)

// MaxResolution is that of the smallest H3 cells.
const MaxResolution = h3.MaxResolution

// Cell is an H3 cell within reach.
type Cell struct {
	Index h3.Cell
	// Range is the smallest of the request's ranges that reaches the cell's centre.
	Range   int
	Seconds int
}

// Cells returns the H3 cells whose centres lie in the isochrones, and the
// source's own, each once and ordered by time. Past maxCells it fails with 54000.
//
// A provider gives contours and no times, so a cell's time is its range scaled
// by its share of the straight distance to that contour's farthest point, and
// kept above the next smaller range.
func (p *Provider) Cells(ctx context.Context, request IsolineRequest, resolution, maxCells int) ([]Cell, error) {
	request.Ranges = slices.Compact(slices.Sorted(slices.Values(request.Ranges)))
	areas, err := p.Isolines(ctx, request)
	if err != nil {
		return nil, err
	}
	fill := cellFill{source: request.Source, resolution: resolution, maxCells: maxCells, seen: map[h3.Cell]bool{}}
	floor := 0
	for i, area := range areas {
		if len(area) > 0 {
			fill.bands = append(fill.bands, newBand(request.Source, area, floor, request.Ranges[i]))
		}
		floor = request.Ranges[i] + 1
	}
	if len(fill.bands) == 0 {
		return nil, nil
	}
	if err := fill.run(settling(ctx)); err != nil {
		return nil, err
	}
	slices.SortFunc(fill.cells, func(a, b Cell) int {
		return cmp.Or(cmp.Compare(a.Seconds, b.Seconds), cmp.Compare(a.Index, b.Index))
	})
	return fill.cells, nil
}

// HomeCell returns the source's own cell, which every answer has.
func HomeCell(request IsolineRequest, resolution int) Cell {
	return Cell{Index: h3.LatLngToCell(h3.NewLatLng(request.Source.Lat(), request.Source.Lon()), resolution), Range: slices.Min(request.Ranges)}
}

// band is one contour, and the times that its cells may have.
type band struct {
	area                   orb.MultiPolygon
	bound                  orb.Bound
	minSeconds, maxSeconds int
	reachMetres            float64
}

func newBand(source orb.Point, area orb.MultiPolygon, minSeconds, maxSeconds int) band {
	b := band{area: area, bound: area.Bound(), minSeconds: minSeconds, maxSeconds: maxSeconds, reachMetres: 1}
	for _, polygon := range area {
		for _, point := range polygon[0] {
			b.reachMetres = max(b.reachMetres, metresBetween(source, point))
		}
	}
	return b
}

// cellFill floods the contours from their outlines inwards. H3's own polygon
// fill cannot be canceled or bounded, and fails at the poles and on wide areas.
type cellFill struct {
	source               orb.Point
	resolution, maxCells int
	bands                []band

	seen  map[h3.Cell]bool
	cells []Cell
}

func (f *cellFill) run(ctx context.Context) error {
	// No cell is a quarter larger than the average, so this refuses only what could never fit.
	for _, b := range f.bands {
		if geo.Area(b.area) > 1.25*h3.HexagonAreaAvgM2(f.resolution)*float64(f.maxCells) {
			return f.tooMany()
		}
	}
	home := f.cellAt(f.source)
	f.seen[home] = true
	f.cells = append(f.cells, Cell{Index: home, Range: f.bands[0].maxSeconds, Seconds: f.bands[0].minSeconds})
	for _, b := range f.bands {
		for _, polygon := range b.area {
			for _, ring := range polygon {
				if err := f.trace(ctx, ring); err != nil {
					return err
				}
			}
		}
	}
	for i := 0; i < len(f.cells); i++ { //nolint:intrange // each visit may add cells
		if err := f.visitAround(ctx, f.cells[i].Index); err != nil {
			return err
		}
	}
	return nil
}

// trace visits the cells along an outline, so that no narrow part is missed.
func (f *cellFill) trace(ctx context.Context, ring orb.Ring) error {
	stepDegrees := h3.HexagonEdgeLengthAvgM(f.resolution) / 2 / orb.EarthRadius / degree
	var last h3.Cell
	for i, to := range ring[1:] {
		from := ring[i]
		east, north := to.Lon()-from.Lon(), to.Lat()-from.Lat()
		widest := math.Cos(min(math.Abs(from.Lat()), math.Abs(to.Lat())) * degree)
		if from.Lat()*to.Lat() < 0 {
			widest = 1
		}
		steps := max(1, math.Ceil(math.Hypot(east*widest, north)/stepDegrees))
		for step := 0.0; step < steps; step++ {
			cell := f.cellAt(orb.Point{from.Lon() + east*step/steps, from.Lat() + north*step/steps})
			if cell == last {
				continue
			}
			last = cell
			if err := f.visitAround(ctx, cell); err != nil {
				return err
			}
		}
	}
	return nil
}

func (f *cellFill) visitAround(ctx context.Context, centre h3.Cell) error {
	const seenPerCell = 8 // a cell and its neighbours, with one to spare
	for _, cell := range centre.GridDisk(1) {
		if cell != 0 && !f.seen[cell] {
			f.seen[cell] = true
			f.keepIfReached(cell)
		}
	}
	if len(f.cells) > f.maxCells || len(f.seen) > seenPerCell*f.maxCells {
		return f.tooMany()
	}
	return context.Cause(ctx)
}

func (f *cellFill) keepIfReached(cell h3.Cell) {
	at := cell.LatLng()
	centre := orb.Point{at.Lng, at.Lat}
	for _, b := range f.bands {
		if b.bound.Contains(centre) && planar.MultiPolygonContains(b.area, centre) {
			seconds := int(math.Round(float64(b.maxSeconds) * metresBetween(f.source, centre) / b.reachMetres))
			f.cells = append(f.cells, Cell{Index: cell, Range: b.maxSeconds, Seconds: max(b.minSeconds, min(b.maxSeconds, seconds))})
			return
		}
	}
}

func (f *cellFill) cellAt(p orb.Point) h3.Cell {
	return h3.LatLngToCell(h3.NewLatLng(p.Lat(), p.Lon()), f.resolution)
}

func (f *cellFill) tooMany() error {
	return sqlerr.New(sqlerr.ProgramLimitExceeded, "the isochrones hold more than %d H3 cells", f.maxCells).
		WithHint("Use a lower resolution or a smaller range.")
}
