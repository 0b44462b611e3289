package boltfile

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	bolt "go.etcd.io/bbolt"
)

var testFormat = Format{Kind: "test", Version: 2}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newFile(t *testing.T) (f *File, path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "test.db")
	f, err := Open(path, testFormat)
	must(t, err)
	t.Cleanup(func() { must(t, f.Close()) })
	return f, path
}

func fill(f *File, entries int) error {
	return f.Update(func(tx *bolt.Tx) error {
		bucket, err := tx.CreateBucketIfNotExists([]byte("data"))
		for i := 0; i < entries && err == nil; i++ {
			err = bucket.Put(fmt.Appendf(nil, "%06d", i), make([]byte, 100))
		}
		return err
	})
}

func entries(t *testing.T, f *File) (n int) {
	t.Helper()
	must(t, f.View(func(tx *bolt.Tx) error {
		n = tx.Bucket([]byte("data")).Stats().KeyN
		return nil
	}))
	return n
}

func contents(t *testing.T) []byte {
	t.Helper()
	f, _ := newFile(t)
	must(t, fill(f, 500))
	var data bytes.Buffer
	must(t, f.Backup(&data))
	return data.Bytes()
}

func TestNewFileIsPrivateAndAlone(t *testing.T) {
	_, path := newFile(t)
	info, err := os.Stat(path)
	must(t, err)
	files, err := os.ReadDir(filepath.Dir(path))
	must(t, err)
	if info.Mode().Perm() != 0o600 || len(files) != 1 {
		t.Errorf("mode %v, and %d files in the folder", info.Mode(), len(files))
	}
	if _, err := Open(path, testFormat); !errors.Is(err, ErrBusy) {
		t.Errorf("a second Open: %v", err)
	}
}

func TestBadFileIsRefusedAndLeftAlone(t *testing.T) {
	good, pageBytes := contents(t), os.Getpagesize()
	for name, c := range map[string]struct {
		data   []byte
		format Format
		want   error
	}{
		"newer":         {good, Format{Kind: "test", Version: 1}, ErrNewer},
		"another kind":  {good, Format{Kind: "other", Version: 2}, ErrDamaged},
		"empty":         {nil, testFormat, ErrDamaged},
		"text":          {[]byte("not a database\n"), testFormat, ErrDamaged},
		"zeros":         {make([]byte, len(good)), testFormat, ErrDamaged},
		"cut off":       {good[:len(good)/2], testFormat, ErrDamaged},
		"first header":  {slices.Concat(make([]byte, 100), good[100:]), testFormat, ErrDamaged},
		"second header": {slices.Concat(good[:pageBytes+40], []byte{0xff}, good[pageBytes+41:]), testFormat, ErrDamaged},
		"only headers":  {append(bytes.Clone(good[:2*pageBytes]), make([]byte, len(good))...), testFormat, ErrDamaged},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "test.db")
			must(t, os.WriteFile(path, c.data, 0o600))
			for range 2 { // The first refusal must not keep the lock.
				if _, err := Open(path, c.format); !errors.Is(err, c.want) {
					t.Errorf("got %v, want %v", err, c.want)
				}
			}
			if after, _ := os.ReadFile(path); !bytes.Equal(after, c.data) {
				t.Error("the file was changed")
			}
		})
	}
}

func TestCheckFindsEveryOverwrittenPageInUse(t *testing.T) {
	good, pageBytes := contents(t), os.Getpagesize()
	random := rand.NewChaCha8([32]byte{1})
	path := filepath.Join(t.TempDir(), "test.db")
	refused := 0
	for at := 2 * pageBytes; at < len(good); at += pageBytes {
		data := bytes.Clone(good)
		_, _ = random.Read(data[at : at+pageBytes])
		must(t, os.WriteFile(path, data, 0o600))
		f, err := OpenReadOnly(path, testFormat)
		if err == nil {
			if err = f.Check(); err == nil && entries(t, f) != 500 {
				t.Errorf("page at %d: entries were lost unnoticed", at)
			}
			must(t, f.Close())
		}
		if errors.Is(err, ErrDamaged) {
			refused++
		} else {
			must(t, err)
		}
	}
	if refused == 0 {
		t.Error("no damage was found")
	}
}

func TestWritingResumesAfterFullDisk(t *testing.T) {
	f, _ := newFile(t)
	must(t, fill(f, 10))
	var limit syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: limit.Max}))
	err := fill(f, 20_000)
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))
	if !errors.Is(err, ErrFull) || f.Health() != nil || entries(t, f) != 10 {
		t.Fatalf("error %v, health %v, %d entries", err, f.Health(), entries(t, f))
	}
	must(t, fill(f, 20_000))
	must(t, f.Check())
}
