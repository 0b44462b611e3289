package provider

import (
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/encoding/wkb"
	"github.com/paulmach/orb/geo"
	"github.com/paulmach/orb/planar"
	"github.com/peterstace/simplefeatures/geom"
	"github.com/uber/h3-go/v4"

	"cdbquota/engine/sqlerr"
)

func theStub() *Provider { return NewSet(nil).Find(StubName) }

func TestStubPointsAreRepeatableAndDistinct(t *testing.T) {
	seen := map[orb.Point]bool{}
	for i := range 10_000 {
		address := Address{Street: strconv.Itoa(i) + " Mill Lane"}
		first, _ := theStub().Geocode(t.Context(), address)
		second, _ := theStub().Geocode(t.Context(), address)
		if first != second || !first.Found || !OnEarth(first.Point) || seen[first.Point] {
			t.Fatalf("%v gave %v, then %v", address, first, second)
		}
		seen[first.Point] = true
	}
}

func TestStubCirclesAreValidEverywhere(t *testing.T) {
	quarter := int(math.Round(math.Pi / 2 * orb.EarthRadius))
	ranges := []int{1, 1000, 111_319, 111_320, 2_000_000, quarter - 1, quarter + 1, 15_000_000, 2*quarter - 5, math.MaxInt32}
	for _, lon := range []float64{-180, -179.999, 0, 2.17, 90, 179.9999999, 180} {
		for _, lat := range []float64{-90, -89.999, -45, 0, 41.38, 89, 90} {
			centre := orb.Point{lon, lat}
			areas, err := theStub().Isolines(t.Context(), IsolineRequest{Source: centre, Mode: Car, ByDistance: true, Ranges: ranges})
			if err != nil {
				t.Fatalf("around %v: %v", centre, err)
			}
			for i, area := range areas {
				g, err := geom.UnmarshalWKB(wkb.MustMarshal(area))
				if err != nil || !geom.Intersects(g, geom.XY{X: lon, Y: lat}.AsPoint().AsGeometry()) {
					t.Fatalf("%d m around %v is not a valid area that holds its centre: %v", ranges[i], centre, err)
				}
				if bound := area.Bound(); bound.Union(world) != world {
					t.Fatalf("%d m around %v leaves the map: %v", ranges[i], centre, bound)
				}
			}
		}
	}
}

func TestStubCirclesHaveTheirRadius(t *testing.T) {
	for _, centre := range []orb.Point{{2.17, 41.38}, {-70, -80}, {10, 89.999}} {
		areas, _ := theStub().Isolines(t.Context(), IsolineRequest{Source: centre, Mode: Walk, Ranges: []int{3600}})
		for _, point := range areas[0][0][0] {
			if metres := metresBetween(centre, point); math.Abs(point.Lat()) != 90 && math.Abs(metres-5000) > 0.01 {
				t.Fatalf("%v is %v m from %v, want an hour's walk of 5000", point, metres, centre)
			}
		}
	}
}

func TestStubRoutesFollowTheGreatCircle(t *testing.T) {
	for _, ends := range [][]orb.Point{{{2, 41}, {-74, 40}}, {{170, 0}, {-170, 0}}, {{0, 90}, {30, 10}}, {{0, 80}, {180, 80}}, {{0, 0}, {180, 0}}, {{1, 1}, {1, 1}}} {
		route, _ := theStub().Route(t.Context(), RouteRequest{Waypoints: ends, Mode: Bicycle})
		want := metresBetween(ends[0], ends[1])
		if !isShape(route.Shape) || len(route.Shape) < 2 || math.Abs(geo.LengthHaversine(route.Shape)-want) > 1 {
			t.Errorf("%v: the shape is %v m long, want %v", ends, geo.LengthHaversine(route.Shape), want)
		}
		if route.Metres != want || math.Abs(route.Seconds-want*3.6/15) > 0.001 {
			t.Errorf("%v: %v m in %v s", ends, route.Metres, route.Seconds)
		}
	}
}

func TestCellsAgreeWithH3sOwnFill(t *testing.T) {
	request := IsolineRequest{Source: orb.Point{2.17, 41.38}, Mode: Walk, Ranges: []int{1200, 600, 1200}}
	cells, err := theStub().Cells(t.Context(), request, 10, 10_000)
	if err != nil {
		t.Fatal(err)
	}
	areas, _ := theStub().Isolines(t.Context(), request)
	var outline h3.GeoLoop
	for _, point := range areas[0][0][0] {
		outline = append(outline, h3.NewLatLng(point.Lat(), point.Lon()))
	}
	var got []h3.Cell
	for _, cell := range cells {
		got = append(got, cell.Index)
		at := cell.Index.LatLng()
		centre := orb.Point{at.Lng, at.Lat}
		if inner := planar.MultiPolygonContains(areas[1], centre); inner != (cell.Range == 600) || inner != (cell.Seconds <= 600) {
			t.Errorf("%+v is in the wrong band", cell)
		}
		if walk := metresBetween(request.Source, centre) * 3.6 / 5; cell != cells[0] && math.Abs(walk-float64(cell.Seconds)) > 2 {
			t.Errorf("%+v is a walk of %v s", cell, walk)
		}
	}
	want := h3.PolygonToCells(h3.GeoPolygon{GeoLoop: outline}, 10)
	if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
		t.Errorf("got %d cells, want the %d of H3's fill", len(got), len(want))
	}
}

func TestCellsCoverThePolesAndTheAntimeridian(t *testing.T) {
	for _, source := range []orb.Point{{0, 90}, {45, -89.99}, {180, 10}} {
		cells, err := theStub().Cells(t.Context(), IsolineRequest{Source: source, Mode: Car, Ranges: []int{720}}, 8, 10_000)
		var covered float64
		for _, cell := range cells {
			covered += h3.CellAreaKm2(cell.Index)
		}
		if want := math.Pi * 10 * 10; err != nil || math.Abs(covered/want-1) > 0.05 {
			t.Errorf("around %v the cells cover %v km², want %v: %v", source, covered, want, err)
		}
	}
}

func TestCellsAreBounded(t *testing.T) {
	request := IsolineRequest{Source: orb.Point{2.17, 41.38}, Mode: Walk, Ranges: []int{1200}}
	cells, _ := theStub().Cells(t.Context(), request, 9, 1000)
	if _, err := theStub().Cells(t.Context(), request, 9, len(cells)); err != nil {
		t.Errorf("an exact fit: %v", err)
	}
	if _, err := theStub().Cells(t.Context(), request, 9, len(cells)-1); !sqlerr.Is(err, sqlerr.ProgramLimitExceeded) {
		t.Errorf("one cell too many: %v", err)
	}
	for _, request.Ranges[0] = range []int{100_000, 10_000_000, math.MaxInt32} {
		if _, err := theStub().Cells(t.Context(), request, MaxResolution, 1_000_000); !sqlerr.Is(err, sqlerr.ProgramLimitExceeded) {
			t.Errorf("%d s in the smallest cells: %v", request.Ranges[0], err)
		}
	}
}
