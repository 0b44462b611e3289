package main

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/signal"
	"runtime"
	"syscall"
	"time"

	"github.com/alecthomas/kong"

	"cdbquota/cmd/cdbquota/datadir"
	"cdbquota/cmd/cdbquota/metrics"
	"cdbquota/engine"
	"cdbquota/engine/txn"
	"cdbquota/server"
	"cdbquota/sqlfuncs"
	"cdbquota/sqlfuncs/provider"
	"cdbquota/store/ledger"
)

type serveCommand struct {
	listenFlags
	dataFlag
	ledgerFlag
	Config    string     `placeholder:"FILE" help:"A TOML file of providers."`
	Metrics   string     `placeholder:"HOST:PORT" help:"The HTTP address for /metrics and /healthz."`
	LogLevel  slog.Level `default:"info" help:"debug, info, warn or error."`
	LogFormat string     `default:"text" enum:"text,json" help:"text or json."`
	Limits    limitFlags `embed:"" group:"Limits"`
}

// heapFloorBytes makes the collector act as if the heap were this much larger.
// An idle server's is so small that it would otherwise collect every few
// milliseconds under load. The bytes are never touched, so they take no memory.
const heapFloorBytes = 16 << 20

func (c *serveCommand) Run(parsed *kong.Context) (err error) {
	defer runtime.KeepAlive(make([]byte, heapFloorBytes))
	paceCollector()
	slog.SetDefault(c.logger())
	// A reader of the log that goes away must not take the server with it.
	signal.Ignore(syscall.SIGPIPE)
	if err := c.Limits.check(parsed.Flags()); err != nil {
		return err
	}
	addr, tlsConfig, err := c.resolve()
	if err != nil {
		return err
	}
	var gauges *metrics.Metrics
	var ledgerOptions ledger.Options
	var providerObserver provider.Observer
	if c.Metrics != "" {
		if _, err := net.ResolveTCPAddr("tcp", c.Metrics); err != nil {
			return fmt.Errorf("--metrics: %w", err)
		}
		gauges = metrics.New()
		ledgerOptions.Observer, providerObserver = gauges.ObserveLedger(), gauges.ObserveProviders()
	}
	providers, err := provider.Load(c.Config, os.Getenv, providerObserver)
	if err != nil {
		return err
	}
	folder, err := datadir.Open(c.Data, c.Ledger, ledgerOptions)
	if err != nil {
		return err
	}
	store := txn.NewStore(folder.Tables)
	defer func() { err = errors.Join(err, store.Close(), folder.Close()) }()
	if err := c.ensureAccounts(folder.Ledger); err != nil {
		return err
	}
	srv := c.newServer(folder.Ledger, store, providers, tlsConfig)
	var web http.Handler
	if gauges != nil {
		web = gauges.Handler(metrics.Sources{Ledger: folder.Ledger, Health: folder.Health, Connections: srv.Connections})
	}
	// Some file systems hold no sockets, and a full one takes no new file.
	if stopBackups, err := folder.ServeBackups(slog.Default()); err != nil {
		slog.Warn("backup will work only while this server is stopped", "error", err)
	} else {
		defer stopBackups()
	}
	return c.serveUntilSignal(srv, addr, web)
}

func (c *serveCommand) logger() *slog.Logger {
	options := &slog.HandlerOptions{Level: c.LogLevel}
	if c.LogFormat == "json" {
		return slog.New(slog.NewJSONHandler(os.Stderr, options))
	}
	return slog.New(slog.NewTextHandler(os.Stderr, options))
}

// ensureAccounts prints a new password on standard output, apart from the log.
func (c *serveCommand) ensureAccounts(l *ledger.Ledger) error {
	generated, err := sqlfuncs.EnsureOperator(l, os.Getenv(passwordVariable))
	if err != nil {
		return fmt.Errorf("make the operator: %w", err)
	}
	if generated != "" {
		fmt.Printf("The password of the operator, %s, is shown only this once: %s\n", ledger.OperatorName, generated)
	}
	if c.Demo {
		return sqlfuncs.EnsureDemo(l)
	}
	return nil
}

func (c *serveCommand) newServer(l *ledger.Ledger, store *txn.Store, providers *provider.Set, tlsConfig *tls.Config) *server.Server {
	service := sqlfuncs.New(sqlfuncs.Config{Ledger: l, Providers: providers, Demo: c.Demo, Limits: c.Limits.forFunctions()})
	registry := engine.NewRegistry()
	service.Register(registry)
	return server.New(server.Config{
		Engine:        engine.New(engine.Config{Registry: registry, Tables: store, Limits: c.Limits.forEngine()}),
		Authenticator: service,
		TLS:           tlsConfig,
		Limits:        c.Limits.forServer(),
	})
}

func (c *serveCommand) serveUntilSignal(srv *server.Server, addr *net.TCPAddr, web http.Handler) error {
	interrupted, restoreSignals := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer restoreSignals()
	listener, stopWeb, err := c.listen(addr, web)
	if err != nil {
		return err
	}
	defer stopWeb()
	slog.Info("listening", "address", listener.Addr().String(), "tls", c.TLSCert != "", "data", c.Data, "version", version)
	if c.Demo {
		fmt.Printf("Connect with:\n\n    psql postgres://demo:demo@%s/demo\n\n", listener.Addr())
	}
	failed := make(chan error, 1)
	go func() { failed <- srv.Serve(listener) }()
	select {
	case err = <-failed:
	case <-interrupted.Done():
	}
	// A second signal now ends the process at once, which is as safe as a crash.
	restoreSignals()
	slog.Info("stopping")
	patience, cancel := context.WithTimeout(context.Background(), c.Limits.StopTimeout)
	defer cancel()
	return errors.Join(err, srv.Shutdown(patience))
}

// listen takes both addresses before it answers on either, so that whoever
// waits for one finds the other open. web is nil without --metrics.
func (c *serveCommand) listen(addr *net.TCPAddr, web http.Handler) (_ net.Listener, stopWeb func(), err error) {
	const timeout = 30 * time.Second
	webServer := &http.Server{Handler: web, ReadTimeout: timeout, WriteTimeout: timeout}
	var webListener net.Listener
	if web != nil {
		if webListener, err = net.Listen("tcp", c.Metrics); err != nil {
			return nil, nil, fmt.Errorf("--metrics: %w", err)
		}
	}
	listener, err := net.ListenTCP("tcp", addr)
	if err != nil {
		return nil, nil, fmt.Errorf("--listen: %w", err)
	}
	if web != nil {
		slog.Info("serving metrics", "address", webListener.Addr().String())
		go func() {
			if err := webServer.Serve(webListener); !errors.Is(err, http.ErrServerClosed) {
				slog.Error("metrics are no longer served", "error", err)
			}
		}()
	}
	return listener, func() { _ = webServer.Close() }, nil
}
