package clients

import (
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

// pgxIn returns the client that uses one of pgx's query modes.
func pgxIn(mode string) client {
	return func(t *testing.T, login harness.Login) {
		config, err := pgx.ParseConfig(login.URL() + "?default_query_exec_mode=" + mode)
		harness.Must(t, err)
		db := stdlib.OpenDB(*config)
		defer db.Close()
		want(t, "SQLSTATE", harness.Code(runJob(t, db)), "53400")

		ctx := harness.Context(t)
		conn, err := pgx.ConnectConfig(ctx, config)
		harness.Must(t, err)
		defer conn.Close(ctx)
		copied, err := conn.CopyFrom(ctx, pgx.Identifier{"shops"}, []string{"street", "rent"}, pgx.CopyFromRows([][]any{{"a", 1.25}, {"b", nil}}))
		harness.Must(t, err)
		want(t, "copied", copied, 2)
		pgxBatches(t, conn)
		pgxLoadsTypes(t, conn)
	}
}

// pgxLoadsTypes has the driver read the catalog to learn a composite type.
func pgxLoadsTypes(t *testing.T, conn *pgx.Conn) {
	ctx := harness.Context(t)
	_, err := conn.Exec(ctx, "CREATE TABLE pairs (n int, label text)")
	harness.Must(t, err)
	loaded, err := conn.LoadTypes(ctx, []string{"pairs"})
	harness.Must(t, err)
	conn.TypeMap().RegisterTypes(loaded)
	_, known := conn.TypeMap().TypeForName("pairs")
	want(t, "the type is known", known, true)
}

func pgxBatches(t *testing.T, conn *pgx.Conn) {
	const insert = "INSERT INTO shops (street) VALUES ($1)"
	ctx := harness.Context(t)

	var failing pgx.Batch
	failing.Queue(insert, "undone with its batch")
	failing.Queue(insert, nil)
	want(t, "SQLSTATE of a batch", harness.Code(conn.SendBatch(ctx, &failing).Close()), "23502")

	var batch pgx.Batch
	var streets []string
	var rent float64
	batch.Queue(insert, "c")
	batch.Queue("SELECT array_agg(street ORDER BY id), sum(rent) FROM shops WHERE id > $1", 3).QueryRow(func(row pgx.Row) error {
		return row.Scan(&streets, &rent)
	})
	harness.Must(t, conn.SendBatch(ctx, &batch).Close())
	want(t, "streets", streets, []string{"a", "b", "c"})
	want(t, "rent", rent, 1.25)
}
