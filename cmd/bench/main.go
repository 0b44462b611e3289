// Command bench measures cdbquota beside real PostgreSQL, in turns on one
// machine, and prints a Markdown table for each section.
package main

import (
	"fmt"
	"os"
	"regexp"
	"runtime"

	"github.com/alecthomas/kong"
)

type settings struct {
	Binary   string         `default:"bin/cdbquota" type:"existingfile" help:"The server to measure."`
	Baseline string         `default:"testdata/baseline/quota.sql" type:"existingfile" help:"The ledger that PostgreSQL runs."`
	Only     *regexp.Regexp `help:"Pattern for the sections to run: calls, job, queries, ledger, idle, provider, shared."`
	Rounds   int            `default:"3" help:"Turns that each server gets. The median counts."`
	Seconds  int            `default:"3" help:"Length of one pgbench turn."`
	Divisor  int            `default:"1" help:"Divides every size, for a quick trial."`
}

var sections = []struct {
	name, title string
	run         func(*rig) error
}{
	{"calls", "Checks and charges", measureCalls},
	{"job", "Table jobs", measureJobs},
	{"queries", "Queries", measureQueries},
	{"ledger", "A large ledger", measureLargeLedger},
	{"idle", "Idle connections", measureIdle},
	{"provider", "A slow provider", measureProvider},
	{"shared", "The shared ledger", measureShared},
}

func main() {
	var s settings
	ctx := kong.Parse(&s, kong.Description("Measure cdbquota against PostgreSQL."))
	ctx.FatalIfErrorf(run(s))
}

func run(s settings) error {
	if s.Rounds < 1 || s.Seconds < 1 || s.Divisor < 1 {
		return fmt.Errorf("--rounds, --seconds and --divisor must be at least 1")
	}
	fmt.Printf("%s/%s, %d cores; medians of %d turns; sizes divided by %d\n",
		runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), s.Rounds, s.Divisor)
	ran := false
	for _, section := range sections {
		if s.Only != nil && !s.Only.MatchString(section.name) {
			continue
		}
		ran = true
		printHeading(section.title)
		r := &rig{settings: s}
		err := section.run(r)
		r.close()
		if err != nil {
			return fmt.Errorf("%s: %w", section.name, err)
		}
	}
	if !ran {
		return fmt.Errorf("no section matches %q; see %s --help", s.Only, os.Args[0])
	}
	return nil
}
