// Package datadir treats a data folder as a whole: it opens, checks, copies and
// restores the ledger and the tables together.
package datadir

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"cdbquota/engine/txn"
	"cdbquota/store/boltfile"
	"cdbquota/store/ledger"
	"cdbquota/store/tables"
)

// Folder is an open data folder, which no other process can open meanwhile.
type Folder struct {
	Path   string
	Ledger *ledger.Ledger
	Tables *tables.DB
}

// Open opens a folder, and makes it if it is absent. The shared ledger at
// ledgerURL, unless that is empty, stands in for the folder's own.
func Open(path, ledgerURL string, options ledger.Options) (*Folder, error) {
	f := &Folder{Path: path}
	err := makePrivate(path)
	if err == nil {
		f.Ledger, err = openLedger(path, ledgerURL, options)
	}
	if err == nil {
		f.Tables, err = tables.Open(filepath.Join(path, tables.FileName))
	}
	if err != nil {
		return nil, errors.Join(explain(path, err), f.Close())
	}
	return f, nil
}

// OpenLedger opens only the ledger of a folder that has one, or else the shared one.
func OpenLedger(path, ledgerURL string) (*ledger.Ledger, error) {
	if ledgerURL == "" && !holds(path, ledger.FileName) {
		return nil, notDataFolder(path)
	}
	l, err := openLedger(path, ledgerURL, ledger.Options{})
	return l, explain(path, err)
}

func openLedger(path, ledgerURL string, options ledger.Options) (*ledger.Ledger, error) {
	if ledgerURL != "" {
		return ledger.OpenShared(ledgerURL, options)
	}
	// A new ledger would forget all use, and give these tables to new organizations.
	if holds(path, tables.FileName) && !holds(path, ledger.FileName) {
		return nil, lacksLedger(path)
	}
	return ledger.Open(path, options)
}

// makePrivate leaves the mode of a folder alone if anything is in it already.
func makePrivate(path string) error {
	if err := os.MkdirAll(path, 0o700); err != nil {
		return err
	}
	entries, err := os.ReadDir(path)
	if err != nil || len(entries) > 0 {
		return err
	}
	// A mounted volume may belong to someone else. The files are private anyway.
	if err := os.Chmod(path, 0o700); !errors.Is(err, fs.ErrPermission) {
		return err
	}
	return nil
}

// Health fails while charges or rows cannot be written.
func (f *Folder) Health() error { return errors.Join(f.Ledger.Health(), f.Tables.Health()) }

// Close closes both files.
func (f *Folder) Close() (err error) {
	if f.Tables != nil {
		err = f.Tables.Close()
	}
	if f.Ledger != nil {
		err = errors.Join(err, f.Ledger.Close())
	}
	return err
}

// Check verifies a stopped server's files without changing them, and sums up
// what it found. With tablesOnly it expects no ledger.
func Check(path string, tablesOnly bool) (summary string, err error) {
	hasTables, hasLedger := holds(path, tables.FileName), holds(path, ledger.FileName)
	switch {
	case !hasTables && (tablesOnly || !hasLedger):
		return "", notDataFolder(path)
	case !hasLedger && !tablesOnly:
		return "", lacksLedger(path)
	}
	summary = "no tables"
	if hasTables {
		if err := txn.Check(filepath.Join(path, tables.FileName)); err != nil {
			return "", explain(path, fmt.Errorf("tables: %w", err))
		}
		summary = "the tables are sound"
	}
	if tablesOnly {
		return summary, nil
	}
	totals, err := ledger.Check(path)
	if err != nil {
		return "", explain(path, fmt.Errorf("ledger: %w", err))
	}
	return fmt.Sprintf("%s; every balance equals its journal: %v", summary, totals), nil
}

func holds(path, name string) bool {
	_, err := os.Stat(filepath.Join(path, name))
	return !errors.Is(err, fs.ErrNotExist)
}

func notDataFolder(path string) error {
	return fmt.Errorf("%s is not a data folder; name one with --data", path)
}

func lacksLedger(path string) error {
	return fmt.Errorf("%s has %s but no %s; restore a backup, or give --ledger if the ledger is shared",
		path, tables.FileName, ledger.FileName)
}

// explain adds what the operator can do about an error.
func explain(path string, err error) error {
	switch {
	case errors.Is(err, boltfile.ErrBusy):
		return fmt.Errorf("a server is already running on the data folder %s: %w", path, err)
	case errors.Is(err, boltfile.ErrDamaged):
		return fmt.Errorf("%w; the file is left as it is: restore a backup into a new folder", err)
	}
	return err
}
