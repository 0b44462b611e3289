// Package datadir treats a data folder as a whole: it opens, checks, copies and
// restores the ledger and the tables together.
package datadir

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"cdbquota/engine/txn"
	"cdbquota/store/boltfile"
	"cdbquota/store/ledger"
	"cdbquota/store/ledger/boltstore"
	"cdbquota/store/tables"
)

// fileNames is in the order of a backup. The tables go first: a row is committed
// only after its charge, so the later ledger covers every stored result.
var fileNames = []string{tables.FileName, ledger.FileName}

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
	if err == nil && ledgerURL == "" {
		err = f.openBoth(options)
	} else if err == nil {
		err = f.openWithShared(ledgerURL, options)
	}
	if err != nil {
		return nil, errors.Join(explain(path, err), f.Close())
	}
	return f, nil
}

func (f *Folder) openBoth(options ledger.Options) error {
	switch hasTables, hasLedger := holds(f.Path, tables.FileName), holds(f.Path, ledger.FileName); {
	case hasTables && !hasLedger:
		// A new ledger would forget all use, and give these tables to new organizations.
		return lacksLedger(f.Path)
	case hasLedger && !hasTables:
		slog.Warn("the file of the tables is missing, so there are none", "file", filepath.Join(f.Path, tables.FileName))
	}
	store, err := boltstore.Open(filepath.Join(f.Path, ledger.FileName))
	if err != nil {
		return err
	}
	if err = checkIfSmall(filepath.Join(f.Path, ledger.FileName), store.Check); err == nil {
		err = f.openTables()
	}
	if err != nil {
		return errors.Join(err, store.Close())
	}
	// Otherwise jobs would go on paying for rows that can never be stored.
	boltfile.StopTogether(store.File(), f.Tables.File())
	f.Ledger, err = ledger.New(store, options)
	return err
}

func (f *Folder) openWithShared(ledgerURL string, options ledger.Options) (err error) {
	if f.Ledger, err = ledger.OpenShared(ledgerURL, options); err == nil {
		err = f.openTables()
	}
	return err
}

func (f *Folder) openTables() (err error) {
	path := filepath.Join(f.Path, tables.FileName)
	if f.Tables, err = tables.Open(path); err != nil {
		return err
	}
	return checkIfSmall(path, f.Tables.Check)
}

// checkIfSmall finds damage before anything is written on top of it, where that
// hardly delays the start. In a larger file it is found when the part is read.
func checkIfSmall(path string, check func() error) error {
	const smallBytes = 64 << 20
	info, err := os.Stat(path)
	if err == nil && info.Size() <= smallBytes {
		err = check()
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// OpenLedger opens only the ledger of a folder that has one, or else the shared one.
func OpenLedger(path, ledgerURL string) (*ledger.Ledger, error) {
	if ledgerURL != "" {
		return ledger.OpenShared(ledgerURL, ledger.Options{})
	}
	if holds(path, ledger.FileName) {
		l, err := ledger.Open(path, ledger.Options{})
		return l, explain(path, err)
	}
	if holds(path, tables.FileName) {
		return nil, lacksLedger(path)
	}
	return nil, notDataFolder(path)
}

// makePrivate also mends the modes that a careless copy leaves. It does not
// change the mode of a folder that holds other files too, such as a home.
func makePrivate(path string) error {
	if err := os.MkdirAll(path, 0o700); err != nil {
		return fmt.Errorf("the data folder: %w", err)
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return fmt.Errorf("the data folder: %w", err)
	}
	onlyOurs := true
	for _, entry := range entries {
		if name := entry.Name(); slices.Contains(fileNames, name) {
			err = errors.Join(err, closeToOthers(filepath.Join(path, name)))
		} else if name != socketName {
			onlyOurs = false
		}
	}
	if err == nil && onlyOurs {
		err = closeToOthers(path)
	}
	return err
}

func closeToOthers(path string) error {
	info, err := os.Stat(path)
	if err == nil && info.Mode().Perm()&0o077 != 0 {
		err = os.Chmod(path, info.Mode()&^0o077)
	}
	// A mounted volume may belong to someone else.
	if errors.Is(err, fs.ErrPermission) {
		return nil
	}
	return err
}

// Health fails while charges cannot be written, and after a failed sync of either file.
func (f *Folder) Health() error { return cmp.Or(f.Tables.Health(), f.Ledger.Health()) }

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
	summary, err = check(path, tablesOnly)
	return summary, explain(path, err)
}

func check(path string, tablesOnly bool) (summary string, err error) {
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
			return "", fmt.Errorf("tables: %w", err)
		}
		summary = "the tables are sound"
	}
	if tablesOnly {
		return summary, nil
	}
	totals, err := ledger.Check(path)
	if err != nil {
		return "", fmt.Errorf("ledger: %w", err)
	}
	return fmt.Sprintf("%s; every balance equals its journal: %v", summary, totals), nil
}

func holds(path, name string) bool {
	_, err := os.Stat(filepath.Join(path, name))
	return !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ENOTDIR)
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
