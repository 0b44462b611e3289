package boltfile

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"sync/atomic"
	"syscall"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

const (
	lockTimeout = 100 * time.Millisecond
	// A remap waits for every reader, so the map starts far larger than the
	// file. It takes address space only.
	initialMmapBytes = 1 << 30
)

var formatBucket = []byte("format")

// Format says what a file holds.
type Format struct {
	Kind    string
	Version int
}

// Open opens a file for writing, and creates it, private to its owner, if it is
// absent. It fails with ErrBusy, ErrNewer or ErrDamaged without changing the file.
func Open(path string, format Format) (*File, error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		if err := create(path, format); err != nil {
			return nil, fmt.Errorf("create %s: %w", path, err)
		}
	}
	return open(path, format, false)
}

// OpenReadOnly opens a file that no process has open for writing.
func OpenReadOnly(path string, format Format) (*File, error) { return open(path, format, true) }

// create builds the file under another name. A crash then leaves no half-made
// file, so an empty one is known to have lost its contents.
func create(path string, format Format) error {
	draft, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".new*")
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(draft.Name()) }()
	db, err := bolt.Open(draft.Name(), 0o600, nil)
	if err = errors.Join(err, draft.Close()); err != nil {
		return err
	}
	err = db.Update(func(tx *bolt.Tx) error {
		bucket, err := tx.CreateBucket(formatBucket)
		if err != nil {
			return err
		}
		return bucket.Put([]byte(format.Kind), []byte(strconv.Itoa(format.Version)))
	})
	if err = errors.Join(err, db.Close()); err != nil {
		return err
	}
	// Unlike a rename, a link never replaces a file that another process made.
	if err := os.Link(draft.Name(), path); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	dir, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}

func open(path string, format Format, readOnly bool) (*File, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if info.Size() == 0 {
		return nil, fmt.Errorf("%s is %w: it is empty", path, ErrDamaged)
	}
	f, err := openBolt(path, readOnly)
	if err != nil {
		return nil, err
	}
	if err := f.View(func(tx *bolt.Tx) error { return cmp.Or(verify(tx, format), f.checkHeaders()) }); err != nil {
		return nil, errors.Join(fmt.Errorf("%s is %w", path, err), f.Close())
	}
	return f, nil
}

func openBolt(path string, readOnly bool) (_ *File, err error) {
	var db *bolt.DB
	var file *os.File
	options := &bolt.Options{
		Timeout: lockTimeout, ReadOnly: readOnly, InitialMmapSize: initialMmapBytes,
		FreelistType: bolt.FreelistMapType, PreLoadFreelist: true, NoStatistics: true,
		OpenFile: func(name string, flag int, mode os.FileMode) (_ *os.File, err error) {
			file, err = os.OpenFile(name, flag, mode) //nolint:gosec // The operator names the data folder.
			return file, err
		},
	}
	err = guard(func() (err error) {
		db, err = bolt.Open(path, 0o600, options)
		return err
	})
	var errno syscall.Errno
	switch {
	case err == nil:
		return &File{db: db, raw: file, stopped: new(atomic.Pointer[error])}, nil
	case errors.Is(err, ErrDamaged):
		// bbolt panicked with the file still locked.
		_ = syscall.Flock(int(file.Fd()), syscall.LOCK_UN)
		_ = file.Close()
		return nil, fmt.Errorf("%s is %w", path, err)
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, fmt.Errorf("%s is %w", path, ErrBusy)
	case errors.As(err, &errno):
		return nil, fmt.Errorf("open %s: %w", path, errno)
	}
	return nil, fmt.Errorf("%s is %w: %w", path, ErrDamaged, err)
}

func verify(tx *bolt.Tx, format Format) error {
	if info, err := os.Stat(tx.DB().Path()); err == nil && info.Size() < tx.Size() {
		return fmt.Errorf("%w: it is cut off at %d of %d bytes", ErrDamaged, info.Size(), tx.Size())
	}
	var written []byte
	if bucket := tx.Bucket(formatBucket); bucket != nil {
		written = bucket.Get([]byte(format.Kind))
	}
	version, err := strconv.Atoi(string(written))
	switch {
	case err != nil || version < 1:
		return fmt.Errorf("%w, or is not a %s file", ErrDamaged, format.Kind)
	case version > format.Version:
		return fmt.Errorf("%w (format %d; this version reads up to %d)", ErrNewer, version, format.Version)
	}
	return nil
}
