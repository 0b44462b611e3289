package sqlfuncs

import (
	"cdbquota/engine/fn"
	"cdbquota/engine/schema"
	"cdbquota/engine/types"
	"cdbquota/rating"
	"cdbquota/store/ledger"
)

// view is a row of the table of views. Every role may read every view, and sees its own organization.
type view struct {
	name, description string
	columns           []types.Field
	// anywhere gives rows also to an operator who chose no organization.
	anywhere bool
	scan     func(c *conn, bounds []fn.Bound) (fn.Rows, error)
}

func (v view) forEngine() fn.View {
	return fn.View{
		Schema: schema.Public, Name: v.name, Description: v.description, Columns: v.columns,
		Scan: func(s fn.Session, bounds []fn.Bound) (fn.Rows, error) {
			c := connOf(s)
			if err := c.require(rating.Guest, "view", v.name); err != nil {
				return nil, err
			}
			if c.org == nil && !v.anywhere {
				return fn.RowsOf(nil), nil
			}
			rows, err := v.scan(c, bounds)
			return rows, translate(err)
		},
	}
}

func columnOf(t *types.Type) func(name string) types.Field {
	return func(name string) types.Field { return types.NewField(name, t) }
}

func allViews() []view {
	text, numeric, date, time := columnOf(types.Text), columnOf(types.Numeric), columnOf(types.Date), columnOf(types.Timestamptz)
	return []view{
		{
			name: "cdb_quotas", description: "Where each quota stands in its present period.", scan: scanQuotas,
			columns: []types.Field{
				text("service"), text("period"), numeric("quota"), numeric("used"), numeric("reserved"), numeric("remaining"), numeric("overage"),
				types.NewField("soft_limit", types.Bool), text("provider"), date("period_start"), date("period_end"), date("projected_exhaustion"),
				numeric("granted"),
			},
		},
		{
			name: "cdb_usage_events", description: "The journal: a row for each quota that a charge drew on.", scan: scanEvents,
			columns: []types.Field{
				time("occurred_at"), text("username"), text("service"), text("detail"), numeric("credits"), text("provider"), text("application_name"),
			},
		},
		{
			name: "cdb_usage_daily", description: "The journal's sums by UTC day, user and quota.", scan: scanDaily,
			columns: []types.Field{date("day"), text("username"), text("service"), numeric("credits")},
		},
		{
			name: "cdb_rates", description: "The API weights and AI multipliers, past and present.", scan: scanRates, anywhere: true,
			columns: []types.Field{text("kind"), text("name"), numeric("value"), time("effective_from")},
		},
		{
			name: "cdb_users", description: "The organization's users.", scan: scanUsers, anywhere: true,
			columns: []types.Field{text("name"), text("org"), text("role"), time("created_at")},
		},
		{
			name: "cdb_tokens", description: "The organization's live tokens.", scan: scanTokens,
			columns: []types.Field{text("name"), text("login"), text("role"), text("created_by"), time("created_at")},
		},
		{
			name: "cdb_reservations", description: "The reservations that still hold credits.", scan: scanReservations,
			columns: []types.Field{
				types.NewField("id", types.Int8), text("username"), text("service"), numeric("amount"), numeric("remaining"),
				time("created_at"), time("expires_at"),
			},
		},
	}
}

func rowsOf[T any](items []T, toRow func(T) []types.Value) fn.Rows {
	rows := make([][]types.Value, len(items))
	for i, item := range items {
		rows[i] = toRow(item)
	}
	return fn.RowsOf(rows)
}

func scanQuotas(c *conn, _ []fn.Bound) (fn.Rows, error) {
	quotas, err := c.org.Quotas()
	return rowsOf(quotas, func(q ledger.QuotaStatus) []types.Value {
		var period, start, end, exhaustion types.Value
		if q.Cycle != rating.NoCycle {
			period, start, end = types.NewString(q.Cycle.String()), dayValue(q.Period.Start), dayValue(q.Period.End)
		}
		if day, ok := q.ProjectedExhaustion(); ok {
			exhaustion = dayValue(day)
		}
		return []types.Value{
			types.NewString(q.Name), period, ifLimited(q, q.Limit), amountValue(q.Used), amountValue(q.Reserved), ifLimited(q, q.Remaining()),
			amountValue(q.Overage()), types.NewBool(q.Soft), textOrNull(q.Provider), start, end, exhaustion, amountValue(q.Granted),
		}
	}), err
}

func scanRates(c *conn, _ []fn.Bound) (fn.Rows, error) {
	return rowsOf(c.service.ledger.Rates(), func(r rating.Rate) []types.Value {
		return []types.Value{types.NewString(r.Kind), types.NewString(r.Name), amountValue(r.Value), types.NewTime(r.From)}
	}), nil
}

func scanUsers(c *conn, _ []fn.Bound) (fn.Rows, error) {
	return rowsOf(c.users(), func(p *ledger.Principal) []types.Value {
		return []types.Value{types.NewString(p.Name()), types.NewString(p.Org().Name()), types.NewString(p.Role().String()), types.NewTime(p.Created())}
	}), nil
}

func scanTokens(c *conn, _ []fn.Bound) (fn.Rows, error) {
	return rowsOf(c.org.Tokens(), func(p *ledger.Principal) []types.Value {
		return []types.Value{
			types.NewString(p.TokenName()), types.NewString(p.Name()), types.NewString(p.Role().String()),
			types.NewString(p.Maker().Name()), types.NewTime(p.Created()),
		}
	}), nil
}

func scanReservations(c *conn, _ []fn.Bound) (fn.Rows, error) {
	reservations, err := c.org.Reservations()
	return rowsOf(reservations, func(r ledger.Reservation) []types.Value {
		return []types.Value{
			types.NewInt(r.ID), types.NewString(r.User), types.NewString(r.Service), amountValue(r.Amount), amountValue(r.Remaining),
			types.NewTime(r.Created), types.NewTime(r.Expires),
		}
	}), err
}
