package datadir

import (
	"archive/zip"
	"cmp"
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
	"cdbquota/store/ledger/boltstore"
	"cdbquota/store/tables"
)

// source is an open file that can copy itself as of one commit.
type source interface{ Backup(io.Writer) error }

func (f *Folder) sources() map[string]source {
	sources := map[string]source{tables.FileName: f.Tables}
	if !f.Ledger.Shared() {
		sources[ledger.FileName] = f.Ledger
	}
	return sources
}

// writeBackup writes a zip archive of the files.
func writeBackup(w io.Writer, sources map[string]source) error {
	archive := zip.NewWriter(w)
	for _, name := range fileNames {
		if sources[name] == nil {
			continue
		}
		// Compressing would keep a read transaction open for longer.
		entry, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Store, Modified: time.Now()})
		if err != nil {
			return err
		}
		if err := sources[name].Backup(entry); err != nil {
			return err
		}
	}
	return archive.Close()
}

// Backup copies a folder, whether its server runs or not, into a new file, and
// returns the names of the files in it. It appears only once it is whole and on
// disk and, with rehearse, has been restored into a scratch folder beside it.
func Backup(path, file string, rehearse bool) (names []string, err error) {
	if _, err := os.Lstat(file); err == nil {
		return nil, fmt.Errorf("%s exists, and a backup replaces nothing; name a new file", file)
	}
	draft, err := os.CreateTemp(filepath.Dir(file), filepath.Base(file)+".part*")
	if err != nil {
		return nil, fmt.Errorf("cannot write in %s: %w", filepath.Dir(file), errors.Unwrap(err))
	}
	defer os.Remove(draft.Name())
	if err := cmp.Or(copyFolder(path, draft), draft.Sync(), draft.Close()); err != nil {
		return nil, err
	}
	err = eachFile(draft.Name(), func(name string, content io.Reader) error {
		names = append(names, name)
		_, err := io.Copy(io.Discard, content)
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("the copy is incomplete; the server's log says why: %w", err)
	}
	if rehearse {
		if err := rehearseRestore(draft.Name()); err != nil {
			return nil, fmt.Errorf("the copy of %s could not be restored, so it is not kept (--no-check keeps it): %w", path, err)
		}
	}
	return names, move(draft.Name(), file)
}

func rehearseRestore(file string) error {
	scratch, _, err := unpack(file, filepath.Dir(file))
	if err != nil {
		return err
	}
	return os.RemoveAll(scratch)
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
	return explain(path, copyStopped(path, w))
}

// copyStopped only reads, so it works on a disk that is full or read-only. It
// locks both files before it copies either, which keeps a server from starting.
func copyStopped(path string, w io.Writer) error {
	sources := map[string]source{}
	if holds(path, ledger.FileName) {
		store, err := boltstore.OpenReadOnly(filepath.Join(path, ledger.FileName))
		if err != nil {
			return err
		}
		defer store.Close()
		sources[ledger.FileName] = store
	}
	if holds(path, tables.FileName) {
		db, err := tables.OpenReadOnly(filepath.Join(path, tables.FileName))
		if err != nil {
			return err
		}
		defer db.Close()
		sources[tables.FileName] = db
	}
	if len(sources) == 0 {
		return notDataFolder(path)
	}
	return writeBackup(w, sources)
}

// Restore makes a data folder, at a path that is absent or empty, from a backup.
// It checks the files before it puts them in place, and returns Check's summary.
func Restore(file, path string) (summary string, err error) {
	if holds(path, ledger.FileName) || holds(path, tables.FileName) {
		return "", fmt.Errorf("%s already holds data, and a restore replaces nothing; name a new folder with --data", path)
	}
	if err := makePrivate(path); err != nil {
		return "", err
	}
	draft, summary, err := unpack(file, path)
	if err != nil {
		return "", fmt.Errorf("%s: %w", file, err)
	}
	defer os.RemoveAll(draft)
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

// unpack puts a backup's files into a new folder under parent, and checks them.
// The caller removes that folder unless there is an error.
func unpack(file, parent string) (dir, summary string, err error) {
	if dir, err = os.MkdirTemp(parent, "restoring"); err != nil {
		return "", "", err
	}
	err = eachFile(file, func(name string, content io.Reader) error { return save(filepath.Join(dir, name), content) })
	tablesOnly := !holds(dir, ledger.FileName)
	if err == nil {
		summary, err = check(dir, tablesOnly)
	} else if _, local := errors.AsType[*fs.PathError](err); !local {
		err = fmt.Errorf("not a whole backup: %w", err)
	}
	if err != nil {
		return "", "", errors.Join(err, os.RemoveAll(dir))
	}
	if tablesOnly {
		summary += "; the backup holds no ledger, so serve needs --ledger"
	}
	return dir, summary, nil
}

// eachFile visits the files of a backup. Reading one to its end verifies its checksum.
func eachFile(file string, visit func(name string, content io.Reader) error) error {
	archive, err := zip.OpenReader(file)
	if err != nil {
		return err
	}
	defer archive.Close()
	if len(archive.File) == 0 {
		return errors.New("it holds no file")
	}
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
