package sqlfuncs

import (
	"math"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/rating"
)

// The names by which the bridge's SQL reaches what this file adds for it.
const (
	HoldNoticesSetting = "cdb.hold_notices"
	NoticesFunction    = "_cdb_bridge_notices"
	BatchFunction      = "_cdb_bridge_geocode"
)

// maxHeldNotices bounds what a client that never fetches them can pile up.
const maxHeldNotices = 1000

// NoticeType is a row of NoticesFunction.
var NoticeType = types.RecordOf(
	types.NewField("severity", types.Text), types.NewField("code", types.Text), types.NewField("message", types.Text),
	types.NewField("detail", types.Text), types.NewField("hint", types.Text))

// BridgedFunction is a function that the bridge installs in PostgreSQL.
type BridgedFunction struct {
	fn.Function
	// Changes is true if a read-only transaction must refuse it.
	Changes bool
	// Bulk marks a bulk geocoder, whose query the bridge runs itself, and Safe an _exception_safe twin.
	Bulk, Safe bool
}

// Bridged returns the functions that ask about quota, spend it or guard a job,
// and need no table of this server.
func Bridged() []BridgedFunction {
	var bridged []BridgedFunction
	for _, f := range allFunctions() {
		if f.bridged {
			bridged = append(bridged, BridgedFunction{f.forEngine(), f.effect != reads, f.returns == geocodingType, f.safe})
		}
	}
	return bridged
}

func bridgeFunctions() []function {
	texts := types.Text.Array
	return []function{
		{
			name:        NoticesFunction,
			description: "For the bridge, since dblink passes on no notices: returns and forgets those that " + HoldNoticesSetting + " has kept.",
			returns:     NoticeType, set: true, needs: rating.Guest, anywhere: true, rows: takeNotices,
		},
		{
			name:        BatchFunction,
			description: "For the bridge: geocodes one batch of a bulk job, and keeps later_rows credits reserved for the connection's next batches.",
			args: []fn.Arg{
				arg("ids", types.Int4.Array), arg("streets", texts), arg("cities", texts), arg("states", texts), arg("countries", texts),
				arg("later_rows", types.Int8), arg("exception_safe", types.Bool),
			},
			returns: geocodingType, set: true, costArgs: []string{"streets"}, needs: rating.Editor, effect: spends, rows: geocodeBatch,
		},
	}
}

// notify sends a notice, or keeps it for the bridge.
func (c *conn) notify(severity sqlerr.Severity, e *sqlerr.Error) {
	if hold, _ := c.session.Setting(HoldNoticesSetting); hold != "on" {
		c.session.Notify(severity, e)
	} else if len(c.heldNotices) < maxHeldNotices {
		c.heldNotices = append(c.heldNotices, row(NoticeType, types.NewString(string(severity)), types.NewString(string(e.Code)),
			types.NewString(e.Message), textOrNull(e.Detail), textOrNull(e.Hint)))
	}
}

func takeNotices(c *conn, _ []types.Value) ([]types.Value, error) {
	notices := c.heldNotices
	if !c.dryRun() {
		c.heldNotices = nil
	}
	return notices, nil
}

// geocodeBatch prepays all that is left of the job with every batch, so a job
// that has had to reconnect is whole again before it spends more. The credits
// belong to the connection: no other can draw on them, and they end with it.
func geocodeBatch(c *conn, args []types.Value) ([]types.Value, error) {
	searches, err := batchArg(args[:5])
	if err != nil {
		return nil, err
	}
	laterRows := args[5].Int()
	if laterRows < 0 || laterRows > math.MaxInt64-MaxBatchSize {
		return nil, invalid("later_rows is out of range")
	}
	j := &bulkJob{conn: c, safe: args[6].Bool(), searches: searches}
	j.admitted = j.cost()+laterRows <= c.awaitedRows
	results, err := j.spend(MaxBatchSize, laterRows)
	if !c.dryRun() {
		c.jobGoesOn = len(results) > 0 && laterRows > 0
		if c.awaitedRows = 0; j.admitted {
			c.awaitedRows = laterRows
		}
	}
	return results, err
}

// batchArg turns an array for each column into rows.
func batchArg(columns []types.Value) ([][]types.Value, error) {
	size := len(columns[0].Array().Elems)
	if size > MaxBatchSize {
		return nil, invalid("a batch may have at most %d rows", MaxBatchSize)
	}
	rows := make([][]types.Value, size)
	for _, column := range columns {
		values := column.Array().Elems
		if len(values) != size {
			return nil, invalid("the arrays of a batch must be equally long")
		}
		for i, value := range values {
			rows[i] = append(rows[i], value)
		}
	}
	return rows, nil
}
