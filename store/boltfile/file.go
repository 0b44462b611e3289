// Package boltfile opens bbolt files so that a damaged, newer or busy one is
// an error and never a crash, and so that nothing is written after a failed sync.
package boltfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"syscall"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// The failures that callers tell apart.
var (
	ErrBusy    = errors.New("in use by another process")
	ErrNewer   = errors.New("written by a newer version of cdbquota")
	ErrDamaged = errors.New("damaged")
	ErrFull    = errors.New("no space left on the disk")
	ErrStopped = errors.New("writing has stopped until the server is restarted")
)

const maxGrowthBytes = 16 << 20

// File is an open bbolt file. It is safe for concurrent use.
type File struct {
	db *bolt.DB
	// raw is bbolt's own descriptor, which it closes.
	raw     *os.File
	stopped *atomic.Pointer[error]
}

// StopTogether makes a failed sync of either file stop the writing to both. It
// must be called before either is used.
func StopTogether(a, b *File) { b.stopped = a.stopped }

// View runs read in a read transaction. A page that bbolt cannot make sense of
// gives ErrDamaged. The transaction must not wait for a client or a provider.
func (f *File) View(read func(*bolt.Tx) error) error {
	return guard(func() error { return f.db.View(read) })
}

// Update runs write and commits. After ErrFull, or an error of write's own, the
// file is as it was and may be written again. After ErrStopped it is unknown
// whether the commit is on disk, and every later Update fails.
func (f *File) Update(write func(*bolt.Tx) error) error {
	if err := f.Health(); err != nil {
		return err
	}
	committing := false
	err := guard(func() error {
		return f.db.Update(func(tx *bolt.Tx) error {
			// bbolt would add 16 MiB at a time, even to a file of a few pages.
			f.db.AllocSize = int(min(tx.Size()/8, maxGrowthBytes))
			err := write(tx)
			committing = err == nil
			return err
		})
	})
	switch {
	case err == nil || !committing:
		return err
	case isFull(err):
		return fmt.Errorf("%w: %w", ErrFull, err)
	}
	// The kernel may have dropped the pages that it could not write, so a later
	// sync that succeeds would prove nothing.
	err = fmt.Errorf("%w: %s: %w", ErrStopped, f.db.Path(), err)
	f.stopped.Store(&err)
	return err
}

// Reserve makes sure of room for the file to grow, by writing zeros after its
// last page. It fails with ErrFull if the disk has less.
func (f *File) Reserve(bytes int) error {
	tx, err := f.db.Begin(true)
	if err != nil {
		return err
	}
	_, err = f.raw.WriteAt(make([]byte, bytes), tx.Size())
	if err != nil && isFull(err) {
		err = fmt.Errorf("%w: %w", ErrFull, err)
	}
	return errors.Join(err, tx.Rollback())
}

// Health returns ErrStopped, with its cause, once a commit has failed for any
// reason other than a full disk.
func (f *File) Health() error {
	if err := f.stopped.Load(); err != nil {
		return *err
	}
	return nil
}

// Backup writes a consistent copy of the file. Commits go on meanwhile, but
// reuse no pages, so w should not be slow.
func (f *File) Backup(w io.Writer) error {
	return f.View(func(tx *bolt.Tx) error {
		_, err := tx.WriteTo(w)
		return err
	})
}

// Close waits for open transactions and releases the file.
func (f *File) Close() error { return f.db.Close() }

// isFull reports whether a commit ran out of room before any sync. bbolt passes
// some of these errors on as text only.
func isFull(err error) bool {
	if errors.Is(err, bolterrors.ErrMaxSizeReached) {
		return true
	}
	text := err.Error()
	if !strings.HasPrefix(text, "write ") && !strings.HasPrefix(text, "file resize error") {
		return false
	}
	for _, errno := range []syscall.Errno{syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG} {
		if strings.HasSuffix(text, errno.Error()) {
			return true
		}
	}
	return false
}

// guard turns the panics and memory faults that bbolt meets in a damaged file
// into ErrDamaged.
func guard(run func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v", ErrDamaged, cause)
		}
	}()
	return run()
}
