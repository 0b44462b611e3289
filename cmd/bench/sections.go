package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"cdbquota/sqlfuncs/provider/standin"
	"cdbquota/store/pgtest"
)

const (
	checkSQL  = "SELECT cdb_enough_quota('hires_geocoder', 1)"
	chargeSQL = "SELECT cdb_geocode_street_point('1 Quay Street')"
	usedSQL   = "SELECT used_quota FROM cdb_service_quota_info() WHERE service = 'hires_geocoder'"
	postgres  = "PostgreSQL"
)

var checks = load{checkSQL, "simple", 8}

func charges(clients int) load { return load{chargeSQL, "simple", clients} }

func measureCalls(r *rig) error {
	ours, theirs, err := r.both()
	if err != nil {
		return err
	}
	for _, row := range []struct {
		work       string
		load       load
		leastRatio float64
	}{
		{"check, 8 clients, simple protocol", checks, 1.7},
		{"check, 8 clients, prepared", load{checkSQL, "prepared", 8}, 1.3},
		{"durable geocode, 1 client", charges(1), 0.5},
		{"durable geocode, 8 clients", charges(8), 3},
		{"durable geocode, 64 clients", charges(64), 30},
	} {
		if err := r.compare(row.work, r.pgbench(ours, row.load), postgres, r.pgbench(theirs, row.load), row.leastRatio); err != nil {
			return err
		}
	}
	return nil
}

// job returns a turn that geocodes a new table with one UPDATE.
func job(s *server, rows int, function string) turn {
	update := s.statement("UPDATE job SET the_geom = " + function + "(address)")
	return func() (sample, error) {
		err := s.exec("DROP TABLE IF EXISTS job",
			"CREATE TABLE job (id integer PRIMARY KEY, address text, the_geom geometry)",
			fmt.Sprintf("INSERT INTO job SELECT i, i || ' Mill Lane' FROM generate_series(1, %d) i", rows))
		if err != nil {
			return sample{}, err
		}
		return update()
	}
}

func measureJobs(r *rig) error {
	const geocode = "cdb_geocode_street_point"
	ours, theirs, err := r.both()
	if err != nil {
		return err
	}
	small, medium, large := r.size(10_000), r.size(100_000), r.size(1_000_000)
	m, err := r.medians(job(ours, small, geocode), job(ours, medium, geocode), job(theirs, medium, "unmetered_point"))
	if err != nil {
		return err
	}
	printRatio(fmt.Sprintf("metered UPDATE of %s rows", count(medium)), m[1], postgres+", unmetered", m[2], 1)
	printGrowth(medium, m[1], m[0])
	million, err := r.medians(job(ours, large, geocode))
	if err != nil {
		return err
	}
	printGrowth(large, million[0], m[1])
	printMemory(fmt.Sprintf("metered UPDATE of %s rows", count(large)), million[0].peakMiB, 1024)
	return nil
}

// printGrowth counts a job as linear if it is within a fifth of ten jobs of a tenth the size.
func printGrowth(rows int, whole, tenth sample) {
	printRatio(fmt.Sprintf("metered UPDATE of %s rows", count(rows)), whole,
		fmt.Sprintf("10 × %s rows", count(rows/10)), timed(10*tenth.took), 0.8)
}

