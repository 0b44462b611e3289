package main

import (
	"os"

	"cdbquota/sqlfuncs/bridge"
)

type bridgeSQLCommand struct {
	Server string `required:"" placeholder:"URL" help:"How PostgreSQL reaches cdbquota: postgres://user@host:port/db. The password comes from $$PGPASSWORD."`
}

func (c bridgeSQLCommand) Run() error {
	target, err := bridge.ParseTarget(c.Server, os.Getenv("PGPASSWORD"))
	if err != nil {
		return err
	}
	return bridge.Write(os.Stdout, target)
}
