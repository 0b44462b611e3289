package pgstore

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"cdbquota/store/ledger/storage"
)

// migrations[n] takes the schema from version n to n+1. The version covers the
// records inside the values as well.
var migrations = []string{`
	CREATE TABLE cdbquota.head (version integer NOT NULL, revision bigint NOT NULL);
	INSERT INTO cdbquota.head VALUES (0, 0);
	CREATE TABLE cdbquota.writers (id bigint PRIMARY KEY, commits bigint NOT NULL, committed_at timestamptz NOT NULL);
	CREATE TABLE cdbquota.state (key bytea PRIMARY KEY, value bytea, revision bigint NOT NULL);
	CREATE INDEX ON cdbquota.state (revision);
	CREATE TABLE cdbquota.journal (key bytea PRIMARY KEY, value bytea NOT NULL);
	CREATE TABLE cdbquota.daily (key bytea PRIMARY KEY, value bytea NOT NULL) WITH (fillfactor = 80);
	CREATE TABLE cdbquota.receipts (key bytea PRIMARY KEY, value bytea NOT NULL);
	CREATE TABLE cdbquota.resources (key bytea PRIMARY KEY, value bytea NOT NULL)`,
}

// migrationLock is the key of an advisory lock: "cdbquota" in ASCII.
const migrationLock = "x'63646271756f7461'::bigint"

func checkVersion(version int) error {
	if version > len(migrations) {
		return &storage.Error{Kind: storage.Failed, Err: fmt.Errorf(
			"the database was written by a newer version of cdbquota (schema %d; this version reads up to %d)", version, len(migrations))}
	}
	return nil
}

// migrate brings the schema up to date. Servers that start together take turns.
func migrate(ctx context.Context, conn *pgx.Conn) error {
	return pgx.BeginTxFunc(ctx, conn, pgx.TxOptions{IsoLevel: pgx.ReadCommitted}, func(tx pgx.Tx) error {
		if _, err := tx.Exec(ctx, "SET LOCAL lock_timeout = 0; SELECT pg_advisory_xact_lock("+migrationLock+")"); err != nil {
			return err
		}
		version, err := prepareSchema(ctx, tx)
		if err != nil {
			return err
		}
		if err := checkVersion(version); err != nil {
			return err
		}
		for ; version < len(migrations); version++ {
			if _, err := tx.Exec(ctx, migrations[version]+"; UPDATE cdbquota.head SET version = version + 1"); err != nil {
				return err
			}
		}
		_, err = tx.Exec(ctx, "DELETE FROM cdbquota.writers WHERE committed_at < now() - interval '7 days'")
		return err
	})
}

// prepareSchema returns the version. It makes the schema only if it is absent,
// so that a role which was given one needs no right on the database.
func prepareSchema(ctx context.Context, tx pgx.Tx) (version int, err error) {
	var hasSchema, hasHead bool
	err = tx.QueryRow(ctx, `SELECT EXISTS (SELECT FROM pg_namespace WHERE nspname = 'cdbquota'),
		EXISTS (SELECT FROM pg_tables WHERE schemaname = 'cdbquota' AND tablename = 'head')`).Scan(&hasSchema, &hasHead)
	switch {
	case err != nil:
	case hasHead:
		err = tx.QueryRow(ctx, "SELECT version FROM cdbquota.head").Scan(&version)
	case !hasSchema:
		_, err = tx.Exec(ctx, "CREATE SCHEMA cdbquota")
	}
	return version, err
}
