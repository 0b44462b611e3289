package sqlfuncs

import (
	"time"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/rating"
	"cdbquota/store/ledger"
)

// endOfTime is later than any entry, and within every range of days and times.
var endOfTime = time.Date(9999, time.December, 31, 0, 0, 0, 0, time.UTC)

// timeRange returns the closed range that the bounds on a view's first column
// leave to be read. moment gives the time of a value of that column.
func timeRange(bounds []fn.Bound, moment func(types.Value) time.Time) (from, to time.Time) {
	from, to = rating.Epoch, endOfTime
	for _, bound := range bounds {
		if bound.Column != 0 {
			continue
		}
		at := moment(bound.Value)
		if bound.Op[0] != '<' && at.After(from) {
			from = at
		}
		if bound.Op[0] != '>' && at.Before(to) {
			to = at
		}
	}
	return from, to
}

// rowsFrom reads a cursor as the statement asks for rows.
func rowsFrom[T any](cursor *ledger.Cursor[T], toRow func(T) []types.Value) fn.Rows {
	return fn.RowsFunc(func() ([]types.Value, error) {
		item, ok, err := cursor.Next()
		if !ok {
			return nil, translate(err)
		}
		return toRow(item), nil
	})
}

func scanEvents(c *conn, bounds []fn.Bound) (fn.Rows, error) {
	from, to := timeRange(bounds, types.Value.Time)
	if from.After(to) {
		return fn.RowsOf(nil), nil
	}
	return rowsFrom(c.org.Events(from, to), func(e ledger.Event) []types.Value {
		return []types.Value{
			types.NewTime(e.OccurredAt), types.NewString(e.User), types.NewString(e.Quota), types.NewString(e.Detail),
			amountValue(e.Credits), textOrNull(e.Provider), types.NewString(e.Application),
		}
	}), nil
}

func scanDaily(c *conn, bounds []fn.Bound) (fn.Rows, error) {
	from, to := timeRange(bounds, types.Value.Date)
	if from.After(to) {
		return fn.RowsOf(nil), nil
	}
	return rowsFrom(c.org.Daily(rating.DayOf(from), rating.DayOf(to)), func(u ledger.DailyUsage) []types.Value {
		return []types.Value{dayValue(u.Day), types.NewString(u.User), types.NewString(u.Quota), amountValue(u.Credits)}
	}), nil
}
