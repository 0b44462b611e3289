// Command bench measures cdbquota beside real PostgreSQL, in turns on one
// machine, and prints the Markdown table of docs/performance.md.
package main

import (
	"errors"
	"fmt"
	"regexp"
	"runtime"
	"slices"
	"time"

	"github.com/alecthomas/kong"
)

type settings struct {
	Binary   string         `default:"bin/cdbquota" type:"existingfile" help:"The server to measure."`
	Baseline string         `default:"testdata/baseline/quota.sql" type:"existingfile" help:"The ledger that PostgreSQL runs."`
	Only     *regexp.Regexp `help:"Pattern for the sections to run: calls, job, queries, ledger, idle, provider, shared."`
	Rounds   int            `default:"5" help:"Turns that each server gets. The median counts."`
	Seconds  int            `default:"2" help:"Length of one pgbench turn."`
	Divisor  int            `default:"1" help:"Divides every size, for a quick trial."`
}

type section struct {
	name string
	run  func(*rig) error
}

var sections = []section{
	{"calls", measureCalls},
	{"job", measureJobs},
	{"queries", measureQueries},
	{"ledger", measureLargeLedger},
	{"idle", measureIdle},
	{"provider", measureProvider},
	{"shared", measureShared},
}

func main() {
	var s settings
	ctx := kong.Parse(&s, kong.Description("Measure cdbquota against PostgreSQL."))
	ctx.FatalIfErrorf(run(s))
}

// run goes on after a section that fails, so that the others' minutes are not lost.
func run(s settings) (failures error) {
	if s.Rounds < 1 || s.Seconds < 1 || s.Divisor < 1 {
		return errors.New("--rounds, --seconds and --divisor must be at least 1")
	}
	chosen := slices.DeleteFunc(slices.Clone(sections), func(c section) bool { return s.Only != nil && !s.Only.MatchString(c.name) })
	if len(chosen) == 0 {
		return fmt.Errorf("no section matches %q; --help lists them", s.Only)
	}
	fmt.Println(tableHead)
	began := time.Now()
	for _, section := range chosen {
		r := &rig{settings: s}
		if err := section.run(r); err != nil {
			failures = errors.Join(failures, fmt.Errorf("%s: %w", section.name, err))
		}
		r.close()
	}
	fmt.Printf("\n%s/%s, %d cores, %s; medians of %d turns; sizes divided by %d; took %v\n",
		runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version(), s.Rounds, s.Divisor, time.Since(began).Round(time.Second))
	return failures
}
