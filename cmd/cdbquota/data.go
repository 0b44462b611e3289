package main

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"strings"

	"cdbquota/cmd/cdbquota/datadir"
	"cdbquota/sqlfuncs"
	"cdbquota/store/ledger"
)

// passwordVariable has no flag, because anyone can read a process's arguments.
const passwordVariable = "CDBQUOTA_ADMIN_PASSWORD"

type dataFlag struct {
	Data string `default:"./cdbquota-data" placeholder:"DIR" help:"The data folder (${default})."`
}

// Validate is called by kong. An empty name is most likely a script's unset variable.
func (f dataFlag) Validate() error {
	if f.Data == "" {
		return errors.New("--data is empty")
	}
	return nil
}

type ledgerFlag struct {
	Ledger string `placeholder:"URL" help:"The postgres:// URL of a ledger that several servers share, in place of the data folder's."`
}

type backupCommand struct {
	dataFlag
	NoCheck bool   `help:"Do not try a restore of the copy, which needs as much room again."`
	File    string `arg:"" help:"The file to write, such as backup.zip."`
}

func (c backupCommand) Run() error {
	names, err := datadir.Backup(c.Data, c.File, !c.NoCheck)
	if err == nil {
		_, err = fmt.Printf("wrote %s, which holds %s\n", c.File, strings.Join(names, " and "))
	}
	return err
}

type restoreCommand struct {
	dataFlag
	File string `arg:"" type:"existingfile" help:"A file that backup wrote."`
}

func (c restoreCommand) Run() error {
	summary, err := datadir.Restore(c.File, c.Data)
	if err == nil {
		_, err = fmt.Printf("restored %s: %s\n", c.Data, summary)
	}
	return err
}

type checkCommand struct {
	dataFlag
	ledgerFlag
}

func (c checkCommand) Run() error {
	summary, err := datadir.Check(c.Data, c.Ledger != "")
	if err != nil {
		return err
	}
	if c.Ledger != "" {
		totals, err := ledger.CheckShared(c.Ledger)
		if err != nil {
			return err
		}
		summary += fmt.Sprintf("; every balance of the shared ledger equals its journal: %v", totals)
	}
	_, err = fmt.Printf("ok: %s\n", summary)
	return err
}

type migrateLedgerCommand struct {
	dataFlag
	Ledger string `required:"" placeholder:"URL" help:"The postgres:// URL of a database that holds no ledger yet."`
}

func (c migrateLedgerCommand) Run() error {
	totals, err := ledger.Migrate(c.Data, c.Ledger)
	if err == nil {
		_, err = fmt.Printf("copied and verified %v\n", totals)
	}
	return err
}

type resetPasswordCommand struct {
	dataFlag
	ledgerFlag
	User string `arg:"" default:"admin" help:"Whose password to set (${default})."`
}

func (c resetPasswordCommand) Run() error {
	l, err := datadir.OpenLedger(c.Data, c.Ledger)
	if err != nil {
		return err
	}
	return errors.Join(c.reset(l), l.Close())
}

func (c resetPasswordCommand) reset(l *ledger.Ledger) error {
	password := os.Getenv(passwordVariable)
	shown := "that in " + passwordVariable
	if password == "" {
		password = rand.Text()
		shown = password
	}
	if err := sqlfuncs.ResetPassword(l, c.User, password); err != nil {
		return err
	}
	_, err := fmt.Printf("The password of %s is now %s\n", c.User, shown)
	return err
}
