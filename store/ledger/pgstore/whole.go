package pgstore

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"cdbquota/store/ledger/storage"
)

// wholeTimeout is for copying or reading a whole ledger.
const wholeTimeout = 24 * time.Hour

// ErrNotEmpty refuses an import into a database that holds a ledger.
var ErrNotEmpty = errors.New("the database already holds a ledger")

// Import copies every item of source into the store, which must be empty, in one
// transaction. It commits only if verify, which reads the copy, accepts it.
func (s *Store) Import(source storage.Store, verify func(copied storage.Store) error) error {
	return s.use(wholeTimeout, func(ctx context.Context, conn *pgx.Conn) error {
		t, batch, occupied := &tx{store: s}, &pgx.Batch{}, false
		t.queueLock(batch)
		batch.Queue("SET LOCAL idle_in_transaction_session_timeout = 0")
		batch.Queue("SELECT EXISTS (SELECT FROM cdbquota.state)").QueryRow(func(row pgx.Row) error { return row.Scan(&occupied) })
		if err := conn.SendBatch(ctx, batch).Close(); err != nil {
			return err
		}
		if occupied {
			return &storage.Error{Kind: storage.Failed, Err: ErrNotEmpty}
		}
		for _, space := range storage.Spaces {
			if err := t.copySpace(ctx, source, space); err != nil {
				return err
			}
		}
		if err := verify(s.within(conn)); err != nil {
			return err
		}
		_, err := conn.Exec(ctx, "COMMIT")
		return err
	})
}

// Inspect lets read see the ledger at a URL as of one moment, while servers go on
// writing. It changes nothing.
func Inspect(url string, read func(snapshot storage.Store) error) error {
	s, err := newStore(url)
	if err != nil {
		return err
	}
	err = s.use(wholeTimeout, func(ctx context.Context, conn *pgx.Conn) error {
		_, err := conn.Exec(ctx, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL idle_in_transaction_session_timeout = 0")
		if err != nil {
			return err
		}
		var exists bool
		if err := conn.QueryRow(ctx, "SELECT to_regclass('cdbquota.head') IS NOT NULL").Scan(&exists); err != nil {
			return err
		}
		if !exists {
			return &storage.Error{Kind: storage.Failed, Err: errors.New("the database holds no ledger")}
		}
		return read(s.within(conn))
	})
	return errors.Join(err, s.Close())
}

// within returns a store, only to be read, that sees what conn's transaction does.
func (s *Store) within(conn *pgx.Conn) *Store {
	return &Store{config: s.config, pool: s.pool, readers: conn, conn: conn, seen: nothingSeen}
}

func (t *tx) copySpace(ctx context.Context, source storage.Store, space storage.Space) error {
	columns := []string{"key", "value"}
	if space == storage.State {
		columns = append(columns, "revision")
	}
	items := storage.NewCursor(source, space, nil, storage.End)
	_, err := t.store.conn.CopyFrom(ctx, pgx.Identifier{"cdbquota", space.String()}, columns, pgx.CopyFromFunc(func() ([]any, error) {
		item, ok, err := items.Next()
		if !ok {
			return nil, err
		}
		return []any{item.Key, item.Value, t.revision}[:len(columns)], nil
	}))
	return err
}
