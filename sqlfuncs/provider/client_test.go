package provider

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/paulmach/orb"

	"cdbquota/engine/sqlerr"
	"cdbquota/sqlfuncs/provider/standin"
)

func startProvider(t *testing.T, kind string, lines ...string) (*Provider, *standin.Server) {
	t.Helper()
	server := standin.Start(kind)
	t.Cleanup(server.Close)
	set, err := load(t, server.Config("p", lines...), nil)
	if err != nil {
		t.Fatal(err)
	}
	return set.Find("p"), server
}

func TestAddressesArriveIntact(t *testing.T) {
	for _, kind := range []string{"nominatim", "pelias", "mapbox"} {
		p, _ := startProvider(t, kind)
		place, err := p.Geocode(t.Context(), Address{Street: "1/2 A&B St #3?x=%41+", City: "東京", Country: "Ελλάδα"})
		lon, lat := standin.PointOf("1/2 A&B St #3?x=%41+, 東京, Ελλάδα")
		want := Place{Found: true, Point: orb.Point{lon, lat}, Relevance: 0.9, Precise: true, MatchType: "street_number"}
		if err != nil || place != want {
			t.Errorf("%s gave %+v, %v; want %+v", kind, place, err, want)
		}
	}
}

func TestIsolinesOverTheLimitAreSplit(t *testing.T) {
	ranges := []int{600, 60, 1800, 120, 600, 240, 3600}
	for _, kind := range []string{"valhalla", "mapbox"} {
		for _, byDistance := range []bool{false, true} {
			p, server := startProvider(t, kind)
			areas, err := p.Isolines(t.Context(), IsolineRequest{Source: orb.Point{120, 40}, Mode: Walk, ByDistance: byDistance, Ranges: ranges})
			if err != nil || len(areas) != len(ranges) || server.Stats().Received != 2 {
				t.Fatalf("%s gave %d areas in %d requests: %v", kind, len(areas), server.Stats().Received, err)
			}
			for i, area := range areas {
				if got := (area.Bound().Right() - 120) / standin.DegreesPerRange; math.Abs(got-float64(ranges[i])) > 0.01 {
					t.Errorf("%s gave the area of %v for range %d", kind, got, ranges[i])
				}
			}
		}
	}
}

func TestRoutesOverTheLimitAreSplit(t *testing.T) {
	var waypoints []orb.Point
	for i := range 51 {
		waypoints = append(waypoints, orb.Point{120 + float64(i)/8, 40.5})
	}
	for _, kind := range []string{"valhalla", "mapbox"} {
		p, server := startProvider(t, kind)
		route, err := p.Route(t.Context(), RouteRequest{Waypoints: waypoints, Mode: Bicycle})
		if err != nil || !slices.Equal(route.Shape, waypoints) || server.Stats().Received != 3 {
			t.Errorf("%s gave %v in %d requests: %v", kind, route.Shape, server.Stats().Received, err)
		}
		if route.Metres != 50*standin.LegMetres || route.Seconds != 50*standin.LegSeconds {
			t.Errorf("%s gave %v m in %v s", kind, route.Metres, route.Seconds)
		}
	}
}

func TestMapboxRefusesWhatItCannotExpress(t *testing.T) {
	p, server := startProvider(t, "mapbox")
	for _, request := range []IsolineRequest{
		{Ranges: []int{90}},
		{Ranges: []int{60, 120, 180, 240, 3660}},
		{Ranges: []int{100_001}, ByDistance: true},
		{Ranges: []int{60}, Options: Options{Reverse: true}},
		{Ranges: []int{60}, Options: Options{Shortest: true}},
	} {
		request.Mode = Car
		if _, err := p.Isolines(t.Context(), request); !sqlerr.Is(err, sqlerr.InvalidParameterValue) || server.Stats().Received != 0 {
			t.Errorf("%+v gave %v after %d requests", request, err, server.Stats().Received)
		}
	}
}

func TestOnlyRefusalsAreRetriedAndErrorsKeepSecrets(t *testing.T) {
	for fault, wantRequests := range map[standin.Fault]int{
		standin.Throttled: 2, standin.Crashed: 2, standin.Banned: 1, standin.Down: 1, standin.Unauthorized: 1,
		standin.CutOff: 1, standin.Garbled: 1, standin.Hollow: 1, standin.Redirect: 1,
	} {
		p, server := startProvider(t, "mapbox", "retries = 1")
		server.Fail(fault, fault, fault)
		_, err := p.Geocode(t.Context(), Address{Street: "Privet"})
		if !sqlerr.Is(err, Failure) || server.Stats().Received != wantRequests {
			t.Fatalf("%s gave %v after %d requests, want %d", fault, err, server.Stats().Received, wantRequests)
		}
		if all := fmt.Sprintf("%+v", *sqlerr.From(err)); strings.Contains(all, "sk.stand") || strings.Contains(err.Error(), "Privet") {
			t.Errorf("%s gave away a secret: %s", fault, all)
		}
	}
}

func TestAReplyIsBounded(t *testing.T) {
	p, _ := startProvider(t, "pelias", "max_reply_bytes = 50")
	if _, err := p.Geocode(t.Context(), Address{Street: "a"}); err == nil || !strings.Contains(err.Error(), "too large") {
		t.Errorf("got %v", err)
	}
}

func TestPacingHoldsBackARequestUntilTheStatementEnds(t *testing.T) {
	p, server := startProvider(t, "pelias", "requests_per_second = 0.001")
	if _, err := p.Geocode(t.Context(), Address{Street: "a"}); err != nil {
		t.Fatal(err)
	}
	cause := errors.New("statement timeout")
	ctx, cancel := context.WithTimeoutCause(t.Context(), 20*time.Millisecond, cause)
	defer cancel()
	if _, err := p.Geocode(ctx, Address{Street: "b"}); !errors.Is(err, cause) || server.Stats().Received != 1 {
		t.Errorf("got %v after %d requests", err, server.Stats().Received)
	}
}

func TestGracefulStopLetsASentRequestFinishAndSendsNoOther(t *testing.T) {
	p, server := startProvider(t, "pelias")
	server.AwaitQuorum(2)
	ctx, stop := Graceful(t.Context())
	sent := make(chan error)
	go func() {
		_, err := p.Geocode(ctx, Address{Street: "sent"})
		sent <- err
	}()
	for server.Stats().InFlight == 0 {
		time.Sleep(time.Millisecond)
	}
	stop()
	if _, err := p.Geocode(ctx, Address{Street: "late"}); err == nil {
		t.Error("a request was made after the stop")
	}
	if _, err := p.Geocode(t.Context(), Address{Street: "completes the quorum"}); err != nil {
		t.Error(err)
	}
	if err := <-sent; err != nil || server.Stats().Received != 2 {
		t.Errorf("the request in flight gave %v; %d were received", err, server.Stats().Received)
	}
}

func TestTheObserverSeesEachCallOnce(t *testing.T) {
	server := standin.Start("nominatim")
	defer server.Close()
	var seen []string
	set, err := load(t, server.Config("osm"), func(name string, operation Operation, _ time.Duration, err error) {
		seen = append(seen, fmt.Sprint(name, " ", operation, " ", err != nil))
	})
	if err != nil {
		t.Fatal(err)
	}
	server.Fail(standin.Throttled, standin.Throttled)
	for _, street := range []string{"a", standin.Broken} {
		_, _ = set.Find("osm").Geocode(t.Context(), Address{Street: street})
	}
	if want := []string{"osm geocode false", "osm geocode true"}; !slices.Equal(seen, want) {
		t.Errorf("saw %q, want %q", seen, want)
	}
}
