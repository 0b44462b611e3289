// Package pgstore keeps a ledger in PostgreSQL, for several servers to share.
//
// Writers take turns on the lock of one row, which also numbers their commits.
// Each row of the state table carries the number of the commit that last wrote
// it, so a server catches up by asking for the rows above the last number it saw.
package pgstore

import (
	"bytes"
	"context"
	"errors"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"cdbquota/store/ledger/storage"
)

const (
	connectTimeout = 2 * time.Second
	requestTimeout = 5 * time.Second
	// loadTimeout is for reading all of the state, or making the schema.
	loadTimeout = time.Minute
	maxReaders  = 4
)

// sessionSettings are set on every connection.
//
// A server that freezes with the lock is cut off before the others give up. A
// commit must be durable whatever the database's default. Every query is by key,
// and the hot tables are small but churn, which would mislead the planner.
const sessionSettings = `
	SET idle_in_transaction_session_timeout = '4s'; SET lock_timeout = '5s';
	SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off';
	SET enable_seqscan = off; SET enable_bitmapscan = off; SET jit = off`

// querier is a pool or a connection.
type querier interface {
	Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error)
}

// Store is a storage.Store in the schema "cdbquota" of a PostgreSQL database.
type Store struct {
	config *pgx.ConnConfig
	pool   *pgxpool.Pool
	// readers serves Scan.
	readers querier

	// conn is the writer's connection, or nil until it is needed again.
	conn *pgx.Conn
	// seen is the number of the latest commit reported, or nothingSeen.
	seen int64
	// id and commits identify this store's latest commit in the writers table.
	id, commits int64
}

const nothingSeen = -1

// Open connects to the database of a postgres:// URL, and makes or upgrades the
// schema. With several hosts it uses the one that takes writes. It refuses a
// schema that is newer than this program.
func Open(url string) (*Store, error) {
	s, err := newStore(url)
	if err != nil {
		return nil, err
	}
	if err := s.use(loadTimeout, migrate); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// newStore does not connect yet.
func newStore(url string) (*Store, error) {
	config, err := parseURL(url)
	if err != nil {
		return nil, &storage.Error{Kind: storage.Failed, Err: err}
	}
	pool, err := pgxpool.NewWithConfig(context.Background(), config)
	if err != nil {
		return nil, classify(err)
	}
	return &Store{config: config.ConnConfig, pool: pool, readers: pool, seen: nothingSeen, id: rand.Int64()}, nil
}

// strayAt finds an @ past the host and outside an option's value. It is the sign
// of a password with a bare /, ? or #, whose pieces would be taken for a host or
// a database, and so be shown in errors.
var strayAt = regexp.MustCompile(`^[a-z]+://[^/?#]*(/[^?]*@|(/[^?]*)?\?([^#]*&)?[^=&]*@|.*#.*@)`)

func parseURL(url string) (*pgxpool.Config, error) {
	if strayAt.MatchString(url) {
		return nil, errors.New("the URL is not valid: write /, ?, # and @ in a password as %2F, %3F, %23 and %40")
	}
	config, err := pgxpool.ParseConfig(url)
	if err != nil || !strings.HasPrefix(url, "postgres://") && !strings.HasPrefix(url, "postgresql://") {
		// The parser's own message quotes the URL, and cannot find the password in every bad one.
		return nil, errors.New("the URL is not valid, or names a file that cannot be read; its form is postgres://user@host:port/database")
	}
	config.MaxConns = maxReaders
	conn := config.ConnConfig
	if conn.ConnectTimeout == 0 {
		conn.ConnectTimeout = connectTimeout
	}
	if conn.ValidateConnect == nil {
		conn.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsReadWrite
	}
	if conn.RuntimeParams["application_name"] == "" {
		conn.RuntimeParams["application_name"] = "cdbquota"
	}
	conn.AfterConnect = func(ctx context.Context, c *pgconn.PgConn) error {
		ctx, cancel := context.WithTimeout(ctx, requestTimeout)
		defer cancel()
		return c.Exec(ctx, sessionSettings).Close()
	}
	return config, nil
}

func classify(err error) error {
	if _, classified := errors.AsType[*storage.Error](err); err == nil || classified {
		return err
	}
	kind := storage.Unreachable
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		switch code := refusal.Code; {
		case code == "53100":
			kind = storage.DiskFull
		case code == "XX001", code == "XX002":
			kind = storage.Damaged
		case code == "25006", code == "55P03", strings.HasPrefix(code, "57"):
			// It is a standby, does not yield the lock, or is shutting down.
		case refusal.SeverityUnlocalized == "ERROR":
			kind = storage.Failed // the database is up, takes writes, and said no
		}
	}
	return &storage.Error{Kind: kind, Err: err}
}

