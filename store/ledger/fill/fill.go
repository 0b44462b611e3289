// Package fill makes large ledgers for benchmarks, through the ledger's own API.
package fill

import (
	"fmt"
	"time"

	"golang.org/x/sync/errgroup"

	"cdbquota/rating"
	"cdbquota/store/ledger"
)

const (
	// workers is how many organizations are filled at once, and so share a commit.
	workers = 1000
	span    = 365 * 24 * time.Hour
)

// Orgs adds organizations named org0, org1 and so on. Each has an editor, who
// cannot log in, and a journal of entriesEach entries as History makes them.
func Orgs(l *ledger.Ledger, count, entriesEach int) error {
	var group errgroup.Group
	group.SetLimit(workers)
	for i := range count {
		group.Go(func() error {
			org, err := l.CreateOrg(fmt.Sprint("org", i), rating.DefaultResetDate)
			if err != nil {
				return err
			}
			user, err := org.CreateUser(fmt.Sprint("user", i), "", rating.Editor)
			if err != nil {
				return err
			}
			return History(l, user, entriesEach)
		})
	}
	return group.Wait()
}

// History adds entries of API usage by a user, spread evenly over the past year.
func History(l *ledger.Ledger, user *ledger.Principal, entries int) error {
	session, start := user.Org().NewSession(user), l.Now().Add(-span)
	for i := range entries {
		at := start.Add(span / time.Duration(entries) * time.Duration(i+1))
		if _, err := session.RecordAPI(rating.APIUsage{API: "maps", Requests: 1, Status: 200}, at, ""); err != nil {
			return err
		}
	}
	return session.Close()
}
