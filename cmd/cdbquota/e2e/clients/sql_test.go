package clients

import (
	"database/sql"
	"errors"
	"testing"

	"github.com/lib/pq"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

// column returns the first value of each row.
func column[T any](t *testing.T, db *sql.DB, query string, args ...any) []T {
	t.Helper()
	rows, err := db.QueryContext(harness.Context(t), query, args...)
	harness.Must(t, err)
	defer rows.Close()
	var values []T
	for rows.Next() {
		var value T
		harness.Must(t, rows.Scan(&value))
		values = append(values, value)
	}
	harness.Must(t, rows.Err())
	return values
}

// runJob runs the job through database/sql, and returns the error that ends it.
func runJob(t *testing.T, db *sql.DB) error {
	j, ctx := readJob(t), harness.Context(t)
	_, err := db.ExecContext(ctx, j.Create)
	harness.Must(t, err)
	for _, street := range j.Streets {
		_, err = db.ExecContext(ctx, "INSERT INTO shops (street) VALUES ($1)", street)
		harness.Must(t, err)
	}
	want(t, "tables", column[string](t, db, j.Tables), []string{"shops"})
	want(t, "columns", column[string](t, db, "SELECT column_name FROM ("+j.Columns+") c"), []string{"id", "street", "rent", "the_geom"})
	for size, enough := range map[int]bool{quota: true, quota + 1: false} {
		want(t, "enough", column[bool](t, db, "SELECT cdb_enough_quota($1, $2)", "hires_geocoder", size), []bool{enough})
	}

	tx, err := db.BeginTx(ctx, nil)
	harness.Must(t, err)
	_, err = tx.ExecContext(ctx, j.Geocode)
	harness.Must(t, err)
	harness.Must(t, tx.Rollback())
	want(t, "located after a rollback", column[int](t, db, j.Count), []int{0})
	want(t, "used after a rollback", column[string](t, db, j.Used), []string{"3"})

	points := column[string](t, db, j.Geocode+" RETURNING the_geom")
	want(t, "geocoded", len(points), len(j.Streets))
	for _, point := range points {
		wantPoint(t, point)
	}
	want(t, "streets", column[string](t, db, "SELECT street FROM shops ORDER BY id"), j.Streets)
	_, refusal := db.ExecContext(ctx, j.Overspend)
	want(t, "used after a refusal", column[string](t, db, j.Used), []string{"10"})
	return refusal
}

func libPq(t *testing.T, login harness.Login) {
	// Alone among the clients, lib/pq insists on TLS unless it is told not to.
	db, err := sql.Open("postgres", login.URL()+"?sslmode=disable")
	harness.Must(t, err)
	defer db.Close()
	refusal, ok := errors.AsType[*pq.Error](runJob(t, db))
	if !ok || refusal.Code.Name() != "configuration_limit_exceeded" {
		t.Fatalf("the job ended with %v", refusal)
	}

	ctx := harness.Context(t)
	tx, err := db.BeginTx(ctx, nil)
	harness.Must(t, err)
	copyIn, err := tx.PrepareContext(ctx, "COPY shops (street, rent) FROM STDIN")
	harness.Must(t, err)
	defer copyIn.Close()
	for _, values := range [][]any{{"tab\there", 1.5}, {"no rent", nil}, nil} {
		_, err = copyIn.ExecContext(ctx, values...)
		harness.Must(t, err)
	}
	harness.Must(t, tx.Commit())
	copied := column[string](t, db, "SELECT street FROM shops WHERE id = ANY($1) ORDER BY id", pq.Array([]int{4, 5}))
	want(t, "copied", copied, []string{"tab\there", "no rent"})
}
