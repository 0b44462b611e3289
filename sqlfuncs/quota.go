package sqlfuncs

import (
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/rating"
	"cdbquota/store/ledger"
)

var periodType = types.RecordOf(types.NewField("period_start", types.Date), types.NewField("period_end", types.Date))

func quotaFunctions() []function {
	return []function{
		{
			name:        "cdb_service_quota_info",
			description: "Lists the quota, use and provider of isolines, hires_geocoder, routing and observatory.",
			returns:     quotaInfoType, set: true, needs: rating.Guest, bridged: true, rows: quotaInfo(quotaInfoType),
		},
		{
			name:        "cdb_service_quota_info_batch",
			description: "Like cdb_service_quota_info, with the largest batch_size of each service.",
			returns:     quotaInfoBatchType, set: true, needs: rating.Guest, bridged: true, rows: quotaInfo(quotaInfoBatchType),
		},
		{
			name:        "cdb_enough_quota",
			description: "Tells whether every quota that a service draws on has room for that much now. It reserves nothing.",
			args:        []fn.Arg{arg("service", types.Text), arg("input_size", types.Numeric)},
			returns:     types.Bool, nullable: []string{"service", "input_size"}, needs: rating.Guest, bridged: true, eval: enoughQuota,
		},
		{
			name:        "cdb_quota_period",
			description: "Returns the first and last UTC day of the month or year, ending on reset_date's day, that holds a time.",
			args:        []fn.Arg{arg("reset_date", types.Date), arg("period", types.Text), arg("at", types.Timestamptz)},
			returns:     periodType, nullable: []string{"reset_date", "period", "at"},
			needs: rating.Guest, anywhere: true, stable: true, eval: quotaPeriod,
		},
	}
}

// quotaInfo lists CARTO's four services with the columns of t.
func quotaInfo(t *types.Type) func(*conn, []types.Value) ([]types.Value, error) {
	return func(c *conn, _ []types.Value) ([]types.Value, error) {
		quotas, err := c.org.Quotas()
		if err != nil {
			return nil, err
		}
		var rows []types.Value
		for _, q := range quotas {
			batchSize := int64(1)
			switch q.Name {
			case rating.Geocoder:
				batchSize = MaxBatchSize
			case rating.Isolines, rating.Routing, rating.Observatory:
			default:
				continue
			}
			fields := []types.Value{
				types.NewString(q.Name), ifLimited(q, q.Limit), amountValue(q.Used),
				types.NewBool(q.Soft), types.NewString(q.Provider), amountValue(rating.Int(batchSize)),
			}
			rows = append(rows, types.NewRow(t, fields[:len(t.Fields)]))
		}
		return rows, nil
	}
}

// ifLimited gives NULL for a figure that an unlimited quota does not have.
func ifLimited(q ledger.QuotaStatus, figure rating.Amount) types.Value {
	if q.Unlimited {
		return types.Null
	}
	return amountValue(figure)
}

func enoughQuota(c *conn, args []types.Value) (types.Value, error) {
	if args[0].IsNull() || args[1].IsNull() {
		return types.Null, nil
	}
	amount, err := amountArg(args[1])
	if err != nil {
		return types.Null, err
	}
	enough, err := c.account.Enough(args[0].Str(), amount)
	return types.NewBool(enough), err
}

func quotaPeriod(_ *conn, args []types.Value) (types.Value, error) {
	if args[0].IsNull() || args[1].IsNull() || args[2].IsNull() {
		return types.Null, nil
	}
	reset, err := dayArg("reset_date", args[0])
	if err != nil {
		return types.Null, err
	}
	cycle, err := rating.ParseCycle(args[1].Str())
	if err != nil {
		return types.Null, err
	}
	if args[2].IsInfiniteTime() {
		return types.Null, invalid("at must be finite")
	}
	period := rating.PeriodAt(reset, cycle, rating.DayOf(args[2].Time()))
	start, err := types.FitDate(dayValue(period.Start).Int())
	return row(periodType, start, dayValue(period.End)), err
}
