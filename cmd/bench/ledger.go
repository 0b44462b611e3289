package main

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"cdbquota/rating"
	"cdbquota/sqlfuncs"
	"cdbquota/store/ledger"
)

const monthReportSQL = "SELECT day, service, sum(credits) FROM cdb_usage_daily " +
	"WHERE day > current_date - 31 GROUP BY day, service ORDER BY day, service"

func measureLargeLedger(r *rig) error {
	empty, err := r.cdbquota()
	if err != nil {
		return err
	}
	for _, orgs := range []int{r.size(10_000), r.size(100_000)} {
		// Its own rig removes these files before the next size is made.
		sized := &rig{settings: r.settings}
		err := sized.measureLedgerOf(orgs, 100*orgs, empty)
		sized.close()
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *rig) measureLedgerOf(orgs, entries int, empty *server) error {
	dir, err := r.tempDir()
	if err != nil {
		return err
	}
	if err := fillLedger(dir, orgs, entries); err != nil {
		return err
	}
	full, err := r.cdbquotaOn(dir)
	if err != nil {
		return err
	}
	name := fmt.Sprintf("%s organizations, %s entries: ", count(orgs), count(entries))
	printTime(name+"start-up", sample{took: full.startUp, peakMiB: full.peakMiB()}, 2*time.Second)
	report, err := r.medians(full.statement(monthReportSQL))
	if err != nil {
		return err
	}
	printTime(name+"a month's daily report", report[0], 50*time.Millisecond)
	if err := r.compare(name+"check", r.pgbench(full, checks), "empty ledger", r.pgbench(empty, checks), 0.8); err != nil {
		return err
	}
	return r.compare(name+"geocode", r.pgbench(full, charges(8)), "empty ledger", r.pgbench(empty, charges(8)), 0.8)
}

// fillLedger writes through the ledger's own interface. Half of the entries are
// the demo organization's, over the last 30 days; the rest are spread over the others.
func fillLedger(dir string, orgs, entries int) (err error) {
	const days = 30
	var daysAgo atomic.Int64
	daysAgo.Store(days - 1)
	l, err := ledger.Open(dir, ledger.Options{Clock: func() time.Time {
		return time.Now().Add(-time.Duration(daysAgo.Load()) * 24 * time.Hour)
	}})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, l.Close()) }()
	if err := sqlfuncs.EnsureDemo(l); err != nil {
		return err
	}
	demo, err := l.User(ledger.DemoName)
	if err != nil {
		return err
	}
	err = inParallel(orgs-1, func(i int) error {
		name := "org" + strconv.Itoa(i)
		org, err := l.CreateOrg(name, rating.DayOf(l.Now()))
		if err != nil {
			return err
		}
		user, err := org.CreateUser(name, demo.Verifier(), rating.Editor)
		if err != nil {
			return err
		}
		return record(user, entries/2/(orgs-1))
	})
	for day := days - 1; day >= 0 && err == nil; day-- {
		daysAgo.Store(int64(day))
		err = record(demo, entries/2/days)
	}
	return err
}

// record adds that many entries to the journal of a user's organization.
func record(user *ledger.Principal, entries int) error {
	const entriesPerCommit = 20_000
	session := user.Org().NewSession(user)
	var err error
	for i := 1; i <= entries && err == nil; i++ {
		_, err = session.Consume("usage", rating.Int(1), "")
		if session.EndStatement(); err == nil && i%entriesPerCommit == 0 {
			err = session.Flush()
		}
	}
	return errors.Join(err, session.Flush(), session.Close())
}

// inParallel has enough calls in flight for the ledger to commit them in large groups.
func inParallel(count int, work func(i int) error) error {
	const workers = 1000
	var next atomic.Int64
	var group sync.WaitGroup
	errs := make([]error, workers)
	for w := range workers {
		group.Go(func() {
			for i := int(next.Add(1)); i <= count && errs[w] == nil; i = int(next.Add(1)) {
				errs[w] = work(i)
			}
		})
	}
	group.Wait()
	return cmp.Or(errs...)
}
