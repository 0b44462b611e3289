package datetime

import (
	"cmp"
	"context"
	"time"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

func registerClock(r *fn.Registry) {
	reading := func(name string, read func(*types.Env) time.Time) fn.Function {
		return fn.Scalar(name, types.Timestamptz, func(c *fn.Call, _ []types.Value) (types.Value, error) {
			return types.NewTime(read(c.Session.Env())), nil
		}).Stable()
	}
	transactionStart := func(env *types.Env) time.Time { return env.Now }
	r.AddFunctions(
		reading("now", transactionStart),
		reading("transaction_timestamp", transactionStart),
		reading("statement_timestamp", func(env *types.Env) time.Time { return cmp.Or(env.StatementTime, env.Now) }),
		reading("clock_timestamp", func(*types.Env) time.Time { return time.Now() }).Volatile(),
		fn.Scalar("timeofday", types.Text, func(c *fn.Call, _ []types.Value) (types.Value, error) {
			return types.NewString(time.Now().In(c.Session.Env().Location()).Format("Mon Jan 02 15:04:05.000000 2006 MST")), nil
		}).Volatile(),

		sleeper("pg_sleep", types.Float8, types.Value.Float),
		sleeper("pg_sleep_until", types.Timestamptz, func(v types.Value) float64 { return time.Until(v.Time()).Seconds() }),
		sleeper("pg_sleep_for", types.Interval, func(v types.Value) float64 {
			days, micros := v.Span().Length()
			return float64(days)*types.SecondsPerDay + float64(micros)/float64(types.MicrosPerSecond)
		}),
	)
}

// sleeper returns a function that waits, unless the statement is canceled or only rehearsed.
func sleeper(name string, arg *types.Type, seconds func(types.Value) float64) fn.Function {
	const longestSeconds = 1 << 32 // a Duration holds little more
	return fn.Scalar(name, types.Void, func(c *fn.Call, args []types.Value) (types.Value, error) {
		if wait := seconds(args[0]); wait > 0 && !c.Session.DryRun() {
			ctx := c.Session.Context()
			select {
			case <-time.After(time.Duration(min(wait, longestSeconds) * float64(time.Second))):
			case <-ctx.Done():
				return types.Null, context.Cause(ctx)
			}
		}
		return types.NewString(""), nil
	}, arg).Volatile()
}
