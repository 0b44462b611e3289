package server

import (
	"cmp"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"maps"
	"slices"
	"strings"
	"unicode"

	"cdbquota/engine"
	"cdbquota/engine/charset"
	"cdbquota/engine/sqlerr"
)

// The codes that a connection's first message may start with, besides a version.
const (
	codeCancel = 80877102
	codeTLS    = 80877103
	codeGSS    = 80877104

	protocolMajor = 3
)

// errFinished ends a connection that has nothing more to say or to hear.
var errFinished = errors.New("connection finished")

// login takes a new connection as far as its first ReadyForQuery.
func (c *conn) login() error {
	params, err := c.negotiate()
	if err != nil {
		return err
	}
	user := params["user"]
	if user == "" {
		return sqlerr.New(sqlerr.InvalidAuthorization, "no user name specified in startup packet")
	}
	assignments, err := startupSettings(params)
	if err != nil {
		return err
	}
	verifier, err := c.authenticate(user)
	if err != nil {
		return err
	}

	config := &c.server.config
	c.session = config.Engine.NewSession(c, engine.Peer{
		Client: c.socket.raw.RemoteAddr(), Server: c.socket.raw.LocalAddr(),
		TLS: c.socket.isTLS(), MaxConnections: config.Limits.Connections,
	})
	var key [4]byte
	_, _ = rand.Read(key[:]) // it never fails
	c.cancelKey = binary.BigEndian.Uint32(key[:])
	if err := c.server.admit(c); err != nil {
		return err
	}
	identity, hooks, err := config.Authenticator.Connect(c.session, user, cmp.Or(params["database"], user), verifier)
	if err != nil {
		return err
	}
	if err := c.session.Start(identity, hooks, assignments); err != nil {
		return err
	}
	c.loggedIn = true
	c.reportSettings()
	c.out.backendKey(c.session.PID(), c.cancelKey)
	return c.ready()
}

// negotiate answers requests for encryption, each at most once, and returns the
// parameters of the startup message.
func (c *conn) negotiate() (map[string]string, error) {
	asked := map[uint32]bool{}
	for {
		body, err := c.frames.untyped(c.server.config.Limits.LoginMessageBytes)
		if err != nil {
			return nil, err
		}
		if len(body) < 4 {
			return nil, violation("invalid length of startup packet")
		}
		code := binary.BigEndian.Uint32(body)
		switch {
		case code == codeCancel:
			var request cancelMessage
			if decode(&request, body) == nil {
				c.server.cancel(int32(request.ProcessID), request.SecretKey)
			}
			return nil, errFinished
		case (code == codeTLS || code == codeGSS) && !asked[code] && !c.socket.isTLS():
			asked[code] = true
			if err := c.answerEncryption(code); err != nil {
				return nil, err
			}
		default:
			return c.acceptStartup(code, body)
		}
	}
}

func (c *conn) answerEncryption(code uint32) error {
	config := c.server.config.TLS
	if code != codeTLS || config == nil {
		return c.socket.write([]byte{'N'}, false)
	}
	// Bytes read ahead of the handshake would pass for encrypted ones.
	if c.frames.in.Buffered() > 0 {
		return violation("received unencrypted data after SSL request")
	}
	if err := c.socket.write([]byte{'S'}, false); err != nil {
		return err
	}
	if err := c.socket.startTLS(config); err != nil {
		c.server.config.Logger.Info("TLS handshake failed", "client", c.socket.raw.RemoteAddr().String(), "error", err)
		return errFinished
	}
	return nil
}

func (c *conn) acceptStartup(version uint32, body []byte) (map[string]string, error) {
	major, minor := version>>16, version&0xffff
	if major != protocolMajor {
		return nil, sqlerr.New(sqlerr.FeatureNotSupported,
			"unsupported frontend protocol %d.%d: server supports 3.0", major, minor)
	}
	if c.server.config.TLS != nil && !c.socket.isTLS() {
		return nil, sqlerr.New(sqlerr.InvalidAuthorization, "this server requires TLS").
			WithHint("Connect with sslmode=require or stricter.")
	}
	params, err := decodeStartup(body)
	if err != nil {
		return nil, err
	}
	var extensions []string
	for _, name := range slices.Sorted(maps.Keys(params)) {
		if _, err := charset.UTF8.Decode(name + " " + params[name]); err != nil {
			return nil, err
		}
		if strings.HasPrefix(name, "_pq_.") {
			extensions = append(extensions, name)
			delete(params, name)
		}
	}
	if minor > 0 || extensions != nil {
		c.out.negotiateVersion(extensions)
	}
	return params, nil
}

// startupSettings returns the settings that a startup message asks for, in the
// order in which they apply.
func startupSettings(params map[string]string) ([]engine.Assignment, error) {
	assignments, err := parseOptions(params["options"])
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(params)) {
		switch value := params[name]; name {
		case "user", "database", "options":
		case "replication":
			if !slices.Contains([]string{"false", "off", "no", "0"}, strings.ToLower(value)) {
				return nil, sqlerr.Unsupported("replication")
			}
		default:
			assignments = append(assignments, engine.Assignment{Name: name, Value: value})
		}
	}
	return assignments, nil
}

// parseOptions reads "-c name=value" and "--name=value" switches.
func parseOptions(options string) ([]engine.Assignment, error) {
	var assignments []engine.Assignment
	for words := splitOptions(options); len(words) > 0; words = words[1:] {
		word := words[0]
		if word == "-c" && len(words) > 1 {
			words = words[1:]
			word += words[0]
		}
		if !strings.HasPrefix(word, "-c") && !strings.HasPrefix(word, "--") {
			return nil, sqlerr.New(sqlerr.SyntaxError, "invalid command-line argument for server process: %s", word)
		}
		name, value, ok := strings.Cut(word[2:], "=")
		if !ok {
			return nil, sqlerr.New(sqlerr.SyntaxError, "-c %s requires a value", name)
		}
		assignments = append(assignments, engine.Assignment{Name: strings.ReplaceAll(name, "-", "_"), Value: value})
	}
	return assignments, nil
}

// splitOptions splits at white space, which a backslash escapes.
func splitOptions(options string) []string {
	var words []string
	var word strings.Builder
	escaped := false
	for _, r := range options + " " {
		switch {
		case escaped || (r != '\\' && !unicode.IsSpace(r)):
			word.WriteRune(r)
			escaped = false
		case r == '\\':
			escaped = true
		case word.Len() > 0:
			words = append(words, word.String())
			word.Reset()
		}
	}
	return words
}
