package rating_test

import (
	"errors"
	"slices"
	"testing"
	"time"

	"cdbquota/rating"
)

func TestPriceAPI(t *testing.T) {
	revised := day("2024-03-25").Time()
	before := revised.Add(-time.Microsecond)
	for _, c := range []struct {
		usage rating.APIUsage
		at    time.Time
		want  string
	}{
		{rating.APIUsage{API: "maps", Requests: 124, Status: 200}, revised, "24.8"},
		{rating.APIUsage{API: "maps", Requests: 124, Status: 200}, before, "12.4"},
		{rating.APIUsage{API: "sql_widgets", Requests: 1, Status: 299}, revised, "1"},
		{rating.APIUsage{API: "sql_widgets", Requests: 1, Status: 200}, before, "10"},
		{rating.APIUsage{API: "lds", Requests: 50, Status: 200, Cached: true}, revised, "5"},
		{rating.APIUsage{API: "import", Requests: 1<<63 - 1, Status: 200}, revised, "92233720368547758070"},
		{rating.APIUsage{API: "other", Requests: 9, Status: 200}, revised, "0"},
		{rating.APIUsage{API: "sql", Requests: 1, Status: 304}, revised, "0"},
		{rating.APIUsage{API: "sql", Requests: 1, Status: 200, Metadata: true}, revised, "0"},
	} {
		draws, err := rating.DefaultRates().PriceAPI(c.usage, c.at)
		if got := draws.On(rating.Usage).String(); err != nil || got != c.want {
			t.Errorf("%+v: got %s, %v", c, got, err)
		}
	}
}

func TestPriceAI(t *testing.T) {
	for _, c := range []struct {
		model         string
		tokens        int64
		managed       bool
		units, counts string
	}{
		{"gemini-2.5-pro", 10000, true, "10", "10000"},
		{"claude-opus-4.6", 1, true, "0.0026", "1"},
		{"our-own", 10000, false, "2", "0"},
		{"claude-opus-4.6", 1000, false, "0.2", "0"},
	} {
		usage := rating.AIUsage{Feature: "agents", Model: c.model, Tokens: c.tokens, Managed: c.managed}
		draws, err := rating.DefaultRates().PriceAI(usage, day("2026-01-01").Time())
		if err != nil || draws.On(rating.Usage).String() != c.units || draws.On(rating.AITokens).String() != c.counts {
			t.Errorf("%+v: got %v, %v", c, draws, err)
		}
	}
}

func TestANewRateAppliesFromItsTime(t *testing.T) {
	from := day("2026-01-01").Time()
	rates, err := rating.DefaultRates().With(rating.Rate{Kind: rating.APIRate, Name: "tiles", Value: amount("3"), From: from})
	if err != nil {
		t.Fatal(err)
	}
	usage := rating.APIUsage{API: "tiles", Requests: 2, Status: 200}
	if draws, err := rates.PriceAPI(usage, from); err != nil || draws.On(rating.Usage).String() != "6" {
		t.Errorf("got %v, %v; want 6", draws, err)
	}
	_, err = rates.PriceAPI(usage, from.Add(-time.Second))
	invalid, ok := errors.AsType[*rating.InvalidError](err)
	if !ok || !slices.Equal(invalid.Valid, []string{"import", "lds", "maps", "other", "sql", "sql_widgets"}) {
		t.Errorf("before its time: %#v", err)
	}
}
