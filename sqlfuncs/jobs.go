package sqlfuncs

import (
	"maps"
	"math"
	"slices"
	"time"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/rating"
)

const estimateName = "cdb_estimate_cost"

var estimateType = types.RecordOf(
	types.NewField("service", types.Text), types.NewField("credits", types.Numeric), types.NewField("enough", types.Bool))

func jobFunctions() []function {
	return []function{
		{
			name:        estimateName,
			description: "Tells what a statement would cost, by service, and whether the quotas have room. It calls no provider and changes nothing.",
			args:        []fn.Arg{arg("statement", types.Text)},
			returns:     estimateType, set: true, needs: rating.Guest, rows: estimateCost,
		},
		{
			name:        "cdb_reserve_quota",
			description: "Holds credits for the caller, whose calls draw on them first, and returns the reservation's id.",
			args:        []fn.Arg{arg("service", types.Text), arg("amount", types.Numeric), optional("ttl", types.Interval, "'1 hour'")},
			returns:     types.Int8, needs: rating.Editor, effect: changes, bridged: true, eval: reserveQuota,
		},
		{
			name:        "cdb_release_quota",
			description: "Ends a reservation, and returns the credits that this frees.",
			args:        []fn.Arg{arg("id", types.Int8)},
			returns:     types.Numeric, needs: rating.Editor, effect: changes, bridged: true, eval: releaseQuota,
		},
	}
}

func estimateCost(c *conn, args []types.Value) ([]types.Value, error) {
	costs, err := c.price(func() error { return nestedError(c.session.Rehearse(args[0].Str()), estimateName) })
	if err != nil {
		return nil, err
	}
	enough, err := c.account.EnoughEach(costs)
	if err != nil {
		return nil, err
	}
	// H3 isolines are reported under isolines, the quota that they are charged to.
	credits, short := map[string]rating.Amount{}, map[string]bool{}
	for i, cost := range costs {
		quota := rating.QuotaOf(cost.Service)
		credits[quota] = credits[quota].Add(cost.Amount)
		short[quota] = short[quota] || !enough[i]
	}
	var rows []types.Value
	for _, quota := range slices.Sorted(maps.Keys(credits)) {
		rows = append(rows, row(estimateType, types.NewString(quota), amountValue(credits[quota]), types.NewBool(!short[quota])))
	}
	return rows, nil
}

func reserveQuota(c *conn, args []types.Value) (types.Value, error) {
	amount, err := amountArg(args[1])
	if err != nil {
		return types.Null, err
	}
	span := args[2].Span()
	seconds := (float64(span.Months)*30+float64(span.Days))*float64(types.SecondsPerDay) + float64(span.Micros)/float64(types.MicrosPerSecond)
	id, err := c.account.Reserve(args[0].Str(), amount, durationOf(seconds))
	return types.NewInt(id), err
}

// durationOf saturates, so that a span too long for a Duration is refused as too long.
func durationOf(seconds float64) time.Duration {
	const longest = math.MaxInt64 / 2
	return time.Duration(math.Round(max(-longest, min(longest, seconds*float64(time.Second)))))
}

func releaseQuota(c *conn, args []types.Value) (types.Value, error) {
	freed, err := c.account.ReleaseReservation(args[0].Int())
	return amountValue(freed), err
}
