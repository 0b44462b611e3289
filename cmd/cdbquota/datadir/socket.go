package datadir

import (
	"errors"
	"io/fs"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"time"
)

const (
	// socketName is where a running server hands a backup to whoever connects.
	// Only those who could read the files anyway can.
	socketName = "backup.sock"
	// maxSocketPathBytes is the shorter of Linux's and macOS's limits.
	maxSocketPathBytes = 103
	// stallTimeout ends a backup whose reader stops, because its read
	// transaction keeps the files from reusing pages.
	stallTimeout = 30 * time.Second
)

// ServeBackups answers Backup for this folder, one at a time, until stop is called.
func (f *Folder) ServeBackups(logger *slog.Logger) (stop func(), err error) {
	listener, err := listenOnSocket(f.Path)
	if err != nil {
		return nil, err
	}
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		f.acceptBackups(listener, logger)
	}()
	return func() {
		_ = listener.Close()
		<-ended
		_ = os.Remove(filepath.Join(f.Path, socketName))
	}, nil
}

func (f *Folder) acceptBackups(listener net.Listener, logger *slog.Logger) {
	for {
		conn, err := listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err == nil {
			err = errors.Join(writeBackup(impatientWriter{conn}, f.sources()), conn.Close())
		}
		if err != nil {
			logger.Error("backup failed", "error", err)
			time.Sleep(time.Second) // lets a shortage of file descriptors pass
			continue
		}
		logger.Info("backup sent")
	}
}

type impatientWriter struct{ conn net.Conn }

func (w impatientWriter) Write(data []byte) (int, error) {
	if err := w.conn.SetWriteDeadline(time.Now().Add(stallTimeout)); err != nil {
		return 0, err
	}
	return w.conn.Write(data)
}

func listenOnSocket(dir string) (listener *net.UnixListener, err error) {
	// The caller has the folder's lock, so a socket in it is left from a crash.
	if err := os.Remove(filepath.Join(dir, socketName)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	err = withSocketPath(dir, func(path string) error {
		if listener, err = net.ListenUnix("unix", &net.UnixAddr{Name: path, Net: "unix"}); err != nil {
			return err
		}
		listener.SetUnlinkOnClose(false)
		return os.Chmod(path, 0o600)
	})
	return listener, err
}

func dialSocket(dir string) (conn net.Conn, err error) {
	err = withSocketPath(dir, func(path string) error {
		conn, err = net.Dial("unix", path)
		return err
	})
	return conn, err
}

// withSocketPath reaches the socket through a short link if its own path is too long.
func withSocketPath(dir string, use func(path string) error) error {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	if path := filepath.Join(dir, socketName); len(path) <= maxSocketPathBytes {
		return use(path)
	}
	short, err := os.MkdirTemp("/tmp", "cdbquota")
	if err != nil {
		return err
	}
	defer os.RemoveAll(short)
	link := filepath.Join(short, "data")
	if err := os.Symlink(dir, link); err != nil {
		return err
	}
	return use(filepath.Join(link, socketName))
}
