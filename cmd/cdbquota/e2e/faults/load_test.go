// Package faults checks that nothing paid for or committed is lost when the
// process is killed, the disk fills, or a backup is taken under load.
package faults

import (
	"context"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

const rowsPerBatch = 3

// load is clients that spend credits, and their account of what the server told them.
type load struct {
	t     *testing.T
	login harness.Login

	// Routes go straight to the client. Geocodes are stored, a batch to a transaction.
	routesAsked, routesSeen, batchesBegun atomic.Int64

	mu        sync.Mutex
	committed []int64
}

func newLoad(t *testing.T, s *harness.Server) *load {
	l := &load{t: t, login: s.NewOrg(t, "acme", 1e9)}
	l.login.Connect(t).Exec("CREATE TABLE results (batch bigint, part integer, the_geom geometry NOT NULL, PRIMARY KEY (batch, part))")
	return l
}

// start returns once both kinds of client have had an answer. They go on until
// the server goes away, which wait waits for.
func (l *load) start() (wait func()) {
	routes, batches := l.routesSeen.Load(), len(l.told().committed)
	var clients sync.WaitGroup
	for _, work := range []func(context.Context, *pgx.Conn) error{l.route, l.route, l.store, l.store} {
		ctx := harness.Context(l.t)
		clients.Go(func() {
			conn, err := pgx.Connect(ctx, l.login.URL())
			if err != nil {
				return
			}
			defer conn.Close(ctx)
			for err == nil {
				err = work(ctx, conn)
			}
			if harness.Code(err) != "" {
				l.t.Errorf("a statement failed: %v", err)
			}
		})
	}
	harness.Eventually(l.t, "the clients get answers", func() bool {
		return l.routesSeen.Load() > routes && len(l.told().committed) > batches
	})
	return clients.Wait
}

// route counts each row as it arrives: the result is large enough to be sent in parts.
func (l *load) route(ctx context.Context, conn *pgx.Conn) error {
	const calls = 20
	l.routesAsked.Add(calls)
	rows, _ := conn.Query(ctx, "SELECT cdb_route_point_to_point('POINT(2 41)', ST_MakePoint(2, 41 + i / 100.0), 'car')::text, repeat('x', 8000) "+
		"FROM generate_series(1, $1::integer) i", calls)
	for rows.Next() {
		l.routesSeen.Add(1)
	}
	return rows.Err()
}

func (l *load) store(ctx context.Context, conn *pgx.Conn) error {
	batch := l.batchesBegun.Add(1)
	err := pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) (err error) {
		for part := 0; part < rowsPerBatch && err == nil; part++ {
			_, err = tx.Exec(ctx, "INSERT INTO results VALUES ($1, $2, cdb_geocode_street_point('1 Quay Street'))", batch, part)
		}
		return err
	})
	if err == nil {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.committed = append(l.committed, batch)
	}
	return err
}

// promises is what the clients had been told at some moment.
type promises struct {
	routes    int
	committed []int64
}

func (l *load) told() promises {
	l.mu.Lock()
	defer l.mu.Unlock()
	return promises{routes: int(l.routesSeen.Load()), committed: l.committed}
}

// verify checks a server that nobody else is using against the promises.
func (l *load) verify(s *harness.Server, p promises) {
	t := l.t
	t.Helper()
	conn := s.Admin("acme").Connect(t)
	defer conn.Close()
	if used, asked := conn.Used("routing"), int(l.routesAsked.Load()); used < p.routes || used > asked {
		t.Fatalf("%d routes are charged; clients saw %d and asked for %d", used, p.routes, asked)
	}
	stored, asked := conn.Int("SELECT count(*) FROM results"), rowsPerBatch*int(l.batchesBegun.Load())
	if used := conn.Used("hires_geocoder"); used < stored || used > asked {
		t.Fatalf("%d geocodes are charged; %d are stored and clients asked for %d", used, stored, asked)
	}
	if found := conn.Int("SELECT count(DISTINCT batch) FROM results JOIN unnest($1::bigint[]) b ON b = batch", p.committed); found != len(p.committed) {
		t.Fatalf("%d of %d committed transactions are there", found, len(p.committed))
	}
	conn.Want("", "SELECT batch FROM results GROUP BY batch HAVING count(*) <> $1", rowsPerBatch)
	conn.Want("hires_geocoder|t\nlds|t\nrouting|t", `
		SELECT service, used = total FROM cdb_quotas
		JOIN (SELECT service, sum(credits) AS total FROM cdb_usage_events GROUP BY service) journal USING (service) ORDER BY service`)
}
