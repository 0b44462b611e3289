// Command cdbquota is a quota ledger that speaks PostgreSQL's protocol.
package main

import (
	"fmt"
	"runtime"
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
	ctx := kong.Parse(&commands{},
		kong.Name("cdbquota"),
		kong.Description("A quota ledger for geocoding, isolines, routes and API usage, for any PostgreSQL client."),
		kong.DefaultEnvars("CDBQUOTA"),
		kong.ShortUsageOnError(),
		limitDefaults(),
	)
	ctx.FatalIfErrorf(ctx.Run())
}

type versionCommand struct{}

func (versionCommand) Run() error {
	_, err := fmt.Printf("cdbquota %s (%s, %s/%s)\n", version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return err
}
