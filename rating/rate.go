package rating

import (
	"cmp"
	"slices"
	"sort"
	"time"
)

// The kinds of rate.
const (
	APIRate     = "api"
	FeatureRate = "ai_feature"
	ModelRate   = "ai_model"
)

// MaxLead is how far ahead of the clock usage may be dated.
const MaxLead = 5 * time.Minute

// Epoch is the earliest time of any usage, and the date of the first rates.
var Epoch = time.Unix(0, 0).UTC()

// Rate is an API's weight, or a feature's or model's multiplier, from a time on.
type Rate struct {
	Kind, Name string
	Value      Amount
	From       time.Time
}

// Rates is a price list, sorted by kind, name and time. It is never changed in place.
type Rates []Rate

func compareRates(a, b Rate) int {
	return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Name, b.Name), a.From.Compare(b.From))
}

// DefaultRates returns the price list of a new ledger.
func DefaultRates() Rates {
	revised := time.Date(2024, time.March, 25, 0, 0, 0, 0, time.UTC)
	tenth, fifth := Micros(100_000), Micros(200_000)
	rates := Rates{
		{APIRate, "maps", tenth, Epoch},
		{APIRate, "maps", fifth, revised},
		{APIRate, "sql", Int(10), Epoch},
		{APIRate, "sql_widgets", Int(10), Epoch},
		{APIRate, "sql_widgets", Int(1), revised},
		{APIRate, "import", Int(10), Epoch},
		{APIRate, "lds", tenth, Epoch},
		{APIRate, "other", Int(0), Epoch},
		{FeatureRate, "agents", fifth, Epoch},
		{ModelRate, "claude-opus-4.6", Int(13), Epoch},
		{ModelRate, "claude-sonnet-4.6", Int(8), Epoch},
		{ModelRate, "gemini-3-pro", Int(6), Epoch},
		{ModelRate, "gemini-3-flash", Int(3), Epoch},
		{ModelRate, "gemini-2.5-pro", Int(5), Epoch},
		{ModelRate, "gemini-2.5-flash", Int(2), Epoch},
	}
	slices.SortFunc(rates, compareRates)
	return rates
}

// With returns the list with a rate added, in place of any for the same time.
func (r Rates) With(rate Rate) (Rates, error) {
	if kinds := []string{APIRate, FeatureRate, ModelRate}; !slices.Contains(kinds, rate.Kind) {
		return nil, Unknown("kind of rate", rate.Kind, kinds)
	}
	i, found := slices.BinarySearchFunc(r, rate, compareRates)
	rest := r[i:]
	if found {
		rest = rest[1:]
	}
	return slices.Concat(r[:i], Rates{rate}, rest), nil
}

// valueAt returns the rate in force at a time; what names it in an error.
func (r Rates) valueAt(kind, what, name string, at time.Time) (Amount, error) {
	wanted := Rate{Kind: kind, Name: name, From: at}
	i := sort.Search(len(r), func(i int) bool { return compareRates(r[i], wanted) > 0 }) - 1
	if i >= 0 && r[i].Kind == kind && r[i].Name == name {
		return r[i].Value, nil
	}
	var valid []string
	for _, rate := range r {
		if rate.Kind == kind && !rate.From.After(at) {
			valid = append(valid, rate.Name)
		}
	}
	return Amount{}, Unknown(what, name, slices.Compact(valid))
}

// APIUsage reports requests to one API.
type APIUsage struct {
	API      string
	Requests int64
	// Status is the HTTP status of the answers.
	Status int
	// Metadata requests are free. Cached ones cost as much as any other.
	Metadata, Cached bool
}

// PriceAPI returns what the requests take, at the rates of the given time.
func (r Rates) PriceAPI(u APIUsage, at time.Time) (Draws, error) {
	weight, err := r.valueAt(APIRate, "API", u.API, at)
	switch {
	case err != nil:
		return Draws{}, err
	case u.Requests < 0:
		return Draws{}, Invalidf("the number of requests must not be negative")
	case u.Status < 100 || u.Status > 599:
		return Draws{}, Invalidf("%d is not an HTTP status", u.Status)
	case u.Metadata || u.Status/100 != 2:
		return Draws{{Quota: Usage}}, nil
	}
	return Draws{{Usage, Int(u.Requests).Mul(weight)}}, nil
}

// AIUsage reports tokens that one feature spent on one model.
type AIUsage struct {
	Feature, Model string
	Tokens         int64
	// Managed is false for the organization's own model, which may have any name.
	Managed bool
}

// PriceAI returns what the tokens take, at the rates of the given time: usage
// units, then AI tokens if the model is managed.
func (r Rates) PriceAI(u AIUsage, at time.Time) (Draws, error) {
	feature, err := r.valueAt(FeatureRate, "AI feature", u.Feature, at)
	if err != nil {
		return Draws{}, err
	}
	if u.Tokens < 0 {
		return Draws{}, Invalidf("the number of tokens must not be negative")
	}
	units := Int(u.Tokens).Mul(Micros(1000)).Mul(feature)
	if !u.Managed {
		return Draws{{Usage, units}}, nil
	}
	model, err := r.valueAt(ModelRate, "managed model", u.Model, at)
	if err != nil {
		return Draws{}, err
	}
	return Draws{{Usage, units.Mul(model)}, {AITokens, Int(u.Tokens)}}, nil
}

// CheckOccurredAt refuses a time of usage that is before Epoch or too far ahead of now.
func CheckOccurredAt(at, now time.Time) error {
	switch {
	case at.Before(Epoch):
		return Invalidf("occurred_at must not be before %s", DayOf(Epoch))
	case at.After(now.Add(MaxLead)):
		return Invalidf("occurred_at must not be more than %.0f minutes ahead", MaxLead.Minutes())
	}
	return nil
}
