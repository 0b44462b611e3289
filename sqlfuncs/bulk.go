package sqlfuncs

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"cdbquota/engine/fn"
	"cdbquota/engine/parse"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/rating"
	"cdbquota/sqlfuncs/provider"
	"cdbquota/store/ledger"
)

const (
	bulkName = "cdb_bulk_geocode_street_point"
	// MaxBatchSize is the bulk geocoder's largest batch_size, and its default.
	MaxBatchSize = 5000
	// bulkRowBytes is about what one result takes in memory.
	bulkRowBytes = 256
)

func bulkFunctions() []function {
	bulk := function{
		name: bulkName,
		description: "Geocodes the rows of a query, which has a cartodb_id; the column arguments are SQL expressions over them. " +
			"Costs 1 hires_geocoder per row with a street, all reserved first.",
		args: []fn.Arg{
			arg("query", types.Text), arg("street_column", types.Text), optional("city_column", types.Text, nullDefault),
			optional("state_column", types.Text, nullDefault), optional("country_column", types.Text, nullDefault),
			optional("batch_size", types.Int4, nullDefault),
		},
		returns: geocodingType, set: true, costArgs: []string{"query", "street_column"},
		needs: rating.Editor, effect: spends, bridged: true,
	}
	twin := bulk.safeTwin()
	bulk.rows = func(c *conn, args []types.Value) ([]types.Value, error) { return (&bulkJob{conn: c}).run(args) }
	twin.rows = func(c *conn, args []types.Value) ([]types.Value, error) {
		return (&bulkJob{conn: c, safe: true}).run(args)
	}
	return []function{bulk, twin}
}

// bulkJob is one call of the bulk geocoder.
type bulkJob struct {
	*conn
	safe bool
	// searches has a cartodb_id and then the four parts of an address in each row.
	searches [][]types.Value
	// admitted is true once the rate limit has counted the job.
	admitted bool
}

func (j *bulkJob) run(args []types.Value) ([]types.Value, error) {
	batchSize := MaxBatchSize
	if !args[5].IsNull() {
		if batchSize = int(args[5].Int()); batchSize < 1 || batchSize > MaxBatchSize {
			return nil, invalid("batch_size must be between 1 and %d", MaxBatchSize)
		}
	}
	if err := j.read(args[0].Str(), args[1:5]); err != nil {
		return nil, err
	}
	return j.spend(batchSize, 0)
}

// cost counts the searches that have a street.
func (j *bulkJob) cost() (rows int64) {
	for _, search := range j.searches {
		if trim(search[1]) != "" {
			rows++
		}
	}
	return rows
}

// spend geocodes the searches, once they and that many later rows are prepaid.
func (j *bulkJob) spend(batchSize int, laterRows int64) ([]types.Value, error) {
	if j.dryRun() {
		j.tally.add(rating.Geocoder, rating.Int(j.cost()))
		return j.rehearse()
	}
	concurrency, err := j.prepay(j.cost() + laterRows)
	if err != nil {
		return nil, j.refuse(translate(err))
	}
	return j.geocode(min(concurrency, batchSize))
}

// refuse returns the error that ends the job with no rows, or nil if it is forgiven.
func (j *bulkJob) refuse(err error) error {
	if j.safe && j.forgive(err) {
		return nil
	}
	return err
}

// read runs the query once, before anything is spent.
func (j *bulkJob) read(query string, columns []types.Value) error {
	sql, err := j.searchSQL(query, columns)
	if err == nil {
		_, j.searches, err = j.session.Query(sql)
	}
	if err != nil {
		return nestedError(err, bulkName)
	}
	return j.session.Grow(int64(len(j.searches)) * bulkRowBytes)
}

// searchSQL puts the caller's texts into one query. Each is first parsed alone,
// so none can reach beyond its brackets; a line break ends any comment in it.
func (j *bulkJob) searchSQL(query string, columns []types.Value) (string, error) {
	statements, err := parse.SQL(query, parse.DefaultLimits)
	if err != nil {
		return "", err
	}
	if len(statements) != 1 || statements[0].GetStmt().GetSelectStmt() == nil {
		return "", invalid("query must be one SELECT statement")
	}
	query = query[statements[0].GetStmtLocation():]
	if length := statements[0].GetStmtLen(); length > 0 {
		query = query[:length]
	}
	list := []string{"cartodb_id::integer"}
	for _, column := range columns {
		expression := "NULL"
		if !column.IsNull() {
			expression = column.Str()
			if _, err := parse.Expr(expression); err != nil {
				return "", err
			}
		}
		list = append(list, "("+expression+"\n)::text")
	}
	if j.dryRun() {
		// This free call has the planner refuse a query whose rows have no bound.
		list = append(list, "cdb_geocode_street_point(NULL)")
	}
	return fmt.Sprintf("SELECT %s FROM (%s\n) AS _x", strings.Join(list, ", "), query), nil
}

