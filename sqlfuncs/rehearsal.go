package sqlfuncs

import (
	"maps"
	"slices"

	"cdbquota/engine/sqlerr"
	"cdbquota/rating"
	"cdbquota/store/ledger"
)

const preflightSetting = "cdb.preflight"

// tally is what a dry run would have cost, by service.
type tally struct {
	costs map[string]rating.Amount
	// keys holds the idempotency keys that the run has used.
	keys map[string]bool
}

func (t *tally) add(service string, amount rating.Amount) {
	if service != "" && !amount.IsZero() {
		t.costs[service] = t.costs[service].Add(amount)
	}
}

// price makes a dry run, and returns what the statement would cost, sorted by service.
func (c *conn) price(rehearse func() error) ([]ledger.Cost, error) {
	outer := c.tally
	defer func() { c.tally = outer }()
	c.tally = &tally{costs: map[string]rating.Amount{}, keys: map[string]bool{}}
	if err := rehearse(); err != nil {
		return nil, err
	}
	var costs []ledger.Cost
	for _, service := range slices.Sorted(maps.Keys(c.tally.costs)) {
		costs = append(costs, ledger.Cost{Service: service, Amount: c.tally.costs[service]})
	}
	return costs, nil
}

// preflight reserves the statement's whole cost.
func (c *conn) preflight(rehearse func() error) error {
	if c.session.ReadOnly() { // its first paid call is refused
		return nil
	}
	costs, err := c.price(rehearse)
	if err != nil || len(costs) == 0 {
		return err
	}
	c.startSpending()
	err = translate(c.account.Prepay(costs))
	if sqlerr.Is(err, sqlerr.ConfigurationLimitExceeded) {
		return sqlerr.From(err).WithHint("%s refused the statement, and nothing was spent. cdb_estimate_cost shows its cost.", preflightSetting)
	}
	return err
}

// nestedError marks an error in SQL that came in an argument of the named
// function. Its position would point into the wrong text.
func nestedError(err error, name string) error {
	if err == nil {
		return nil
	}
	e := sqlerr.From(translate(err))
	e.Position = 0
	if e.Where == "" {
		e.Where = "SQL in an argument of " + name
	}
	return e
}
