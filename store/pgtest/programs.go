package pgtest

import (
	"fmt"
	"os"
	"os/user"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
)

// binDirs are where Debian and Homebrew put PostgreSQL 15, off the PATH.
var binDirs = []string{
	"/usr/lib/postgresql/15/bin",
	"/opt/homebrew/opt/postgresql@15/bin",
	"/usr/local/opt/postgresql@15/bin",
}

// Program returns how to run one of PostgreSQL's programs, such as psql or
// pgbench: from the folder in PG_BINDIR, a known folder, or else the PATH.
func Program(name string) string {
	if dir := os.Getenv("PG_BINDIR"); dir != "" {
		return filepath.Join(dir, name)
	}
	for _, dir := range binDirs {
		if _, err := os.Stat(filepath.Join(dir, name)); err == nil {
			return filepath.Join(dir, name)
		}
	}
	return name
}

// Environ returns this process's environment without the variables that would
// steer a PostgreSQL client or a cdbquota server.
func Environ() []string {
	return slices.DeleteFunc(os.Environ(), func(entry string) bool {
		return strings.HasPrefix(entry, "PG") || strings.HasPrefix(entry, "CDBQUOTA_")
	})
}

// makeOwnedDir returns a new folder and who must run the server in it.
// PostgreSQL refuses to run as root, so root hands over to "nobody".
func makeOwnedDir() (string, *syscall.Credential, error) {
	dir, err := os.MkdirTemp("", "pgtest")
	if err != nil || os.Geteuid() != 0 {
		return dir, nil, err
	}
	nobody, err := user.Lookup("nobody")
	if err != nil {
		return dir, nil, fmt.Errorf("find a user for PostgreSQL: %w", err)
	}
	uid, _ := strconv.Atoi(nobody.Uid)
	gid, _ := strconv.Atoi(nobody.Gid)
	return dir, &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}, os.Chown(dir, uid, gid)
}
