package ledger

import (
	"strings"
	"time"

	"cdbquota/rating"
	"cdbquota/store/ledger/record"
)

const (
	maxRates    = 10_000
	maxRateYear = 9999
)

// Rates returns the price list, which the caller must not change.
func (l *Ledger) Rates() rating.Rates { return l.server.Load().Rates }

// SetRate adds a rate for all organizations; a zero From is now. A new name
// defines an API, feature or model. What is recorded keeps its price.
func (l *Ledger) SetRate(rate rating.Rate) error {
	if err := checkName("rate", rate.Name, maxLoginBytes); err != nil {
		return err
	}
	switch {
	case rate.Value.Sign() < 0:
		return rating.Invalidf("a rate must not be negative")
	case rate.From.Year() > maxRateYear:
		return rating.Invalidf("a rate must take effect by the year %d", maxRateYear)
	case !rate.From.IsZero() && rate.From.Before(rating.Epoch):
		rate.From = rating.Epoch // no usage is older
	}
	rate.Kind, rate.Name = strings.Clone(rate.Kind), strings.Clone(rate.Name)
	return l.update(func(t *txn) error {
		if rate.From.IsZero() {
			rate.From = t.now
		}
		rate.From = rate.From.UTC().Truncate(time.Microsecond)
		rates, err := l.Rates().With(rate)
		if err != nil {
			return err
		}
		if len(rates) > maxRates {
			return &LimitError{"rates", maxRates}
		}
		t.editServer(func(s *record.Server) { s.Rates = rates })
		return nil
	})
}
