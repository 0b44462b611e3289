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
	// unknownRows is how many rows to return where only the provider knows.
	unknownRows int
	guessed     bool
}

func (t *tally) add(service string, amount rating.Amount) {
	if service != "" && !amount.IsZero() {
		t.costs[service] = t.costs[service].Add(amount)
	}
}

func (t *tally) guessRows() int {
	t.guessed = true
	return t.unknownRows
}

// count makes one dry run.
func (c *conn) count(rehearse func() error, unknownRows int) (*tally, error) {
	outer := c.tally
	defer func() { c.tally = outer }()
	t := &tally{costs: map[string]rating.Amount{}, keys: map[string]bool{}, unknownRows: unknownRows}
	c.tally = t
	return t, rehearse()
}

// price returns what a statement would cost, sorted by service. Nobody knows
// how many cells an H3 isochrone will have, so a statement that draws one is
// run again with more of them: if it then costs more, it has no bound.
func (c *conn) price(rehearse func() error) ([]ledger.Cost, error) {
	few, err := c.count(rehearse, 1)
	if err != nil {
		return nil, err
	}
	if few.guessed {
		more, err := c.count(rehearse, 2)
		if err != nil {
			return nil, err
		}
		for service, amount := range more.costs {
			if amount.Cmp(few.costs[service]) > 0 {
				return nil, sqlerr.New(sqlerr.FeatureNotSupported, "the cost has no bound: it depends on the number of cells that cdb_h3_isochrone returns").
					WithHint("Store the cells in a table first.")
			}
		}
	}
	var costs []ledger.Cost
	for _, service := range slices.Sorted(maps.Keys(few.costs)) {
		costs = append(costs, ledger.Cost{Service: service, Amount: few.costs[service]})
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
