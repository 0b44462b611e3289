package sqlfuncs

import (
	"context"
	"strings"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/rating"
	"cdbquota/sqlfuncs/provider"
	"cdbquota/store/ledger"
)

// maxForgivenWarnings bounds the warnings of one statement's _exception_safe calls.
const maxForgivenWarnings = 100

// locationService is a service whose calls go to a provider.
type locationService struct {
	name      string
	operation provider.Operation
}

// order is a call whose arguments have been checked. The zero order is free and
// has an empty result.
type order struct {
	credits int
	// detail goes into the journal, so it never holds an address.
	detail string
	// continues marks a later row of a bulk call, which the rate limit counts once.
	continues bool
	// fetch may run on another goroutine. A scalar function's has exactly one value.
	fetch func(ctx context.Context, p *provider.Provider) ([]types.Value, error)
}

// rehearsalProvider answers in a dry run, unobserved, whatever the quota's provider is.
var rehearsalProvider = provider.NewSet(nil).Find(provider.StubName)

// purchase is an order whose credits are held.
type purchase struct {
	order    order
	provider *provider.Provider
	hold     ledger.Hold

	// complete sets the rest.
	values    []types.Value
	crossings []ledger.Crossing
	err       error
}

// place makes one call from start to end.
func (c *conn) place(f *function, args []types.Value) ([]types.Value, error) {
	o, err := f.order(c, args)
	switch {
	case err != nil:
		return nil, translate(err)
	case o.credits == 0:
		return f.empty(), nil
	case c.dryRun():
		c.tally.add(f.service.name, rating.Int(int64(o.credits)))
		return o.fetch(c.session.Context(), rehearsalProvider)
	}
	p := c.purchase(f.service, o)
	if p.err == nil {
		p.complete(c.session.Context())
	}
	return c.deliver(f, &p)
}

// purchase finds the order's provider and holds its credits, or sets err.
func (c *conn) purchase(service *locationService, o order) purchase {
	p := purchase{order: o}
	if p.provider, p.err = c.providerOf(service); p.err != nil {
		return p
	}
	call := ledger.Call{
		Service: service.name, Amount: rating.Int(int64(o.credits)),
		Detail: o.detail, Provider: p.provider.Name(), Continues: o.continues,
	}
	p.hold, p.err = c.account.Hold(call)
	// A call of ours in flight may yet fail and give its credits back. Waiting
	// also lets a job that runs out spend exactly what one call at a time would.
	if p.err != nil && c.flight.wait() {
		p.hold, p.err = c.account.Hold(call)
	}
	return p
}

// complete asks the provider, and charges if and only if it answered.
func (p *purchase) complete(ctx context.Context) {
	answered := false
	defer func() {
		if !answered { // also on a panic
			p.hold.Release()
		}
	}()
	if p.values, p.err = p.order.fetch(ctx, p.provider); p.err == nil {
		answered = true
		p.crossings, p.err = p.hold.Settle()
	}
}

// collect tells the client what a purchase has brought about, and returns its result.
func (c *conn) collect(p *purchase) ([]types.Value, error) {
	if p.err != nil {
		return nil, translate(p.err)
	}
	if !c.toldOfStub && p.provider.Synthetic() {
		c.toldOfStub = true
		c.notify(sqlerr.Notice, sqlerr.New(sqlerr.SuccessfulCompletion, "the stub provider returns synthetic geometry, not real places").
			WithHint("The operator chooses a real provider with cdb_set_quota."))
	}
	c.warnOf(p.crossings)
	return p.values, nil
}

func (c *conn) deliver(f *function, p *purchase) ([]types.Value, error) {
	values, err := c.collect(p)
	if err != nil && f.safe && c.forgive(err) {
		return f.empty(), nil
	}
	return values, err
}

// forgive turns a quota, rate or provider error into a warning, and reports whether err is one.
func (c *conn) forgive(err error) bool {
	e := sqlerr.From(err)
	if e.Code != sqlerr.ConfigurationLimitExceeded && e.Code != provider.Failure && e.Code != sqlerr.ObjectNotInPrerequisiteState {
		return false
	}
	switch c.forgiven++; {
	case c.forgiven <= maxForgivenWarnings:
		c.notify(sqlerr.Warning, e)
	case c.forgiven == maxForgivenWarnings+1:
		c.notify(sqlerr.Warning, sqlerr.New(sqlerr.GeneralWarning, "further failed calls of this statement are not reported"))
	}
	return true
}

func (c *conn) providerOf(service *locationService) (*provider.Provider, error) {
	quota := rating.QuotaOf(service.name)
	name := c.org.Provider(quota)
	p := c.service.providers.Find(name)
	if p != nil && p.Offers(service.operation) {
		return p, nil
	}
	problem := "is not configured"
	if p != nil {
		problem = "does not offer that service"
	}
	return nil, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "provider %q of %s %s", name, quota, problem).
		WithHint("The operator can add it to the --config file, or choose another with cdb_set_quota.")
}

// checkOffer refuses to give a quota a provider that is known to lack its service.
func (s *Service) checkOffer(quota, name string) error {
	for _, service := range []*locationService{geocoding, isolines, routing} {
		if p := s.providers.Find(name); service.name == quota && p != nil && !p.Offers(service.operation) {
			return invalid("provider %q does not offer %s", name, quota).
				WithHint("Valid names are: %s.", strings.Join(s.providers.Offering(service.operation), ", "))
		}
	}
	return nil
}

func (c *conn) warnOf(crossings []ledger.Crossing) {
	for _, crossing := range crossings {
		c.notify(sqlerr.Warning, crossingWarning(crossing))
	}
}
