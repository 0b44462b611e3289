package server

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"io"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"

	"cdbquota/engine"
)

func startup(version uint32, params map[string]string) *pgproto3.StartupMessage {
	return &pgproto3.StartupMessage{ProtocolVersion: version, Parameters: params}
}

const version30 = 3 << 16

// saltOf returns the salt and the iterations that the server shows for a user.
func saltOf(f *fixture, user string) string {
	c := f.dial()
	c.send(startup(version30, map[string]string{"user": user}),
		&pgproto3.SASLInitialResponse{AuthMechanism: mechanismPlain, Data: []byte("n,,n=,r=nonce")})
	c.expectNext("AuthenticationSASL")
	message, err := c.frontend.Receive()
	must(f.t, err)
	_, salt, _ := strings.Cut(string(message.(*pgproto3.AuthenticationSASLContinue).Data), ",s=")
	return salt
}

func TestUnknownUserLooksLikeAWrongPassword(t *testing.T) {
	const delay = 50 * time.Millisecond
	f := start(t, func(c *Config, _ *engine.Limits) { c.Limits.FailedLoginDelay = delay })
	for user, address := range map[string]string{"ann": f.url("ann", "password=wrong"), "zed": f.url("zed", "")} {
		began := time.Now()
		_, err := pgconn.Connect(f.context(), address)
		if codeOf(err) != "28P01" || !strings.Contains(err.Error(), `password authentication failed for user "`+user) {
			t.Errorf("%s: %v", user, err)
		}
		if time.Since(began) < delay {
			t.Errorf("%s was refused without delay", user)
		}
	}
	known, mock := saltOf(f, "ann"), saltOf(f, "zed")
	if len(mock) != len(known) || mock != saltOf(start(t), "zed") || mock == saltOf(f, "yan") {
		t.Errorf("the mock salt %q gives itself away beside %q", mock, known)
	}
}

func TestStartupSettings(t *testing.T) {
	f := start(t)
	options := url.QueryEscape(`-c search_path=a,\ b -cstatement_timeout=5min --lock-timeout=7s -c application_name=loses`)
	options = strings.ReplaceAll(options, "+", "%20")
	c := f.login("ann", "options="+options, "application_name=app", "timezone=asia/tokyo")
	for name, want := range map[string]string{
		"server_version": "15.0", "client_encoding": "UTF8", "DateStyle": "ISO, MDY", "TimeZone": "Asia/Tokyo",
		"application_name": "app", "integer_datetimes": "on", "standard_conforming_strings": "on", "session_authorization": "ann",
	} {
		if c.params[name] != want {
			t.Errorf("%s is %q, want %q", name, c.params[name], want)
		}
	}
	c.query("SELECT current_setting('search_path') a, current_setting('statement_timeout') b, current_setting('lock_timeout') c",
		"[a|b|c], (a, b|5min|7s), SELECT 1, ready I")
	c.query("BEGIN; SET TIME ZONE 'UTC'", "BEGIN, SET, TimeZone=UTC, ready T")
	c.query("ROLLBACK", "ROLLBACK, TimeZone=Asia/Tokyo, ready I")
	c.query("SET application_name = x; RESET ALL", "SET, RESET, ready I")

	for option, code := range map[string]string{
		"nonsense=1": "42704", "timezone=Nowhere": "22023", "options=-x": "42601", "options=-c%20alone": "42601",
		"replication=database": "0A000", "standard_conforming_strings=off": "0A000", "is_superuser=on": "55P02", "role=bob": "42501",
	} {
		if _, err := pgconn.Connect(f.context(), f.url("ann", option)); codeOf(err) != code {
			t.Errorf("%s: got %v, want %s", option, err, code)
		}
	}
}

func TestNegotiation(t *testing.T) {
	f := start(t)
	c := f.dial()
	for _, request := range []pgproto3.FrontendMessage{&pgproto3.GSSEncRequest{}, &pgproto3.SSLRequest{}} {
		c.send(request)
		var answer [1]byte
		if _, err := io.ReadFull(c.conn, answer[:]); err != nil || answer[0] != 'N' {
			t.Fatalf("%T: got %q, %v", request, answer, err)
		}
	}
	c.send(startup(version30+2, map[string]string{"user": "ann", "_pq_.new": "on"}))
	c.expectNext("NegotiateProtocolVersion", "AuthenticationSASL")
	c.expect("FATAL 08P01, closed", simple("SELECT 1"))

	f.login("ann", "max_protocol_version=3.2").stillWorks()
	f.dial().expect("FATAL 0A000, closed", startup(2<<16, map[string]string{"user": "ann"}))
	f.dial().expect("FATAL 28000, closed", startup(version30, map[string]string{"database": "db"}))
	f.dial().expect("FATAL 08P01, closed", startup(version30, map[string]string{"user": strings.Repeat("a", 10_000)}))
	f.dial().expect("AuthenticationSASL, FATAL 08P01, closed", startup(version30, map[string]string{"user": "ann"}),
		&pgproto3.SASLInitialResponse{AuthMechanism: mechanismPlus, Data: []byte("p=tls-server-end-point,,n=,r=nonce")})
}

func withTLS(t *testing.T) func(*Config, *engine.Limits) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	must(t, err)
	leaf, err := x509.ParseCertificate(der)
	must(t, err)
	return func(c *Config, _ *engine.Limits) {
		c.TLS = &tls.Config{Certificates: []tls.Certificate{{Certificate: [][]byte{der}, PrivateKey: key, Leaf: leaf}}}
	}
}

func TestTLS(t *testing.T) {
	f := start(t, withTLS(t))
	for _, binding := range []string{"require", "disable"} {
		f.login("ann", "sslmode=require", "channel_binding="+binding).query("SHOW ssl", "[ssl], (on), SHOW, ready I")
	}
	if _, err := pgconn.Connect(f.context(), f.url("ann", "sslmode=disable")); codeOf(err) != "28000" {
		t.Errorf("a login without TLS gave %v", err)
	}
	f.dial().expect("FATAL 08P01, closed", &pgproto3.SSLRequest{}, startup(version30, map[string]string{"user": "ann"}))
}

func TestSilentClientIsDropped(t *testing.T) {
	f := start(t, func(c *Config, _ *engine.Limits) { c.Limits.LoginTimeout = 20 * time.Millisecond })
	f.dial().expect("closed")
}

func TestConnectionLimit(t *testing.T) {
	f := start(t, func(c *Config, _ *engine.Limits) { c.Limits.Connections = 2 })
	first, second := f.login("ann"), f.login("ann")
	if _, err := pgconn.Connect(f.context(), f.url("ann", "")); codeOf(err) != "53300" {
		t.Errorf("a third connection gave %v", err)
	}
	first.expect("closed", &pgproto3.Terminate{})
	if n := f.server.Connections(); n != 1 {
		t.Errorf("%d connections are counted, want 1", n)
	}
	f.login("ann").stillWorks()
	second.stillWorks()
}
