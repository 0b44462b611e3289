// Package provider reaches the services that geocode, draw isolines and route.
// It knows nothing of quotas: a call that returns no error was answered, even
// if the answer is "no match", and the caller charges for it.
//
// Errors are *sqlerr.Error, or the cause of a context that ended. None holds a
// key, and none has an address in its message.
package provider

import (
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/simplify"
)

// Operation is a kind of work that a provider may offer.
type Operation string

// The operations.
const (
	Geocoding Operation = "geocode"
	Isolines  Operation = "isolines"
	Routing   Operation = "route"
)

// Mode is a way to travel.
type Mode string

// The modes.
const (
	Car     Mode = "car"
	Walk    Mode = "walk"
	Bicycle Mode = "bicycle"
)

// Address is what to look for. Only Street is required.
type Address struct{ Street, City, State, Country string }

// line joins the parts that are there, for a free-form search.
func (a Address) line() string {
	parts := []string{a.Street, a.City, a.State, a.Country}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", ")
}

// Place is a geocoder's answer. The zero Place is "no match".
type Place struct {
	Found bool
	Point orb.Point
	// Relevance runs from 0 to 1.
	Relevance float64
	// Precise is false for a position that was interpolated or is an area's centre.
	Precise bool
	// MatchType says what was found: street_number, street, locality and so on.
	MatchType string
}

// Options tune an isoline or a route.
type Options struct {
	// Reverse measures travel to the source, not from it.
	Reverse bool
	// Shortest prefers the shortest way to the fastest.
	Shortest bool
	Traffic  bool
	// ToleranceMetres is how far a simplified contour may stray; 0 leaves it to the provider.
	ToleranceMetres float64
	// MaxPoints bounds each ring of a contour; 0 is no bound.
	MaxPoints int
}

// IsolineRequest asks for the areas within reach of a point.
type IsolineRequest struct {
	Source orb.Point
	Mode   Mode
	// ByDistance makes Ranges metres. Otherwise they are seconds.
	ByDistance bool
	// Ranges are positive.
	Ranges  []int
	Options Options
}

// RouteRequest asks for the way through two or more points.
type RouteRequest struct {
	Waypoints []orb.Point
	Mode      Mode
	Options   Options
}

// Route is a router's answer. Shape is nil if there is no way.
type Route struct {
	Shape           orb.LineString
	Metres, Seconds float64
}

// A back end implements those of the following that its service offers.
type (
	geocoder interface {
		geocode(ctx context.Context, address Address) (Place, error)
	}
	isoliner interface {
		// isolines is given distinct, ascending ranges, and returns an area for each.
		isolines(ctx context.Context, request IsolineRequest) ([]orb.MultiPolygon, error)
	}
	router interface {
		route(ctx context.Context, request RouteRequest) (Route, error)
	}
)

// Observer is told of every call, with all its retries, when it ends. It is
// called from many goroutines.
type Observer func(provider string, operation Operation, took time.Duration, err error)

// Provider is one named service. It is safe for concurrent use. A method may
// be called only for an operation that it Offers.
type Provider struct {
	name        string
	concurrency int
	observe     Observer

	geocoder geocoder
	isoliner isoliner
	router   router
}

// Name returns the name that a quota refers to it by.
func (p *Provider) Name() string { return p.name }

// Synthetic reports whether its geometry is made up.
func (p *Provider) Synthetic() bool { return p.name == StubName }

// Concurrency returns how many calls are worth having in flight.
func (p *Provider) Concurrency() int { return p.concurrency }

// Offers reports whether it does that kind of work.
func (p *Provider) Offers(operation Operation) bool {
	switch operation {
	case Geocoding:
		return p.geocoder != nil
	case Isolines:
		return p.isoliner != nil
	default:
		return p.router != nil
	}
}

// Geocode looks for an address.
func (p *Provider) Geocode(ctx context.Context, address Address) (place Place, err error) {
	if p.observe != nil {
		defer p.report(Geocoding, time.Now(), &err)
	}
	return p.geocoder.geocode(ctx, address)
}

// Isolines returns an area for each range, in the request's order. An area is
// nil where the provider found nothing to reach.
func (p *Provider) Isolines(ctx context.Context, request IsolineRequest) (areas []orb.MultiPolygon, err error) {
	if p.observe != nil {
		defer p.report(Isolines, time.Now(), &err)
	}
	asked := request.Ranges
	request.Ranges = slices.Compact(slices.Sorted(slices.Values(asked)))
	distinct, err := p.isoliner.isolines(ctx, request)
	if err != nil {
		return nil, err
	}
	for _, area := range distinct {
		thin(area, request.Options.MaxPoints)
	}
	for _, r := range asked {
		i, _ := slices.BinarySearch(request.Ranges, r)
		areas = append(areas, distinct[i])
	}
	return areas, nil
}

// thin drops the least telling points of each ring that has more than maxPoints.
func thin(area orb.MultiPolygon, maxPoints int) {
	for _, polygon := range area {
		for i, ring := range polygon {
			if maxPoints > 0 && len(ring) > maxPoints {
				polygon[i] = simplify.VisvalingamKeep(maxPoints).Ring(ring)
			}
		}
	}
}

// Route finds the way through the waypoints, in their order.
func (p *Provider) Route(ctx context.Context, request RouteRequest) (route Route, err error) {
	if p.observe != nil {
		defer p.report(Routing, time.Now(), &err)
	}
	return p.router.route(ctx, request)
}

func (p *Provider) report(operation Operation, start time.Time, err *error) {
	p.observe(p.name, operation, time.Since(start), *err)
}

// Set is the providers of a server. It always has the stub.
type Set struct{ byName map[string]*Provider }

// NewSet returns a set that has the stub alone. The observer may be nil.
func NewSet(observe Observer) *Set {
	builtIn := &Provider{name: StubName, concurrency: 1, observe: observe, geocoder: stub{}, isoliner: stub{}, router: stub{}}
	return &Set{byName: map[string]*Provider{StubName: builtIn}}
}

// Find returns the provider of that name, or nil.
func (s *Set) Find(name string) *Provider { return s.byName[name] }

// Offering returns the sorted names of the providers that offer an operation.
func (s *Set) Offering(operation Operation) []string {
	names := slices.Sorted(maps.Keys(s.byName))
	return slices.DeleteFunc(names, func(name string) bool { return !s.byName[name].Offers(operation) })
}
