package pgstore

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"cdbquota/store/ledger/storage"
)

const (
	// resolvePatience is how long a commit whose answer was lost is asked after.
	resolvePatience = 3 * time.Second
	resolvePause    = 100 * time.Millisecond
)

var errDisconnected = &storage.Error{Kind: storage.Unreachable, Err: errors.New("the connection was lost")}

type tx struct {
	store *Store
	// revision is the number that this commit gets.
	revision int64
}

func (t *tx) queueLock(batch *pgx.Batch) {
	batch.Queue("BEGIN ISOLATION LEVEL READ COMMITTED")
	batch.Queue("UPDATE cdbquota.head SET revision = revision + 1 RETURNING revision").
		QueryRow(func(row pgx.Row) error { return row.Scan(&t.revision) })
}

// Begin implements storage.Store.
func (s *Store) Begin() (storage.Tx, storage.News, error) {
	t := &tx{store: s}
	news, err := s.catchUp(t.queueLock)
	return t, news, err
}

// send runs a batch inside the transaction, never on a new connection.
func (t *tx) send(batch *pgx.Batch) error {
	if t.store.conn == nil {
		return errDisconnected
	}
	return t.store.use(requestTimeout, func(ctx context.Context, conn *pgx.Conn) error {
		return conn.SendBatch(ctx, batch).Close()
	})
}

func (t *tx) Get(space storage.Space, keys [][]byte) (values [][]byte, err error) {
	batch := &pgx.Batch{}
	batch.Queue("SELECT (SELECT value FROM "+table(space)+" WHERE key = wanted) FROM unnest($1::bytea[]) WITH ORDINALITY AS k (wanted, n) ORDER BY n", keys).
		Query(func(rows pgx.Rows) (err error) {
			values, err = pgx.CollectRows(rows, pgx.RowTo[[]byte])
			return err
		})
	err = t.send(batch)
	return values, err
}

func (t *tx) Rollback() {
	batch := &pgx.Batch{}
	batch.Queue("ROLLBACK")
	_ = t.send(batch) // a failure closes the connection, to the same effect
}

func (t *tx) Commit(items []storage.Item) error {
	s := t.store
	s.commits++
	batch := &pgx.Batch{}
	for _, space := range storage.Spaces {
		t.queueWrites(batch, space, items)
	}
	batch.Queue(`INSERT INTO cdbquota.writers VALUES ($1, $2, now())
		ON CONFLICT (id) DO UPDATE SET commits = excluded.commits, committed_at = excluded.committed_at`, s.id, s.commits)
	batch.Queue("COMMIT")
	err := t.send(batch)
	if err == nil {
		s.seen = t.revision
		return nil
	}
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && refusal.SeverityUnlocalized == "ERROR" {
		return err
	}
	switch committed, unknown := s.committed(); {
	case unknown != nil:
		return &storage.Error{Kind: storage.Unreachable, Err: fmt.Errorf("it did not confirm a commit, which may yet stand: %w", errors.Unwrap(err))}
	case committed:
		return nil
	}
	return err
}

func (t *tx) queueWrites(batch *pgx.Batch, space storage.Space, items []storage.Item) {
	var keys, values, deleted [][]byte
	for _, item := range items {
		switch {
		case item.Space != space:
		case item.Value == nil && space != storage.State: // there a NULL tells the other servers
			deleted = append(deleted, item.Key)
		default:
			keys, values = append(keys, item.Key), append(values, item.Value)
		}
	}
	if len(deleted) > 0 {
		batch.Queue("DELETE FROM "+table(space)+" WHERE key = ANY ($1)", deleted)
	}
	const rows = " FROM unnest($1::bytea[], $2::bytea[])"
	switch {
	case len(keys) == 0:
	case space == storage.State:
		batch.Queue("INSERT INTO cdbquota.state SELECT *, $3::bigint"+rows+
			" ON CONFLICT (key) DO UPDATE SET value = excluded.value, revision = excluded.revision", keys, values, t.revision)
	case space == storage.Journal:
		batch.Queue("INSERT INTO cdbquota.journal SELECT *"+rows, keys, values)
	default:
		batch.Queue("INSERT INTO "+table(space)+" SELECT *"+rows+" ON CONFLICT (key) DO UPDATE SET value = excluded.value", keys, values)
	}
}

// committed finds out whether the latest commit, whose answer was lost, took
// place. It fails if that cannot be learnt in time.
//
// Taking the lock waits for the old transaction to end. Committing proves that
// the outcome has reached a synchronous standby, as an ordinary answer would.
func (s *Store) committed() (found bool, err error) {
	for deadline := time.Now().Add(resolvePatience); ; time.Sleep(resolvePause) {
		batch := &pgx.Batch{}
		new(tx).queueLock(batch)
		batch.Queue("SELECT EXISTS (SELECT FROM cdbquota.writers WHERE id = $1 AND commits = $2)", s.id, s.commits).
			QueryRow(func(row pgx.Row) error { return row.Scan(&found) })
		batch.Queue("COMMIT")
		err = s.use(time.Until(deadline), func(ctx context.Context, conn *pgx.Conn) error { return conn.SendBatch(ctx, batch).Close() })
		if err == nil || time.Until(deadline) < resolvePause {
			return found, err
		}
	}
}
