package sqlfuncs

import (
	"time"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/rating"
	"cdbquota/store/ledger"
)

var idempotencyKeyArg = optional("idempotency_key", types.Text, nullDefault)

func usageFunctions() []function {
	occurredAt := optional("occurred_at", types.Timestamptz, "now()")
	functions := []function{
		{
			name:        "cdb_consume_quota",
			description: "Charges an amount of a service, for work done elsewhere, and returns it.",
			args:        []fn.Arg{arg("service", types.Text), arg("amount", types.Numeric), idempotencyKeyArg},
			eval:        consumeQuota,
		},
		{
			name:        "cdb_record_api_usage",
			description: "Charges usage units for requests to an API, and returns them. Only 2xx answers that are not metadata count.",
			args: []fn.Arg{
				arg("api", types.Text), optional("requests", types.Int8, "1"), optional("status", types.Int4, "200"),
				optional("metadata", types.Bool, "false"), optional("cached", types.Bool, "false"), occurredAt, idempotencyKeyArg,
			},
			eval: recordAPIUsage,
		},
		{
			name:        "cdb_record_ai_usage",
			description: "Charges usage units, and ai_tokens for a managed model, for tokens that were spent. Returns the units.",
			args: []fn.Arg{
				arg("feature", types.Text), arg("model", types.Text), arg("tokens", types.Int8),
				optional("managed", types.Bool, "true"), occurredAt, idempotencyKeyArg,
			},
			eval: recordAIUsage,
		},
	}
	for i := range functions {
		f := &functions[i]
		f.returns, f.nullable, f.needs, f.effect, f.bridged = types.Numeric, []string{occurredAt.Name}, rating.Editor, spends, true
		for _, a := range f.args {
			f.costArgs = append(f.costArgs, a.Name)
		}
	}
	return functions
}

// report is work done elsewhere, to be charged or, in a dry run, priced.
type report struct {
	// occurredAt and key are the arguments of those names.
	occurredAt, key types.Value
	// price returns the services that it draws on, the one whose amount is returned first.
	price  func(at time.Time) (rating.Draws, error)
	charge func(at time.Time, key string) (ledger.Receipt, error)
}

func consumeQuota(c *conn, args []types.Value) (types.Value, error) {
	service := args[0].Str()
	amount, err := amountArg(args[1])
	if err != nil {
		return types.Null, err
	}
	return c.file(report{
		key:    args[2],
		price:  func(time.Time) (rating.Draws, error) { return rating.Draws{{Quota: service, Amount: amount}}, nil },
		charge: func(_ time.Time, key string) (ledger.Receipt, error) { return c.account.Consume(service, amount, key) },
	})
}

func recordAPIUsage(c *conn, args []types.Value) (types.Value, error) {
	usage := rating.APIUsage{API: args[0].Str(), Requests: args[1].Int(), Status: int(args[2].Int()), Metadata: args[3].Bool(), Cached: args[4].Bool()}
	return c.file(report{
		occurredAt: args[5], key: args[6],
		price:  func(at time.Time) (rating.Draws, error) { return c.service.ledger.Rates().PriceAPI(usage, at) },
		charge: func(at time.Time, key string) (ledger.Receipt, error) { return c.account.RecordAPI(usage, at, key) },
	})
}

func recordAIUsage(c *conn, args []types.Value) (types.Value, error) {
	usage := rating.AIUsage{Feature: args[0].Str(), Model: args[1].Str(), Tokens: args[2].Int(), Managed: args[3].Bool()}
	return c.file(report{
		occurredAt: args[4], key: args[5],
		price:  func(at time.Time) (rating.Draws, error) { return c.service.ledger.Rates().PriceAI(usage, at) },
		charge: func(at time.Time, key string) (ledger.Receipt, error) { return c.account.RecordAI(usage, at, key) },
	})
}

// file charges a report and returns its amount.
func (c *conn) file(r report) (types.Value, error) {
	at, err := c.momentArg("occurred_at", r.occurredAt)
	if err != nil {
		return types.Null, err
	}
	key, err := keyArg(r.key)
	if err != nil {
		return types.Null, err
	}
	if c.dryRun() {
		return c.rehearseReport(r, at, key)
	}
	receipt, err := r.charge(at, key)
	c.warnOf(receipt.Crossings)
	return amountValue(receipt.Amount), err
}

// rehearseReport counts a report's cost, unless its key would make it a replay.
func (c *conn) rehearseReport(r report, at time.Time, key string) (types.Value, error) {
	now := c.service.ledger.Now()
	if at.IsZero() {
		at = now
	}
	if err := rating.CheckOccurredAt(at, now); err != nil {
		return types.Null, err
	}
	draws, err := r.price(at)
	if err != nil {
		return types.Null, err
	}
	if key != "" {
		used, err := c.org.KeyUsed(key)
		if err != nil || used || c.tally.keys[key] {
			return amountValue(draws[0].Amount), err
		}
		c.tally.keys[key] = true
		if err := c.session.Grow(types.ValueBytes + int64(len(key))); err != nil {
			return types.Null, err
		}
	}
	for _, draw := range draws {
		c.tally.add(draw.Quota, draw.Amount)
	}
	return amountValue(draws[0].Amount), nil
}