// use runs work on the writer's connection. Any failure closes it, which rolls
// back, and makes the next news complete: the next connection may reach another host.
func (s *Store) use(timeout time.Duration, work func(context.Context, *pgx.Conn) error) (err error) {
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	if s.conn == nil {
		if s.conn, err = pgx.ConnectConfig(ctx, s.config); err != nil {
			return classify(err)
		}
	}
	if err = work(ctx, s.conn); err != nil {
		s.disconnect()
		s.pool.Reset()
	}
	return classify(err)
}

func (s *Store) disconnect() {
	if s.conn != nil {
		ctx, cancel := context.WithTimeout(context.Background(), connectTimeout)
		defer cancel()
		_ = s.conn.Close(ctx) // the socket is closed whatever this says
	}
	s.conn, s.seen = nil, nothingSeen
}

// Shared implements storage.Store.
func (s *Store) Shared() bool { return true }

// Close implements storage.Store.
func (s *Store) Close() error {
	s.disconnect()
	s.pool.Close()
	return nil
}

// table returns the name of a space's table, which comes from no user.
func table(space storage.Space) string { return "cdbquota." + space.String() }

// Scan implements storage.Store.
func (s *Store) Scan(space storage.Space, from, to []byte, limit int) ([]storage.Item, error) {
	ctx, cancel := context.WithTimeout(context.Background(), requestTimeout)
	defer cancel()
	rows, _ := s.readers.Query(ctx, // CollectRows reports the error
		"SELECT key, value FROM "+table(space)+" WHERE key >= $1 AND key < $2 AND value IS NOT NULL ORDER BY key LIMIT $3",
		append([]byte{}, from...), to, limit)
	items, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (storage.Item, error) {
		item := storage.Item{Space: space}
		err := row.Scan(&item.Key, &item.Value)
		return item, err
	})
	return items, classify(err)
}

// Poll implements storage.Store.
func (s *Store) Poll() (storage.News, error) { return s.catchUp(func(*pgx.Batch) {}) }

// catchUp sends the queries that first adds, then asks for the news. A connection
// that turns out to have been closed while idle is replaced once.
func (s *Store) catchUp(first func(*pgx.Batch)) (news storage.News, err error) {
	for range 2 {
		wasConnected, timeout := s.conn != nil, requestTimeout
		if s.seen == nothingSeen {
			timeout = loadTimeout
		}
		err = s.use(timeout, func(ctx context.Context, conn *pgx.Conn) error {
			batch := &pgx.Batch{}
			first(batch)
			news = storage.News{Complete: s.seen == nothingSeen}
			s.queueNews(batch, &news)
			return conn.SendBatch(ctx, batch).Close()
		})
		if err == nil || !wasConnected || errors.Is(err, context.DeadlineExceeded) {
			break
		}
	}
	slices.SortFunc(news.Items, func(a, b storage.Item) int { return bytes.Compare(a.Key, b.Key) })
	return news, err
}

func (s *Store) queueNews(batch *pgx.Batch, news *storage.News) {
	batch.Queue("SELECT key, value, revision FROM cdbquota.state WHERE revision > $1", s.seen).Query(func(rows pgx.Rows) error {
		s.seen = max(s.seen, 0)
		for rows.Next() {
			var item storage.Item
			var revision int64
			if err := rows.Scan(&item.Key, &item.Value, &revision); err != nil {
				return err
			}
			news.Items, s.seen = append(news.Items, item), max(s.seen, revision)
		}
		return rows.Err()
	})
	batch.Queue("SELECT version, clock_timestamp() FROM cdbquota.head").QueryRow(func(row pgx.Row) error {
		var version int
		if err := row.Scan(&version, &news.Now); err != nil {
			return err
		}
		return checkVersion(version)
	})
}