func measureQueries(r *rig) error {
	ours, theirs, err := r.both()
	if err != nil {
		return err
	}
	rows := r.size(100_000)
	for _, s := range []*server{ours, theirs} {
		err := s.exec("CREATE TABLE shop (id integer PRIMARY KEY, name text)",
			"CREATE TABLE visit (id integer PRIMARY KEY, shop_id integer, minutes integer)",
			fmt.Sprintf("INSERT INTO shop SELECT i, 'Shop ' || i FROM generate_series(1, %d) i", rows),
			fmt.Sprintf("INSERT INTO visit SELECT i, i * 7919 %% %d + 1, i %% 60 FROM generate_series(1, %[1]d) i", rows),
			"VACUUM ANALYZE")
		if err != nil {
			return err
		}
	}
	// The first run warms the connection's caches.
	const join = "SELECT count(*), sum(v.minutes), max(s.name) FROM visit v JOIN shop s ON s.id = v.shop_id"
	err = r.compare(fmt.Sprintf("join of two tables of %s rows", count(rows)), ours.statement(join, join), postgres, theirs.statement(join, join), 0.5)
	if err != nil {
		return err
	}
	lookup := load{fmt.Sprintf("\\set id random(1, %d)\nSELECT shop.id, shop.name FROM shop WHERE shop.id = :id LIMIT 1", rows), "", 8}
	for _, lookup.protocol = range []string{"simple", "extended", "prepared"} {
		work := "lookup by primary key, 8 clients, " + lookup.protocol
		if err := r.compare(work, r.pgbench(ours, lookup), postgres, r.pgbench(theirs, lookup), 0.5); err != nil {
			return err
		}
	}
	return nil
}

func measureIdle(r *rig) error {
	s, err := r.cdbquota("--max-connections", "1100")
	if err != nil {
		return err
	}
	ctx, opened := context.Background(), 0
	for _, clients := range []int{r.size(100), r.size(1000)} {
		for ; opened < clients; opened++ {
			conn, err := pgconn.Connect(ctx, s.URL())
			if err != nil {
				return err
			}
			r.later(func() { _ = conn.Close(ctx) })
			if _, err := conn.Exec(ctx, checkSQL).ReadAll(); err != nil {
				return err
			}
		}
		printMemory(fmt.Sprintf("%s connections, idle after one check", count(clients)), s.peakMiB(), 100)
	}
	return nil
}

func measureProvider(r *rig) error {
	geocoder := standin.Start("nominatim")
	r.later(geocoder.Close)
	geocoder.SetDelay(50 * time.Millisecond)
	dir, err := r.tempDir()
	if err != nil {
		return err
	}
	config := filepath.Join(dir, "providers.toml")
	const unpaced = "requests_per_second = 100000"
	text := geocoder.Config("wide", "concurrency = 16", unpaced) + geocoder.Config("narrow", "concurrency = 1", unpaced)
	if err := os.WriteFile(config, []byte(text), 0o600); err != nil {
		return err
	}
	s, err := r.cdbquota("--config", config)
	if err != nil {
		return err
	}
	const rows = 96
	through := func(provider string) turn {
		return func() (sample, error) {
			if err := s.operator().exec("SELECT cdb_set_quota('demo', 'hires_geocoder', 1e12, provider => '" + provider + "')"); err != nil {
				return sample{}, err
			}
			return job(s, rows, "cdb_geocode_street_point")()
		}
	}
	work := fmt.Sprintf("UPDATE of %d rows through a 50 ms provider, concurrency 16", rows)
	if err := r.compare(work, through("wide"), "concurrency 1", through("narrow"), 12); err != nil {
		return err
	}
	_, used, err := s.run(usedSQL)
	if want, requests := 2*r.Rounds*rows, geocoder.Stats().Received; err == nil && (used != fmt.Sprint(want) || requests != want) {
		return fmt.Errorf("%d rows took %d requests and %s credits", want, requests, used)
	}
	return err
}

func measureShared(r *rig) error {
	theirs, cluster, err := r.postgres()
	if err != nil {
		return err
	}
	if err := cluster.Exec(pgtest.Superuser, "CREATE DATABASE ledger"); err != nil {
		return err
	}
	shared, err := r.cdbquota("--ledger", cluster.URL("ledger"))
	if err != nil {
		return err
	}
	embedded, err := r.cdbquota()
	if err != nil {
		return err
	}
	err = r.compare("shared ledger: durable geocode, 64 clients", r.pgbench(shared, charges(64)), postgres, r.pgbench(theirs, charges(64)), 10)
	if err != nil {
		return err
	}
	return r.compare("shared ledger: check, 8 clients", r.pgbench(shared, checks), "embedded ledger", r.pgbench(embedded, checks), 0.8)
}
