package main

import (
	"fmt"
	"math"
	"reflect"
	"strconv"
	"time"

	"github.com/alecthomas/kong"
	"github.com/dustin/go-humanize"

	"cdbquota/engine"
	"cdbquota/engine/parse"
	"cdbquota/server"
	"cdbquota/sqlfuncs"
)

type limitFlags struct {
	MaxLoginMessage   byteSize      `default:"${login_message}" help:"Size of a message before login."`
	MaxMessage        byteSize      `default:"${message}" help:"Size of a message after login."`
	MaxStatement      byteSize      `default:"${statement}" help:"Size of a statement's text."`
	MaxDepth          int           `default:"${depth}" help:"Levels of nesting and of operator chains. It can only be lowered."`
	MaxMemory         byteSize      `default:"${memory}" help:"Memory of one statement or transaction."`
	MaxConnections    int           `default:"${connections}" help:"Clients that are logged in."`
	MaxIsolineRanges  int           `default:"${ranges}" help:"Ranges of one isoline call."`
	MaxH3Cells        int           `default:"${cells}" name:"max-h3-cells" env:"CDBQUOTA_MAX_H3_CELLS" help:"H3 cells of one call."`
	MaxWaypoints      int           `default:"${waypoints}" help:"Points of one route."`
	LoginTimeout      time.Duration `default:"${login_timeout}" help:"Time to log in."`
	FailedLoginDelay  time.Duration `default:"${login_delay}" help:"Wait before a wrong password is reported."`
	StallTimeout      time.Duration `default:"${stall_timeout}" help:"Time that a client may stop in the middle of a message, or stop reading while it holds locks or credits."`
	IdleInTransaction time.Duration `default:"${idle_timeout}" help:"Time that a client may hold table locks or credits and send nothing."`
	StopTimeout       time.Duration `default:"10s" help:"Time that running statements get to end when the server stops."`
}

// limitDefaults takes each default from the package that enforces the limit.
func limitDefaults() kong.Vars {
	wire, sql, calls := server.DefaultLimits, engine.DefaultLimits, sqlfuncs.DefaultLimits
	return kong.Vars{
		"login_message": byteSize(wire.LoginMessageBytes).String(),
		"message":       byteSize(wire.MessageBytes).String(),
		"connections":   strconv.Itoa(wire.Connections),
		"login_timeout": wire.LoginTimeout.String(),
		"login_delay":   wire.FailedLoginDelay.String(),
		"stall_timeout": wire.StallTimeout.String(),
		"statement":     byteSize(sql.StatementBytes).String(),
		"depth":         strconv.Itoa(sql.Depth),
		"memory":        byteSize(sql.MemoryBytes).String(),
		"idle_timeout":  sql.IdleInTransaction.String(),
		"ranges":        strconv.Itoa(calls.IsolineRanges),
		"cells":         strconv.Itoa(calls.H3Cells),
		"waypoints":     strconv.Itoa(calls.Waypoints),
	}
}

const limitsGroup = "Limits"

// check refuses a limit of zero or less, which would otherwise mean the default or refuse everything.
func (l limitFlags) check(flags []*kong.Flag) error {
	for _, flag := range flags {
		if flag.Group != nil && flag.Group.Key == limitsGroup && reflect.Indirect(flag.Target).Int() <= 0 {
			return fmt.Errorf("--%s must be more than zero", flag.Name)
		}
	}
	if l.MaxDepth > parse.MaxDepth {
		return fmt.Errorf("--max-depth can be at most %d, which is what the parser's stack holds", parse.MaxDepth)
	}
	return nil
}

func (l limitFlags) forServer() server.Limits {
	return server.Limits{
		LoginMessageBytes: int(l.MaxLoginMessage), MessageBytes: int(l.MaxMessage), Connections: l.MaxConnections,
		LoginTimeout: l.LoginTimeout, StallTimeout: l.StallTimeout, FailedLoginDelay: l.FailedLoginDelay,
	}
}

func (l limitFlags) forEngine() engine.Limits {
	return engine.Limits{
		StatementBytes: int(l.MaxStatement), Depth: l.MaxDepth,
		MemoryBytes: int64(l.MaxMemory), IdleInTransaction: l.IdleInTransaction,
	}
}

func (l limitFlags) forFunctions() sqlfuncs.Limits {
	return sqlfuncs.Limits{IsolineRanges: l.MaxIsolineRanges, H3Cells: l.MaxH3Cells, Waypoints: l.MaxWaypoints}
}

// byteSize is a flag such as 10kB or 64MiB.
type byteSize int64

func (b *byteSize) UnmarshalText(text []byte) error {
	size, err := humanize.ParseBytes(string(text))
	if err != nil || size > math.MaxInt64 {
		return fmt.Errorf("%q is not a size such as 10kB or 64MiB", text)
	}
	*b = byteSize(size)
	return nil
}

// String is exact, so that it can serve as a flag's default.
func (b byteSize) String() string {
	for _, unit := range []struct {
		name  string
		bytes byteSize
	}{{"GiB", humanize.GiByte}, {"MiB", humanize.MiByte}, {"kB", humanize.KByte}} {
		if b%unit.bytes == 0 {
			return fmt.Sprintf("%d%s", b/unit.bytes, unit.name)
		}
	}
	return fmt.Sprintf("%dB", int64(b))
}
