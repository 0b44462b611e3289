// Command cdbquota is a quota ledger that speaks PostgreSQL's protocol.
package main

import (
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"
)

// version is set by the Makefile.
var version = "devel"

type commands struct {
	Serve         serveCommand         `cmd:"" help:"Run the server."`
	BridgeSQL     bridgeSQLCommand     `cmd:"" name:"bridge-sql" help:"Print the SQL that installs the cdb_* functions in a PostgreSQL database with PostGIS."`
	Backup        backupCommand        `cmd:"" help:"Copy a data folder into one file, while its server runs or not."`
	Restore       restoreCommand       `cmd:"" help:"Make a new data folder from a backup."`
	Check         checkCommand         `cmd:"" help:"Verify a stopped server's files, and that every balance equals its journal."`
	MigrateLedger migrateLedgerCommand `cmd:"" help:"Copy a stopped server's ledger into a shared PostgreSQL ledger."`
	ResetPassword resetPasswordCommand `cmd:"" help:"Set a password while the server is stopped: to $$CDBQUOTA_ADMIN_PASSWORD, or else a random one."`
	Version       versionCommand       `cmd:"" help:"Print the version."`
}

func main() {
	// All that this program writes is private to its owner.
	syscall.Umask(0o077)
	unsetEmptyTwins()
	parser := kong.Must(&commands{},
		kong.Name("cdbquota"),
		kong.Description("A quota ledger for geocoding, isolines, routes and API usage, for any PostgreSQL client."),
		kong.DefaultEnvars("CDBQUOTA"),
		kong.ShortUsageOnError(),
		kong.Writers(os.Stdout, passwordHider{os.Stderr}),
		limitDefaults(),
	)
	ctx, err := parser.Parse(arguments())
	parser.FatalIfErrorf(err)
	parser.FatalIfErrorf(ctx.Run())
}

// arguments also takes the other usual ways of asking for help or the version.
func arguments() []string {
	switch args := os.Args[1:]; {
	case len(args) == 0:
		return []string{"--help"}
	case args[0] == "help":
		return append(args[1:], "--help")
	case args[0] == "--version":
		return []string{"version"}
	default:
		return args
	}
}

// unsetEmptyTwins gives a flag its default where a container or a unit file
// passes on a variable that has no value.
func unsetEmptyTwins() {
	for _, entry := range os.Environ() {
		if name, value, _ := strings.Cut(entry, "="); value == "" && strings.HasPrefix(name, "CDBQUOTA_") {
			_ = os.Unsetenv(name) // fails only for a name that cannot be in the environment
		}
	}
}

// passwordHider is for kong's errors, which quote a misplaced argument.
type passwordHider struct{ w io.Writer }

var urlPassword = regexp.MustCompile(`(://[^:/\s]*:)\S*(@)|(password=)[^&\s]*`)

func (h passwordHider) Write(line []byte) (int, error) {
	_, err := h.w.Write(urlPassword.ReplaceAll(line, []byte("${1}${3}***${2}")))
	return len(line), err
}

type versionCommand struct{}

func (versionCommand) Run() error {
	_, err := fmt.Printf("cdbquota %s (%s, %s/%s)\n", version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return err
}
