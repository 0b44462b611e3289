package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"cdbquota/store/pgtest"
)

// load is a pgbench script and how it is driven.
type load struct {
	script, protocol string
	clients          int
}

var (
	rateLine  = regexp.MustCompile(`tps = ([0-9.]+)`)
	loginLine = regexp.MustCompile(`initial connection time = ([0-9]+)`)
)

// errShortTurn is a turn of which the logins took more than half. pgbench
// leaves them out of its rate, but not out of its time.
var errShortTurn = errors.New("pgbench spent most of its turn logging in")

// pgbench returns a turn that puts the load on a server.
func (r *rig) pgbench(s *server, l load) turn {
	const longestSeconds = 30
	seconds := r.Seconds
	return s.watched(func() (sample, error) {
		for ; ; seconds *= 2 {
			if result, err := r.runPgbench(s, l, seconds); !errors.Is(err, errShortTurn) || seconds > longestSeconds {
				return result, err
			}
		}
	})
}

func (r *rig) runPgbench(s *server, l load, seconds int) (result sample, err error) {
	dir, err := r.tempDir()
	if err != nil {
		return sample{}, err
	}
	// Logging every transaction would slow the client, which shares the cores.
	cmd := exec.Command(pgtest.Program("pgbench"), "--no-vacuum", "--file=-", "--log", "--sampling-rate=0.2",
		"--protocol="+l.protocol, fmt.Sprint("--client=", l.clients), fmt.Sprint("--time=", seconds),
		fmt.Sprint("--jobs=", min(l.clients, runtime.NumCPU())))
	cmd.Dir, cmd.Env, cmd.Stdin = dir, append(pgtest.Environ(), s.Env()...), strings.NewReader(l.script+";\n")
	output, err := cmd.CombinedOutput()
	if err != nil {
		return sample{}, fmt.Errorf("pgbench: %w\n%s", err, output)
	}
	result.perSecond = figure(rateLine, output)
	if loginSeconds := figure(loginLine, output) / 1000; result.perSecond == 0 || 2*loginSeconds > float64(seconds) {
		return sample{}, fmt.Errorf("%w:\n%s", errShortTurn, output)
	}
	result.p99, err = readP99(dir)
	return result, err
}

// figure returns the number that a pattern's group matches, or 0.
func figure(pattern *regexp.Regexp, text []byte) float64 {
	match := pattern.FindSubmatch(text)
	if match == nil {
		return 0
	}
	number, _ := strconv.ParseFloat(string(match[1]), 64)
	return number
}

// readP99 reads pgbench's logs, whose third field is a latency in microseconds.
func readP99(dir string) (time.Duration, error) {
	paths, _ := filepath.Glob(filepath.Join(dir, "pgbench_log.*"))
	var latencies []time.Duration
	for _, path := range paths {
		log, err := os.ReadFile(path)
		if err != nil {
			return 0, err
		}
		for line := range strings.Lines(string(log)) {
			var client, number, micros int64
			if _, err := fmt.Sscan(line, &client, &number, &micros); err != nil {
				return 0, fmt.Errorf("%s: %w", path, err)
			}
			latencies = append(latencies, time.Duration(micros)*time.Microsecond)
		}
	}
	if len(latencies) == 0 {
		return 0, fmt.Errorf("pgbench logged no transaction in %s", dir)
	}
	slices.Sort(latencies)
	return latencies[len(latencies)*99/100], nil
}
