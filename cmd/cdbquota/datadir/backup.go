package datadir

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"cdbquota/store/ledger"
	"cdbquota/store/tables"
)

// writeBackup writes a zip archive of the files. The tables go first: a row is
// committed only after its charge, so the later ledger covers every stored result.
func (f *Folder) writeBackup(w io.Writer) error {
	archive := zip.NewWriter(w)
	add := func(name string, backup func(io.Writer) error) error {
		// Compressing would keep a read transaction open for longer.
		entry, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Store, Modified: time.Now()})
		if err != nil {
			return err
		}
		return backup(entry)
	}
	if err := add(tables.FileName, f.Tables.Backup); err != nil {
		return err
	}
	if f.Ledger != nil && !f.Ledger.Shared() {
		if err := add(ledger.FileName, f.Ledger.Backup); err != nil {
			return err
		}
	}
	return archive.Close()
}

// Backup copies a folder, whether its server runs or not, into a new file. The
// file appears only once it is whole and on disk.
func Backup(path, file string) error {
	if _, err := os.Lstat(file); err == nil {
		return fmt.Errorf("%s exists, and a backup replaces nothing", file)
	}
	draft, err := os.CreateTemp(filepath.Dir(file), filepath.Base(file)+".part*")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	if err := errors.Join(copyFolder(path, draft), draft.Sync(), draft.Close()); err != nil {
		return err
	}
	err = eachFile(draft.Name(), func(_ string, content io.Reader) error {
		_, err := io.Copy(io.Discard, content)
		return err
	})
	if err != nil {
		return fmt.Errorf("the copy is incomplete; the server's log says why: %w", err)
	}
	return move(draft.Name(), file)
}

func copyFolder(path string, w io.Writer) error {
	conn, err := dialSocket(path)
	if err == nil {
		defer conn.Close()
		_, err = io.Copy(w, conn)
		return err
	}
	if !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ECONNREFUSED) {
		return err
	}
	return copyStopped(path, w)
}

func copyStopped(path string, w io.Writer) (err error) {
	if !holds(path, tables.FileName) {
		return notDataFolder(path)
	}
	f := &Folder{Path: path}
	if f.Tables, err = tables.Open(filepath.Join(path, tables.FileName)); err == nil && holds(path, ledger.FileName) {
		f.Ledger, err = ledger.Open(path, ledger.Options{})
	}
	if err == nil {
		err = f.writeBackup(w)
	}
	return errors.Join(explain(path, err), f.Close())
}

// Restore makes a data folder, at a path that is absent or empty, from a backup.
// It checks the files before it puts them in place, and returns Check's summary.
func Restore(file, path string) (summary string, err error) {
	if err := makePrivate(path); err != nil {
		return "", err
	}
	if holds(path, ledger.FileName) || holds(path, tables.FileName) {
		return "", fmt.Errorf("%s already holds data, and a restore replaces nothing; name a new folder with --data", path)
	}
	draft, err := os.MkdirTemp(path, "restoring")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(draft)
	err = eachFile(file, func(name string, content io.Reader) error { return save(filepath.Join(draft, name), content) })
	if err != nil {
		return "", fmt.Errorf("%s is not a whole backup: %w", file, err)
	}
	if summary, err = Check(draft, !holds(draft, ledger.FileName)); err != nil {
		return "", err
	}
	// In this order, a restore that is cut short leaves a folder that Open refuses.
	for _, name := range fileNames {
		if holds(draft, name) {
			if err := move(filepath.Join(draft, name), filepath.Join(path, name)); err != nil {
				return "", err
			}
		}
	}
	return summary, nil
}

var fileNames = []string{tables.FileName, ledger.FileName}

// eachFile visits the files of a backup. Reading one to its end verifies its checksum.
func eachFile(file string, visit func(name string, content io.Reader) error) error {
	archive, err := zip.OpenReader(file)
	if err != nil {
		return err
	}
	defer archive.Close()
	for _, entry := range archive.File {
		if !slices.Contains(fileNames, entry.Name) {
			return fmt.Errorf("it holds an unknown file, %q", entry.Name)
		}
		content, err := entry.Open()
		if err != nil {
			return err
		}
		if err := errors.Join(visit(entry.Name, content), content.Close()); err != nil {
			return fmt.Errorf("%s: %w", entry.Name, err)
		}
	}
	return nil
}

func save(path string, content io.Reader) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, content)
	return errors.Join(err, file.Sync(), file.Close())
}

// move renames a file durably.
func move(from, to string) error {
	if err := os.Rename(from, to); err != nil {
		return err
	}
	dir, err := os.Open(filepath.Dir(to))
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}
