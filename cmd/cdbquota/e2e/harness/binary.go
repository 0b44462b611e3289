// Package harness runs the real cdbquota binary for end-to-end tests, and
// reaches it through real clients.
package harness

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"

	"cdbquota/store/pgtest"
	"cdbquota/store/pgtest/proc"
)

// binaryVariable names a prebuilt binary, which saves each suite the build.
const binaryVariable = "CDBQUOTA_TEST_BINARY"

var root = sync.OnceValue(func() string {
	dir, _ := os.Getwd()
	for dir != filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
		dir = filepath.Dir(dir)
	}
	return dir
})

// Path returns the absolute path of a file of the repository.
func Path(parts ...string) string { return filepath.Join(root(), filepath.Join(parts...)) }

var binary = sync.OnceValues(func() (string, error) {
	if path := os.Getenv(binaryVariable); path != "" {
		_, err := os.Stat(path)
		return path, err
	}
	if err := statSources(); err != nil {
		return "", err
	}
	return build(Path("bin", "e2e"))
})

// Binary returns the path of the binary under test, building it if need be.
func Binary(t testing.TB) string {
	t.Helper()
	path, err := binary()
	Must(t, err)
	return path
}

// build is quick when the binary is up to date. Suites run side by side, so they take turns.
func build(dir string) (string, error) {
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return "", err
	}
	lock, err := os.Open(dir)
	if err != nil {
		return "", err
	}
	defer lock.Close()
	if err := syscall.Flock(int(lock.Fd()), syscall.LOCK_EX); err != nil {
		return "", err
	}
	path := filepath.Join(dir, "cdbquota")
	cmd := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-w", "-o", path, "./cmd/cdbquota")
	cmd.Dir = root()
	if output, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, output)
	}
	return path, nil
}

// statSources lets "go test" see that a cached result depends on the server's
// sources, which the suites do not import.
func statSources() error {
	return filepath.WalkDir(root(), func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		switch entry.Name() {
		case ".git", ".cache", "bin", "dist", "testdata", "node_modules", "cdbquota-data":
			if entry.IsDir() {
				return filepath.SkipDir
			}
		}
		_, err = os.Stat(path)
		return err
	})
}

// Must ends the test if err is not nil.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Eventually ends the test unless done becomes true in time.
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	if !proc.Eventually(done) {
		t.Fatalf("gave up waiting until %s", what)
	}
}

// Result is how a program ended.
type Result struct {
	Stdout, Stderr string
	ExitCode       int
}

// Command is a program to run to its end, in the repository's root unless Dir is set.
type Command struct {
	Args  []string
	Env   []string // added to a clean environment
	Dir   string
	Stdin string
}

// Run runs the command. An exit code other than 0 does not end the test.
func (c Command) Run(t testing.TB) Result {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 5*proc.Patience)
	defer cancel()
	var stdout, stderr strings.Builder
	cmd := exec.CommandContext(ctx, c.Args[0], c.Args[1:]...)
	cmd.Env, cmd.Dir = append(pgtest.Environ(), c.Env...), c.Dir
	if c.Dir == "" {
		cmd.Dir = root()
	}
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(c.Stdin), &stdout, &stderr
	err := cmd.Run()
	if _, exited := errors.AsType[*exec.ExitError](err); err != nil && (!exited || ctx.Err() != nil) {
		t.Fatalf("%s: %v\n%s%s", c.Args[0], err, &stdout, &stderr)
	}
	return Result{Stdout: stdout.String(), Stderr: stderr.String(), ExitCode: cmd.ProcessState.ExitCode()}
}

// Output runs the command, ends the test if it fails, and returns its standard output.
func (c Command) Output(t testing.TB) string {
	t.Helper()
	result := c.Run(t)
	if result.ExitCode != 0 {
		t.Fatalf("%s: exit code %d\n%s%s", strings.Join(c.Args, " "), result.ExitCode, result.Stdout, result.Stderr)
	}
	return result.Stdout
}

// Subcommand returns the command that runs the binary with these arguments.
func Subcommand(t testing.TB, args ...string) Command {
	t.Helper()
	return Command{Args: append([]string{Binary(t)}, args...)}
}

// WantFailure runs the command, and fails the test unless it fails and says why with the given words.
func (c Command) WantFailure(t testing.TB, words string) {
	t.Helper()
	if result := c.Run(t); result.ExitCode == 0 || !strings.Contains(result.Stderr, words) {
		t.Errorf("%s: exit code %d, want a failure with %q\n%s", strings.Join(c.Args, " "), result.ExitCode, words, result.Stderr)
	}
}