// prepay reserves the whole cost, and returns the provider's concurrency.
func (j *bulkJob) prepay(rows int64) (concurrency int, err error) {
	if rows == 0 {
		return 1, nil
	}
	p, err := j.providerOf(geocoding)
	if err != nil {
		return 0, err
	}
	err = j.account.Prepay([]ledger.Cost{{Service: rating.Geocoder, Amount: rating.Int(rows)}})
	if short, ok := errors.AsType[*ledger.QuotaError](err); ok {
		return 0, sqlerr.New(sqlerr.ConfigurationLimitExceeded, "Remaining quota: %s. Estimated cost: %d", short.Remaining(), rows).
			WithDetail("%s", quotaFigures(short))
	}
	return p.Concurrency(), err
}

func (j *bulkJob) rehearse() ([]types.Value, error) {
	results := make([]types.Value, len(j.searches))
	for i, search := range j.searches {
		var err error
		if results[i], err = geocodingRow(search[0], provider.Place{Found: true}); err != nil {
			return nil, err
		}
	}
	return results, nil
}

// geocode keeps up to concurrency calls in flight, and the rows in their order.
func (j *bulkJob) geocode(concurrency int) ([]types.Value, error) {
	results := make([]types.Value, 0, len(j.searches))
	var window []*ticket
	for next := 0; len(results) < len(j.searches); {
		if next < len(j.searches) && len(window) < concurrency {
			t, err := j.begin(j.searches[next])
			if err != nil {
				return nil, j.refuse(err)
			}
			window, next = append(window, t), next+1
			continue
		}
		result, err := j.finish(j.searches[len(results)][0], window[0])
		if err != nil {
			return nil, err
		}
		results, window = append(results, result), window[1:]
	}
	return results, nil
}

// begin starts the call for one row.
func (j *bulkJob) begin(search []types.Value) (*ticket, error) {
	if err := cmp.Or(context.Cause(j.session.Context()), j.require(rating.Editor, "function", bulkName)); err != nil {
		return nil, err
	}
	id, address := search[0], addressArg(search[1:])
	if address.Street == "" {
		return j.start(geocoding, order{}), nil
	}
	o := order{credits: 1, detail: bulkName, continues: j.admitted}
	o.fetch = func(ctx context.Context, p *provider.Provider) ([]types.Value, error) {
		place, err := p.Geocode(ctx, address)
		if err != nil {
			return nil, err
		}
		result, err := geocodingRow(id, place)
		return []types.Value{result}, err
	}
	t := j.start(geocoding, o)
	forgivable := j.safe && j.admitted // finish deals with it, as with a provider's failure
	if t.refused() && !forgivable {
		return nil, translate(t.purchase.err)
	}
	j.admitted = true
	return t, nil
}

// finish returns a row's result. One that was blank, or is forgiven, has no geometry.
func (j *bulkJob) finish(id types.Value, t *ticket) (types.Value, error) {
	if !t.free {
		values, err := j.collect(t.await())
		if err == nil {
			return values[0], nil
		}
		if !j.safe || !j.forgive(err) {
			return types.Null, err
		}
	}
	return row(geocodingType, id, types.Null, types.Null), nil
}

func geocodingRow(id types.Value, place provider.Place) (types.Value, error) {
	var metadata struct {
		Precision *string `json:"precision"`
		Relevance float64 `json:"relevance"`
		MatchType *string `json:"match_type"`
	}
	if place.Found {
		metadata.Precision, metadata.Relevance = new("interpolated"), place.Relevance
	}
	if place.Precise {
		metadata.Precision = new("precise")
	}
	if place.MatchType != "" {
		metadata.MatchType = &place.MatchType
	}
	text, err := json.Marshal(metadata)
	if err != nil {
		return types.Null, err
	}
	value, err := types.JSONB.ParseText(nil, string(text))
	return row(geocodingType, id, placeValue(place), value), err
}
