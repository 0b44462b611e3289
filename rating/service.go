package rating

// The names of the built-in quotas. Each is also the service that draws on it.
const (
	Isolines     = "isolines"
	Geocoder     = "hires_geocoder"
	Routing      = "routing"
	Observatory  = "observatory"
	LDS          = "lds"
	Usage        = "usage"
	AITokens     = "ai_tokens"
	Editors      = "editors"
	Viewers      = "viewers"
	APITokens    = "api_tokens"
	Maps         = "maps"
	PublicMaps   = "public_maps"
	Connections  = "connections"
	Applications = "applications"
)

// H3Isolines is a service with no quota of its own: it draws on Isolines and LDS.
const H3Isolines = "h3_isolines"

// StubProvider is the provider of a location service until another is set.
const StubProvider = "stub"

const ldsPerH3Isoline = 5

// Quota is the terms of one quota of an organization.
type Quota struct {
	Name  string
	Cycle Cycle
	Allowance
	Provider string
}

var builtInQuotas = []Quota{
	{Name: Isolines, Cycle: Monthly, Provider: StubProvider},
	{Name: Geocoder, Cycle: Monthly, Provider: StubProvider},
	{Name: Routing, Cycle: Monthly, Provider: StubProvider},
	{Name: Observatory, Cycle: Monthly, Provider: "data observatory"},
	{Name: LDS, Cycle: Annual, Allowance: Allowance{Unlimited: true}},
	{Name: Usage, Cycle: Annual, Allowance: Allowance{Unlimited: true, Soft: true}},
	{Name: AITokens, Cycle: Annual, Allowance: Allowance{Unlimited: true}},
	{Name: Editors, Allowance: Allowance{Unlimited: true}},
	{Name: Viewers, Allowance: Allowance{Unlimited: true}},
	{Name: APITokens, Allowance: Allowance{Unlimited: true}},
	{Name: Maps, Allowance: Allowance{Unlimited: true}},
	{Name: PublicMaps, Allowance: Allowance{Unlimited: true}},
	{Name: Connections, Allowance: Allowance{Unlimited: true}},
	{Name: Applications, Allowance: Allowance{Unlimited: true}},
}

// BuiltInQuota returns the terms that a new organization has for a built-in quota.
func BuiltInQuota(name string) (Quota, bool) {
	for i := range builtInQuotas {
		if builtInQuotas[i].Name == name {
			return builtInQuotas[i], true
		}
	}
	return Quota{}, false
}

// BuiltInNames returns the names of the built-in quotas, in the order of reports.
func BuiltInNames() []string {
	names := make([]string, len(builtInQuotas))
	for i, q := range builtInQuotas {
		names[i] = q.Name
	}
	return names
}

// ResourceKinds returns the quotas that count named resources.
func ResourceKinds() []string { return []string{Maps, PublicMaps, Connections, Applications} }

// Draw is an amount taken from one quota.
type Draw struct {
	Quota  string
	Amount Amount
}

// Draws is what one charge takes: first from its own quota, then from a shared
// one. A place that is not needed is the zero Draw.
type Draws [2]Draw

// DrawsOf returns what an amount of a service takes.
func DrawsOf(service string, amount Amount) Draws {
	switch service {
	case Geocoder, Isolines:
		return Draws{{service, amount}, {LDS, amount}}
	case H3Isolines:
		return Draws{{Isolines, amount}, {LDS, amount.Mul(Int(ldsPerH3Isoline))}}
	}
	return Draws{{service, amount}}
}

// QuotaOf returns the quota that a service draws on first.
func QuotaOf(service string) string {
	if service == H3Isolines {
		return Isolines
	}
	return service
}

// On returns the amount taken from a quota.
func (d Draws) On(quota string) Amount {
	for _, draw := range d {
		if draw.Quota == quota {
			return draw.Amount
		}
	}
	return Amount{}
}

// Cover pays for as much of the draws as it can from a reservation of a service.
// It reduces them in place, and returns what is left of the reservation. A
// reservation pays only as far as its service's own quota is drawn on.
func Cover(draws []Draw, service string, reserved Amount) Amount {
	var taken Amount
	for _, draw := range draws {
		if draw.Quota == QuotaOf(service) {
			taken = reserved.Min(draw.Amount)
		}
	}
	paid := DrawsOf(service, taken)
	for i := range draws {
		draws[i].Amount = draws[i].Amount.Beyond(paid.On(draws[i].Quota))
	}
	return reserved.Sub(taken)
}
