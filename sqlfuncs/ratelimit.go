package sqlfuncs

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/rating"
	"cdbquota/store/ledger"
)

// rateLimitSetter stores a limit, or removes it if nil, at one level.
type rateLimitSetter func(c *conn, user, org types.Value, service string, limit *rating.RateLimit) error

func rateLimitFunctions() []function {
	setter := func(level, whose string, set rateLimitSetter, nullable ...string) function {
		return function{
			name: "cdb_service_set_" + level + "_rate_limit",
			description: "Limits the geocoder, isolines or routing calls of " + whose +
				`, given {"limit": N, "period": SECONDS}, or NULL to remove the limit.`,
			args:    []fn.Arg{arg("username", types.Text), arg("orgname", types.Text), arg("service", types.Text), arg("rate_limit", types.JSON)},
			returns: types.Void, nullable: append(nullable, "rate_limit"),
			needs: rating.Operator, anywhere: true, effect: changes, bridged: true,
			eval: action(func(c *conn, args []types.Value) error {
				limit, err := rateLimitArg(args[3])
				if err != nil {
					return err
				}
				return set(c, args[0], args[1], args[2].Str(), limit)
			}),
		}
	}
	return []function{
		{
			name:        "cdb_service_get_rate_limit",
			description: "Returns the caller's rate limit for geocoder, isolines or routing, or NULL if there is none.",
			args:        []fn.Arg{arg("service", types.Text)},
			returns:     types.JSON, needs: rating.Guest, bridged: true, eval: getRateLimit,
		},
		setter("user", "one user", setUserRateLimit, "orgname"),
		setter("org", "each user of an organization", setOrgRateLimit, "username"),
		setter("server", "every user", setServerRateLimit, "username", "orgname"),
	}
}

func rateLimitArg(v types.Value) (*rating.RateLimit, error) {
	if v.IsNull() || strings.TrimSpace(v.Str()) == "null" {
		return nil, nil
	}
	var given struct{ Limit, Period *float64 }
	decoder := json.NewDecoder(strings.NewReader(v.Str()))
	decoder.DisallowUnknownFields()
	const exactIntegers = 1 << 53
	if decoder.Decode(&given) != nil || given.Limit == nil || given.Period == nil ||
		*given.Limit != math.Trunc(*given.Limit) || math.Abs(*given.Limit) > exactIntegers {
		return nil, invalid("rate_limit is not valid").WithHint(`Give {"limit": N, "period": SECONDS} with a whole N, or NULL to remove the limit.`)
	}
	limit := rating.RateLimit{Calls: int64(*given.Limit), Period: durationOf(*given.Period)}
	return &limit, limit.Check()
}

func getRateLimit(c *conn, args []types.Value) (types.Value, error) {
	limit, err := c.account.RateLimit(args[0].Str())
	if err != nil || limit == nil {
		return types.Null, err
	}
	seconds := strconv.FormatFloat(limit.Period.Seconds(), 'f', -1, 64)
	return types.NewString(`{"limit": ` + strconv.FormatInt(limit.Calls, 10) + `, "period": ` + seconds + `}`), nil
}

func setUserRateLimit(c *conn, user, org types.Value, service string, limit *rating.RateLimit) error {
	p, ok := c.service.ledger.Login(user.Str())
	if !ok {
		return &ledger.NotFoundError{Kind: "user", Name: user.Str()}
	}
	if !org.IsNull() && (p.Org() == nil || p.Org().Name() != org.Str()) {
		return invalid("user %q is not in organization %.100q", p.Name(), org.Str())
	}
	return c.service.ledger.SetUserRateLimit(p, service, limit)
}

func setOrgRateLimit(c *conn, _, name types.Value, service string, limit *rating.RateLimit) error {
	org, err := c.service.ledger.Org(name.Str())
	if err != nil {
		return err
	}
	return org.SetRateLimit(service, limit)
}

func setServerRateLimit(c *conn, _, _ types.Value, service string, limit *rating.RateLimit) error {
	return c.service.ledger.SetServerRateLimit(service, limit)
}
