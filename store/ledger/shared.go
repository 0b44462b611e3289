package ledger

import (
	"errors"
	"path/filepath"

	"cdbquota/store/ledger/boltstore"
	"cdbquota/store/ledger/pgstore"
	"cdbquota/store/ledger/storage"
)

// OpenShared opens the ledger in the PostgreSQL database of a postgres:// URL,
// and makes it if it is absent. No error shows the URL's password.
func OpenShared(url string, options Options) (*Ledger, error) {
	store, err := pgstore.Open(url)
	if err != nil {
		return nil, err
	}
	return New(store, options)
}

// CheckShared does what CheckStore does to a shared ledger, which may be in use.
func CheckShared(url string) (totals Totals, err error) {
	err = pgstore.Inspect(url, func(snapshot storage.Store) (err error) {
		totals, err = CheckStore(snapshot)
		return err
	})
	return totals, err
}

// Migrate copies the ledger of a stopped server's data folder into a PostgreSQL
// database that holds none. It checks both and compares their totals before the
// copy is committed, and never changes the source.
func Migrate(dir, url string) (totals Totals, err error) {
	source, err := boltstore.OpenReadOnly(filepath.Join(dir, FileName))
	if err != nil {
		return Totals{}, err
	}
	defer func() { err = errors.Join(err, source.Close()) }()
	target, err := pgstore.Open(url)
	if err != nil {
		return Totals{}, err
	}
	defer func() { err = errors.Join(err, target.Close()) }()
	if totals, err = CheckStore(source); err != nil {
		return Totals{}, err
	}
	return totals, target.Import(source, func(copied storage.Store) error {
		got, err := CheckStore(copied)
		if err == nil && !got.Equal(totals) {
			err = mismatchf("the copy has %s, and the source %s", got, totals)
		}
		return err
	})
}
