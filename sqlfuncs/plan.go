package sqlfuncs

import (
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/rating"
	"cdbquota/store/ledger"
)

func planFunctions() []function {
	org, service := arg("org", types.Text), arg("service", types.Text)
	return []function{
		{
			name:        "cdb_set_quota",
			description: "Sets an organization's quota; NULL is unlimited, and a NULL option keeps its value. A new name with a period defines a service.",
			args: []fn.Arg{
				org, service, arg("quota", types.Numeric), optional("soft_limit", types.Bool, nullDefault),
				optional("provider", types.Text, nullDefault), optional("period", types.Text, nullDefault),
			},
			returns: types.Void, nullable: []string{"quota"}, needs: rating.Operator, anywhere: true, effect: changes, eval: action(setQuota),
		},
		{
			name:        "cdb_grant_credits",
			description: "Raises an organization's quota for the present period alone, and returns the amount.",
			args:        []fn.Arg{org, service, arg("amount", types.Numeric), idempotencyKeyArg},
			returns:     types.Numeric, needs: rating.Operator, anywhere: true, effect: changes, bridged: true, eval: grantCredits,
		},
		{
			name:        "cdb_set_rate",
			description: "Sets the weight of an api, or the multiplier of an ai_feature or ai_model, from a time on. What is recorded keeps its price.",
			args: []fn.Arg{
				arg("kind", types.Text), arg("name", types.Text), arg("value", types.Numeric), optional("effective_from", types.Timestamptz, "now()"),
			},
			returns: types.Void, nullable: []string{"effective_from"},
			needs: rating.Operator, anywhere: true, effect: changes, bridged: true, eval: action(setRate),
		},
	}
}

func setQuota(c *conn, args []types.Value) error {
	org, err := c.managedOrg(args[0].Str())
	if err != nil {
		return err
	}
	change := ledger.QuotaChange{Service: args[1].Str()}
	quota, soft, provider, period := args[2], args[3], args[4], args[5]
	if !quota.IsNull() {
		limit, err := amountArg(quota)
		if err != nil {
			return err
		}
		change.Limit = &limit
	}
	if !soft.IsNull() {
		change.Soft = new(soft.Bool())
	}
	if !provider.IsNull() {
		change.Provider = new(provider.Str())
		if err := c.service.checkOffer(change.Service, provider.Str()); err != nil {
			return err
		}
	}
	if !period.IsNull() {
		if change.Cycle, err = rating.ParseCycle(period.Str()); err != nil {
			return err
		}
	}
	return org.SetQuota(change)
}

func grantCredits(c *conn, args []types.Value) (types.Value, error) {
	org, err := c.managedOrg(args[0].Str())
	if err != nil {
		return types.Null, err
	}
	amount, err := amountArg(args[2])
	if err != nil {
		return types.Null, err
	}
	key, err := keyArg(args[3])
	if err != nil {
		return types.Null, err
	}
	granted, err := org.Grant(args[1].Str(), amount, key)
	return amountValue(granted), err
}

func setRate(c *conn, args []types.Value) error {
	value, err := amountArg(args[2])
	if err != nil {
		return err
	}
	from, err := c.momentArg("effective_from", args[3])
	if err != nil {
		return err
	}
	return c.service.ledger.SetRate(rating.Rate{Kind: args[0].Str(), Name: args[1].Str(), Value: value, From: from})
}
