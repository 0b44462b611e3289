//go:build external

// Package install follows a new user from a git URL to a running server, by each way of installing.
package install

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
	"cdbquota/store/pgtest"
	"cdbquota/store/pgtest/proc"
)

func run(t *testing.T, dir string, args ...string) string {
	t.Helper()
	return harness.Command{Args: args, Dir: dir, Env: []string{"MAKEFLAGS="}}.Output(t)
}

// clone commits the working tree to a scratch repository, so that uncommitted work is tested too.
func clone(t *testing.T) string {
	scratch := t.TempDir()
	origin := filepath.Join(scratch, "origin.git")
	run(t, scratch, "git", "init", "--quiet", "--bare", origin)
	git := []string{"git", "--git-dir", origin, "--work-tree", ".", "-c", "user.name=test", "-c", "user.email=test@localhost"}
	run(t, harness.Path(), append(git, "add", "--all")...)
	run(t, harness.Path(), append(git, "commit", "--quiet", "--no-verify", "--no-gpg-sign", "--message", "Test")...)
	run(t, scratch, "git", "clone", "--quiet", "file://"+origin, "cdbquota")
	return filepath.Join(scratch, "cdbquota")
}

func only(t *testing.T, pattern ...string) string {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(pattern...))
	if len(paths) != 1 {
		t.Fatalf("%s matches %v", filepath.Join(pattern...), paths)
	}
	return paths[0]
}

func works(t *testing.T, binary, manualDir string) {
	if version := run(t, manualDir, binary, "version"); !regexp.MustCompile(`^cdbquota \d+\.\d+`).MatchString(version) {
		t.Errorf("version: %s", version)
	}
	s := harness.NewServer(t, "--demo")
	s.Program = []string{binary}
	s.Start()
	s.RunWorkflow(manualDir)
}

// makeRunWorks pastes the line that "make run" prints. Only the port is not the README's.
func makeRunWorks(t *testing.T, source string) {
	addr := harness.FreeAddr(t)
	cmd := exec.Command("make", "run")
	cmd.Dir, cmd.Env = source, append(pgtest.Environ(), "MAKEFLAGS=", "CDBQUOTA_LISTEN="+addr)
	process, err := proc.Start(cmd)
	harness.Must(t, err)
	// make passes the signal on to the server.
	defer func() { _ = process.Stop(syscall.SIGTERM) }()
	psqlLine := regexp.MustCompile(`psql (\S+)\n`)
	harness.Eventually(t, "the psql line is printed", func() bool { return psqlLine.MatchString(process.Output()) || process.Ended() })
	line := psqlLine.FindStringSubmatch(process.Output())
	if line == nil || !strings.Contains(harness.CodeBlocks(t, "README.md", "sh")[0], "psql "+strings.Replace(line[1], addr, "127.0.0.1:5455", 1)) {
		t.Fatalf("make run did not print the README's line:\n%s", process.Output())
	}
	harness.PlayWorkflow(t, harness.Command{Args: []string{pgtest.Program("psql"), "-XAtq", line[1]}, Dir: source})
	if changes := run(t, source, "git", "status", "--porcelain"); changes != "" {
		t.Errorf("building and running changed the checkout:\n%s", changes)
	}
}

func TestEachWayOfInstalling(t *testing.T) {
	source, prefix := clone(t), t.TempDir()
	run(t, source, "make", "install", "dist", "PREFIX="+prefix)

	t.Run("make run", func(t *testing.T) { makeRunWorks(t, source) })

	t.Run("clone", func(t *testing.T) { works(t, filepath.Join(prefix, "bin", "cdbquota"), source) })

	t.Run("tarball", func(t *testing.T) {
		dir := t.TempDir()
		run(t, dir, "tar", "-xzf", only(t, source, "dist", "*.tar.gz"))
		works(t, only(t, dir, "*", "cdbquota"), only(t, dir, "*"))
	})

	t.Run("deb", func(t *testing.T) {
		root := t.TempDir()
		dpkg := func(args ...string) {
			// The scratch root has no C library for the dependency to find.
			harness.Command{Env: []string{"PATH=/usr/sbin:/usr/bin:/sbin:/bin"}, Args: append([]string{
				"dpkg", "--root", root, "--log", filepath.Join(root, "log"), "--force-not-root,script-chrootless,depends",
			}, args...)}.Output(t)
		}
		dpkg("--install", only(t, source, "dist", "*.deb"))
		unit, err := os.ReadFile(filepath.Join(root, "lib/systemd/system/cdbquota.service"))
		harness.Must(t, err)
		_, command, _ := strings.Cut(string(unit), "\nExecStart=")
		program, _, _ := strings.Cut(command, " serve\n")
		binary := filepath.Join(root, program)
		works(t, binary, filepath.Join(root, "usr/share/doc/cdbquota"))

		dpkg("--purge", "cdbquota")
		if _, err := os.Stat(binary); err == nil {
			t.Error("the binary is still there after a purge")
		}
	})
}
