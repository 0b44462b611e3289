package boltfile

import (
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"
)

// descriptorOf returns the descriptor through which this process has a file open.
func descriptorOf(t *testing.T, path string) int {
	t.Helper()
	want, err := os.Stat(path)
	must(t, err)
	links, err := filepath.Glob("/proc/self/fd/*")
	must(t, err)
	for _, link := range links {
		if info, err := os.Stat(link); err == nil && os.SameFile(info, want) {
			fd, err := strconv.Atoi(filepath.Base(link))
			must(t, err)
			return fd
		}
	}
	t.Fatalf("%s is not open", path)
	return 0
}

func TestFailedSyncStopsWritingForGood(t *testing.T) {
	f, path := newFile(t)
	must(t, fill(f, 10))
	fd := descriptorOf(t, path)
	saved, err := syscall.Dup(fd)
	must(t, err)
	defer func() { must(t, syscall.Close(saved)) }()
	// The null device takes writes and refuses to sync.
	null, err := os.OpenFile(os.DevNull, os.O_RDWR, 0)
	must(t, err)
	defer func() { must(t, null.Close()) }()

	must(t, syscall.Dup3(int(null.Fd()), fd, 0))
	first := fill(f, 11)
	must(t, syscall.Dup3(saved, fd, 0))
	for _, err := range []error{first, fill(f, 12), f.Health()} {
		if !errors.Is(err, ErrStopped) {
			t.Errorf("got %v, want %v", err, ErrStopped)
		}
	}
	if n := entries(t, f); n != 10 {
		t.Errorf("a reader sees %d entries", n)
	}
}
