package main

import (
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

var rateLine = regexp.MustCompile(`tps = ([0-9.]+)`)

// pgbench returns a turn that puts the load on a server.
func (r *rig) pgbench(s *server, l load) turn {
	return s.watched(func() (sample, error) {
		dir, err := r.tempDir()
		if err != nil {
			return sample{}, err
		}
		// Logging every transaction would slow the client, which shares the cores.
		cmd := exec.Command(pgtest.Program("pgbench"), "--no-vacuum", "--file=-", "--log", "--sampling-rate=0.2",
			"--protocol="+l.protocol, fmt.Sprint("--client=", l.clients), fmt.Sprint("--time=", r.Seconds),
			fmt.Sprint("--jobs=", min(l.clients, runtime.NumCPU())))
		cmd.Dir, cmd.Env, cmd.Stdin = dir, append(pgtest.Environ(), s.Env()...), strings.NewReader(l.script+";\n")
		output, err := cmd.CombinedOutput()
		match := rateLine.FindSubmatch(output)
		if err != nil || match == nil {
			return sample{}, fmt.Errorf("pgbench: %w\n%s", err, output)
		}
		var result sample
		if result.perSecond, err = strconv.ParseFloat(string(match[1]), 64); err == nil {
			result.p99, err = readP99(dir)
		}
		return result, err
	})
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
