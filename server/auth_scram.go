package server

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xdg-go/scram"

	"cdbquota/engine/sqlerr"
)

const (
	mechanismPlain = "SCRAM-SHA-256"
	mechanismPlus  = "SCRAM-SHA-256-PLUS"

	// A mock verifier has the shape of a real one.
	mockSaltBytes  = 16
	mockIterations = 4096
)

// authenticate runs the SCRAM exchange and returns the verifier that the client proved.
func (c *conn) authenticate(user string) (string, error) {
	config := &c.server.config
	verifier, err := config.Authenticator.Verifier(user)
	if err != nil {
		return "", err
	}
	credentials := mockCredentials(config.Authenticator.Secret(), user)
	if verifier != "" {
		if credentials, err = parseVerifier(verifier); err != nil {
			return "", err
		}
	}
	conversation, err := c.startSCRAM(credentials)
	if err != nil {
		return "", err
	}
	proof, err := c.askSASL()
	if err != nil {
		return "", err
	}
	signature, err := conversation.Step(string(proof))
	if err != nil || !conversation.Valid() || verifier == "" {
		return "", c.refuseLogin(user, verifier != "")
	}
	c.out.authSucceeded(signature)
	return verifier, nil
}

// startSCRAM offers the mechanisms and answers the client's first message.
func (c *conn) startSCRAM(credentials scram.StoredCredentials) (*scram.ServerConversation, error) {
	mechanisms := []string{mechanismPlain}
	binding := channelBinding(c.server.config.TLS)
	if binding.IsSupported() {
		mechanisms = []string{mechanismPlus, mechanismPlain}
	}
	c.out.authSASL(mechanisms)
	body, err := c.askSASL()
	if err != nil {
		return nil, err
	}
	var first saslInitialMessage
	if err := decode(&first, body); err != nil {
		return nil, err
	}
	if !slices.Contains(mechanisms, first.AuthMechanism) {
		return nil, violation("client selected an invalid SASL authentication mechanism")
	}
	if (first.AuthMechanism == mechanismPlus) != strings.HasPrefix(string(first.Data), "p=") {
		return nil, violation("the SCRAM channel binding flag does not match the mechanism")
	}
	// The user is the one of the startup message, whatever name SCRAM carries.
	server, err := scram.SHA256.NewServer(func(string) (scram.StoredCredentials, error) { return credentials, nil })
	if err != nil {
		return nil, err
	}
	conversation := server.NewConversationWithChannelBinding(binding)
	challenge, err := conversation.Step(string(first.Data))
	if err != nil {
		return nil, violation("malformed SCRAM message")
	}
	c.out.authContinue(challenge)
	return conversation, nil
}

// askSASL sends what is queued and returns the client's answer.
func (c *conn) askSASL() ([]byte, error) {
	if err := c.send(); err != nil {
		return nil, err
	}
	kind, body, err := c.frames.next(c.server.config.Limits.LoginMessageBytes)
	switch {
	case err != nil:
		return nil, err
	case kind == kindTerminate:
		return nil, errFinished
	case kind != kindSASL:
		return nil, violation("expected SASL response, got message type %d", kind)
	}
	return body, nil
}

func (c *conn) refuseLogin(user string, exists bool) error {
	config := &c.server.config
	// A name that is nobody's may be a password typed in the wrong place.
	logged := "(unknown)"
	if exists {
		logged = user
	}
	config.Logger.Warn("login failed", "user", logged, "client", c.socket.raw.RemoteAddr().String())
	select {
	case <-time.After(config.Limits.FailedLoginDelay):
	case <-c.server.stopping:
	}
	return sqlerr.New(sqlerr.InvalidPassword, "password authentication failed for user %q", user)
}

// channelBinding returns the hash of the server's certificate. It is empty
// without TLS, and where the certificate varies or names no hash function.
func channelBinding(config *tls.Config) scram.ChannelBinding {
	if config == nil || config.GetCertificate != nil || len(config.Certificates) != 1 || config.Certificates[0].Leaf == nil {
		return scram.ChannelBinding{}
	}
	own := &tls.ConnectionState{PeerCertificates: []*x509.Certificate{config.Certificates[0].Leaf}}
	binding, err := scram.NewTLSServerEndpointBinding(own)
	if err != nil {
		return scram.ChannelBinding{}
	}
	return binding
}

// mockCredentials lets an unknown user go through the same exchange as a known
// one: the salt is always the same for a name, and no password fits.
func mockCredentials(secret []byte, user string) scram.StoredCredentials {
	mac := hmac.New(sha256.New, secret)
	mac.Write([]byte("mock salt " + user))
	key := sha256.Sum256([]byte(rand.Text()))
	return scram.StoredCredentials{
		KeyFactors: scram.KeyFactors{Salt: string(mac.Sum(nil)[:mockSaltBytes]), Iters: mockIterations},
		StoredKey:  key[:],
		ServerKey:  key[:],
	}
}

// parseVerifier reads SCRAM-SHA-256$iterations:salt$storedKey:serverKey.
func parseVerifier(verifier string) (scram.StoredCredentials, error) {
	malformed := errors.New("the stored password verifier is malformed")
	parts := strings.FieldsFunc(verifier, func(r rune) bool { return r == '$' || r == ':' })
	if len(parts) != 5 || parts[0] != mechanismPlain {
		return scram.StoredCredentials{}, malformed
	}
	iterations, err1 := strconv.Atoi(parts[1])
	salt, err2 := base64.StdEncoding.DecodeString(parts[2])
	storedKey, err3 := base64.StdEncoding.DecodeString(parts[3])
	serverKey, err4 := base64.StdEncoding.DecodeString(parts[4])
	if errors.Join(err1, err2, err3, err4) != nil {
		return scram.StoredCredentials{}, malformed
	}
	return scram.StoredCredentials{
		KeyFactors: scram.KeyFactors{Salt: string(salt), Iters: iterations},
		StoredKey:  storedKey,
		ServerKey:  serverKey,
	}, nil
}
