package main

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
)

type listenFlags struct {
	Listen         string `default:"127.0.0.1:5455" placeholder:"HOST:PORT" help:"The address for clients (${default})."`
	Demo           bool   `help:"Let user demo, password demo, into an organization with small quotas. On loopback only."`
	TLSCert        string `placeholder:"FILE" help:"A PEM certificate chain. With it, every client must use TLS."`
	TLSKey         string `placeholder:"FILE" help:"The certificate's private key."`
	AllowPlaintext bool   `help:"Listen beyond loopback without TLS."`
}

// resolve returns where to listen, and the TLS settings if there are any. It
// refuses what would expose a password or the demo user to the network.
func (f listenFlags) resolve() (*net.TCPAddr, *tls.Config, error) {
	addr, err := net.ResolveTCPAddr("tcp", f.Listen)
	useTLS := f.TLSCert != ""
	switch {
	case err != nil:
		return nil, nil, fmt.Errorf("--listen: %w", err)
	case useTLS != (f.TLSKey != ""):
		return nil, nil, errors.New("--tls-cert and --tls-key go together")
	case f.Demo && !addr.IP.IsLoopback():
		return nil, nil, fmt.Errorf("--demo has a well-known password, so it needs a loopback address, which %s is not", f.Listen)
	case !useTLS && !addr.IP.IsLoopback() && !f.AllowPlaintext:
		return nil, nil, fmt.Errorf("%s is not a loopback address: give --tls-cert and --tls-key, or --allow-plaintext", f.Listen)
	case !useTLS:
		return addr, nil, nil
	}
	certificate, err := tls.LoadX509KeyPair(f.TLSCert, f.TLSKey)
	if err != nil {
		return nil, nil, fmt.Errorf("--tls-cert and --tls-key: %w", err)
	}
	return addr, &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}, nil
}
